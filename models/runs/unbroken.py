"""Running a model to its end in one go."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import cast

from queuekit.components.errors import Stuck
from queuekit.models.engine.choice import choose_engine, hides_its_entities
from queuekit.models.engine.kernel import Kernel
from queuekit.models.engine.overrides import blame_hook
from queuekit.models.engine.running import M
from queuekit.models.engine.simulation import Simulation
from queuekit.models.engine.station import Station
from queuekit.models.errors import SimulationError, warn
from queuekit.models.results.result import Result

Progress = Callable[[float], object] | None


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


def run_to_the_end(
    simulation: Simulation[M], observers: Sequence[object] = (), engine: str = "auto", progress: Progress = None
) -> Result[M]:
    rules = simulation.rules
    simulation.refuse_endless()
    simulation.engine = choose_engine(simulation.model, rules, observers, engine)
    with explained(simulation):
        if simulation.engine == "kernel":
            kernel = Kernel(cast(Station, simulation.root), math.inf if rules.until is None else rules.until)
            try:
                _repeat(kernel.proceed, simulation, progress)
            except Stuck:
                kernel.hand_over()
                raise
            kernel.hand_over()
            simulation.check_room()
        else:
            simulation.world.reuses_entities = not observers and hides_its_entities(simulation.model)
            simulation.begin(observers)
            _repeat(simulation.proceed, simulation, progress)
    if rules.warmup > simulation.now:
        warn(f"the run ended at {simulation.now:g}, within warmup={rules.warmup:g}, so has no figures; run it longer")
    return Result(simulation)


def _repeat(proceed: Callable[[], bool], simulation: Simulation[M], progress: Progress) -> None:
    # This loop is interpreted, so Ctrl-C is noticed between any two stretches.
    while proceed():
        if progress is not None:
            progress(simulation.share_done())
    if progress is not None:
        progress(1.0)
