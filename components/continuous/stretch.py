"""Integrates ahead of the clock, up to whatever happens next."""

from __future__ import annotations

import math
from typing import Final

import numpy as np

from queuekit.components.checks import Floats
from queuekit.components.continuous.lookout import Gauges, Lookout
from queuekit.components.continuous.path import Path
from queuekit.components.continuous.solvers import Choice
from queuekit.components.continuous.stepper import FOR_EVER, Accuracy, Rates, Stepper
from queuekit.components.state import Stateful

_MOST_STEPS: Final = 512
_MOST_VALUES: Final = 100_000  # steps times variables, which bounds the memory
_RUN_UP: Final = 50  # steps that a solver may take to work up to `min_step`
_STIFF: Final = 4.0  # the step times the fastest mode; DOP853 is stable up to about 6


class Stretch(Stateful):
    """The trajectory from `start` to `end`, if no event changes it. Its length never depends on a pause or a reading.

    Attributes:
        crossing: the threshold that is crossed at the end, if any.
        trouble: the reason and the detail of the alarm at the end, if any.
        reached: see `Lookout`.
    """

    def __init__(self, start: float, state: Floats, reached: list[str], quiet: int = 0, stiff: bool = False) -> None:
        self.path = Path(start, state)
        self.end = start
        self.reached = dict.fromkeys(reached, math.inf)
        self.quiet = quiet  # stretches since anything happened, each of which earns a longer look ahead
        self.stiff = stiff
        self.crossing: str | None = None
        self.trouble: tuple[str, str] | None = None

    def rest(self, time: float, *, undisturbed: bool = False) -> Stretch:
        """What follows from `time`, not yet integrated."""
        reached = [name for name, until in self.reached.items() if time < until]
        quiet = min(self.quiet + 1, 4) if undisturbed else 0
        return Stretch(time, self.path.at(time), reached, quiet, self.stiff and time == self.end)

    def integrate(self, rates: Rates, gauges: Gauges, choice: Choice, accuracy: Accuracy) -> None:
        # A trial step may overflow and be rejected, which is no cause for a warning.
        with np.errstate(all="ignore"):
            noise = 10 * (accuracy.atol + accuracy.rtol * abs(self.path.first))
            lookout = Lookout(gauges, self.path, list(self.reached), noise)
            if lookout.crossing is None:
                self._solve(rates, lookout, choice, accuracy)
        self.reached = lookout.reached
        if lookout.crossing is not None:
            self.end, self.crossing = lookout.crossing

    def _solve(self, rates: Rates, lookout: Lookout, choice: Choice, accuracy: Accuracy) -> None:
        path = self.path
        solver = choice.when_stiff if self.stiff and choice.when_stiff else choice.usual
        fewest = 64 if solver.multistep else 8
        steps = max(fewest, min(fewest * 4**self.quiet, _MOST_STEPS, _MOST_VALUES // len(path.first)))
        stepper = Stepper(rates, path, solver, accuracy)
        self._march(stepper, lookout, steps, accuracy.min_step)
        if choice.when_stiff is None:
            return
        if self.trouble is not None and not self.stiff:  # it is no alarm until the other solver has failed too
            self.trouble, self.stiff = None, True
        elif self.trouble is None and (self.stiff or self.quiet):
            longest = float(np.diff(path.edges[-5:]).max())
            self.stiff = longest * stepper.fastest_mode(path.edges[-1], path.steps[-1][-1]) > _STIFF

    def _march(self, stepper: Stepper, lookout: Lookout, steps: int, min_step: float) -> None:
        path = self.path
        under_way = False
        while lookout.crossing is None and (len(path.steps) < steps or not under_way):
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
            if path.start + path.edges[-1] >= FOR_EVER:
                self.end = math.inf
                return
