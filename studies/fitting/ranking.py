"""Fitting each family to the data, and ranking them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from queuekit.components.checks import Floats
from queuekit.components.distributions import Distribution
from queuekit.components.tables import Table, Tabular
from queuekit.studies.fitting.curves import Curve, quantiles
from queuekit.studies.fitting.families import Family, Parameters, Sketch
from queuekit.studies.fitting.observations import Observations


@dataclass(frozen=True, eq=False)
class Candidate:
    """The likeliest member of one family.

    Attributes:
        name: The family.
        distribution: Ready to pass to a model.
        aic: Akaike's criterion: lower is better, and a difference under 2 means little.
        distance: The widest gap between its cdf and that of the data (the Kolmogorov-Smirnov statistic).
        p_value: The chance of data this far from the family if it were the right one, allowing for the estimated
            parameters. NaN where there is no test: for very small samples, and for patience.
    """

    name: str
    distribution: Distribution
    aic: float
    distance: float
    p_value: float
    _curve: Curve = field(repr=False)

    def cdf(self, times: ArrayLike) -> Floats:
        """The share of draws that are at most each of `times`."""
        with np.errstate(all="ignore"):
            return self._curve.cdf(np.asarray(times, dtype=np.float64))

    def quantile(self, p: ArrayLike) -> Floats:
        """The time that each share `p` of draws does not exceed."""
        shares = np.asarray(p, dtype=np.float64)
        if not ((shares >= 0) & (shares < 1)).all():
            raise ValueError(f"p must be at least 0 and below 1, not {p!r}")
        return quantiles(self._curve, shares)


@dataclass(frozen=True, eq=False, repr=False)
class Ranking(Tabular):
    """Fitted distributions.

    Attributes:
        candidates: One for each family that can give the data, the lowest AIC first.
        notes: What to know before trusting the fit, any warnings included.
    """

    candidates: tuple[Candidate, ...]
    notes: tuple[str, ...]

    @property
    def best(self) -> Distribution:
        """The distribution with the lowest AIC, ready to pass to a model."""
        return self.candidates[0].distribution

    def __getitem__(self, family: str) -> Candidate:
        """The candidate of that family."""
        families = {each.name.removesuffix(" with zeros"): each for each in self.candidates}
        if (found := families.get(family.lower().removesuffix(" with zeros"))) is None:
            raise KeyError(f"no candidate is {family!r}; there are {', '.join(families)}")
        return found

    def _table(self, title: str, *, tested: bool) -> Table:
        header = ["family", "mean", "std", "AIC above best", "distance", "p-value"]
        rows = [
            [
                each.name,
                each.distribution.mean,
                math.sqrt(each.distribution.variance),
                f"{each.aic - self.candidates[0].aic:,.1f}",
                f"{each.distance:.3f}",
                "-" if math.isnan(each.p_value) else "<0.001" if each.p_value < 0.001 else f"{each.p_value:.3f}",
            ]
            for each in self.candidates
        ]
        shown = slice(None if tested else -1)
        return Table(header[shown], [row[shown] for row in rows], title)

    def _remarks(self) -> list[str]:
        return [f"Best: {self.best!r}", *self.notes]

    def __repr__(self) -> str:
        return "\n".join([super().__repr__(), "", *self._remarks()])

    def _repr_html_(self) -> str:
        from html import escape

        return super()._repr_html_() + "".join(f"<p>{escape(remark)}</p>" for remark in self._remarks())


def rank(
    families: Sequence[Family],
    data: Observations,
    sketch: Sketch,
    share_zero: float,
    judge: Callable[[Family, Parameters], tuple[float, float]],
) -> tuple[Candidate, ...]:
    """Fit the families, the best first. `judge` gives a fitted member's distance and p-value.

    Zeros may be short times rounded down or a kind of their own, so each family is tried both ways.
    """
    candidates = []
    for plain in families:
        fits = []
        for family in [plain, plain.with_zeros(share_zero)] if share_zero else [plain]:
            parameters, log_likelihood = family.likeliest(data, family.start(sketch))
            fits.append((2 * len(parameters) - 2 * log_likelihood, family, parameters))
        aic, family, parameters = min(fits, key=lambda fit: fit[0])
        if aic < math.inf:
            distribution, curve = family.distribution(parameters), family.curve(parameters)
            candidates.append(Candidate(family.name, distribution, aic, *judge(family, parameters), curve))
    if not candidates:
        raise ValueError("none of these families can give the data; leave families out to try them all")
    return tuple(sorted(candidates, key=lambda candidate: candidate.aic))
