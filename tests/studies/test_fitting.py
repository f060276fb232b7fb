"""Fitting distributions and patience, against SciPy's estimators and generated samples of known origin."""

import math
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from queuekit.components.distributions import (
    Exponential,
    Gamma,
    HyperExponential,
    Lognormal,
    Triangular,
    Uniform,
    Weibull,
)
from queuekit.studies.fitting import DataWarning, fit, fit_patience
from queuekit.studies.fitting.diagnostics import doubts_about_order


@pytest.fixture
def rng():
    return np.random.default_rng(2)


@pytest.mark.parametrize(
    "truth",
    [
        Gamma(shape=3, mean=240),
        Lognormal(mean=0.02, std=0.03),
        Weibull(shape=2.5, scale=10),
        HyperExponential(mean=5, scv=6),
        Uniform(low=2, high=7),
        Triangular(low=1, mode=2, high=9),
    ],
    ids=repr,
)
def test_the_family_of_a_sample_is_found(truth, rng):
    found = fit(truth.sample(rng, 5000))
    assert type(found.best) is type(truth)
    assert (found.best.mean, math.sqrt(found.best.variance)) == approx(
        (truth.mean, math.sqrt(truth.variance)), rel=0.08
    )
    assert found.candidates[0].p_value > 0.01
    assert found["exponential"].p_value < 1e-6


def test_each_curve_is_that_of_its_distribution(rng):
    found = fit(rng.lognormal(0, 1, 200) * (rng.random(200) > 0.2))
    shares = np.array([0.3, 0.5, 0.95])
    assert len(found.candidates) == 7
    for candidate in found.candidates:
        draws, times = candidate.distribution.sample(rng, 100_000), candidate.quantile(shares)
        assert candidate.cdf(times) == approx(shares)
        assert [np.mean(draws <= time) for time in times] == approx(shares, abs=0.007)
        assert (draws.mean(), draws.var()) == approx(
            (candidate.distribution.mean, candidate.distribution.variance), 0.1
        )
        assert (candidate.cdf(-1), candidate.quantile(0.05)) == (0, 0)


@pytest.mark.parametrize(
    ("name", "family", "parameters"),
    [
        ("exponential", stats.expon, 1),
        ("gamma", stats.gamma, 2),
        ("lognormal", stats.lognorm, 2),
        ("weibull", stats.weibull_min, 2),
    ],
)
def test_estimates_aic_and_distance_agree_with_scipy(name, family, parameters, rng):
    sample = rng.gamma(2, 3, 300)
    expected, candidate = family(*family.fit(sample, floc=0)), fit(sample, families=[name])[name]
    assert (candidate.distribution.mean, candidate.distribution.variance) == approx(expected.stats(), rel=1e-3)
    assert candidate.aic == approx(2 * parameters - 2 * expected.logpdf(sample).sum(), abs=1e-3)
    assert candidate.distance == approx(stats.kstest(sample, expected.cdf).statistic, abs=1e-4)


def test_coarse_rounding_is_allowed_for(rng):
    # A fifth of these round to 0, and SciPy is told which interval each value stands for.
    minutes = np.round(rng.gamma(1.5, 1, 3000))
    cells = stats.CensoredData.interval_censored(np.maximum(minutes - 0.5, 0), minutes + 0.5)
    shape, _, scale = stats.gamma.fit(cells, floc=0)
    found = fit(minutes / 60, families="gamma")
    assert found.resolution == approx(1 / 60)
    assert (found.best.shape, found.best.mean * 60) == approx((shape, shape * scale), rel=1e-3)
    assert found.candidates[0].p_value > 0.01


def test_gaps_between_rounded_timestamps_are_seen_to_be_rounded(rng):
    hours = np.floor(rng.exponential(10, 20_000).cumsum()) / 3600
    found = fit(np.diff(hours), families="exponential")
    assert found.resolution == approx(1 / 3600)
    assert found.best.mean == approx(10 / 3600, rel=0.02)
    assert found.candidates[0].p_value > 0.01


def test_zeros_that_rounding_cannot_explain_keep_their_share(rng):
    sample = np.round(rng.gamma(9, 20, 2000)) * (rng.random(2000) > 0.1)
    found = fit(sample)
    assert found.candidates[0].name == "gamma with zeros"
    assert (found.best.share, found.best.mean) == approx((np.mean(sample == 0), sample.mean()), rel=1e-3)
    assert pickle.loads(pickle.dumps(found.best)).variance == approx(sample.var(), rel=0.02)


def test_an_outlier_is_not_ignored(rng):
    sample = np.append(np.ceil(rng.exponential(5, 2000)), 1e5)
    candidate = fit(sample, families="exponential").candidates[0]
    assert candidate.distribution.mean == approx(sample.mean(), rel=0.01)
    assert candidate.p_value < 1e-6


@pytest.mark.once
@pytest.mark.filterwarnings("ignore::queuekit.studies.fitting.DataWarning")
@pytest.mark.parametrize("record", [lambda times: times, np.round], ids=["exact", "rounded"])
def test_p_values_are_uniform_when_the_family_is_right(record, rng):
    samples = (record(rng.exponential(10, 80)) for _ in range(150))
    p_values = [fit(sample, families="exponential").candidates[0].p_value for sample in samples]
    assert stats.kstest(p_values, "uniform").pvalue > 0.01


