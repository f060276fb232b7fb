"""Reads figures off a sketch."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from queuekit.components.checks import Floats
from queuekit.components.sketch import COUNT, FIRST, LEAST, MOMENTS, MOST, MOST_HISTOGRAMS, SHIFT, SQUARES, SUM, Sketch
from queuekit.components.summary import Summary

Ints = NDArray[np.int64]


def summarize(sketch: Sketch, group: int | None) -> Summary:
    """The figures of one group, or of all."""
    moments, counts = sketch.moments(), sketch.counts()
    if group is None:
        return _Sketched(_merged(moments), counts.sum(axis=0), sketch.low)
    if group >= len(moments):
        return Summary(np.empty(0))
    return _Sketched(moments[group], counts[group] if len(counts) == len(moments) else None, sketch.low)


def empty_sketch() -> Sketch:
    return Sketch(np.zeros((0, MOMENTS)), np.zeros((0, 1), dtype=np.int64), 0)


def regrouped(sketch: Sketch, groups: Ints) -> Sketch:
    """A sketch in which what was in group i is in group `groups[i]`."""
    moments, counts = sketch.moments(), sketch.counts()
    members = [groups == group for group in range(groups.max(initial=-1) + 1)]
    if len(members) == 1:  # the only way that a shared histogram is regrouped
        return Sketch(_merged(moments)[None], counts.sum(axis=0)[None], sketch.low)
    return Sketch(
        np.array([_merged(moments[rows]) for rows in members]).reshape(-1, MOMENTS),
        np.array([counts[rows].sum(axis=0) for rows in members], dtype=np.int64).reshape(-1, counts.shape[1]),
        sketch.low,
    )


def _merged(moments: Floats) -> Floats:
    rows = moments[moments[:, COUNT] > 0]
    if len(rows) == 0:
        return np.zeros(MOMENTS)
    count, first, total, squares, least, most = rows.T
    origin = first[count.argmax()]
    shift = first - origin
    total, squares = total + count * shift, squares + 2 * shift * total + count * shift * shift
    return np.array([count.sum(), origin, math.fsum(total), math.fsum(squares), least.min(), most.max()])


def _edge(bucket: int) -> float:
    return float(np.int64(bucket << SHIFT).view(np.float64))


class _Sketched(Summary):
    def __init__(self, row: Floats, counts: Ints | None, low: int) -> None:
        self._row: list[float] = row.tolist()
        self._counts = counts
        self._low = low

    @property
    def count(self) -> int:
        return int(self._row[COUNT])

    @property
    def mean(self) -> float:
        return self._row[FIRST] + self._row[SUM] / self.count if self.count else math.nan

    @property
    def std(self) -> float:
        if self.count < 2:
            return math.nan
        spread = self._row[SQUARES] - self._row[SUM] ** 2 / self.count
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
        least, most = self._row[LEAST], self._row[MOST]
        if rank in (0, self.count - 1):
            return most if rank else least
        column = int(self._running.searchsorted(rank, side="right"))
        if column == 0:
            return 0.0
        before, through = self._running[column - 1 : column + 1].tolist()
        low, high = _edge(self._low + column), _edge(self._low + column + 1)
        return float(min(max(low + (high - low) * (rank + 1 - before) / (through - before), least), most))

    def _count_at_most(self, x: float) -> float:
        if x < self._row[LEAST] or x >= self._row[MOST]:
            return 0 if x < self._row[LEAST] else self.count
        bucket = (int(np.float64(x + 0.0).view(np.int64)) - 1) >> SHIFT
        column = bucket - self._low
        if column <= 0:
            return int(self._running[0])
        before, through = self._running[column - 1 : column + 1].tolist()
        return float(before + (through - before) * (x - _edge(bucket)) / (_edge(bucket + 1) - _edge(bucket)))
