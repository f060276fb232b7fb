"""A component whose state follows differential equations."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from queuekit.components import checks
from queuekit.components.checks import Floats
from queuekit.components.component import Component, M_co
from queuekit.components.continuous.solvers import Solver, choose
from queuekit.components.continuous.stepper import Accuracy
from queuekit.components.continuous.stretch import Stretch
from queuekit.components.errors import Stuck
from queuekit.components.event import LAST, OTHER, Event
from queuekit.components.signals.ports import AnyInput, Output
from queuekit.components.signals.signal import Signal

_TIGHTEST = 1e-13


class Crossed(Signal):
    """A `Continuous` component has crossed the `threshold` of this name."""

    def __init__(self, threshold: str) -> None:
        self.threshold = threshold


class Alarm(Signal):
    """A `Continuous` component cannot be integrated any further as it is.

    Attributes:
        reason: "step" if the step fell below `min_step`, or "accuracy" if the tolerances cannot be met.
        detail: what happened, in words.
    """

    def __init__(self, reason: str, detail: str) -> None:
        self.reason = reason
        self.detail = detail


class Continuous(Component[M_co]):
    """Variables that change at the `rates` you define, and cause an event when one of the `thresholds` is crossed.

    It integrates ahead of the clock, so those two methods may use only their arguments and attributes that change at
    events. After `receive`, `crossed` and `alarmed` it starts afresh by itself; after any other change call `restart`.

    Args:
        state: each variable's name and first value.
        solver: "auto", a name in `SOLVERS`, or a `Solver`.
        rtol: the relative error allowed in a step.
        atol: the absolute error allowed in a step, which matters where a variable is near 0.
        min_step: a shorter step raises an `Alarm`.
        max_step: the longest step. Set it if `rates` or `thresholds` depend on time in ways that a step could miss.
        post_every: also post its status at this interval, for a `Board` or a `TimeSeries`.
        name: as for any component.

    Attributes:
        crossings: sends a `Crossed` for each crossing.
        alarms: sends each `Alarm`.
        solver: this, `rtol`, `atol`, `min_step` and `max_step` may be changed in a run, as its other attributes may.
    """

    crossings = Output(Crossed)
    alarms = Output(Alarm)

    def __init__(
        self,
        state: Mapping[str, float],
        *,
        solver: str | Solver = "auto",
        rtol: float = 1e-9,
        atol: float = 1e-12,
        min_step: float = 0.0,
        max_step: float = math.inf,
        post_every: float | None = None,
        name: str | None = None,
    ) -> None:
        super().__init__(name=name)
        if not isinstance(state, Mapping) or not state:
            raise TypeError(f"state takes a dict of variables and their first values, not {checks.show(state)}")
        self.solver = solver
        self.rtol = rtol
        self.atol = atol
        self.min_step = min_step
        self.max_step = max_step
        self._post_every = None if post_every is None else checks.number("post_every", post_every, positive=True)
        self._variables = [checks.text("each variable's name", variable) for variable in state]
        self._stretch = Stretch(0.0, np.array([_finite(*item) for item in state.items()]), [])
        self._next = EndOfStretch(self)
        self._integrated = False
        self._integrating = False
        self._alarmed_at = math.nan
        self._accuracy()
        self.choices()

    def rates(self, time: float, y: Floats) -> ArrayLike:
        """The rate of change of each variable, when they have the values `y`. Both are in the order of `state`."""
        raise NotImplementedError(f"{type(self).__name__} must define rates(self, time, y)")

    def thresholds(self, time: float, y: Floats) -> Mapping[str, float]:
        """By name, quantities that cause an event on coming up to 0, such as `{"hot": y[0] - 900, "cold": 20 - y[0]}`.

        One that is past 0 at the start, on first being named or after a `set` is crossed at once. To be crossed again
        it must be left out for a while, or fall below 0 by more than ten times the tolerance could explain.
        """
        return {}

    def crossed(self, threshold: str) -> None:
        """The threshold of this name has been reached."""

    def alarmed(self, alarm: Alarm) -> None:
        """Integration has failed here. Change the state, the solver or its limits, and it is tried again.

        By default that is left to whichever component receives the alarm. With none, or if the second try gets no
        further, the run stops with an error.
        """
        if not self._seated().switchboard._routing.leads_anywhere(self.alarms):
            raise self._cannot_go_on(alarm.detail)

    @property
    def state(self) -> Mapping[str, float]:
        """Each variable's value now. Reading it changes nothing."""
        self._refuse_while_integrating("state")
        return _Reading(zip(self._variables, self._stretch.path.at(self.now).tolist(), strict=True))

    def set(self, /, **values: float) -> None:
        """Make variables jump to these values now."""
        changes = {
            self._variables.index(checks.choice("a variable's name", variable, self._variables)): _finite(variable, to)
            for variable, to in values.items()
        }
        self.restart()
        for index, value in changes.items():
            self._stretch.path.first[index] = value
        if self._seat is not None:
            self.post()

    def restart(self) -> None:
        """Say that an attribute which `rates` or `thresholds` use is changing at this instant."""
        self._refuse_while_integrating("set or restart")
        if self._integrated:
            self._stretch = self._stretch.rest(self.now)
            self._integrated = False
            self._book(self.now)

    def status(self) -> Mapping[str, object]:
        return self.state

    def choices(self) -> list[tuple[str, str, str]]:
        usual, when_stiff, why = choose(self.solver, len(self._variables))
        chosen = " or ".join(type(solver).__name__ for solver in (usual, when_stiff) if solver is not None)
        return [(f"solver of {self._label()}", chosen, why)]

    def _accuracy(self) -> Accuracy:
        accuracy = Accuracy(
            checks.number("rtol", self.rtol),
            checks.number("atol", self.atol, positive=True),
            checks.number("min_step", self.min_step),
            checks.number("max_step", self.max_step, positive=True, infinite=True),
        )
        if not _TIGHTEST <= accuracy.rtol < 1:
            raise ValueError(f"rtol must be from {_TIGHTEST:g} to below 1, not {accuracy.rtol:g}")
        if accuracy.min_step > accuracy.max_step:
            raise ValueError(f"min_step={self.min_step:g} is above max_step={self.max_step:g}; lower it")
        return accuracy

    def _begin(self) -> None:
        if not hasattr(self, "_stretch"):
            raise TypeError(f"{type(self).__name__}.__init__ must call super().__init__(state)")
        self._stretch = self._stretch.rest(self.now)
        super()._begin()
        self._book(self.now)
        if self._post_every is not None:
            Posting(self, self._post_every).book()

    def _handle(self, signal: Signal, port: AnyInput) -> None:
        self.restart()
        super()._handle(signal, port)

    def _book(self, time: float, rank: int = OTHER) -> None:
        self._next.cancel()
        self._next.rank = rank
        if time < math.inf:
            self.calendar._add(self._next, time)

    def _go_on(self) -> None:
        stretch = self._stretch
        if self._integrated:
            crossing, trouble = stretch.crossing, stretch.trouble
            if crossing is not None:
                stretch.reached[crossing] = math.inf
            self._stretch = stretch.rest(self.now, undisturbed=crossing is None and trouble is None)
            self._integrated = False
            if crossing is not None:
                self.crossings.send(Crossed(crossing))
                self.crossed(crossing)
            elif trouble is not None:
                self._raise_alarm(Alarm(*trouble))
                return
            self.post()
        choice = choose(self.solver, len(self._variables))
        self._integrating = True
        try:
            self._stretch.integrate(self._checked_rates, self._checked_thresholds, choice, self._accuracy())
        finally:
            self._integrating = False
        self._integrated = True
        self._book(self._stretch.end)

    def _raise_alarm(self, alarm: Alarm) -> None:
        if self._alarmed_at == self.now:
            raise self._cannot_go_on(f"{alarm.detail}, even after its alarm was handled")
        self._alarmed_at = self.now
        self.alarms.send(alarm)
        self.alarmed(alarm)
        self.post()
        self._book(self.now, LAST)  # whoever receives the alarm acts first

    def _cannot_go_on(self, detail: str) -> Stuck:
        return Stuck(
            f"{self._label()} cannot be integrated beyond time {self.now:g}: {detail}; "
            "check its rates, try a solver for stiff equations, or change something in alarmed()"
        )

    def _checked_rates(self, time: float, y: Floats) -> Floats:
        given = self.rates(time, y)
        rates = np.array(given, ndmin=1)
        if rates.shape != y.shape or rates.dtype.kind not in "iufb":
            raise TypeError(
                f"{self._label()}.rates returned {checks.show(given)}; it must return a number for each of "
                f"{checks.show(self._variables)}"
            )
        return rates.astype(np.float64, copy=False)

    def _checked_thresholds(self, time: float, y: Floats) -> Mapping[str, float]:
        given = self.thresholds(time, y)
        if not isinstance(given, dict | Mapping):
            raise TypeError(f"{self._label()}.thresholds returned {checks.show(given)}; it must return a dict by name")
        return {
            name: float(value)
            if isinstance(value, float) and value == value
            else checks.real(f"the threshold {name!r} of {self._label()}, a difference such as y[0] - 900,", value)
            for name, value in given.items()
        }

    def _refuse_while_integrating(self, what: str) -> None:
        if self._integrating:
            raise RuntimeError(f"rates and thresholds look ahead of the clock, so cannot use {what}; use time and y")


class _Reading(dict[str, float]):
    def __setitem__(self, name: str, value: float) -> None:
        raise TypeError(f"state is only a reading; change it with set({name}=...)")

    def __reduce__(self) -> tuple[object, ...]:
        return dict, (list(self.items()),)


class EndOfStretch(Event[None]):
    def __init__(self, component: Continuous) -> None:
        self.component = component

    def fire(self) -> None:
        self.component._go_on()


class Posting(Event[None]):
    rank = LAST

    def __init__(self, component: Continuous, every: float) -> None:
        self.component = component
        self.every = every
        self.since = component.now
        self.count = 0

    def book(self) -> None:
        self.count += 1
        self.component.calendar._add(self, self.since + self.count * self.every)

    def fire(self) -> None:
        self.component.post()
        self.book()


def _finite(variable: str, value: object) -> float:
    number = checks.real(variable, value)
    if math.isinf(number):
        raise ValueError(f"{variable} must be finite, not {number}")
    return number
