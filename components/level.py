"""Time-weighted statistics."""

from __future__ import annotations

import math
from typing import final

from mypy_extensions import i64

from queuekit.components.state import Stateful
from queuekit.components.summary import TimeAverage


@final
class Level(Stateful):
    """A count that changes over time, such as a queue's length, with its time-weighted mean in constant memory."""

    def __init__(self, now: float = 0.0) -> None:
        self.value: i64 = 0
        self._start = now
        self._since = now
        self._area = 0.0
        self._peak: i64 = 0  # since the last lap
        self._earlier_peak: i64 = 0

    def change(self, now: float, by: i64) -> None:
        """Add `by` to the count at time `now`."""
        value = self.value
        self._area += float(value) * (now - self._since)
        self._since = now
        value += by
        self.value = value
        if value > self._peak:
            self._peak = value

    def average(self, now: float) -> TimeAverage:
        """The mean and the maximum from the start to `now`."""
        span = now - self._start
        return TimeAverage(self._area_at(now) / span if span > 0 else math.nan, max(self._peak, self._earlier_peak))

    def _area_at(self, now: float) -> float:
        return self._area + float(self.value) * (now - self._since)

    def _restart(self, now: float) -> None:
        self._start = self._since = now
        self._area = 0.0
        self._peak = self.value
        self._earlier_peak = 0

    def _lap(self) -> None:
        self._earlier_peak = max(self._peak, self._earlier_peak)
        self._peak = self.value
