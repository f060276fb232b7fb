"""The methods that run a model, and the keywords that they take."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Literal, Unpack

from typing_extensions import TypeVar

from queuekit.components import checks
from queuekit.components.signals.observer import ObserverLike
from queuekit.models.engine.rules import RuleOptions, Rules

if TYPE_CHECKING:
    from queuekit.models.engine.model import Model
    from queuekit.models.results.result import Result
    from queuekit.models.runs.explanation import Explanation
    from queuekit.models.runs.run import Run

M = TypeVar("M", bound="Model")
M_co = TypeVar("M_co", bound="Model", default="Model", covariant=True)
F = TypeVar("F", bound=Callable[..., object])
Engine = Literal["auto", "objects", "kernel"]
State = Literal["initializing", "suspended", "running", "saving", "restoring", "terminated"]


class RunOptions(RuleOptions, total=False):
    """Every keyword of `simulate`, for those who pass them on."""

    observers: Sequence[ObserverLike]
    engine: Engine
    progress: Callable[[float], object] | None


def spells_out_rules(function: F) -> F:
    """Have `help()` and notebooks show the keywords of `Rules`, with their defaults, in place of `**rules`."""
    signature = inspect.signature(function)
    first, *own, _ = signature.parameters.values()
    spelt = signature.replace(parameters=[first, *inspect.signature(Rules).parameters.values(), *own])
    setattr(function, "__signature__", spelt)  # noqa: B010
    return function


def rules_for(function: Callable[..., object], given: RuleOptions) -> Rules:
    if not given.keys() <= RuleOptions.__optional_keys__:
        checks.keywords(function.__name__, given, list(inspect.signature(function).parameters)[1:])
    return Rules(**given)


@spells_out_rules
def simulate(
    self: M,
    *,
    observers: Sequence[ObserverLike] = (),
    engine: Engine = "auto",
    progress: Callable[[float], object] | None = None,
    **rules: Unpack[RuleOptions],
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
        event_set: where future events are kept: "heap", "sorted" or an `EventSet`. The results are the same.
        max_in_system: more customers inside than this is an error, rather than the end of the memory.
        observers: `Observer` objects, or functions of a signal. They are used as they are, never copied.
        engine: "kernel" or "objects". By default the kernel runs whenever it can; the results are the same.
        progress: called now and then with the share of the run that is done.

    Raises:
        SimulationError: if the run cannot go on. It carries the result so far.
    """
    from queuekit.models.engine.simulation import Simulation
    from queuekit.models.runs.unbroken import run_to_the_end

    return run_to_the_end(Simulation(self, rules_for(simulate, rules)), observers, engine, progress)


@spells_out_rules
def start(
    self: M,
    *,
    observers: Sequence[ObserverLike] = (),
    on_state: Callable[[State], object] | None = None,
    **rules: Unpack[RuleOptions],
) -> Run[M]:
    """Begin a run of a private copy of the model, suspended at time 0. It always uses the object engine.

    The keywords are those of `simulate`, though an endless model needs no `until` here.

    Args:
        on_state: called with the name of each state that the run enters.
    """
    from queuekit.models.engine.simulation import Simulation
    from queuekit.models.runs.run import begin_run

    return begin_run(lambda: Simulation(self, rules_for(start, rules), steered=True), observers, on_state)


@spells_out_rules
def explain(
    self: Model,
    *,
    observers: Sequence[ObserverLike] = (),
    engine: Engine = "auto",
    progress: Callable[[float], object] | None = None,
    **rules: Unpack[RuleOptions],
) -> Explanation:
    """What `simulate` would choose with these keywords, and why. Nothing is run."""
    from queuekit.models.runs.explanation import explanation_of

    return explanation_of(self, rules_for(explain, rules), observers, engine)
