"""The figures of many replications, as arrays."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from queuekit.components.checks import Floats
from queuekit.studies.estimate import Sample
from queuekit.studies.measures import Row

_UNSEEN = (math.nan, 0.0)


@dataclass(frozen=True)
class Readings:
    """`cells[i, j]` is the value and weight of the figure `names[j]` in the replication `numbers[i]`."""

    numbers: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, np.int64))
    names: tuple[str, ...] = ()
    cells: Floats = field(default_factory=lambda: np.empty((0, 0, 2)))

    @staticmethod
    def of(first: int, rows: Sequence[Row]) -> Readings:
        names = tuple(dict.fromkeys(name for row in rows for name in row))
        flat = [number for row in rows for name in names for number in row.get(name, _UNSEEN)]
        cells = np.array(flat, dtype=np.float64).reshape(len(rows), len(names), 2)
        return Readings(np.arange(first, first + len(rows)), names, cells)

    @staticmethod
    def joined(parts: Sequence[Readings]) -> Readings:
        """The same whatever the size of the parts, and whatever order they came in."""
        parts = sorted(filter(len, parts), key=lambda part: int(part.numbers[0]))
        if not parts:
            return Readings()
        places = {name: i for i, name in enumerate(dict.fromkeys(name for part in parts for name in part.names))}
        cells = np.full((sum(map(len, parts)), len(places), 2), _UNSEEN)
        at = 0
        for part in parts:
            cells[at : at + len(part), [places[name] for name in part.names]] = part.cells
            at += len(part)
        return Readings(np.concatenate([part.numbers for part in parts]), tuple(places), cells)

    def only(self, numbers: NDArray[np.int64]) -> Readings:
        kept = np.isin(self.numbers, numbers)
        return Readings(self.numbers[kept], self.names, self.cells[kept])

    def samples(self, days: int) -> dict[str, Sample]:
        """Each figure's values. Runs of one recorded day are not independent days, so they count as one value."""
        values, weights = self.cells.transpose(2, 1, 0).copy()
        if days > 1:
            _, day = np.unique(self.numbers % days, return_inverse=True)
            weights = np.where(np.isnan(values), 0.0, weights)
            totals = np.array([np.bincount(day, row) for row in np.nan_to_num(values) * weights])
            weights = np.array([np.bincount(day, row) for row in weights])
            values = totals / np.where(weights > 0, weights, math.nan)
        values.flags.writeable = False
        return {name: Sample(values[i], weights[i]) for i, name in enumerate(self.names)}

    def __len__(self) -> int:
        return len(self.numbers)
