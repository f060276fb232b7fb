"""A figure over replications, with its confidence interval."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from queuekit.components.checks import Floats
from queuekit.models.results.figures import plain
from queuekit.studies.phrases import digits, percent

_ROUNDING = 1e-11  # runs that add the same numbers in another order differ by less than this share


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Estimate:
    """A figure's mean over replications, with a Student's t interval.

    Attributes:
        figure: its name.
        mean: the mean of `values`; for a pooled figure, such as a service level, the ratio of the totals.
        low: the interval's lower end. It is NaN with fewer than two values.
        high: the interval's upper end.
        confidence: the interval's level.
        values: the figure in each replication, in order; NaN where there was nothing to observe.
        exact: the long-run value, if the model has an exact formula for it.
    """

    figure: str
    mean: float
    low: float
    high: float
    confidence: float
    values: Floats
    exact: float | None = None

    @property
    def half_width(self) -> float:
        """Half the width of the interval."""
        return (self.high - self.low) / 2

    @property
    def missing(self) -> int:
        """How many replications had nothing to observe, and so are not in the mean."""
        return int(np.isnan(self.values).sum())

    def to_dict(self) -> dict[str, object]:
        """The same as plain data, with `None` for NaN."""
        return {name: plain(value) for name, value in self._row().items()} | {
            "confidence": self.confidence,
            "values": [plain(value) for value in self.values.tolist()],
        }

    def _row(self) -> dict[str, object]:
        return {
            "figure": self.figure,
            "mean": self.mean,
            "low": self.low,
            "high": self.high,
            "replications": len(self.values),
            "missing": self.missing,
            "exact": math.nan if self.exact is None else self.exact,
        }

    def _brief(self) -> str:
        """As a table's cell shows it."""
        if math.isnan(self.mean):
            return "-"
        return digits(self.mean) + (f" ± {digits(self.half_width, 2)}" if self.half_width > 0 else "")

    def __str__(self) -> str:
        if math.isnan(self.mean):
            return "unknown (there was nothing to observe)"
        if math.isnan(self.low):
            doubt = "one run, so no interval"
        elif self.low == self.high:
            doubt = "the same in every replication"
        else:
            doubt = f"{percent(self.confidence)} interval {digits(self.low)} to {digits(self.high)}"
        gaps = f"; not observed in {self.missing:,} of {len(self.values):,} replications" if self.missing else ""
        return f"{digits(self.mean)} ({doubt}{gaps})"

    def __repr__(self) -> str:
        return f"{self.figure}: {self}"


@dataclass(frozen=True)
class Sample:
    """A figure in each replication, and the weight of each in the mean."""

    values: Floats
    weights: Floats

    def spread(self) -> tuple[float, Floats]:
        """The weighted mean, and how far each replication pulls it: the delta method for a ratio's variance."""
        seen = ~np.isnan(self.values)
        if not seen.any():
            return math.nan, self.values
        values, weights = self.values[seen], self.weights[seen]
        if (values == values[0]).all():
            return float(values[0]), np.where(seen, 0.0, math.nan)
        mean = float((values * weights).sum() / weights.sum())
        return mean, (self.values - mean) * self.weights / weights.mean()

    def estimate(self, figure: str, confidence: float, exact: float | None = None) -> Estimate:
        mean, pulls = self.spread()
        reach = half_width(pulls, confidence)
        return Estimate(
            figure=figure,
            mean=mean,
            low=mean - reach,
            high=mean + reach,
            confidence=confidence,
            values=self.values,
            exact=exact,
        )

    def minus(self, other: Sample, confidence: float) -> tuple[float, float, Floats]:
        """The paired difference, its half-width and its values, over the replications in which both were observed."""
        values = self.values - other.values
        if not (abs(values) > _ROUNDING * abs(self.values)).any() and np.array_equal(self.weights, other.weights):
            values = values * 0
            mean, pulls = Sample(values, self.weights).spread()
        else:
            ours, theirs = (Sample(side.values + values * 0, side.weights).spread() for side in (self, other))
            mean, pulls = ours[0] - theirs[0], ours[1] - theirs[1]
        return mean, half_width(pulls, confidence), values


def half_width(pulls: Floats, confidence: float) -> float:
    pulls = pulls[~np.isnan(pulls)]
    count = len(pulls)
    if count < 2:
        return math.nan
    from scipy.special import stdtrit

    return float(stdtrit(count - 1, (1 + confidence) / 2)) * math.sqrt(np.square(pulls).sum() / (count - 1) / count)
