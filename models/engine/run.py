"""Running a model to its end, or a stretch at a time."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Generic, cast

from queuekit.components import checks
from queuekit.components.errors import Stuck
from queuekit.components.state import copied
from queuekit.models.engine.choice import uses_kernel
from queuekit.models.engine.kernel import Kernel
from queuekit.models.engine.overrides import blame_hook
from queuekit.models.engine.rules import Rules
from queuekit.models.engine.running import M, M_co
from queuekit.models.engine.simulation import Simulation
from queuekit.models.engine.station import Station
from queuekit.models.errors import SimulationError, warn
from queuekit.models.results.result import Result


@contextmanager
def explained(simulation: Simulation[M]) -> Iterator[None]:
    """Turn what goes wrong inside the engine into what the user is promised."""
    try:
        yield
    except Stuck as stuck:
        error = SimulationError(str(stuck))
        error.result = Result(simulation)
        raise error from None
    except TypeError as error:
        blamed = blame_hook(error)
        if blamed is error:
            raise
        raise blamed from None


def refuse_endless(simulation: Simulation[M]) -> None:
    rules = simulation.rules
    if rules.until is None and rules.customers is None and simulation.endless:
        names = [repr(inflow.name) for inflow in simulation.world.inflows if inflow.source.endless]
        who = f"the source {names[0]} is endless" if names else "this model never empties"
        raise ValueError(f"{who}; say when to stop with until= or customers=")


def run_to_the_end(
    model: M, rules: Rules, observers: Sequence[object], engine: str, progress: Callable[[float], object] | None
) -> Result[M]:
    simulation = Simulation(model, rules)
    refuse_endless(simulation)
    with explained(simulation):
        if uses_kernel(model, rules, observers, engine):
            simulation.engine = "kernel"
            kernel = Kernel(cast(Station, simulation.root), math.inf if rules.until is None else rules.until)
            try:
                _repeat(kernel.proceed, simulation, progress)
            except Stuck:
                kernel.hand_over()
                raise
            kernel.hand_over()
            simulation.check_room()
        else:
            simulation.begin(observers)
            _repeat(simulation.proceed, simulation, progress)
    if rules.warmup > simulation.now:
        warn(f"the run ended at {simulation.now:g}, within warmup={rules.warmup:g}, so has no figures; run it longer")
    return Result(simulation)


def _repeat(proceed: Callable[[], bool], simulation: Simulation[M], progress: Callable[[float], object] | None) -> None:
    # This loop is interpreted, so Ctrl-C is noticed between any two stretches.
    while proceed():
        if progress is not None:
            progress(simulation.share_done())
    if progress is not None:
        progress(1.0)


class Run(Generic[M_co]):
    """A paused run."""

    def __init__(self, model: M_co, rules: Rules, observers: Sequence[object]) -> None:
        self._simulation = Simulation(model, rules)
        with explained(self._simulation):
            self._simulation.begin(observers)

    @property
    def model(self) -> M_co:
        """The copy that is running."""
        return self._simulation.model

    @property
    def now(self) -> float:
        """The simulated time."""
        return self._simulation.now

    def advance(self, *, until: float | None = None) -> None:
        """Go on to the time `until`, or to the end."""
        if until is None:
            refuse_endless(self._simulation)
        pause = math.inf if until is None else checks.number("until", until)
        if pause < self.now:
            raise ValueError(f"until={pause:g} is in the past, for it is now {self.now:g}; give a later time")
        calendar = self._simulation.calendar
        calendar._halted = False
        with explained(self._simulation):
            while not self._simulation.ended and not calendar._halted and self._simulation.proceed(pause):
                pass

    def suspend(self) -> None:
        """Have `advance` return after the event in hand. For observers, hooks and other threads."""
        self._simulation.calendar._halted = True

    def result(self) -> Result[M_co]:
        """The figures so far."""
        return Result(copied(self._simulation))
