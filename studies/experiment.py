"""How a model is to be run, apart from the model."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any, Literal, TypedDict, cast

from queuekit.components import checks
from queuekit.components.calendar import TIE_RULES
from queuekit.components.source import Trace
from queuekit.components.streams import draw_seed
from queuekit.models.engine.rules import Ties

if TYPE_CHECKING:
    from distributed import Client

MOST_REPLICATIONS = 10_000_000


@dataclass(frozen=True, kw_only=True)
class Experiment:
    """How to run a study. `replicate`, `compare`, `sweep` and `staff` take one, or its fields as keywords, or both.

    Attributes:
        until: when each replication stops.
        customers: how many arrive in each replication. All of them are finished.
        drain: with `until`, stop only the arrivals then, and finish everyone inside.
        warmup: when the figures begin, or "auto" to choose it from pilot runs by MSER-5.
        period: also give the figures for each interval of this length.
        replications: how many runs; with `precision`, how many at first.
        precision: go on until the interval's half-width is at most this share of the mean, such as 0.02.
        max_replications: the most that `precision` may use (by default 10,000), or that `staff` may for one trial.
        confidence: the level of the intervals.
        seed: fixes the whole study. Without it one is drawn, and the outcome keeps it.
        carry_on: each replication begins where the last one ended, so that they are batches of one long run, each
            `until` long. There is one warm-up, which is rounded up to whole batches.
        days: a `Trace` for each recorded day, replayed in turn in place of the model's arrivals. Every day is run
            equally often, and with several the intervals are of the variation between them.
        ties: the order of events at one instant, as in `simulate`.
        max_in_system: more customers inside than this is an error, as in `simulate`.
    """

    until: float | None = None
    customers: int | None = None
    drain: bool = False
    warmup: float | Literal["auto"] = 0.0
    period: float | None = None
    replications: int = 30
    precision: float | None = None
    max_replications: int | None = None
    confidence: float = 0.95
    seed: int | None = None
    carry_on: bool = False
    days: Sequence[Trace] = field(default=(), repr=False)
    ties: Ties = "default"
    max_in_system: int = 5_000_000

    def __post_init__(self) -> None:
        for name, check in _CHECKS.items():
            value = getattr(self, name)
            if value is not None or getattr(Experiment, name) is not None:
                object.__setattr__(self, name, check(name, value))
        if self.max_replications is not None and self.max_replications < self.replications:
            raise ValueError(
                f"max_replications={self.max_replications} is below replications={self.replications}; "
                "raise the one or lower the other"
            )
        if self.warmup == "auto" and self.until is None:
            raise ValueError('warmup="auto" looks at a run of known length; give until= too')
        if self.precision is not None and len(self.days) > 1:
            raise ValueError("precision cannot go with days: only more recorded days would narrow the intervals")
        if self.carry_on:
            self._check_batches()

    def _check_batches(self) -> None:
        if self.until is None:
            raise ValueError("carry_on=True needs the length of each batch; give it as until=")
        for name in ("customers", "drain", "period", "days"):
            if getattr(self, name):
                raise ValueError(
                    f"carry_on=True cuts one unbroken run into batches, so cannot go with {name}; drop one"
                )

    def to_dict(self) -> dict[str, object]:
        """The fields as plain data, with the number of `days` for the days themselves."""
        return {item.name: getattr(self, item.name) for item in fields(self)} | {"days": len(self.days)}

    def _rules(self) -> dict[str, Any]:
        """The keywords of `simulate` for one replication, once the warm-up is a number."""
        names = ("until", "customers", "drain", "warmup", "period", "ties", "max_in_system")
        return {name: getattr(self, name) for name in names}


class ExperimentOptions(TypedDict, total=False):
    """The fields of `Experiment`, and where its replications run. `replicate` says what the last three mean."""

    until: float | None
    customers: int | None
    drain: bool
    warmup: float | Literal["auto"]
    period: float | None
    replications: int
    precision: float | None
    max_replications: int | None
    confidence: float
    seed: int | None
    carry_on: bool
    days: Sequence[Trace]
    ties: Ties
    max_in_system: int
    workers: int
    client: Client | None
    progress: bool | Callable[[float], object] | None


def design(caller: str, experiment: Experiment | None, options: Mapping[str, object]) -> Experiment:
    """`experiment` with the keywords laid over it, and with a seed."""
    checks.keywords(caller, options, ExperimentOptions.__annotations__)
    base = Experiment() if experiment is None else checks.instance("experiment", experiment, Experiment)
    changes: dict[str, Any] = {name: value for name, value in options.items() if name in _CHECKS}
    laid = replace(base, **changes)
    return replace(laid, seed=draw_seed()) if laid.seed is None else laid


def seed_for(seed: int | None, *purpose: object) -> int:
    """A seed that follows from a study's, and shares nothing with that of another purpose or another study."""
    from hashlib import blake2b

    return int.from_bytes(blake2b(repr((seed, *purpose)).encode(), digest_size=6).digest())


def _length(name: str, value: object) -> float:
    return checks.number(name, value, positive=True)


def _share(name: str, value: object) -> float:
    share = checks.real(name, value)
    if not 0 < share < 1:
        example = 0.95 if name == "confidence" else 0.02
        raise ValueError(f"{name} must be between 0 and 1, not {checks.show(value)}; write {example:.0%} as {example}")
    return share


def _replications(name: str, value: object) -> int:
    return checks.count(name, value, least=1, most=MOST_REPLICATIONS)


def _warmup(name: str, value: object) -> float | str:
    return checks.choice(name, value, ("auto",)) if isinstance(value, str) else checks.number(name, value)


def _days(name: str, value: object) -> tuple[Trace, ...]:
    if not isinstance(value, Trace | list | tuple):
        raise TypeError(f"days takes a list with a Trace for each day, such as log.traces(), not {checks.show(value)}")
    days = [value] if isinstance(value, Trace) else cast("Sequence[object]", value)
    return tuple(checks.instance("each of days", day, Trace) for day in days)


_CHECKS: dict[str, Callable[[str, object], object]] = {
    "until": _length,
    "customers": lambda name, value: checks.count(name, value, least=1),
    "drain": checks.flag,
    "warmup": _warmup,
    "period": _length,
    "replications": _replications,
    "precision": _share,
    "max_replications": _replications,
    "confidence": _share,
    "seed": checks.count,
    "carry_on": checks.flag,
    "days": _days,
    "ties": lambda name, value: checks.choice(name, value, TIE_RULES),
    "max_in_system": lambda name, value: checks.count(name, value, least=1),
}
