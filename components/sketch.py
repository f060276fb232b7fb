"""Observations by group in constant memory: moments, and a histogram whose buckets are under 1% wide."""

from __future__ import annotations

from typing import Final, cast, final

import numpy as np
from librt.vecs import vec
from mypy_extensions import i64

from queuekit.components.state import Stateful

# With more groups than this, they share one histogram: one each would no longer be little memory.
MOST_HISTOGRAMS: Final = 100

# The moments of a group. Sums are of distances from its first value, so that a large mean does not swamp the variance.
COUNT: Final = 0
FIRST: Final = 1
SUM: Final = 2
SQUARES: Final = 3
LEAST: Final = 4
MOST: Final = 5
MOMENTS: Final = 6

# A float's bits rise with its value, so its exponent and first 7 binary places number a bucket 1/128 to 1/256 wide.
# One is taken off first, so that a bucket includes its upper edge and shares at round numbers are exact.
SHIFT: Final = 45
_OCTAVE: Final = 128


@final
class Sketch(Stateful):
    """Two tables with a row a group. Column 0 of the counts is for zeros, and column i for bucket `low + i`."""

    def __init__(self, moments: np.ndarray, counts: np.ndarray, low: int) -> None:
        self._store(moments, counts, low)

    def add(self, values: np.ndarray, groups: np.ndarray) -> None:
        """Add each value to its group. These are arrays: mypyc never frees a `vec` that Python passes in."""
        numbers, bits, rows = vec[float](values), vec[i64](values.view(np.int64)), vec[i64](groups)
        done: i64 = 0
        while True:
            start, done = done, self._add_while_room(numbers, bits, rows, done)
            # The counts seldom are in the cache, and in a loop this short many are fetched at once.
            counts = self._counts
            for i in range(start, done):
                counts[rows[i]] += 1
            if done == len(rows):
                return
            self._grow(rows[done], (bits[done] - 1) >> SHIFT)

    def _add_while_room(self, values: vec[float], bits: vec[i64], groups: vec[i64], start: i64) -> i64:
        """Add the moments, and turn each group into its place in the counts. Stop at the first that does not fit."""
        cells, width, low = self._moments, self._width, self.low
        stride = width * i64(len(cells) <= (MOST_HISTOGRAMS + 1) * MOMENTS)
        for i in range(start, len(groups)):
            group = groups[i]
            row = group * MOMENTS
            positive = i64(bits[i] != 0)
            column = (((bits[i] - 1) >> SHIFT) - low) * positive
            if row >= len(cells) or column < positive or column >= width:
                return i
            groups[i] = group * stride + column
            x = values[i]
            count = cells[row]
            cells[row] = count + 1.0
            if count < 1.0:
                cells[row + FIRST] = cells[row + LEAST] = cells[row + MOST] = x
            elif x < cells[row + LEAST]:
                cells[row + LEAST] = x
            elif x > cells[row + MOST]:
                cells[row + MOST] = x
            distance = x - cells[row + FIRST]
            cells[row + SUM] += distance
            cells[row + SQUARES] += distance * distance
        return len(groups)

    def _grow(self, group: int, bucket: int) -> None:
        moments, counts, low = self.moments(), self.counts(), int(self.low)
        if group >= len(moments):
            size = group + 1 if group <= MOST_HISTOGRAMS else 2 * group
            moments = np.pad(moments, ((0, size - len(moments)), (0, 0)))
            if size > MOST_HISTOGRAMS + 1:
                counts = counts.sum(axis=0, keepdims=True)
            else:
                counts = np.pad(counts, ((0, size - len(counts)), (0, 0)))
        if bucket >= 0:
            width: int = counts.shape[1]
            low = bucket if width == 1 else low
            below = low - max(bucket - 4 * _OCTAVE, -1) if bucket <= low else 0
            above = bucket + _OCTAVE - low - width if bucket >= low + width else 0
            counts = np.hstack([counts[:, :1], np.pad(counts[:, 1:], ((0, 0), (below, above)))])
            low -= below
        self._store(moments, counts, low)

    def moments(self) -> np.ndarray:
        return np.asarray(self._moments).reshape(-1, MOMENTS)

    def counts(self) -> np.ndarray:
        return np.asarray(self._counts).reshape(-1, self._width)

    def _store(self, moments: np.ndarray, counts: np.ndarray, low: int) -> None:
        self._moments = vec[float](moments.ravel())
        self._counts = vec[i64](counts.ravel())
        self._width: i64 = counts.shape[1]
        self.low: i64 = low

    def __getstate__(self) -> dict[str, object]:
        return {"moments": self.moments(), "counts": self.counts(), "low": self.low}

    def __setstate__(self, state: dict[str, object]) -> None:
        self._store(cast(np.ndarray, state["moments"]), cast(np.ndarray, state["counts"]), cast(int, state["low"]))
