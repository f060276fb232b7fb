"""SciPy's Radau method, with steps short enough to be read between their ends."""

from __future__ import annotations

import numpy as np
from scipy.integrate import Radau

from queuekit.components.checks import Floats

_CUBIC_ERROR = 8e-4  # of a cubic through Radau's points, per fourth derivative and fourth power of the step


class ReadableRadau(Radau):
    """On stiff equations Radau is accurate at the ends of steps far too long for its cubic, and crossings lie between.

    So the cubic's error is estimated from how the third derivative changes, and it limits the next step.
    """

    rtol: float
    atol: float
    _last: tuple[float, Floats] | None = None  # a step's size and third derivative
    _longest: float | None = None

    def step(self) -> str | None:
        start = self.t
        if self._longest is None:
            self._longest = self.max_step
        message = super().step()
        if self.status == "running":
            size = self.t - start
            third = np.diff(self.dense_output()(np.linspace(start, self.t, 4)), 3)[:, 0] / (size / 3) ** 3
            error = 0.0
            if self._last is not None:
                fourth = (third - self._last[1]) / ((size + self._last[0]) / 2)
                error = _CUBIC_ERROR * size**4 * float((abs(fourth) / (self.atol + self.rtol * abs(self.y))).max())
            self._last = size, third
            self.max_step = min(self._longest, size * min(3.0, max(0.5, 0.9 * max(1e-9, error) ** -0.25)))
        return message
