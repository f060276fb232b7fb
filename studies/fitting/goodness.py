"""A test of fit whose p-value allows for estimated parameters, ties and zeros.

Tables of the Kolmogorov-Smirnov test assume parameters fixed in advance and no ties, and pass nearly any fitted curve.
A likelihood-ratio test on binned counts, with the parameters fitted again to those counts, needs neither assumption.
"""

import math

import numpy as np

from queuekit.components.checks import Floats
from queuekit.studies.fitting.curves import Curve
from queuekit.studies.fitting.families import Family, Parameters
from queuekit.studies.fitting.observations import Observations

_FEWEST_IN_A_BIN = 6


def bins(ordered: Floats, resolution: float) -> Observations:
    """A sorted sample in bins of about equal counts, which never part tied values."""
    size = ordered.size
    wanted = max(_FEWEST_IN_A_BIN, int(size / min(2 * size**0.4, 50)))
    cuts = [0]
    while cuts[-1] + wanted <= size:
        # A rounded value stands for everything up to half a step above it.
        cuts.append(int(np.searchsorted(ordered, ordered[cuts[-1] + wanted - 1] + resolution / 2, side="right")))
    inner = np.array([cut for cut in cuts[1:] if size - cut >= _FEWEST_IN_A_BIN], dtype=np.int64)
    counts = np.diff(inner, prepend=0, append=size).astype(np.float64)
    return Observations.grouped(ordered[inner - 1] + resolution / 2, counts)


def p_value(family: Family, parameters: Parameters, binned: Observations, gap: float) -> float:
    """The chance of data at least this far from the family, if it is the right one. NaN if the bins are too few.

    `gap` is the distance from the data of the member with those `parameters`.
    """
    from scipy.special import chdtrc, kolmogorov

    counts = binned.cell_counts
    freedom = counts.size - 1 - len(parameters)
    if freedom < 1:
        return math.nan
    perfect = float(counts @ np.log(counts / counts.sum()))
    statistic = 2 * max(0.0, perfect - family.likeliest(binned, parameters)[1])
    williams = 1 + (np.sum(1 / counts) - 1 / counts.sum()) / (6 * (counts.size - 1))  # corrects for small counts
    # The bins hide outliers, which may have dragged this member far from the rest of the data. The lenient
    # Kolmogorov-Smirnov test sees that; weighted so, it adds at most a twentieth to the false rejections.
    return float(min(chdtrc(freedom, statistic / williams), 20 * kolmogorov(gap * math.sqrt(counts.sum()))))


def distance(curve: Curve, values: Floats, shares: Floats, resolution: float) -> float:
    """The widest gap between the curve and a staircase that reaches `shares` at the rising `values`."""
    before = np.append(0.0, shares[:-1])
    lows = np.where(values > 0, values - resolution / 2, -np.inf)
    with np.errstate(all="ignore"):
        gaps = np.concatenate([curve.cdf(values + resolution / 2) - shares, curve.cdf(lows) - before])
    return float(np.abs(gaps).max())
