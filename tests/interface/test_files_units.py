"""Durations, rates and the short form of a distribution."""

import math

import pytest

import queuekit as qk
from queuekit.files import parse_distribution, parse_duration, parse_rate


@pytest.mark.parametrize(
    ("text", "unit", "length"),
    [
        ("3 min", "s", 180),
        ("90s", "min", 1.5),
        ("6 s", "min", 0.1),
        ("1.1 h", "s", 3960),  # 1.1 * 3600 is not 3960 in floating point
        ("1h30m", "hours", 1.5),
        (" 1 Hour\u00a030 minutes ", "min", 90),
        ("-1 h 30 min", "min", -90),
        ("0:05:14", "s", 314),
        ("250 ms", "s", 0.25),
        ("1 week", "day", 7),
        ("2.5", "h", 2.5),
        (2.5, None, 2.5),
        ("inf", None, math.inf),
    ],
)
def test_durations(text, unit, length):
    assert parse_duration(text, unit) == length


@pytest.mark.parametrize(
    ("text", "rate"), [("100/h", 100 / 60), ("3 per minute", 3), ("40 / 15 min", 40 / 15), ("0/day", 0), ("2", 2)]
)
def test_rates(text, rate):
    assert parse_rate(text, "min") == rate


@pytest.mark.parametrize(
    ("text", "twin"),
    [
        ("exponential:2.5", qk.Exponential(mean=2.5)),
        ("Exponential: 30 s", qk.Exponential(mean=0.5)),
        ("exponential:rate=4", qk.Exponential(mean=0.25)),
        ("exponential:30/h", qk.Exponential(mean=2)),
        ("30/h", qk.Exponential(mean=2)),
        ("2", qk.Constant(2)),
        (2, qk.Constant(2)),
        ("0:01:30", qk.Constant(1.5)),
        ("constant:1 h", qk.Constant(60)),
        ("lognormal:mean=3 min, std=60 s", qk.Lognormal(mean=3, std=1)),
        ("hyper-exponential:2,scv=4", qk.HyperExponential(mean=2, scv=4)),
        ("empirical:1,2 min,3", qk.Empirical([1, 2, 3])),
    ],
)
def test_distributions(text, twin):
    made = parse_distribution(text, "min")
    assert (type(made), made.mean, made.variance) == (type(twin), twin.mean, twin.variance)


@pytest.mark.parametrize(
    ("parse", "text", "message"),
    [
        (parse_duration, "8:30", "write 8:30:00 or 0:8:30"),
        (parse_duration, "2,5 min", "decimal point"),
        (parse_duration, "3 months", "not a unit of time"),
        (parse_duration, "100/h", "is a rate"),
        (parse_duration, "1 h 30", "not a duration"),
        (parse_duration, "nan", "not a duration"),
        (parse_duration, "1e999 h", "too large"),
        (parse_duration, "1e999999999 h", "not a unit"),
        (parse_rate, "3 min", "not a rate"),
        (parse_rate, "3/0 min", "not a rate"),
        (parse_distribution, "exponental:2", "did you mean 'Exponential'"),
        (parse_distribution, "exponential:2,5", "decimal points"),
        (parse_distribution, "exponential:-2", "mean must be above 0"),
        (parse_distribution, "uniform:1,2", r"write uniform:low=\.\.\.,high="),
        (parse_distribution, "lognormal:3", "Lognormal needs std"),
        (parse_distribution, "lognormal:mean=3,mean=4", "given twice"),
        (parse_distribution, "gamma:mean=3,shap=4", "did you mean 'shape'"),
        (parse_distribution, "-1", "0 or more"),
    ],
)
def test_refusals(parse, text, message):
    with pytest.raises(ValueError, match=message):
        parse(text)
