"""Distribution functions of the candidates, light enough to be built thousands of times in a search."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from queuekit.components.checks import Floats
from queuekit.studies.fitting.observations import Observations


class Curve(Protocol):
    """The functions of one distribution, under SciPy's names."""

    def logpdf(self, x: Floats) -> Floats: ...
    def cdf(self, x: Floats) -> Floats: ...
    def sf(self, x: Floats) -> Floats: ...


class SciPyCurve:
    """A SciPy family with its arguments. Freezing one costs more than evaluating it."""

    def __init__(self, family: str, *shapes: float, loc: float = 0.0, scale: float) -> None:
        self._family, self._arguments = family, (*shapes, loc, scale)

    def _call(self, function: str, x: Floats) -> Floats:
        from scipy import stats

        return np.asarray(getattr(getattr(stats, self._family), function)(x, *self._arguments)) if x.size else x

    def logpdf(self, x: Floats) -> Floats:
        return self._call("logpdf", x)

    def cdf(self, x: Floats) -> Floats:
        return self._call("cdf", x)

    def sf(self, x: Floats) -> Floats:
        return self._call("sf", x)


class BalancedPhases:
    """A mix of two exponentials that contribute equally to the mean."""

    def __init__(self, mean: float, scv: float) -> None:
        root = math.sqrt((scv - 1) / (scv + 1))
        rare = 1 / ((scv + 1) * (1 + root))
        self._phases = [(share, 2 * share / mean) for share in (rare, 1 - rare)]

    def logpdf(self, x: Floats) -> Floats:
        slow, fast = (math.log(share * rate) - rate * x for share, rate in self._phases)
        return np.logaddexp(slow, fast)

    def cdf(self, x: Floats) -> Floats:
        slow, fast = (-share * np.expm1(-rate * np.maximum(x, 0)) for share, rate in self._phases)
        return slow + fast

    def sf(self, x: Floats) -> Floats:
        slow, fast = (share * np.exp(-rate * np.maximum(x, 0)) for share, rate in self._phases)
        return slow + fast


@dataclass(frozen=True)
class ZerosCurve:
    """Exactly 0 with probability `share`, and otherwise `rest`."""

    share: float
    rest: Curve

    def logpdf(self, x: Floats) -> Floats:
        return math.log1p(-self.share) + self.rest.logpdf(x)

    def cdf(self, x: Floats) -> Floats:
        return np.where(x < 0, 0.0, self.share + (1 - self.share) * self.rest.cdf(x))

    def sf(self, x: Floats) -> Floats:
        return np.where(x < 0, 1.0, (1 - self.share) * self.rest.sf(x))


def log_likelihood(curve: Curve, data: Observations) -> float:
    """The log of the density at the points and of the probability of the cells."""
    with np.errstate(all="ignore"):
        below, up_to = curve.cdf(np.stack([data.lows, data.highs]))
        chances = up_to - below
        if (tail := below > 0.999).any():  # there the difference of the cdfs has lost its digits
            chances[tail] = -np.diff(curve.sf(np.stack([data.lows[tail], data.highs[tail]])), axis=0)[0]
        logs = np.log(chances)
        if (far := tail & (chances <= 0)).any():  # an outlier must weigh on the fit, even where its chance underflows
            logs[far] = curve.logpdf(data.lows[far])
        total = float(data.point_counts @ curve.logpdf(data.points) + data.cell_counts @ logs)
    return total if math.isfinite(total) else -math.inf


def quantiles(curve: Curve, shares: Floats) -> Floats:
    """The least values at which the cdf reaches `shares`, by bisecting the exponent."""
    low, high = np.full(shares.shape, -700.0), np.full(shares.shape, 700.0)
    with np.errstate(all="ignore"):
        for _ in range(64):
            middle = (low + high) / 2
            reached = curve.cdf(np.exp(middle)) >= shares
            low, high = np.where(reached, low, middle), np.where(reached, middle, high)
    return np.where(low == -700, 0.0, np.exp(high))
