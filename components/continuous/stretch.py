"""Integrates ahead of the clock, up to whatever happens next."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Final, NamedTuple, cast

import numpy as np

from queuekit.components.checks import Floats
from queuekit.components.continuous.lookout import Gauges, Lookout
from queuekit.components.continuous.path import Path, nodes
from queuekit.components.continuous.solvers import Solver
from queuekit.components.state import Stateful

if TYPE_CHECKING:
    from scipy.integrate import OdeSolver

Rates = Callable[[float, Floats], Floats]

FEWEST_STEPS: Final = 8
_MOST_STEPS: Final = 512
_MOST_VALUES: Final = 100_000  # steps times variables, which bounds the memory
_RUN_UP: Final = 50  # steps that a solver may take to work up to `min_step`
_FOR_EVER: Final = 1e100


class Accuracy(NamedTuple):
    rtol: float
    atol: float
    min_step: float
    max_step: float


class Stretch(Stateful):
    """The trajectory from `start` to `end`, if no event changes it. Its length never depends on a pause or a reading.

    Attributes:
        crossing: the threshold that is crossed at the end, if any.
        trouble: the reason and the detail of the alarm at the end, if any.
        reached: see `Lookout`.
    """

    def __init__(self, start: float, state: Floats, reached: list[str], steps: int = FEWEST_STEPS) -> None:
        self.path = Path(start, state)
        self.end = start
        self.reached = dict.fromkeys(reached, math.inf)
        self.steps = steps
        self.crossing: str | None = None
        self.trouble: tuple[str, str] | None = None

    def rest(self, time: float, *, undisturbed: bool = False) -> Stretch:
        """What follows from `time`, not yet integrated. Quiet spells earn a longer look ahead."""
        state = self.path.at(time)
        most = max(FEWEST_STEPS, min(_MOST_STEPS, _MOST_VALUES // len(state)))
        steps = min(4 * self.steps, most) if undisturbed else FEWEST_STEPS
        return Stretch(time, state, [name for name, until in self.reached.items() if time < until], steps)

    def integrate(self, rates: Rates, gauges: Gauges, solver: Solver, accuracy: Accuracy) -> None:
        # A trial step may overflow and be rejected, which is no cause for a warning.
        with np.errstate(all="ignore"):
            lookout = Lookout(gauges, self.path, list(self.reached))
            if lookout.crossing is None:
                self._march(_Stepper(rates, self.path, solver, accuracy), lookout, accuracy.min_step)
        self.reached = lookout.reached
        if lookout.crossing is not None:
            self.end, self.crossing = lookout.crossing

    def _march(self, stepper: _Stepper, lookout: Lookout, min_step: float) -> None:
        path = self.path
        under_way = False
        while lookout.crossing is None and (len(path.steps) < self.steps or not under_way):
            step = stepper.step()
            if isinstance(step, str):
                self.trouble = "accuracy", step
                return
            times, values = step
            size = float(times[-1] - times[0])
            if size < min_step * (1 - 1e-9) or path.start + size == path.start:
                if under_way or len(path.steps) >= _RUN_UP:
                    reason = "step" if size < min_step else "accuracy"
                    least = f"min_step={min_step:g}" if size < min_step else "what the clock can tell apart"
                    self.trouble = reason, f"the step fell to {size:.3g}, below {least}"
                    return
            else:
                under_way = True
            path.edges.append(float(times[-1]))
            path.steps.append(values)
            if under_way:
                self.end = path.start + path.edges[-1]
            lookout.look((path.start + times[1:]).tolist(), values[1:].copy())
            if path.edges[-1] >= _FOR_EVER:
                self.end = math.inf
                return


class _Stepper:
    """A solver at work. It lives only while one stretch is integrated."""

    def __init__(self, rates: Rates, path: Path, solver: Solver, accuracy: Accuracy) -> None:
        self.rates = rates
        self.start = path.start
        self.state = path.first
        self.points, _ = nodes(solver.degree)
        self.overflowed = False
        self.solver: OdeSolver | None = None
        slope = self.slope(0.0, path.first)
        if not self.overflowed:
            first = min(max(self._first_step(slope, accuracy), accuracy.min_step), accuracy.max_step)
            self.solver = cast("Callable[..., OdeSolver]", solver.method())(
                self.slope,
                0.0,
                path.first.copy(),
                _FOR_EVER,
                first_step=first,
                max_step=accuracy.max_step,
                rtol=accuracy.rtol,
                atol=accuracy.atol,
            )

    def slope(self, since: float, state: Floats) -> Floats:
        slope = self.rates(self.start + since, state.copy())
        if not math.isfinite(slope.sum()):
            self.overflowed = True
        return slope

    def step(self) -> tuple[Floats, Floats] | str:
        """The times of the next step's nodes and the states at them, or else what went wrong."""
        not_finite = "the state or its rates are no longer finite numbers"
        if self.solver is None:
            return not_finite
        before, self.overflowed = self.solver.t, False
        try:
            self.solver.step()
        except ValueError:
            if not self.overflowed:  # the implicit solvers refuse a matrix that is not finite
                raise
            return not_finite
        if self.solver.status == "failed" or self.solver.t <= before:
            return not_finite if self.overflowed else "the solver cannot meet rtol and atol with any step"
        times = before + (self.solver.t - before) * self.points
        times[-1] = self.solver.t
        values = np.array(self.solver.dense_output()(times).T, dtype=np.float64, order="C")
        values[0], values[-1] = self.state, self.solver.y
        self.state = values[-1]
        return (times, values) if np.isfinite(values).all() else not_finite

    def _first_step(self, slope: Floats, accuracy: Accuracy) -> float:
        """A hundredth of the time in which the state would double or vanish, or a short one if it stands still."""
        scale = accuracy.atol + accuracy.rtol * abs(self.state)
        size, speed = float(abs(self.state / scale).max()), float(abs(slope / scale).max())
        guess = 0.01 * size / speed if size > 1 and speed > 0 else 1e-6
        # Rates that are all but 0 now say little about how long they stay so.
        return min(max(guess, 1e-12), 1.0)
