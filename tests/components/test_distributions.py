"""Distributions against SciPy's, and time-varying arrivals against the Poisson law."""

import math
import pickle

import numpy as np
import pytest
from scipy import stats

import queuekit as qk

TWINS = [
    (qk.Exponential(mean=4), stats.expon(scale=4)),
    (qk.Exponential(rate=4), stats.expon(scale=0.25)),
    (qk.Erlang(k=3, mean=6), stats.gamma(3, scale=2)),
    (qk.Gamma(mean=1, shape=0.5), stats.gamma(0.5, scale=2)),
    (qk.Gamma(mean=6, std=3), stats.gamma(4, scale=1.5)),
    (qk.Lognormal(mean=2, std=2), stats.lognorm(math.sqrt(math.log(2)), scale=math.sqrt(2))),
    (qk.Uniform(low=1, high=5), stats.uniform(1, 4)),
    (qk.Triangular(low=1, mode=2, high=5), stats.triang(0.25, 1, 4)),
    (qk.Weibull(shape=1.5, scale=2), stats.weibull_min(1.5, scale=2)),
    (qk.Weibull(shape=0.5, mean=6), stats.weibull_min(0.5, scale=3)),
]


def arrivals(source, **rules):
    return qk.simulate(arrivals=source, service=0, seed=1, records=True, **rules).records["arrival"]


@pytest.mark.parametrize(("ours", "theirs"), TWINS, ids=[repr(ours) for ours, _ in TWINS])
def test_moments_and_shape_are_those_of_scipy(ours, theirs):
    assert (ours.mean, ours.variance) == pytest.approx((theirs.mean(), theirs.var()))
    draws = pickle.loads(pickle.dumps(ours)).sample(np.random.default_rng(1), 50_000)
    assert stats.kstest(draws, theirs.cdf).pvalue > 0.001


@pytest.mark.parametrize(
    ("distribution", "mean", "variance"),
    [
        (qk.HyperExponential(mean=2, scv=4), 2, 16),
        (qk.HyperExponential(mean=2, scv=1), 2, 4),
        (qk.Empirical([1, 2, 6]), 3, 14 / 3),
        (qk.Empirical([0, 4], weights=[3, 1]), 1, 3),
        (qk.Constant(2), 2, 0),
        (qk.Lognormal(mean=2, std=0), 2, 0),
    ],
    ids=repr,
)
def test_the_moments_of_the_others(distribution, mean, variance):
    draws = distribution.sample(np.random.default_rng(1), 400_000)
    assert (distribution.mean, distribution.variance) == pytest.approx((mean, variance))
    assert draws.mean() == pytest.approx(mean, rel=0.01)
    assert draws.var() == pytest.approx(variance, rel=0.03)


@pytest.mark.parametrize(
    ("kind", "options", "message"),
    [
        (qk.Exponential, {}, "exactly one of mean= and rate="),
        (qk.Exponential, {"mean": 1, "rate": 1}, "exactly one"),
        (qk.Exponential, {"mean": 0}, "mean must be above 0"),
        (qk.Exponential, {"rate": math.inf}, "rate must be finite"),
        (qk.Erlang, {"k": 1.5, "mean": 1}, "k must be a whole number"),
        (qk.Lognormal, {"mean": 1, "std": -1}, "std.*-1"),
        (qk.HyperExponential, {"mean": 1, "scv": 0.5}, "scv.*Gamma"),
        (qk.Uniform, {"low": 2, "high": 1}, "swap"),
        (qk.Triangular, {"low": 0, "mode": 3, "high": 2}, "low <= mode <= high"),
        (qk.Empirical, {"values": []}, "empty"),
        (qk.Empirical, {"values": [1, 2], "weights": [1]}, "one weight for each"),
    ],
)
def test_impossible_parameters_are_refused(kind, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        kind(**options)


def test_a_distribution_of_ones_own():
    class Dice(qk.Distribution):
        def sample(self, rng, size):
            return rng.integers(1, 7, size)

    assert set(np.diff(arrivals(Dice(), customers=200))) == {1, 2, 3, 4, 5, 6}


def test_a_trace_keeps_its_own_copy():
    times = np.array([0.0, 1.0])
    trace = qk.Trace(times)
    times[1] = 5
    assert arrivals(trace).tolist() == [0, 1]


def test_nobody_comes_while_the_rate_is_0_and_the_count_is_poisson():
    model = qk.OneServerOneQueue(arrivals=qk.RateProfile([(0, 0), (10, 5), (12, 0)]), service=0)
    days = [model.simulate(seed=seed, records=True).records["arrival"] for seed in range(600)]
    counts, times = np.array([len(day) for day in days]), np.concatenate(days)
    assert times.min() >= 10 and times.max() < 12
    assert counts.mean() == pytest.approx(10, abs=0.4)
    assert counts.var() == pytest.approx(10, abs=1.8)


def test_a_repeating_profile_is_a_poisson_process_in_its_cumulative_rate():
    times = arrivals(qk.RateProfile([(0, 1), (2, 0), (5, 4), (6, 0.5)], repeat=10), until=20_000)
    cycles, within = np.divmod(times, 10)
    assert not ((within >= 2) & (within < 5)).any()
    gaps = np.diff(8 * cycles + np.interp(within, [0, 2, 5, 6, 10], [0, 2, 2, 6, 8]))
    assert stats.kstest(gaps, stats.expon.cdf).pvalue > 0.001


def test_busyness_is_drawn_once_a_cycle():
    profile = qk.RateProfile([(0, 10), (1, 0), (2, 10)], repeat=3, busyness=qk.Gamma(mean=1, shape=4))
    counts = np.bincount(arrivals(profile, until=4500).astype(int), minlength=4500).reshape(-1, 3)
    morning, evening = counts[:, 0], counts[:, 2]
    assert morning.mean() == pytest.approx(10, abs=0.5)
    assert np.cov(morning, evening)[0, 1] == pytest.approx(10**2 / 4, abs=4)
    assert np.cov(evening[:-1], morning[1:])[0, 1] == pytest.approx(0, abs=3)
