"""The names of figures: what one would write after `result.`, such as `stations['desk'].wait.quantile(0.9)`."""

from __future__ import annotations

import ast
import re
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from queuekit.components import checks

EACH = "*"
PARTS = ("stations", "sources", "servers", "queues", "periods")
_METHODS = ("quantile", "share_at_most", "service_level")
_HIGH_IS_GOOD = ("service_level", "share_at_most", "throughput", "served")
_STEP = re.compile(
    r"""\.\s*(?P<name>[^\W_]\w*)\s*
    (?:\(\s*(?:\w+\s*=)?(?P<argument>[^()]*)\)
      |\[\s*(?P<key>\*|\d+|'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")\s*\]
    )?\s*""",
    re.VERBOSE,
)


class FigureError(ValueError):
    """A figure is not what its name says. That is the study's fault, not one replication's."""


class Step(NamedTuple):
    """An attribute, then perhaps a call of it with `argument`, or the item `key`, or `each` of its items."""

    name: str
    argument: float | None = None
    key: str | int | None = None
    each: bool = False

    def __str__(self) -> str:
        if self.argument is not None:
            return f"{self.name}({repr(self.argument).removesuffix('.0')})"
        if self.each:
            return f"{self.name}[{EACH}]"
        return self.name if self.key is None else f"{self.name}[{self.key!r}]"


Path = tuple[Step, ...]


def spell(path: Path) -> str:
    return ".".join(map(str, path))


@lru_cache(maxsize=4096)
def parse(name: str) -> Path:
    """The steps of a name. `stations.desk` stands for `stations['desk']`, and `p95` for `quantile(0.95)`."""
    text, at = "." + name, 0
    steps: list[Step] = []
    while at < len(text):
        match = _STEP.match(text, at)
        if match is None:
            raise FigureError(
                f"{checks.show(name)} is not the name of a figure; write it as it would follow `result.`, such as "
                """"wait.mean", "service_level(20)" or "stations['desk'].utilization\""""
            )
        at = match.end()
        step = _step(name, match)
        if steps and steps[-1] == Step(steps[-1].name) and steps[-1].name in PARTS and step == Step(step.name):
            steps[-1] = Step(steps[-1].name, key=int(step.name) if step.name.isdecimal() else step.name)
        elif re.fullmatch(r"p\d\d", str(step)) and steps and steps[0].name != "model":
            steps.append(Step("quantile", int(step.name[1:]) / 100))
        else:
            steps.append(step)
    return tuple(steps)


def _step(figure: str, match: re.Match[str]) -> Step:
    name, argument, key = match.group("name", "argument", "key")
    if argument is None and name not in _METHODS:
        return Step(name, each=True) if key == EACH else Step(name, key=key and ast.literal_eval(key))
    if name not in _METHODS:
        raise FigureError(f"the figure {figure!r} cannot call {name!r}; {checks.suggest(name, _METHODS)}")
    try:
        return Step(name, checks.number(name, float(argument or "")))
    except ValueError:
        example = "quantile(0.95)" if name == "quantile" else f"{name}(20)"
        raise FigureError(f"in the figure {figure!r}, {name} needs a number of 0 or more, as in {example}") from None


def usual_spelling(name: str) -> str:
    """`name` as a study spells it, or as it is if it is no path."""
    try:
        return spell(parse(name))
    except FigureError:
        return name


def higher_is_better(name: str) -> bool:
    try:
        return parse(name)[-1].name in _HIGH_IS_GOOD
    except FigureError:
        return False


def in_period(number: int, figure: str) -> str:
    """What a study calls `figure` in this period."""
    path = parse(figure)
    depth = station_depth(path)
    return spell((*path[:depth], Step("periods", key=number), *path[depth:]))


def station_depth(path: Path) -> int:
    """How many of its first steps lead down to a station."""
    return sum(step.name == "stations" for step in path)


def with_times(figure: str, convert: Callable[[str], object]) -> str:
    """`figure`, with the time in such as `service_level(20 s)` converted to a bare number."""
    return re.sub(r"(service_level|share_at_most)\(([^()=]+)\)", lambda at: f"{at[1]}({convert(at[2])})", figure)