def test_the_table_says_when_nothing_fits(rng):
    found = fit(rng.choice([5, 30], 400) + rng.random(400))
    for shown in str(found), found._repr_html_():
        assert "Empirical" in shown
        assert "400 values" in shown
        assert "lognormal" in shown


def test_a_tiny_sample_has_no_p_value():
    assert all(math.isnan(candidate.p_value) for candidate in fit([3.1, 1.2, 4.7, 1.5, 9.3]).candidates)


def test_drift_dependence_and_sorting_warn(rng):
    noise = rng.exponential(1, 601)
    with pytest.warns(DataWarning, match="independent") as caught:
        found = fit(np.abs(np.diff(noise)), families="gamma")
    assert caught[0].filename == __file__
    assert "independent" in str(found)
    with warnings.catch_warnings(record=True, action="always") as caught:
        fit(noise * np.linspace(1, 2.5, 601), families="gamma")
    assert "stationary" in str(caught[0].message)
    with pytest.warns(DataWarning, match="arrival times"):
        fit(noise.cumsum(), families="gamma")


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: rng.exponential(1, 40),
        lambda rng: rng.lognormal(0, 2, 500),
        lambda rng: np.round(rng.exponential(1, 500)),
        lambda rng: rng.exponential(1, 500) * (rng.random(500) > 0.97),
    ],
    ids=["small", "heavy-tailed", "rounded", "mostly zeros"],
)
def test_false_alarms_are_about_one_in_a_hundred(draw, rng):
    assert sum(bool(doubts_about_order(draw(rng))) for _ in range(400)) <= 10


@pytest.mark.parametrize(
    ("sample", "options", "message"),
    [
        ([1, 2, math.nan, 4, 5], {}, r"sample\[2\] is nan"),
        ([1, 2, -3, 4, 5], {}, r"sample\[2\] is -3"),
        ([1, 2], {}, "at least 5"),
        ([4] * 9, {}, "give the model that number"),
        ([0, 4] * 9, {}, "Empirical"),
        (pd.to_timedelta([1, 2, 3, 4, 5], unit="s"), {}, "plain numbers"),
        ([1, 2, 3, 4, 5], {"families": ["gama"]}, "did you mean 'gamma'"),
    ],
)
def test_fit_refuses(sample, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        fit(sample, **options)


def test_recorded_calls_with_zeros_and_ties(outside_data):
    lengths = pd.read_csv(outside_data / "simulated_call_centre.csv")["service_length"]
    found = fit(lengths)
    assert found.resolution == 1
    assert found.best.mean == approx(lengths.mean(), rel=1e-3)
    assert found.candidates[0].p_value > 0.01


def observed(patience, offered):
    return np.minimum(patience, offered), patience < offered


def test_patience_agrees_with_scipy(rng):
    waits, reneged = observed(Weibull(shape=2, scale=100).sample(rng, 1500), rng.exponential(70, 1500))
    censored = stats.CensoredData.right_censored(waits, ~reneged)
    shape, _, scale = stats.weibull_min.fit(censored, floc=0)
    found = fit_patience(waits, reneged)
    assert (found.best.shape, found.best.scale) == approx((shape, scale), rel=1e-3)
    assert found.share_gone == approx(stats.ecdf(censored).cdf.evaluate(found.times))


def test_patience_is_far_longer_than_the_waits_of_those_who_renege(rng):
    waits, reneged = observed(rng.exponential(300, 20_000), rng.exponential(30, 20_000) * (rng.random(20_000) > 0.5))
    found = fit_patience(waits, reneged.astype(int))
    assert waits[reneged].mean() < 30
    assert found.mean_patience == approx(300, rel=0.1)
    assert found["exponential"].distribution.mean == approx(found.mean_patience, rel=1e-3)
    assert "extrapolate" in str(found)


def test_those_who_leave_at_once_are_a_share_of_those_who_had_to_wait(rng):
    patience = Exponential(mean=1000).sample(rng, 20_000) * (rng.random(20_000) > 0.1)
    waits, reneged = observed(patience, rng.exponential(200, 20_000) * (rng.random(20_000) > 0.5))
    best = fit_patience(np.round(waits), reneged, families="exponential").best
    assert (best.share, best.rest.mean) == approx((0.1, 1000), rel=0.1)


def test_few_who_renege_give_only_an_exponential():
    found = fit_patience([0, 3.5, 10.25, 6.25], [False, True, False, True])
    assert [candidate.name for candidate in found.candidates] == ["exponential"]
    assert found.best.mean == approx(10, rel=1e-3)
    assert found.share_gone == approx([1 / 3, 2 / 3])


@pytest.mark.parametrize(
    ("reneged", "message"),
    [
        ([0, 0, 0], "nobody reneged"),
        ([1, 0], "each of the 3"),
        (["yes", "no", "no"], "True and False"),
        ([1, math.nan, 0], "True and False"),
    ],
)
def test_fit_patience_refuses(reneged, message):
    with pytest.raises((ValueError, TypeError), match=message):
        fit_patience([1, 2, 3], reneged)
