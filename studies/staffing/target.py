"""What a staffing plan must achieve."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from enum import IntEnum

from queuekit.components import checks
from queuekit.studies.estimate import Estimate
from queuekit.studies.measures import Figure, FigureFunction
from queuekit.studies.paths import Step, parse, spell

_SHARES = ("service_level", "share_at_most", "share_lost", "share_reneged", "utilization")
_ROUNDING = 1e-12


class Verdict(IntEnum):
    MISSED = 0
    UNCLEAR = 1
    MET = 2


class Target:
    """A bound on a figure, which more servers must make easier to meet.

    For example `Target("service_level(20)", at_least=0.8)`, `Target("wait.mean", at_most=30)`,
    `Target("wait.quantile(0.95)", at_most=60)` or `Target("share_reneged", at_most=0.02)`. The figure is named as for
    `replicate`. A percentile is kept as the share that it implies, here "wait.share_at_most(60)" at least 0.95, because
    shares add up over days and percentiles do not.

    Attributes:
        figure: the name of the figure.
        at_least: its lower bound, or `None`.
        at_most: its upper bound, or `None`.
    """

    def __init__(self, figure: Figure, *, at_least: float | None = None, at_most: float | None = None) -> None:
        if (at_least is None) == (at_most is None):
            raise TypeError("Target takes exactly one of at_least= and at_most=")
        self._floor = at_most is None
        self._bound = checks.real("at_least", at_least) if self._floor else checks.real("at_most", at_most)
        self._function: FigureFunction | None = None
        if callable(figure):
            self._function, self.figure = figure, getattr(figure, "__name__", "figure").strip("<>")
        else:
            self._name(checks.text("figure", figure))
        self.at_least = self._bound if self._floor else None
        self.at_most = None if self._floor else self._bound

    def _name(self, figure: str) -> None:
        path = parse(figure)
        last = path[-1]
        if any(step.each or step.name == "periods" for step in path):
            raise ValueError(f"a target is one figure, not {figure!r}; to meet it in each period, give staff period=")
        if last.name == "quantile" and last.argument is not None and not self._floor:
            path = (*path[:-1], Step("share_at_most", checks.number("at_most", self._bound)))
            self._floor, self._bound = True, checks.probability("the quantile's p", last.argument)
        self.figure, name = spell(path), path[-1].name
        if name in _SHARES and not 0 <= self._bound <= 1:
            raise ValueError(f"{self.figure} is a share from 0 to 1, not {self._bound:g}; write 80% as 0.8")
        rises = name in ("service_level", "share_at_most")
        if (rises or name in _SHARES or "wait" in (step.name for step in path)) and rises != self._floor:
            raise ValueError(
                f"more servers make {self.figure} {'higher' if rises else 'lower'}, so there is no fewest that meet "
                f"that target; use {'at_least' if rises else 'at_most'}="
            )

    @property
    def _perfect(self) -> bool:
        """Whether it allows nobody to wait too long, or to be lost."""
        names = set() if self._function else {step.name for step in parse(self.figure)}
        if self._floor:
            return self._bound == 1 and bool(names & set(_SHARES))
        return self._bound <= 0 and bool(names & {"wait", *_SHARES})

    def _holds(self, value: float) -> bool:
        slack = _ROUNDING * abs(self._bound)
        return value >= self._bound - slack if self._floor else value <= self._bound + slack

    def _judge(self, estimate: Estimate, by_mean: bool) -> Verdict:
        if math.isnan(estimate.mean):
            return Verdict.MET if estimate.missing else Verdict.MISSED
        ends = [estimate.mean] * 2 if by_mean or math.isnan(estimate.low) else [estimate.low, estimate.high]
        return Verdict(sum(map(self._holds, ends)))

    def __str__(self) -> str:
        return f"{self.figure} {'at least' if self._floor else 'at most'} {self._bound:g}"

    def __repr__(self) -> str:
        return f"Target({self.figure!r}, {'at_least' if self._floor else 'at_most'}={self._bound:g})"


def as_targets(given: Target | Sequence[Target]) -> tuple[Target, ...]:
    targets = tuple(given) if isinstance(given, list | tuple) else (given,)
    if not targets or not all(isinstance(target, Target) for target in targets):
        raise TypeError(
            'target must be a Target or a list of them, such as Target("service_level(20)", at_least=0.8), '
            f"not {checks.show(given)}"
        )
    checked = tuple(target for target in targets if isinstance(target, Target))
    if len({target.figure for target in checked}) < len(checked):
        raise ValueError("two targets are about a figure of the same name; keep the stricter, or rename a function")
    return checked


def judge(targets: Iterable[Target], estimates: Mapping[str, Estimate], *, by_mean: bool = False) -> Verdict:
    """The worst of the targets' verdicts. Where there was nobody to observe, nobody was let down."""
    return min(target._judge(estimates[target.figure], by_mean) for target in targets)


def is_share(target: Target) -> bool:
    return target._function is None and parse(target.figure)[-1].name in _SHARES


def bound_of(target: Target) -> float:
    """Whichever of `at_least` and `at_most` it has."""
    return target._bound
