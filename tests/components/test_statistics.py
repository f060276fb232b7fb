"""Per-observation and time-weighted statistics, against NumPy."""

import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import queuekit as qk

LONG = 120_000
SHAPES = {
    "mostly zero": lambda rng: rng.exponential(3, LONG) * (rng.random(LONG) < 0.3),
    "many magnitudes": lambda rng: rng.lognormal(0, 12, LONG),
    "whole numbers": lambda rng: rng.poisson(4, LONG).astype(float),
    "far from zero": lambda rng: 1e9 + rng.random(LONG),
    "falling": lambda rng: np.geomspace(1e6, 1e-6, LONG),
    "constant": lambda rng: np.full(LONG, 0.1),
}


def tally_of(values, **options):
    tally = qk.Tally(**options)
    for value in values:
        tally.add(value)
    return tally


@settings(max_examples=50)
@given(st.lists(st.floats(0, 1e6), min_size=2, max_size=30), st.floats(0, 1))
def test_a_short_tally_is_exact(values, p):
    summary = tally_of(values).summary()
    assert (summary.count, summary.min, summary.max) == (len(values), min(values), max(values))
    assert (summary.mean, summary.std) == pytest.approx((np.mean(values), np.std(values, ddof=1)))
    assert summary.quantile(p) == pytest.approx(np.quantile(values, p))
    assert summary.share_at_most(values[0]) == np.mean(np.array(values) <= values[0])


@pytest.mark.once
@pytest.mark.parametrize(("count", "keep"), [(100_000, False), (LONG, True)])
def test_it_is_exact_up_to_100_000_or_when_all_are_kept(count, keep):
    values = np.random.default_rng(1).random(count)
    assert tally_of(values.tolist(), keep=keep).summary().quantile(0.3) == pytest.approx(
        np.quantile(values, 0.3), 1e-13
    )


@pytest.mark.parametrize(
    "shape", [pytest.param(s, marks=[] if s == "mostly zero" else pytest.mark.once) for s in SHAPES]
)
def test_a_long_tally_is_within_one_per_cent_and_small(shape):
    values = SHAPES[shape](np.random.default_rng(1))
    stored = pickle.dumps(tally_of(values.tolist()))
    assert len(stored) < values.nbytes / 3
    summary = pickle.loads(stored).summary()
    assert (summary.count, summary.min, summary.max) == (LONG, values.min(), values.max())
    assert (summary.mean, summary.std) == pytest.approx((values.mean(), values.std(ddof=1)), rel=1e-6)
    for p in (0, 0.001, 0.1, 0.5, 0.7, 0.95, 0.9999, 1):
        x = np.quantile(values, p)
        assert summary.quantile(p) == pytest.approx(x, rel=0.01, abs=0)
        assert np.mean(values <= 0.99 * x) <= summary.share_at_most(x) <= np.mean(values <= 1.01 * x)


def test_one_observation_has_no_spread():
    summary = tally_of([3]).summary()
    assert (summary.mean, summary.quantile(0.9)) == (3, 3) and math.isnan(summary.std)


def test_impossible_observations_and_questions_are_refused():
    for value in (-1, math.nan, math.inf):
        with pytest.raises(ValueError, match=str(value)):
            qk.Tally().add(value)
    with pytest.raises(ValueError, match="from 0 to 1, not 95"):
        tally_of([1]).summary().quantile(95)


def test_a_level_is_weighted_by_time():
    level = qk.Level(10)
    assert math.isnan(level.average(10).mean)
    level.change(11, 3)
    level.change(13, -2)
    assert (level.value, level.average(20).mean, level.average(20).max) == (1, 1.3, 3)
