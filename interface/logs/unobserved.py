"""What a replay needs and a log cannot show: the patience of those served, and the service of those who left."""

import numpy as np
from numpy.typing import NDArray

from queuekit.logs.cells import Floats, Mask, factorize


def fill_service(service: Floats, kind: NDArray[np.object_] | None, rng: np.random.Generator) -> Floats | None:
    """Replace each NaN by an observed time of the same kind, or failing that of any kind, if there are any."""
    known = ~np.isnan(service)
    if not known.any():
        return None
    codes = np.zeros(len(service), np.int64) if kind is None else factorize(kind)[1]
    pool = service[known][np.argsort(codes[known], kind="stable")]
    sizes = np.bincount(codes[known], minlength=codes.max() + 1)
    size, end = sizes[codes[~known]], np.cumsum(sizes)[codes[~known]]
    filled = service.copy()
    filled[~known] = pool[rng.integers(np.where(size, end - size, 0), np.where(size, end, len(pool)))]
    return filled


def fill_patience(wait: Floats | None, abandoned: Mask, rng: np.random.Generator) -> Floats:
    """Everyone's patience: as shown by those who left, and drawn beyond their wait for those who stayed.

    Giving the served endless patience would hide the abandonment that fewer servers cause.
    """
    patience = np.where(abandoned, 0.0, np.inf)
    if wait is None or np.isnan(wait[abandoned]).all():
        return patience
    known, waited = ~np.isnan(wait), np.nan_to_num(wait).clip(0)
    shown = waited[abandoned & known]
    patience[abandoned & known] = shown
    patience[abandoned & ~known] = waited[abandoned & ~known] = rng.choice(shown, np.count_nonzero(abandoned & ~known))
    if not known[~abandoned].any():
        return patience
    times, leaving = np.unique(waited[abandoned], return_counts=True)
    at_risk = np.sort(waited[known | abandoned])
    staying = np.cumprod(1 - leaving / (len(at_risk) - np.searchsorted(at_risk, times)))
    reached = np.append(1.0, staying)[np.searchsorted(times, waited[~abandoned], side="right")]
    drawn = np.searchsorted(-staying, -reached * rng.random(len(reached)))
    patience[~abandoned] = np.append(times, np.inf)[drawn]
    return patience
