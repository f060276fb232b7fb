"""The methods that run a model."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Literal

from typing_extensions import TypeVar

if TYPE_CHECKING:
    from queuekit.models.engine.model import Model
    from queuekit.models.engine.run import Run
    from queuekit.models.results.result import Result

M = TypeVar("M", bound="Model")
M_co = TypeVar("M_co", bound="Model", default="Model", covariant=True)
Ties = Literal["default", "scheduled", "random"]
Engine = Literal["auto", "objects", "kernel"]


def simulate(
    self: M,
    *,
    until: float | None = None,
    customers: int | None = None,
    drain: bool = False,
    warmup: float = 0.0,
    seed: int | None = None,
    records: bool = False,
    period: float | None = None,
    ties: Ties = "default",
    max_in_system: int = 5_000_000,
    observers: Sequence[object] = (),
    engine: Engine = "auto",
    progress: Callable[[float], object] | None = None,
) -> Result[M]:
    """Run a private copy of the model, and return its figures. The model itself is unchanged.

    Args:
        until: stop at this time; events at it or later do not happen.
        customers: let this many arrive, and finish them all. With `until` too, the run ends at whichever is first.
        drain: with `until`, stop only the arrivals then, and finish everyone inside.
        warmup: time averages start then, and the other figures cover those who arrive from then on.
        seed: fixes every random draw. Without it one is drawn, and reported as `result.seed`.
        records: keep a row for each customer, as `result.records`.
        period: also give the figures for each interval of this length, as `result.periods`.
        ties: the order at one instant: "default" (departures, staffing, patience, arrivals), "scheduled" or "random".
        max_in_system: more customers inside than this is an error, rather than the end of the memory.
        observers: objects that watch the run. They are used as they are, never copied.
        engine: "kernel" or "objects". By default the kernel runs whenever it can; the results are the same.
        progress: called now and then with the share of the run that is done.

    Raises:
        SimulationError: if the run cannot go on. It carries the result so far.
    """
    from queuekit.models.engine.rules import Rules
    from queuekit.models.engine.run import run_to_the_end

    rules = Rules(
        until=until,
        customers=customers,
        drain=drain,
        warmup=warmup,
        seed=seed,
        records=records,
        period=period,
        ties=ties,
        max_in_system=max_in_system,
    )
    return run_to_the_end(self, rules, observers, engine, progress)


def start(
    self: M,
    *,
    until: float | None = None,
    customers: int | None = None,
    drain: bool = False,
    warmup: float = 0.0,
    seed: int | None = None,
    records: bool = False,
    period: float | None = None,
    ties: Ties = "default",
    max_in_system: int = 5_000_000,
    observers: Sequence[object] = (),
) -> Run[M]:
    """Begin a run of a private copy of the model, paused at time 0. The arguments are those of `simulate`."""
    from queuekit.models.engine.rules import Rules
    from queuekit.models.engine.run import Run

    rules = Rules(
        until=until,
        customers=customers,
        drain=drain,
        warmup=warmup,
        seed=seed,
        records=records,
        period=period,
        ties=ties,
        max_in_system=max_in_system,
    )
    return Run(self, rules, observers)
