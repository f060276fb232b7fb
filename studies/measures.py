"""Reads figures off results."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np

from queuekit.components import checks
from queuekit.components.summary import Summary
from queuekit.models.results.result import Result
from queuekit.studies.paths import FigureError, Path, Step, parse, spell

FigureFunction: TypeAlias = Callable[[Result], float]
Figure: TypeAlias = str | FigureFunction
Figures: TypeAlias = Figure | Mapping[str, Figure] | Sequence[Figure | Mapping[str, Figure]]
Row: TypeAlias = dict[str, tuple[float, float]]
"""One replication: by figure, its value and its weight."""

HEADLINE = "wait.mean"
_SHARES = ("service_level", "share_lost", "share_reneged")
_OF_PARTS = {
    "stations": "wait.mean time_in_system.mean queue_length.mean utilization throughput share_lost share_reneged",
    "sources": "wait.mean time_in_system.mean arrived share_lost share_reneged",
    "periods": "arrived wait.mean queue_length.mean utilization share_lost share_reneged",
}


class Measure:
    """A figure to be read off each result. A path with `[*]` gives one for each part."""

    name: str
    path: Path = ()

    def read(self, result: object, row: Row) -> None:
        raise NotImplementedError

    def try_on(self, blank: object) -> None:
        """Raise now if the figure could never be read off this model."""

    def covers(self, name: str) -> bool:
        """Whether `name` is one of the figures that this gives."""
        return name == self.name


class ByFunction(Measure):
    def __init__(self, name: str, function: FigureFunction) -> None:
        self.name = name
        self.function: Callable[[Any], object] = function

    def read(self, result: object, row: Row) -> None:
        row[self.name] = _number(self.name, self.function(result)), 1.0


class WholeRun(Measure):
    """The figures that every study has. Read together, they cost a small run far less than a path each."""

    name = ""

    def __init__(self, pooled: bool) -> None:
        self.pooled = pooled

    def read(self, result: Any, row: Row) -> None:
        wait, stay, queue = result.wait, result.time_in_system, result.queue_length
        started, served, lost, reneged = wait.count, stay.count, result.lost, result.reneged
        decided = started + lost + reneged
        row["wait.mean"] = wait.mean, started if self.pooled else 1
        row["wait.quantile(0.95)"] = wait.quantile(0.95), 1
        row["wait.max"] = wait.max, 1
        row["time_in_system.mean"] = stay.mean, served if self.pooled else 1
        row["queue_length.mean"] = queue.mean, 1
        row["queue_length.max"] = queue.max, 1
        row["in_system.mean"] = result.in_system.mean, 1
        row["utilization"] = result.utilization, 1
        row["throughput"] = result.throughput, 1
        row["arrived"] = result.arrived, 1
        row["served"] = served, 1
        row["lost"] = lost, 1
        row["reneged"] = reneged, 1
        row["share_lost"] = lost / decided if decided else math.nan, decided
        row["share_reneged"] = reneged / decided if decided else math.nan, decided


class ByPath(Measure):
    """Shares of customers are pooled over replications. So are mean times, within a period or if `pooled`.

    Periods that begin at `closing` or later, when only stragglers are being finished, are left out.
    """

    def __init__(self, path: Path, *, label: str | None = None, pooled: bool, closing: float) -> None:
        self.path = path
        self.name = label or spell(path)
        self.fans_out = any(step.each for step in path)
        if label and self.fans_out:
            raise ValueError(f"{spell(path)!r} stands for several figures, so cannot be called {label!r}; list it bare")
        self.closing = closing
        last = path[-1].name
        self.is_share = last in _SHARES
        in_period = any(step.name == "periods" for step in path)
        self.by_count = last == "share_at_most" or (last == "mean" and (pooled or in_period))

    def read(self, result: object, row: Row) -> None:
        self._follow(result, 0, (), row)

    def try_on(self, blank: object) -> None:
        if self.path[0].name != "model":  # a model's own attributes may appear only as it runs
            self.read(blank, {})

    def covers(self, name: str) -> bool:
        if not self.fans_out:
            return name == self.name
        try:
            path = parse(name)
        except FigureError:
            return False
        return len(path) == len(self.path) and all(
            theirs.name == ours.name if ours.each else theirs == ours
            for theirs, ours in zip(path, self.path, strict=True)
        )

    def _follow(self, value: Any, at: int, keys: tuple[str | int, ...], row: Row) -> None:
        owner = value
        for name, argument, key, each in self.path[at:]:
            owner = value
            at += 1
            try:
                value = getattr(owner, name)
                if argument is not None:
                    value = value(argument)
                elif key is not None:
                    late = name == "periods" and isinstance(key, int) and key >= len(value)
                    if late:  # this replication ended sooner
                        row[self._name(keys)] = math.nan, 0.0
                        return
                    value = value[key]
            except (AttributeError, LookupError, TypeError, ValueError) as error:
                raise self._fault(owner, name, error) from None
            if each:
                for number, part in self._parts(name, value):
                    self._follow(part, at, (*keys, number), row)
                return
        weight = 1.0
        if self.is_share:
            weight = owner.wait.count + owner.lost + owner.reneged
        elif self.by_count and isinstance(owner, Summary):
            weight = owner.count
        row[self._name(keys)] = _number(self.name, value), weight

    def _parts(self, name: str, parts: Any) -> Iterable[tuple[str | int, object]]:
        if name == "periods":
            return [(i, period) for i, period in enumerate(parts) if period.start < self.closing * (1 - 1e-12)]
        if not isinstance(parts, Mapping | Sequence):
            raise FigureError(f"the figure {self.name!r} cannot be read: {name} has no parts; drop the [*]")
        return parts.items() if isinstance(parts, Mapping) else enumerate(parts)

    def _name(self, keys: tuple[str | int, ...]) -> str:
        return _filled(self.path, keys) if keys else self.name

    def _fault(self, owner: object, name: str, error: Exception) -> FigureError:
        why = str(error.args[0])
        if isinstance(error, AttributeError) and error.name == name:
            why = f"there is no {name!r}; {checks.suggest(name, [word for word in dir(owner) if word[0] != '_'])}"
        elif isinstance(error, IndexError):
            why = f"there are only {len(getattr(owner, name))} {name}, numbered from 0"
        return FigureError(f"the figure {self.name!r} cannot be read: {why}")


@lru_cache(maxsize=65536)
def _filled(path: Path, keys: tuple[str | int, ...]) -> str:
    rest = iter(keys)
    return spell(tuple(Step(step.name, key=next(rest)) if step.each else step for step in path))


def _number(name: str, value: Any) -> float:
    if type(value) not in (float, int) and not isinstance(value, numbers.Real | np.bool_):
        mend = f"; did you mean '{name}.mean'?" if hasattr(value, "mean") else "; use NaN where there is none"
        raise FigureError(f"the figure {name!r} must be one number, not {checks.show(value)}{mend}")
    if math.isinf(value):
        raise FigureError(f"the figure {name!r} is {value}, which has no mean; use NaN where there is none")
    return float(value)


def asked_for(figures: Figures | None, *, pooled: bool, closing: float) -> list[Measure]:
    """The figures that the user named, or else the mean wait."""
    measures: dict[str, Measure] = {}
    given = [HEADLINE] if figures is None else figures if isinstance(figures, list | tuple) else [figures]
    for item in given:
        for label, figure in item.items() if isinstance(item, Mapping) else [(None, item)]:
            label = None if label is None else checks.text("each figure's name", label)
            measure: Measure
            if isinstance(figure, str):
                measure = ByPath(parse(figure), label=label, pooled=pooled, closing=closing)
            elif not callable(figure):
                raise TypeError(f'a figure is a name such as "wait.mean" or a function, not {checks.show(figure)}')
            else:
                measure = ByFunction(label or getattr(figure, "__name__", ""), figure)
                if not label and not measure.name.isidentifier():
                    raise TypeError('a figure needs a name; give it as figures={"cost": lambda result: ...}')
            if measures.setdefault(measure.name, measure) is not measure:
                raise ValueError(f"two figures are called {measure.name!r}; drop or rename one")
    if not measures:
        raise ValueError('figures is empty; name at least one, such as "wait.mean", or leave it out')
    return list(measures.values())


def usual(parts: Iterable[str], *, pooled: bool, closing: float) -> list[Measure]:
    """The figures that nobody need ask for: those of the whole run, and of each of these kinds of part."""
    names = [f"{kind}[*].{name}" for kind in parts for name in _OF_PARTS[kind].split()]
    return [WholeRun(pooled), *(ByPath(parse(name), pooled=pooled, closing=closing) for name in names)]
