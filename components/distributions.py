"""Distributions of times, in users' terms. Each knows its mean and variance."""

from __future__ import annotations

import math
from collections.abc import Callable
from inspect import CO_VARARGS
from types import FunctionType
from typing import Never, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from queuekit.components import checks
from queuekit.components.checks import Floats
from queuekit.components.spec import Spec


class Distribution(Spec):
    """A random time. To add one, subclass this, override `sample`, and set `mean` and `variance` if they are known."""

    mean: float = math.nan
    variance: float = math.nan

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        """`size` draws from `rng`."""
        raise NotImplementedError(f"{type(self).__name__} must define sample(self, rng, size)")

    def _call(self, **given: object) -> str:
        words = (f"{k}={v:g}" if isinstance(v, float) else f"{k}={checks.show(v)}" for k, v in given.items())
        return f"{type(self).__name__}({', '.join(words)})"


def _one_of(owner: str, **given: float | None) -> tuple[str, float]:
    found = [(name, value) for name, value in given.items() if value is not None]
    if len(found) != 1:
        raise TypeError(f"{owner} takes exactly one of {' and '.join(f'{name}=' for name in given)}")
    name, value = found[0]
    return name, checks.number(name, value, positive=True)


class Constant(Distribution):
    """Always `value`. A plain number stands for this."""

    def __init__(self, value: float) -> None:
        self.mean = checks.number("value", value)
        self.variance = 0.0

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        return np.full(size, self.mean)

    def __repr__(self) -> str:
        return self._call(value=self.mean)


class Exponential(Distribution):
    """Memoryless times, given by their `mean` or their `rate`. As gaps they make a Poisson process."""

    def __init__(self, *unnamed: Never, mean: float | None = None, rate: float | None = None) -> None:
        if unnamed:
            raise TypeError(
                f"say which the number is: Exponential(mean={unnamed[0]}) or Exponential(rate={unnamed[0]})"
            )
        name, value = _one_of("Exponential", mean=mean, rate=rate)
        self.mean = value if name == "mean" else 1 / value
        self.variance = self.mean * self.mean

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        times = rng.standard_exponential(size)
        times *= self.mean
        return times

    def __repr__(self) -> str:
        return self._call(mean=self.mean)


class Gamma(Distribution):
    """Gamma times with this `mean`, and either a `shape` or a standard deviation `std`."""

    def __init__(self, *, mean: float, shape: float | None = None, std: float | None = None) -> None:
        self.mean = checks.number("mean", mean, positive=True)
        name, value = _one_of("Gamma", shape=shape, std=std)
        self.shape = value if name == "shape" else (self.mean / value) * (self.mean / value)
        checks.number("the shape, (mean / std) squared,", self.shape, positive=True)
        self.variance = self.mean * self.mean / self.shape

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        return rng.gamma(self.shape, self.mean / self.shape, size)

    def __repr__(self) -> str:
        return self._call(shape=self.shape, mean=self.mean)


class Erlang(Gamma):
    """The sum of `k` exponential phases. `mean` is that of the whole sum."""

    def __init__(self, *, k: int, mean: float) -> None:
        self.k = checks.count("k", k, least=1)
        super().__init__(mean=mean, shape=self.k)

    def __repr__(self) -> str:
        return self._call(k=self.k, mean=self.mean)


class Lognormal(Distribution):
    """Lognormal times. `mean` and `std` are those of the times themselves, not of their logarithms."""

    def __init__(self, *, mean: float, std: float) -> None:
        self.mean = checks.number("mean", mean, positive=True)
        self.std = checks.number("std", std)
        self.variance = self.std * self.std

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        spread = math.log1p((self.std / self.mean) ** 2)
        return rng.lognormal(math.log(self.mean) - spread / 2, math.sqrt(spread), size)

    def __repr__(self) -> str:
        return self._call(mean=self.mean, std=self.std)


class HyperExponential(Distribution):
    """A mixture of two exponentials with balanced means. `scv` is the variance over the squared mean, 1 or more."""

    def __init__(self, *, mean: float, scv: float) -> None:
        self.mean = checks.number("mean", mean, positive=True)
        self.scv = checks.number("scv", scv)
        if self.scv < 1:
            raise ValueError(f"scv must be 1 or more, not {self.scv:g}; for steadier times use Gamma or Erlang")
        self.variance = self.scv * self.mean * self.mean

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        share = (1 + math.sqrt((self.scv - 1) / (self.scv + 1))) / 2
        phase_share = np.where(rng.random(size) < share, share, 1 - share)
        times: Floats = rng.standard_exponential(size) * self.mean / (2 * phase_share)
        return times

    def __repr__(self) -> str:
        return self._call(mean=self.mean, scv=self.scv)


class Uniform(Distribution):
    """Equally likely anywhere from `low` to `high`."""

    def __init__(self, *, low: float, high: float) -> None:
        self.low, self.high = checks.number("low", low), checks.number("high", high)
        if self.high < self.low:
            raise ValueError(f"high ({self.high:g}) is below low ({self.low:g}); swap them")
        self.mean = (self.low + self.high) / 2
        self.variance = (self.high - self.low) ** 2 / 12

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        return rng.uniform(self.low, self.high, size)

    def __repr__(self) -> str:
        return self._call(low=self.low, high=self.high)


