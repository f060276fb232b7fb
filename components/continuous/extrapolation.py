"""The Bulirsch-Stoer method: midpoint rules with ever finer substeps, extrapolated to a substep of zero.

The substep counts are 2, 6, 10, ..., so the middle of a step is always an odd substep. The derivatives there can then
be extrapolated too, which gives a dense output about as accurate as the step.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial import polynomial
from scipy.integrate import DenseOutput, OdeSolver

from queuekit.components.checks import Floats

_COUNTS = (2, 6, 10, 14, 18, 22)
_FEWEST_ROWS = 3
_PROBES = np.linspace(-0.45, 0.45, 7)


class Extrapolation(OdeSolver):
    """Forwards in time only. Each step uses as few rows as meet the tolerance, which sets its order, from 6 to 12."""

    def __init__(
        self,
        fun: Callable[[float, Floats], Floats],
        t0: float,
        y0: Floats,
        t_bound: float,
        *,
        first_step: float,
        max_step: float,
        rtol: float,
        atol: float,
    ) -> None:
        super().__init__(fun, t0, y0, t_bound, vectorized=False)
        self._rates = fun
        self._size = first_step
        self._largest = max_step
        self._rtol = rtol
        self._atol = atol
        self._slope = fun(t0, y0)
        self._curve = np.zeros((1, len(y0)))

    def _step_impl(self) -> tuple[bool, str | None]:
        while True:
            size = min(self._size, self._largest, self.t_bound - self.t)
            if size < 10 * math.ulp(self.t):
                return False, self.TOO_SMALL_STEP
            if self._attempt(size):
                return True, None

    def _attempt(self, size: float) -> bool:
        start = np.asarray(self.y, dtype=np.float64)
        ends: list[Floats] = []
        middles: list[list[Floats]] = []
        for rows, count in enumerate(_COUNTS, 1):
            end, middle = self._midpoint_rule(start, size, count)
            ends.append(end)
            middles.append(middle)
            if rows < _FEWEST_ROWS:
                continue
            change = _limit(ends, _COUNTS[:rows])
            scale = self._atol + self._rtol * np.maximum(abs(start), abs(start + change))
            error = _norm((change - _limit(ends[1:], _COUNTS[1:rows])) / scale)
            if error <= 1:
                slope = self._rates(self.t + size, start + change)
                taylor = [_taylor_term(middles, order) for order in range(2 * rows - 2)]
                edges = np.array([0 * change, change, size * self._slope, size * slope])
                curve, rougher = _hermite(taylor, edges), _hermite(taylor[:-1], edges)
                gap = polynomial.polyval(_PROBES, curve) - polynomial.polyval(_PROBES, rougher)
                error = max(_norm(gap.T / scale), error)
            factor = 0.85 * max(error, 1e-30) ** (-1 / (2 * rows - 1))
            if error <= 1:
                curve[0] += start
                self.t, self.y, self._slope, self._curve = self.t + size, start + change, slope, curve
                # While rows are to spare, try for the longer step that one more would allow.
                self._size = size * min(5.0, factor * (1.5 if rows < len(_COUNTS) else 1.0))
                return True
        self._size = size * max(0.1, min(0.7, factor))
        return False

    def _midpoint_rule(self, start: Floats, size: float, count: int) -> tuple[Floats, list[Floats]]:
        """The change over the step, and its derivatives of each order at the middle, with the step as unit of time."""
        substep = size / count
        changes, slopes = [0 * start, substep * self._slope], [self._slope]
        for at in range(1, count + 1):
            slopes.append(self._rates(self.t + at * substep, start + changes[at]))
            changes.append(changes[at - 1] + 2 * substep * slopes[at])
        middle = [changes[count // 2]]
        differences = size * np.array(slopes)
        while len(differences):
            middle.append(differences[len(differences) // 2])
            differences = (differences[2:] - differences[:-2]) * (count / 2)
        return changes[count], middle

    def _dense_output_impl(self) -> DenseOutput:
        assert self.t_old is not None
        return _Curve(self.t_old, self.t, self._curve)


class _Curve(DenseOutput):
    def __init__(self, start: float, end: float, coefficients: Floats) -> None:
        super().__init__(start, end)
        self._start = start
        self._coefficients = coefficients

    def _call_impl(self, t: Floats) -> Floats:
        return np.asarray(polynomial.polyval((t - self._start) / (self.t - self._start) - 0.5, self._coefficients))


def _norm(scaled: Floats) -> float:
    largest = float(abs(scaled).max())
    return math.inf if math.isnan(largest) else largest


def _limit(values: list[Floats], counts: tuple[int, ...]) -> Floats:
    """The polynomial in the squared substep through `values`, at zero."""
    weights = [math.prod(n * n / (n * n - other * other) for other in counts if other != n) for n in counts]
    return np.asarray(np.array(weights) @ np.array(values))


def _taylor_term(middles: list[list[Floats]], order: int) -> Floats:
    estimates = [middle[order] for middle in middles if order < len(middle)]
    return _limit(estimates, _COUNTS[len(middles) - len(estimates) : len(middles)]) / math.factorial(order)


def _hermite(taylor: list[Floats], edges: Floats) -> Floats:
    """The polynomial that begins as `taylor` at 0, with the values and then the slopes `edges` at -1/2 and 1/2."""
    powers = np.arange(len(taylor) + 4)
    sides = np.array([[-0.5], [0.5]])
    conditions = np.vstack([sides**powers, powers * sides ** (powers - 1)])
    known = np.array(taylor)
    return np.vstack([known, np.linalg.solve(conditions[:, -4:], edges - conditions[:, :-4] @ known)])
