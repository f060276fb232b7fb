"""Finds where thresholds are crossed along a path."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping

import numpy as np

from queuekit.components.checks import Floats
from queuekit.components.continuous.path import Path

Gauges = Callable[[float, Floats], Mapping[str, float]]


class Lookout:
    """Is shown samples in order of time. A threshold is crossed where its value comes up to 0.

    Attributes:
        reached: the thresholds that were crossed before the path and have not fallen back by its start, each with the
            time at which it does, and can be crossed again.
        crossing: the first crossing, as its time and its name.
    """

    def __init__(self, gauges: Gauges, path: Path, reached: list[str], noise: Floats) -> None:
        self.gauges = gauges
        self.path = path
        values = gauges(path.start, path.at(path.start))
        # A fall that the solver's own error could explain must not lead to a second crossing.
        signs = (1.0, np.cos(np.arange(len(noise)))) if reached else ()
        shaken = [gauges(path.start, path.first + sign * noise) for sign in signs]
        self._floors = {
            name: -max(abs(other[name] - value) for other in shaken) if math.isfinite(value) else 0.0
            for name, value in values.items()
            if name in reached
        }
        self.reached = {name: math.inf for name, floor in self._floors.items() if values[name] >= floor}
        passed = [name for name, value in values.items() if value > 0 and name not in self.reached]
        self.crossing = (path.start, passed[0]) if passed else None
        self._names = list(values)
        self._samples = [(path.start, values)]

    def look(self, times: list[float], states: Floats) -> None:
        if not self._names:
            return
        for time, state in zip(times, states, strict=True):
            if time > self._samples[-1][0]:
                values = self.gauges(time, state)
                if list(values) != self._names:
                    raise ValueError(
                        f"thresholds gave {self._names} and then {list(values)}; "
                        "let the names depend on attributes only, not on time or y"
                    )
                self._samples = [*self._samples[-2:], (time, values)]
                found = [(when, name) for name in values if (when := self._crossed(name)) is not None]
                if found:
                    self.crossing = min(found, key=lambda crossing: crossing[0])
                    return

    def _crossed(self, name: str) -> float | None:
        (before, earlier), (time, values) = self._samples[-2:]
        if self.reached.get(name) == math.inf:
            if values[name] < self._floors[name]:
                self.reached[name] = self._switch(name, before, time, rising=False)
            return None
        if values[name] >= 0:
            return before if earlier[name] >= 0 else self._switch(name, before, time, rising=True)
        return self._grazed(name) if len(self._samples) == 3 else None

    def _grazed(self, name: str) -> float | None:
        """A crossing that is over before the next sample. It shows as a peak that comes near to 0."""
        left, middle, right = (values[name] for _, values in self._samples)
        if not right <= middle or not left < middle < 0:
            return None
        start, between, end = (time for time, _ in self._samples)
        steepest = max((middle - left) / (between - start), (middle - right) / (end - between))
        if middle + steepest * (end - start) < 0:
            return None
        from scipy.optimize import minimize_scalar

        def depth(share: float) -> float:
            return -self._value(name, start + share * (end - start))

        peak = minimize_scalar(depth, bounds=(0.0, 1.0), method="bounded", options={"xatol": 1e-9})
        return None if peak.fun > 0 else self._switch(name, start, start + float(peak.x) * (end - start), rising=True)

    def _value(self, name: str, time: float) -> float:
        return self.gauges(time, self.path.at(time))[name]

    def _switch(self, name: str, before: float, after: float, *, rising: bool) -> float:
        """When the value changes side. The time is on the far side, so that the state there agrees with the event."""
        from scipy.optimize import brentq

        level = 0.0 if rising else self._floors[name]

        def beyond(time: float) -> float:
            value = self._value(name, time) - level or math.ulp(0.0)  # the level itself counts as above
            return value if rising else -value

        if beyond(before) > 0:  # a sample and the path can differ in their last digit
            return before
        if beyond(after) < 0:
            return after
        time = float(brentq(beyond, before, after, xtol=math.ulp(0.0), maxiter=200, disp=False))
        nudge = math.ulp(time)
        while beyond(time) < 0:
            time, nudge = min(after, time + nudge), 2 * nudge
        return time
