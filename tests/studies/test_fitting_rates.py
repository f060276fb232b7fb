"""Estimating arrival rates."""

import math
import warnings

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from queuekit.studies.fitting import DataWarning, fit_rates


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def poisson_arrivals(rng, hourly):
    """Arrival times in minutes, from the expected number in each hour."""
    hours = np.repeat(np.arange(len(hourly)), rng.poisson(hourly))
    return 60 * (hours + rng.random(hours.size))


def test_arrival_times_are_counted_by_interval():
    profile = fit_rates([25, 1, 2, 10, 3], interval=10)
    assert (profile.times, profile.repeat) == ((0, 10, 20), None)
    assert profile.rates == approx([0.3, 0.1, 0.1])


def test_until_says_how_long_arrivals_were_watched():
    assert fit_rates([1, 12, 14], interval=10, until=14).rates == approx([0.1, 0.5])
    assert fit_rates([1, 20], interval=10, until=20).rates == approx([0.1, 0.1])
    assert fit_rates([1], interval=10, until=30).rates == approx([0.1, 0, 0])


def test_a_time_on_a_boundary_opens_the_next_interval():
    assert fit_rates([0.3], interval=0.1).rates == approx([0, 0, 0, 10])


@pytest.mark.parametrize("first_day", [0, 1_700_000_000])
def test_a_part_cycle_counts_only_where_it_was_watched(first_day):
    profile = fit_rates(first_day + np.array([1, 2, 11, 21, 22, 23, 24]), interval=10, repeat=20)
    assert (profile.rates, profile.repeat) == (approx([0.3, 0.1]), 20)


def test_days_are_folded(rng):
    hourly = [0, 30, 120, 60]
    assert fit_rates(poisson_arrivals(rng, hourly * 200), interval=60, repeat=240).rates == approx([0, 0.5, 2, 1], 0.04)


def test_counts_in_a_column_or_a_table():
    assert fit_rates(counts=[10, 20, 14], interval=5).rates == approx([2, 4, 2.8])
    assert fit_rates(counts=[10, 20, 14], interval=5, repeat=10).rates == approx([2.4, 4])
    table = fit_rates(counts=[[10, 20], [14, math.nan]], interval=5)
    assert (table.rates, table.repeat) == (approx([2.4, 4]), 10)
    assert fit_rates(counts=[[10, 20], [14, 22]], interval=5, repeat=20).rates == approx([2.4, 4.2, 0, 0])


def test_counts_at_times_leave_nights_closed_and_skip_absent_days():
    profile = fit_rates([10, 15, 20, 100, 105, 110], counts=[4, 6, 3, 6, 8, 5], counted_every=5, interval=10, repeat=30)
    assert profile.rates == approx([0, 1.2, 0.4])


def test_a_bank_s_calls(outside_data):
    calls = pd.read_csv(outside_data / "bank_calls_5min.csv", parse_dates=["DateTime"])
    seconds = (calls["DateTime"] - calls["DateTime"][0].normalize()).dt.total_seconds()
    with pytest.warns(DataWarning, match="cycles are not alike"):
        profile = fit_rates(seconds, counts=calls["Calls"], counted_every=300, interval=3600, repeat=86_400)
    hourly = calls.groupby(calls["DateTime"].dt.hour)["Calls"].sum() / calls["DateTime"].dt.date.nunique()
    assert np.array(profile.rates) * 3600 == approx(hourly.reindex(range(24), fill_value=0).to_numpy())


def test_unlike_days_bunches_and_change_within_an_interval_warn(rng):
    with pytest.warns(DataWarning, match="2 with no arrivals"):
        fit_rates(poisson_arrivals(rng, np.repeat([20, 20, 0, 0, 20], 8)), interval=60, repeat=480)
    with pytest.warns(DataWarning, match="not steady and independent"):
        fit_rates(np.repeat(poisson_arrivals(rng, [10] * 20), 3), interval=60)
    with pytest.warns(DataWarning, match="Shorten the interval"):
        fit_rates(poisson_arrivals(rng, [20, 60] * 10), interval=120)


@pytest.mark.parametrize(("busiest", "record"), [(0.5, np.asarray), (40, np.asarray), (400, np.floor)])
def test_false_alarms_are_about_one_in_a_hundred(busiest, record, rng):
    with warnings.catch_warnings(record=True, action="always") as caught:
        for _ in range(400):
            times = poisson_arrivals(rng, np.tile(np.linspace(0, busiest, 12), 10))
            fit_rates(record(times), interval=30, repeat=720)
    assert len(caught) <= 10


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "needs arrival times"),
        ({"times": []}, "empty"),
        ({"times": [1, math.nan]}, r"times\[1\]"),
        ({"times": pd.to_datetime(["2024-01-01"])}, "plain numbers"),
        ({"times": [1, 30], "until": 20}, "before the last arrival"),
        ({"times": [1.7e9]}, "start of the first day"),
        ({"times": [1], "repeat": 25}, "whole number of times"),
        ({"counts": [1, -2]}, r"counts\[1\]"),
        ({"counts": [1, math.nan]}, "only NaN for the interval from 10"),
        ({"counts": [[1, 2], [3]]}, "equal length"),
        ({"counts": [[1, 2, 3]], "repeat": 20}, "more than repeat"),
        ({"counts": [1, 2], "times": [0]}, "one time for each"),
        ({"counts": [1, 2], "times": [0, 5]}, "counted_every"),
        ({"counts": [1, 2], "times": [10, 10]}, "two counts begin at 10"),
    ],
)
def test_fit_rates_refuses(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        fit_rates(interval=10, **arguments)
