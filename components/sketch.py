"""Observations by group in constant memory: moments, and a histogram whose buckets are under 1% wide."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from queuekit.components import moments
from queuekit.components.checks import Floats
from queuekit.components.state import Stateful
from queuekit.components.summary import Summary

Ints = NDArray[np.int64]

MOST_HISTOGRAMS = 100
"""With more groups than this, they share one histogram: one each would no longer be little memory."""

# A float's bits rise with its value, so its exponent and first 7 binary places number a bucket 1/128 to 1/256 wide.
_SHIFT = 45
_OCTAVE = 128


def buckets(values: Floats) -> Ints:
    """Each value's bucket; -1 for 0. A bucket includes its upper edge, so shares at round numbers are exact."""
    result = values.view(np.int64) - 1
    result >>= _SHIFT
    return result


def _edge(bucket: int) -> float:
    return float(np.int64(bucket << _SHIFT).view(np.float64))


class Sketch(Stateful):
    """A row a group. Column 0 of `counts` is for zeros, and column i for bucket `low + i`."""

    def __init__(self) -> None:
        self.moments: Floats = np.zeros((0, moments.COLUMNS))
        self.counts: Ints = np.zeros((0, 1), dtype=np.int64)
        self.low = 0

    @property
    def _shared(self) -> bool:
        return len(self.moments) > MOST_HISTOGRAMS + 1

    def add(self, values: Floats, their_buckets: Ints, groups: Ints) -> None:
        self._fit_groups(int(groups.max()) + 1)
        self.moments = moments.add_moments(self.moments, values, groups)
        highest = int(their_buckets.max())
        if highest >= 0:
            self._fit_buckets(int(their_buckets.view(np.uint64).min()), highest)
        cells = np.maximum(their_buckets, self.low)
        cells -= self.low
        if not self._shared:
            cells += groups * self.counts.shape[1]
        np.add.at(self.counts.reshape(-1), cells, 1)

    def _fit_groups(self, size: int) -> None:
        if size > len(self.moments):
            self.moments = np.pad(self.moments, ((0, size - len(self.moments)), (0, 0)))
            if self._shared:
                self.counts = self.counts.sum(axis=0, keepdims=True)
            else:
                self.counts = np.pad(self.counts, ((0, size - len(self.counts)), (0, 0)))

    def _fit_buckets(self, lowest: int, highest: int) -> None:
        width = self.counts.shape[1]
        if width == 1:
            self.low = lowest - 1
        if lowest > self.low and highest < self.low + width:
            return
        below = max(0, self.low - max(lowest - 4 * _OCTAVE, -1)) if lowest <= self.low else 0
        above = highest + _OCTAVE - self.low - width if highest >= self.low + width else 0
        self.counts = np.hstack([self.counts[:, :1], np.pad(self.counts[:, 1:], ((0, 0), (below, above)))])
        self.low -= below

    def as_group(self, group: int) -> Sketch:
        """A sketch in which everything seen so far belongs to `group`."""
        other = Sketch()
        other.counts, other.low = np.zeros((0, self.counts.shape[1]), dtype=np.int64), self.low
        other._fit_groups(group + 1)
        other.moments[group] = moments.merged(self.moments)
        other.counts[-1] = self.counts.sum(axis=0)
        return other

    def summary(self, group: int | None) -> Summary:
        """The figures of one group, or of all."""
        if group is None:
            return _Sketched(moments.merged(self.moments), self.counts.sum(axis=0), self.low)
        if group >= len(self.moments):
            return Summary(np.empty(0))
        return _Sketched(self.moments[group], None if self._shared else self.counts[group], self.low)


class _Sketched(Summary):
    def __init__(self, row: Floats, counts: Ints | None, low: int) -> None:
        self._row: list[float] = row.tolist()
        self._counts = counts
        self._low = low

    @property
    def count(self) -> int:
        return int(self._row[moments.COUNT])

    @property
    def mean(self) -> float:
        return self._row[moments.FIRST] + self._row[moments.SUM] / self.count if self.count else math.nan

    @property
    def std(self) -> float:
        if self.count < 2:
            return math.nan
        spread = self._row[moments.SQUARES] - self._row[moments.SUM] ** 2 / self.count
        return math.sqrt(max(spread, 0.0) / (self.count - 1))

    @property
    def _has_quantiles(self) -> bool:
        return self._counts is not None

    @cached_property
    def _running(self) -> Ints:
        if self._counts is None:
            raise ValueError(
                f"a long run keeps quantiles for each of at most {MOST_HISTOGRAMS} servers, queues or sources; "
                "use the figure for all of them together, or simulate with records=True"
            )
        return self._counts.cumsum()

    def _ranked(self, rank: int) -> float:
        least, most = self._row[moments.LEAST], self._row[moments.MOST]
        if rank in (0, self.count - 1):
            return most if rank else least
        column = int(self._running.searchsorted(rank, side="right"))
        if column == 0:
            return 0.0
        before, through = self._running[column - 1 : column + 1].tolist()
        low, high = _edge(self._low + column), _edge(self._low + column + 1)
        return float(min(max(low + (high - low) * (rank + 1 - before) / (through - before), least), most))

    def _count_at_most(self, x: float) -> float:
        if x < self._row[moments.LEAST] or x >= self._row[moments.MOST]:
            return 0 if x < self._row[moments.LEAST] else self.count
        bucket = int(buckets(np.array([x + 0.0]))[0])
        column = bucket - self._low
        if column <= 0:
            return int(self._running[0])
        before, through = self._running[column - 1 : column + 1].tolist()
        return float(before + (through - before) * (x - _edge(bucket)) / (_edge(bucket + 1) - _edge(bucket)))
