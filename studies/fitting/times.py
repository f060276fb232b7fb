"""Distributions for a sample of times."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from queuekit.components import checks
from queuekit.components.checks import Floats
from queuekit.components.tables import Table
from queuekit.studies.fitting import goodness
from queuekit.studies.fitting.diagnostics import doubts_about_order, warn
from queuekit.studies.fitting.families import FAMILIES, Family, Parameters, Sketch, chosen
from queuekit.studies.fitting.observations import Observations, resolution_of
from queuekit.studies.fitting.ranking import Ranking, rank

_FEWEST = 5
_REJECTED = 0.01


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Ranking):
    """Distributions ranked for a sample. `best` is the first, and `fit["gamma"]` is one family's candidate.

    Attributes:
        sample: The values, in the order given.
        resolution: The step to which they were taken to be rounded, or 0.
    """

    sample: Floats
    resolution: float

    def tables(self) -> list[Table]:
        title = f"{self.sample.size:,} values with mean {self.sample.mean():.5g} and std {self.sample.std(ddof=1):.5g}"
        return [self._table(title + (f", rounded to {self.resolution:.4g}" if self.resolution else ""), tested=True)]


def fit(sample: ArrayLike, *, families: Iterable[str] | None = None, resolution: float | None = None) -> Fit:
    """Fit distributions to a sample of times by maximum likelihood, and rank them by AIC.

    Zeros and ties are welcome. Warns with `DataWarning` if the values do not look independent or stationary.

    Args:
        sample: Service times, say, or gaps between arrivals, in the order in which they happened.
        families: Which to try, of "exponential", "gamma", "lognormal", "weibull", "hyperexponential", "uniform" and
            "triangular". By default, all.
        resolution: The step to which the values were rounded, or 0 if they were not. By default it is read from ties.
    """
    values = checks.column("sample", sample)
    tried = chosen(FAMILIES if families is None else families)
    if values.size < _FEWEST:
        raise ValueError(f"sample has {values.size} values; a fit needs at least {_FEWEST}")
    positive = values[values > 0]
    if not positive.size or np.ptp(positive) <= 1e-6 * positive.max():
        mend = "use Empirical(sample)" if values.min() < values.max() / 2 else "give the model that number"
        raise ValueError(f"the only time in sample, zeros apart, is {values.max():g}, so nothing can be fitted; {mend}")
    step = resolution_of(values) if resolution is None else checks.number("resolution", resolution)

    ordered = np.sort(values)
    binned = goodness.bins(ordered, step)
    last_of_ties = np.flatnonzero(np.diff(ordered, append=np.inf) > step / 2)

    def judge(family: Family, parameters: Parameters) -> tuple[float, float]:
        gap = goodness.distance(family.curve(parameters), ordered[last_of_ties], (last_of_ties + 1) / values.size, step)
        return gap, goodness.p_value(family, parameters, binned, gap)

    data = Observations.of(values, step, unfinished=np.empty(0))
    candidates = rank(tried, data, Sketch.of(values), 1 - positive.size / values.size, judge)
    doubts = doubts_about_order(values)
    warn(doubts)
    if candidates[0].p_value < _REJECTED:
        doubts.append(
            "Even the best differs from the data by more than chance. If its distance is large, or its mean or std is "
            "far from the sample's, use Empirical(sample)."
        )
    return Fit(candidates, tuple(doubts), values, step)
