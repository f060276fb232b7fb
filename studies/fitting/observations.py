"""What a column of recorded times says: exact values, rounded ones, and ones known only to be longer."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from queuekit.components.checks import Floats

_MOST_DISTINCT = 2000


def resolution_of(values: Floats) -> float:
    """The step of the clock that recorded `values`, or 0 if their ties give no sign of rounding."""
    ordered = np.sort(values[values > 0])
    steps = np.diff(ordered)
    # Differences of timestamps carry float noise, so ties need not be exact.
    noise = 1e-6 * min(ordered[ordered.size // 2], ordered[-1] - ordered[0])
    tied = steps <= noise
    if tied.all() or not tied.any():
        return 0.0
    step = float(min(steps[~tied].min(), ordered[0]))
    return step if step > 10 * noise else 0.0


@dataclass(frozen=True)
class Observations:
    """Exact `points`, and cells that hold a value above `lows` and at most `highs`, each with its count."""

    points: Floats
    point_counts: Floats
    lows: Floats
    highs: Floats
    cell_counts: Floats

    @classmethod
    def of(cls, ended: Floats, resolution: float, unfinished: Floats) -> Self:
        """From times that `ended`, rounded to `resolution`, and times known only to exceed those in `unfinished`."""
        values, counts = _tally(ended)
        # A cell far narrower than its value is a point in all but name, and points are cheaper and more precise.
        exact = (values > 0) & (resolution < 1e-4 * values)
        rounded = values[~exact]
        exceeded, exceeded_counts = _tally(unfinished)
        return cls(
            points=values[exact],
            point_counts=counts[exact],
            lows=np.concatenate([np.where(rounded > 0, rounded - resolution / 2, -np.inf), exceeded]),
            highs=np.concatenate([rounded + resolution / 2, np.full(exceeded.size, np.inf)]),
            cell_counts=np.concatenate([counts[~exact], exceeded_counts]),
        )

    @classmethod
    def grouped(cls, edges: Floats, counts: Floats) -> Self:
        """From the counts below, between and above `edges`."""
        return cls(np.empty(0), np.empty(0), np.append(-np.inf, edges), np.append(edges, np.inf), counts)


def _tally(values: Floats) -> tuple[Floats, Floats]:
    """The distinct values and their counts. Near neighbours in a large sample are merged, keeping their mean."""
    distinct, counts = np.unique(values, return_counts=True)
    if distinct.size <= _MOST_DISTINCT:
        return distinct, counts.astype(np.float64)
    edges = np.geomspace(distinct[1], distinct[-1], _MOST_DISTINCT)
    starts = np.unique(np.append(0, np.searchsorted(distinct, edges)))
    merged = np.add.reduceat(counts, starts).astype(np.float64)
    return np.add.reduceat(distinct * counts, starts) / merged, merged
