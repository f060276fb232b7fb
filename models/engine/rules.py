"""The arguments of one run, checked."""

from __future__ import annotations

from typing import Literal, TypedDict

from queuekit.components import checks
from queuekit.components.calendar import TIE_RULES
from queuekit.components.event_set import EventSet
from queuekit.components.spec import Spec
from queuekit.components.streams import draw_seed

MOST_PERIODS = 100_000

Ties = Literal["default", "scheduled", "random"]
EventSetChoice = Literal["auto", "heap", "sorted"] | EventSet


class RuleOptions(TypedDict, total=False):
    """The keywords of `Rules`. The docstring of `simulate` says what each means."""

    until: float | None
    customers: int | None
    drain: bool
    warmup: float
    seed: int | None
    records: bool
    period: float | None
    ties: Ties
    event_set: EventSetChoice
    max_in_system: int


class Rules(Spec):
    def __init__(
        self,
        *,
        until: float | None = None,
        customers: int | None = None,
        drain: bool = False,
        warmup: float = 0.0,
        seed: int | None = None,
        records: bool = False,
        period: float | None = None,
        ties: Ties = "default",
        event_set: EventSetChoice = "auto",
        max_in_system: int = 5_000_000,
    ) -> None:
        self.until = None if until is None else checks.number("until", until, positive=True)
        self.customers = None if customers is None else checks.count("customers", customers, least=1, most=1e18)
        self.drain = checks.flag("drain", drain)
        self.warmup = checks.number("warmup", warmup)
        self.seed = draw_seed() if seed is None else checks.count("seed", seed)
        self.records = checks.flag("records", records)
        self.period = None if period is None else checks.number("period", period, positive=True)
        self.ties = checks.choice("ties", ties, TIE_RULES)
        self.event_set = (
            checks.choice("event_set", event_set, ("auto", "heap", "sorted"))
            if isinstance(event_set, str)
            else checks.instance("event_set", event_set, EventSet)
        )
        self.max_in_system = checks.count("max_in_system", max_in_system, least=1, most=1e18)
        if self.until is not None and self.warmup >= self.until:
            raise ValueError(f"warmup={self.warmup:g} leaves nothing before until={self.until:g}; make it shorter")
        if self.until is not None and self.period is not None and self.until / self.period > MOST_PERIODS:
            raise ValueError(f"period={self.period:g} makes more than {MOST_PERIODS:,} periods; make it longer")

    @property
    def finishes_everyone(self) -> bool:
        """Whether the run ends when the last customer has left, rather than at a set time."""
        return self.drain or self.until is None
