"""The families that are tried, and the search for a family's likeliest member."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from queuekit.components import checks
from queuekit.components.checks import Floats
from queuekit.components.distributions import (
    Distribution,
    Exponential,
    Gamma,
    HyperExponential,
    Lognormal,
    Triangular,
    Uniform,
    Weibull,
)
from queuekit.studies.fitting.curves import BalancedPhases, Curve, SciPyCurve, ZerosCurve, log_likelihood
from queuekit.studies.fitting.observations import Observations
from queuekit.studies.fitting.zeros import WithZeros

Parameters = Sequence[float]

_LEAST_WEIBULL_SHAPE = 0.02  # the least that Weibull takes


class Sketch(NamedTuple):
    """Rough figures of the positive values, from which a search starts."""

    mean: float
    cv: float
    low: float
    span: float

    @classmethod
    def of(cls, values: Floats) -> "Sketch":
        positive = values[values > 0]
        mean, low = float(positive.mean()), float(positive.min())
        span = max(float(positive.max()) - low, 1e-6 * mean)
        margin = min(span / positive.size, low * 0.99)
        return cls(mean, max(float(positive.std()) / mean, 1e-6), low - margin, span * (1 + 1 / positive.size) + margin)


@dataclass(frozen=True)
class Family:
    """Distributions indexed by parameters that may each be any positive number."""

    name: str
    start: Callable[[Sketch], Parameters]
    curve: Callable[[Parameters], Curve]
    distribution: Callable[[Parameters], Distribution]

    def with_zeros(self, share: float) -> "Family":
        """This family with one more parameter, the odds of an exact 0, starting from that `share`."""
        return Family(
            f"{self.name} with zeros",
            lambda sketch: (share / (1 - share), *self.start(sketch)),
            lambda p: ZerosCurve(p[0] / (1 + p[0]), self.curve(p[1:])),
            lambda p: WithZeros(share=p[0] / (1 + p[0]), rest=self.distribution(p[1:])),
        )

    def likeliest(self, data: Observations, start: Parameters) -> tuple[Parameters, float]:
        """The parameters of greatest likelihood and its log, which is -inf if the family cannot give the data."""
        from scipy.optimize import minimize

        origin = np.array(start)

        def cost(shift: Floats) -> float:
            return -log_likelihood(self.curve((origin * np.exp(shift)).tolist()), data)

        if cost(np.zeros(origin.size)) == math.inf:
            return start, -math.inf
        # A simplex needs no gradient, and the uniform and the triangular have none at their best.
        simplex = np.vstack([np.zeros(origin.size), 0.1 * np.eye(origin.size)])
        found = minimize(
            cost,
            simplex[0],
            method="Nelder-Mead",
            bounds=[(-15.0, 15.0)] * origin.size,
            options={"initial_simplex": simplex, "xatol": 1e-4, "fatol": 1e-5},
        )
        return (origin * np.exp(found.x)).tolist(), -float(found.fun)


def _lognormal(p: Parameters) -> Curve:
    mean, cv = p
    return SciPyCurve("lognorm", math.sqrt(math.log1p(cv**2)), scale=mean / math.hypot(1, cv))


_ALL = (
    Family(
        "exponential",
        lambda sketch: (sketch.mean,),
        lambda p: SciPyCurve("expon", scale=p[0]),
        lambda p: Exponential(mean=p[0]),
    ),
    Family(
        "gamma",
        lambda sketch: (sketch.cv**-2, sketch.mean),
        lambda p: SciPyCurve("gamma", p[0], scale=p[1] / p[0]),
        lambda p: Gamma(shape=p[0], mean=p[1]),
    ),
    Family(
        "lognormal",
        lambda sketch: (sketch.mean, sketch.cv),
        _lognormal,
        lambda p: Lognormal(mean=p[0], std=p[0] * p[1]),
    ),
    Family(
        "weibull",
        lambda sketch: (1 / sketch.cv, sketch.mean),
        lambda p: SciPyCurve("weibull_min", _LEAST_WEIBULL_SHAPE + p[0], scale=p[1]),
        lambda p: Weibull(shape=_LEAST_WEIBULL_SHAPE + p[0], scale=p[1]),
    ),
    Family(
        "hyperexponential",
        lambda sketch: (sketch.mean, max(sketch.cv**2 - 1, 0.1)),
        lambda p: BalancedPhases(p[0], 1 + p[1]),
        lambda p: HyperExponential(mean=p[0], scv=1 + p[1]),
    ),
    Family(
        "uniform",
        lambda sketch: (sketch.low, sketch.span),
        lambda p: SciPyCurve("uniform", loc=p[0], scale=p[1]),
        lambda p: Uniform(low=p[0], high=p[0] + p[1]),
    ),
    Family(
        "triangular",
        lambda sketch: (sketch.low, sketch.mean - sketch.low, sketch.low + sketch.span - sketch.mean),
        lambda p: SciPyCurve("triang", p[1] / (p[1] + p[2]), loc=p[0], scale=p[1] + p[2]),
        lambda p: Triangular(low=p[0], mode=p[0] + p[1], high=p[0] + p[1] + p[2]),
    ),
)
FAMILIES = {family.name: family for family in _ALL}


def chosen(names: Iterable[str]) -> list[Family]:
    """The families with those names, in any case."""
    wanted = dict.fromkeys(name.lower() for name in checks.names("families", names))
    if not wanted:
        raise ValueError(f"families is empty; name one or more of {', '.join(FAMILIES)}")
    return [FAMILIES[checks.choice("families", name, FAMILIES)] for name in wanted]
