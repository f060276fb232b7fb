"""Count, mean, variance and extremes of many groups of observations."""

from __future__ import annotations

import math
from typing import Final

import numpy as np
from librt.vecs import vec
from mypy_extensions import i64

from queuekit.components.checks import Floats

# A row a group. Sums are of distances from the group's first value, so that a large mean does not swamp the variance.
COUNT: Final = 0
FIRST: Final = 1
SUM: Final = 2
SQUARES: Final = 3
LEAST: Final = 4
MOST: Final = 5
COLUMNS: Final = 6


def add_moments(table: Floats, values: Floats, groups: np.ndarray) -> Floats:
    """`table` with each value added to its group's row."""
    cells = vec[float](table.ravel())
    xs = vec[float](values)
    rows = vec[i64](groups)
    for i in range(len(xs)):
        x = xs[i]
        row = rows[i] * COLUMNS
        count = cells[row]
        cells[row] = count + 1.0
        if count == 0.0:
            cells[row + FIRST] = cells[row + LEAST] = cells[row + MOST] = x
        elif x < cells[row + LEAST]:
            cells[row + LEAST] = x
        elif x > cells[row + MOST]:
            cells[row + MOST] = x
        distance = x - cells[row + FIRST]
        cells[row + SUM] += distance
        cells[row + SQUARES] += distance * distance
    return np.array(cells).reshape(-1, COLUMNS)


def merged(table: Floats) -> Floats:
    """One row for all the groups together."""
    rows = table[table[:, COUNT] > 0]
    if len(rows) == 0:
        return np.zeros(COLUMNS)
    count, first, total, squares, least, most = rows.T
    origin = first[count.argmax()]
    shift = first - origin
    return np.array(
        [
            count.sum(),
            origin,
            math.fsum(total + count * shift),
            math.fsum(squares + 2 * shift * total + count * shift * shift),
            least.min(),
            most.max(),
        ]
    )