class Triangular(Distribution):
    """From `low` to `high`, and likeliest at `mode`."""

    def __init__(self, *, low: float, mode: float, high: float) -> None:
        a, c, b = checks.number("low", low), checks.number("mode", mode), checks.number("high", high)
        if not a <= c <= b or a == b:
            raise ValueError(f"Triangular needs low <= mode <= high and low < high, not {a:g}, {c:g}, {b:g}")
        self.low, self.mode, self.high = a, c, b
        self.mean = (a + b + c) / 3
        self.variance = ((b - a) ** 2 + (c - a) ** 2 + (b - c) ** 2) / 36

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        return rng.triangular(self.low, self.mode, self.high, size)

    def __repr__(self) -> str:
        return self._call(low=self.low, mode=self.mode, high=self.high)


class Weibull(Distribution):
    """Weibull times with this `shape`, and either a `scale` or a `mean`."""

    def __init__(self, *, shape: float, scale: float | None = None, mean: float | None = None) -> None:
        self.shape = checks.number("shape", shape, positive=True)
        if self.shape < 0.02:
            raise ValueError(f"shape must be 0.02 or more for the variance to be computed, not {self.shape:g}")
        name, value = _one_of("Weibull", scale=scale, mean=mean)
        first, second = math.gamma(1 + 1 / self.shape), math.gamma(1 + 2 / self.shape)
        self.scale = value if name == "scale" else value / first
        self.mean = self.scale * first
        self.variance = self.scale * self.scale * (second - first * first)

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        return self.scale * rng.weibull(self.shape, size)

    def __repr__(self) -> str:
        return self._call(shape=self.shape, scale=self.scale)


class Empirical(Distribution):
    """One of `values`, drawn afresh each time, equally or in proportion to `weights`."""

    def __init__(self, values: ArrayLike, weights: ArrayLike | None = None) -> None:
        self.values = checks.column("values", values)
        self.weights = None if weights is None else checks.column("weights", weights)
        if not len(self.values):
            raise ValueError("values is empty; give Empirical at least one")
        if self.weights is not None and (len(self.weights) != len(self.values) or not self.weights.any()):
            raise ValueError(f"give one weight for each of the {len(self.values)} values, and not all 0")
        self.mean = float(np.average(self.values, weights=self.weights))
        self.variance = float(np.average((self.values - self.mean) ** 2, weights=self.weights))

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        return rng.choice(self.values, size, p=None if self.weights is None else self.weights / self.weights.sum())

    def __repr__(self) -> str:
        return f"Empirical({len(self.values):,} values, mean {self.mean:g})"


class FrozenSciPy(Protocol):
    """What we use of a frozen `scipy.stats` distribution."""

    def rvs(self, *, size: int, random_state: np.random.Generator) -> object: ...
    def mean(self) -> object: ...
    def var(self) -> object: ...


class _FromSciPy(Distribution):
    def __init__(self, frozen: FrozenSciPy) -> None:
        self.frozen = frozen
        self.mean, self.variance = float(np.asarray(frozen.mean())), float(np.asarray(frozen.var()))

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        return np.asarray(self.frozen.rvs(size=size, random_state=rng), dtype=np.float64)

    def __deepcopy__(self, memo: dict[int, object]) -> object:
        return self  # it draws from our generator alone, and is slow to copy

    def __repr__(self) -> str:
        return f"SciPy distribution with mean {self.mean:g}"


class _FromFunction(Distribution):
    def __init__(self, function: Callable[[np.random.Generator], float]) -> None:
        self.function = function

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        function = self.function
        return np.array([function(rng) for _ in range(size)])

    def __repr__(self) -> str:
        return f"function {getattr(self.function, '__name__', type(self.function).__name__)}"


DistributionLike: TypeAlias = Distribution | float | FrozenSciPy | Callable[["np.random.Generator"], float]


def as_distribution(name: str, value: DistributionLike) -> Distribution:
    """The distribution that a number, a frozen SciPy distribution or a function of a generator stands for."""
    if isinstance(value, Distribution):
        return value
    if isinstance(value, type) or (hasattr(value, "rvs") and callable(value)):
        raise TypeError(f"{name} needs its parameters, as in Exponential(mean=2) or scipy.stats.gamma(2, scale=3)")
    if callable(value):
        if isinstance(value, FunctionType) and not value.__code__.co_argcount + (value.__code__.co_flags & CO_VARARGS):
            raise TypeError(f"the function for {name} must take a NumPy generator, as in lambda rng: rng.uniform(1, 2)")
        return _FromFunction(value)
    if isinstance(value, int | float | np.number):
        return Constant(checks.number(name, value))
    if hasattr(value, "rvs"):
        return _FromSciPy(value)
    raise TypeError(
        f"{name} cannot be {checks.show(value)}; give a distribution such as Exponential(mean=2), a number, "
        "or a function of a NumPy generator (recorded times go in a Trace or an Empirical)"
    )
