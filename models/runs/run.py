"""A run that can be paused, changed, forked and saved."""

from __future__ import annotations

import math
import os
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Generic

from queuekit.components import checks
from queuekit.components.calendar import CHUNK
from queuekit.components.signals.observer import ObserverLike
from queuekit.models.engine.running import M_co, State
from queuekit.models.engine.simulation import Simulation
from queuekit.models.live.wiring import attach
from queuekit.models.results.result import Result
from queuekit.models.runs.interrupts import HeldInterrupt
from queuekit.models.runs.turns import Turns
from queuekit.models.runs.twin import twin_of
from queuekit.models.runs.unbroken import explained


class Run(Generic[M_co]):
    """A run in your hands, from `model.start()` or `load_run`. However it is paused, it ends as an unbroken one would.

    Its methods may be called from any thread, and take their turn between two events.
    """

    def __init__(self, simulation: Simulation[M_co], on_state: Callable[[State], object] | None = None) -> None:
        self._simulation = simulation
        self._on_state = on_state
        self._turns = Turns()
        self._driver: int | None = None  # the thread that is inside `advance` or `step`
        self._stopped = threading.Event()  # set when that call is over
        self._suspending = False
        self._firing = False
        self._saving = False
        self._error: BaseException | None = None
        self._announce()

    @property
    def model(self) -> M_co:
        """The copy that is running. Read it or change it, as with `set_servers`, while the run is suspended."""
        return self._simulation.model

    @property
    def now(self) -> float:
        """The simulated time."""
        return self._simulation.now

    @property
    def state(self) -> State:
        """One of "suspended", "running", "saving" and "terminated".

        "initializing" and "restoring" are over before you have the run, so only an `on_state` function hears of them.
        """
        if self._saving:
            return "saving"
        if self._driver is not None:
            return "running"
        return "terminated" if self._simulation.ended or self._error is not None else "suspended"

    @property
    def error(self) -> BaseException | None:
        """What terminated the run before its end, if anything did."""
        return self._error

    def advance(self, *, until: float | None = None, when: Callable[[Run[M_co]], object] | None = None) -> None:
        """Go on to the end, unless `until`, `when`, `suspend` or Ctrl-C stops it sooner. It can then go on again.

        Args:
            until: pause at this time, before the events that are due at it.
            when: pause as soon as this function of the run is true. It is asked at once, and after each event.

        Raises:
            SimulationError: if the run cannot go on. This, or an exception from a hook, terminates it.
        """
        pause = math.inf if until is None else checks.number("until", until)
        if pause < self.now:
            raise ValueError(f"until={pause:g} is in the past, for it is now {self.now:g}; give a later time")
        if when is not None and not callable(when):
            raise TypeError(
                f"when must be a function, as in lambda run: run.model.waiting > 5, not {checks.show(when)}"
            )
        if until is None and when is None:
            self._simulation.refuse_endless()
        self._drive(pause, when)

    def step(self) -> bool:
        """Let the next event happen, and say whether there was one."""
        before = self._simulation.fired
        self._drive(math.inf, lambda run: run._simulation.fired > before)
        return self._simulation.fired > before

    def suspend(self) -> None:
        """Have `advance` return after the event in hand; from another thread, wait until it has.

        If the run is not running, nothing changes.
        """
        driver, stopped = self._driver, self._stopped
        if driver is not None:
            self._suspending = True
            self._halt()
            if driver != threading.get_ident():
                stopped.wait()

    def observe(self, *observers: ObserverLike) -> None:
        """Let these watch from now on. A fork or a restored run starts with no observers."""
        with self._between_events("observe"):
            attach(self._simulation.world, observers)

    def result(self) -> Result[M_co]:
        """The figures so far. The run is not disturbed, and the figures do not change when it goes on."""
        with self._between_events("result"):
            return Result(twin_of(self._simulation))

    def fork(self) -> Run[M_co]:
        """An independent run from this very moment, with the same customers to come and no observers."""
        with self._between_events("fork"):
            self._refuse_if_failed()
            return Run(twin_of(self._simulation))

    def save(self, path: str | os.PathLike[str], *, allow: Iterable[object] = ()) -> None:
        """Write a checkpoint, which `load_run` opens. A file at `path` stays whole until the new one is complete.

        Args:
            allow: what you will give `load_run` as `allow`. Whatever else will need to be there is named in a warning.

        Raises:
            TypeError: if the run holds something that cannot be saved, such as a lambda. It says what and where.
        """
        from queuekit.models.checkpoints.store import save

        with self._between_events("save"):
            self._refuse_if_failed()
            try:
                self._saving = True
                self._announce()
                save(self._simulation, path, allow)
            finally:
                self._saving = False
                self._announce()

    def _drive(self, pause: float, when: Callable[[Run[M_co]], object] | None) -> None:
        with HeldInterrupt(self._halt) as interrupt, self._running():
            more = not self._simulation.ended
            while more and not self._suspending:
                with self._turns.take():
                    more = self._proceed(pause, CHUNK) if when is None else self._proceed_until(pause, when, interrupt)
                interrupt.deliver()

    def _proceed_until(self, pause: float, when: Callable[[Run[M_co]], object], interrupt: HeldInterrupt) -> bool:
        for _ in range(256):  # then other threads get their turn
            if self._suspending or interrupt.pending:
                break
            if when(self) or not self._proceed(pause, 1):
                return False
        return True

    def _proceed(self, pause: float, most: int) -> bool:
        try:
            self._firing = True
            with explained(self._simulation):
                return self._simulation.proceed(pause, most)
        except BaseException as error:  # the event is half done
            self._error = error
            raise
        finally:
            self._firing = False

    def _halt(self) -> None:
        self._simulation.calendar._halted = True

    @contextmanager
    def _running(self) -> Iterator[None]:
        with self._turns.take():
            if self._driver is not None:
                raise RuntimeError("this run is running already; suspend it first, or advance a fork of it")
            self._refuse_if_failed()
            self._suspending = False
            self._stopped = stopped = threading.Event()
            self._driver = threading.get_ident()
        try:
            self._announce()
            yield
        finally:
            self._driver = None
            stopped.set()
            self._announce()

    @contextmanager
    def _between_events(self, method: str) -> Iterator[None]:
        with self._turns.take():
            if self._firing:
                raise RuntimeError(
                    f"{method}() was called in the middle of an event; "
                    f"call suspend() there, and {method}() once advance() has returned"
                )
            yield

    def _refuse_if_failed(self) -> None:
        if self._error is not None:
            raise RuntimeError(
                f"this run cannot go on, for {self._error!r} terminated it at time {self.now:g}; "
                "start another, or go back to an earlier fork or checkpoint"
            ) from self._error

    def _announce(self) -> None:
        if self._on_state is not None:
            self._on_state(self.state)

    def __reduce__(self) -> tuple[object, ...]:
        return Run, (self.fork()._simulation,)

    def __repr__(self) -> str:
        return f"Run({type(self.model).__name__}, {self.state} at time {self.now:g})"


def begin_run(
    build: Callable[[], Simulation[M_co]], observers: Sequence[ObserverLike], on_state: Callable[[State], object] | None
) -> Run[M_co]:
    if on_state is not None:
        on_state("initializing")
    simulation = build()
    with explained(simulation):
        simulation.begin(observers)
    return Run(simulation, on_state)


def load_run(
    path: str | os.PathLike[str],
    *,
    allow: Iterable[object] = (),
    max_bytes: int = 1 << 30,
    on_state: Callable[[State], object] | None = None,
) -> Run:
    """Open a checkpoint that `Run.save` wrote, as a run that stands where that one stood.

    Loading imports nothing that the file names, so define or import your subclasses first.

    Args:
        allow: the functions, and the classes that are not subclasses of ours, which the file may use.
        max_bytes: a larger file is refused unread.
        on_state: as for `start`.

    Raises:
        ValueError: if the file is damaged or from a later release, or needs something that is not allowed.
    """
    from queuekit.models.checkpoints.store import load

    if on_state is not None:
        on_state("restoring")
    return Run(load(path, allow, checks.count("max_bytes", max_bytes)), on_state)
