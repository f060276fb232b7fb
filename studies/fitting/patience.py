"""Patience, from waits that mostly ended in service before it ran out."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from queuekit.components import checks
from queuekit.components.checks import Floats
from queuekit.components.tables import Table
from queuekit.studies.fitting import goodness
from queuekit.studies.fitting.families import Family, Parameters, Sketch, chosen
from queuekit.studies.fitting.observations import Observations, resolution_of
from queuekit.studies.fitting.ranking import Ranking, rank

# The bounded families are left out: censored waits cannot show where patience ends.
_FAMILIES = ("exponential", "gamma", "lognormal", "weibull", "hyperexponential")
_FEWEST_FOR_A_SHAPE = 5


@dataclass(frozen=True, eq=False, repr=False)
class PatienceFit(Ranking):
    """Distributions of patience, ranked. `best` is the first, and `fit["weibull"]` is one family's candidate.

    Attributes:
        mean_patience: All the waiting over the number who reneged: the mean to give `theory.erlang_a`.
        times: The waits at which someone reneged, rising.
        share_gone: The Kaplan-Meier estimate of the share whose patience is at most each of `times`.
        waited: How many had to wait.
        reneged: How many of them reneged.
    """

    mean_patience: float
    times: Floats
    share_gone: Floats
    waited: int
    reneged: int

    def tables(self) -> list[Table]:
        return [self._table(f"Patience of {self.waited:,} who waited, of whom {self.reneged:,} reneged", tested=False)]


def fit_patience(
    waits: ArrayLike, reneged: ArrayLike, *, families: Iterable[str] | None = None, resolution: float | None = None
) -> PatienceFit:
    """Estimate patience from everyone's wait: one that ended in service shows that patience was longer still.

    Those served at once show nothing about patience. Those who left at once are counted among those who had to wait.

    Args:
        waits: Each customer's time in the queue, until service or until giving up.
        reneged: For each, true (or 1) if they gave up.
        families: Which to try, as for `fit`. By default, all but "uniform" and "triangular".
        resolution: The step to which the waits were rounded, or 0 if they were not. By default it is read from ties.
    """
    times = checks.column("waits", waits)
    left = _flags(reneged, times.size)
    gave_up, served = times[left], times[~left & (times > 0)]
    if not gave_up.any():
        raise ValueError(
            "nobody reneged after waiting, so patience cannot be estimated; include the waits of those who gave up"
        )
    step = resolution_of(times) if resolution is None else checks.number("resolution", resolution)
    notes = []
    if families is None and np.unique(gave_up[gave_up > 0]).size < _FEWEST_FOR_A_SHAPE:
        families = ["exponential"]
        notes.append("Too few reneged, or at too few different times, to show a shape: only the exponential was tried.")
    tried = chosen(_FAMILIES if families is None else families)
    mean_patience = float(times.sum()) / gave_up.size
    moments, share_gone = _kaplan_meier(gave_up, served, step)

    def judge(family: Family, parameters: Parameters) -> tuple[float, float]:
        return goodness.distance(family.curve(parameters), moments, share_gone, step), math.nan

    waited = gave_up.size + served.size
    sketch = Sketch.of(times)._replace(mean=mean_patience, cv=1.0)
    data = Observations.of(gave_up, step, unfinished=served)
    candidates = rank(tried, data, sketch, float(np.sum(gave_up == 0)) / waited, judge)
    if share_gone[-1] < 0.9:
        notes.append(
            f"About {1 - share_gone[-1]:.0%} would wait longer than {moments[-1]:.4g}, the latest that anyone reneged. "
            "The mean and std extrapolate: trust the fit only for waits like those seen."
        )
    return PatienceFit(candidates, tuple(notes), mean_patience, moments, share_gone, waited, gave_up.size)


def _flags(reneged: ArrayLike, size: int) -> NDArray[np.bool_]:
    flags = np.asarray(reneged)
    if flags.shape != (size,):
        raise ValueError(f"reneged has shape {flags.shape}; give one flag for each of the {size} waits")
    if not set(flags.tolist()) <= {0, 1}:
        raise TypeError(f"reneged must hold only True and False, or 1 and 0, not {checks.show(reneged)}")
    return flags.astype(np.bool_)


def _kaplan_meier(gave_up: Floats, served: Floats, step: float) -> tuple[Floats, Floats]:
    ordered, served = np.sort(gave_up), np.sort(served)
    first_of_ties = np.flatnonzero(np.diff(ordered, prepend=-np.inf) > step / 2)
    moments = ordered[first_of_ties]
    # Those served within the same tick of the clock were there to renege for half of it.
    gone = np.searchsorted(served, moments - step / 2) + np.searchsorted(served, moments + step / 2)
    at_risk = ordered.size - first_of_ties + served.size - gone / 2
    return moments, 1 - np.cumprod(1 - np.diff(first_of_ties, append=ordered.size) / at_risk)
