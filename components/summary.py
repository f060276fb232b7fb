"""What statistics look like to the reader."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from queuekit.components import checks
from queuekit.components.checks import Floats


@dataclass(frozen=True)
class TimeAverage:
    """The time-weighted `mean` and the `max` of a count."""

    mean: float
    max: int


class Summary:
    """The figures of some observed times. Those that need an observation are NaN without one."""

    def __init__(self, values: ArrayLike) -> None:
        self._values = np.asarray(values, dtype=np.float64)

    @property
    def count(self) -> int:
        """How many were observed."""
        return len(self._values)

    @property
    def mean(self) -> float:
        """Their mean."""
        return float(np.add.reduce(self._values)) / count if (count := len(self._values)) else math.nan

    @property
    def std(self) -> float:
        """Their sample standard deviation; NaN with fewer than two."""
        if self.count < 2:
            return math.nan
        return math.sqrt(float(np.square(self._values - self.mean).sum()) / (self.count - 1))

    @property
    def min(self) -> float:
        """The least."""
        return self._ranked(0) if self.count else math.nan

    @property
    def max(self) -> float:
        """The greatest."""
        return self._ranked(self.count - 1) if self.count else math.nan

    def quantile(self, p: float) -> float:
        """The time that a share `p` of them stay within, interpolated as `numpy.quantile` does."""
        position = checks.probability("p", p) * (self.count - 1)
        if not self.count:
            return math.nan
        below = self._ranked(math.floor(position))
        return below + (self._ranked(math.ceil(position)) - below) * (position % 1)

    def share_at_most(self, x: float) -> float:
        """The share of them that are `x` or less."""
        x = checks.real("x", x)
        return self._count_at_most(x) / self.count if self.count else math.nan

    @property
    def _has_quantiles(self) -> bool:
        return True

    @cached_property
    def _sorted(self) -> Floats:
        return np.sort(self._values)

    def _ranked(self, rank: int) -> float:
        return float(self._sorted[rank])

    def _count_at_most(self, x: float) -> float:
        return int(self._sorted.searchsorted(x, side="right"))

    def __repr__(self) -> str:
        return f"Summary(count={self.count}, mean={self.mean:g}, std={self.std:g}, min={self.min:g}, max={self.max:g})"
