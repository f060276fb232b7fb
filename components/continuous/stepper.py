"""A solver at work. It lives only while one stretch is integrated, so it is never copied or saved."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Final, NamedTuple, cast

import numpy as np

from queuekit.components.checks import Floats
from queuekit.components.continuous.path import Path, nodes
from queuekit.components.continuous.solvers import Solver

if TYPE_CHECKING:
    from scipy.integrate import OdeSolver

Rates = Callable[[float, Floats], Floats]

FOR_EVER: Final = 1e20  # nothing is integrated beyond this time


class Accuracy(NamedTuple):
    rtol: float
    atol: float
    min_step: float
    max_step: float


class Stepper:
    def __init__(self, rates: Rates, path: Path, solver: Solver, accuracy: Accuracy) -> None:
        self.rates = rates
        self.accuracy = accuracy
        self.start = path.start
        self.state = path.first
        self.points, _ = nodes(solver.degree)
        self.overflowed = False
        self.solver: OdeSolver | None = None
        slope = self.slope(0.0, path.first)
        if not self.overflowed:
            first = min(self._first_step(slope, 1 if solver.multistep else 4), accuracy.max_step)
            self.solver = cast("Callable[..., OdeSolver]", solver.method())(
                self.slope,
                0.0,
                path.first.copy(),
                FOR_EVER,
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

    def fastest_mode(self, since: float, state: Floats) -> float:
        """About the largest eigenvalue of the rates' Jacobian in size, by power iteration."""
        reach = 1e-7 * (abs(state) + self.accuracy.atol / self.accuracy.rtol)
        slope = self.slope(since, state)
        direction, growth = 1 / (1.0 + np.arange(len(state))), [0.0]
        for _ in range(6):
            direction = (self.slope(since, state + reach * direction) - slope) / reach
            growth.append(float(abs(direction).max()))
            if not 0 < growth[-1] < math.inf:
                return 0.0
            direction /= growth[-1]
        return math.sqrt(growth[-1] * growth[-2])  # two turns, since a pair of modes may pass the lead to and fro

    def _first_step(self, slope: Floats, order: int) -> float:
        """A step over which the bend, as seen from a short trial step, stays within the tolerance."""
        scale = self.accuracy.atol + self.accuracy.rtol * abs(self.state)
        size, speed = float(abs(self.state / scale).max()), float(abs(slope / scale).max())
        trial = min(max(0.01 * size / speed, 1e-12), 1.0) if size > 1 and speed > 0 else 1e-6
        bend = float(abs((self.slope(trial, self.state + trial * slope) - slope) / scale).max()) / trial
        return min(100 * trial, math.pow(0.01 / bend, 1 / (order + 1))) if 0 < bend < math.inf else trial
