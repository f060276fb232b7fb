"""A stretch of a trajectory, as plain numbers."""

from __future__ import annotations

import bisect
from functools import cache

import numpy as np

from queuekit.components.checks import Floats
from queuekit.components.state import Stateful


@cache
def nodes(degree: int) -> tuple[Floats, Floats]:
    """Chebyshev points from 0 to 1, and their barycentric weights."""
    weights = np.array([(-1.0) ** k for k in range(degree + 1)])
    weights[[0, -1]] /= 2
    return (1 - np.cos(np.linspace(0, np.pi, degree + 1))) / 2, weights


class Path(Stateful):
    """Each step is kept as its values at the `nodes`. Reading them needs no solver and does not call the rates, which
    an event may have changed since.
    """

    def __init__(self, start: float, first: Floats) -> None:
        self.start = start
        self.first = first
        self.edges = [0.0]  # of the steps, counted from `start`, where floats are fine enough for short ones
        self.steps: list[Floats] = []  # a row for each node

    def at(self, time: float) -> Floats:
        since = time - self.start
        if not self.steps or since <= 0:
            return self.first.copy()
        index = min(bisect.bisect_left(self.edges, since), len(self.steps)) - 1
        values = self.steps[index]
        points, weights = nodes(len(values) - 1)
        offsets = (since - self.edges[index]) / (self.edges[index + 1] - self.edges[index]) - points
        if not offsets.all():
            return np.array(values[abs(offsets).argmin()])
        shares = weights / offsets
        # Working with differences keeps a constant exact. Unlike a matrix product, this sum rounds the same each time.
        return np.asarray(values[0] + (shares[:, None] * (values - values[0])).sum(axis=0) / shares.sum())
