"""The network formulas, against worked cases and the product form summed in exact fractions."""

import itertools
import math
from fractions import Fraction

import pytest
from pytest import approx

from queuekit.studies import theory


def test_jackson_network_with_feedback():
    # Each station sees 0.45 / (1 - 0.1) = 0.5 arrivals a minute: M/M/1 at 0.5, and M/M/2 at 0.75 a server.
    clinic = theory.jackson(
        arrival_rate={"desk": 0.45},
        mean_service={"desk": 1, "doctor": 3, "unused": 9},
        servers={"doctor": 2},
        routes={"desk": "doctor", "doctor": {"desk": 0.1}, "unused": "unused"},
    )
    assert clinic.visits == approx({"desk": 1 / 0.9, "doctor": 1 / 0.9, "unused": 0})
    assert clinic.stations["desk"].wait == approx(1)
    assert clinic.stations["doctor"].in_system == approx(2 * 0.75 / (1 - 0.75**2))
    assert clinic.time_in_system == approx((1 + 24 / 7) / 0.45)
    assert "doctor" in str(clinic)


def test_jackson_network_with_two_entrances_and_a_delay():
    network = theory.jackson(
        arrival_rate={"a": 1, "b": 2},
        mean_service={"a": 0.25, "b": 10},
        servers={"b": math.inf},
        routes={"a": {"b": 0.5}, "b": {"a": 0.4}},
    )
    assert [station.throughput for station in network.stations.values()] == approx([2.25, 3.125])
    assert (network.throughput, network.in_system) == approx((3, 9 / 7 + 31.25))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"arrival_rate": {"a": 0.6}}, "station 'b' is unstable"),
        ({"routes": {"a": "b", "b": "b"}}, "nobody who reaches 'a', 'b' ever leaves"),
        ({"routes": {"a": "c"}}, "'c', which is not a station"),
        ({"servers": {"c": 2}}, "servers names 'c'"),
        ({"servers": {"b": 1.5}}, r"servers\['b'\]"),
        ({"servers": 2}, "servers must map"),
        ({"routes": {"a": {"a": 0.6, "b": 0.6}}}, "add up to 1.2"),
        ({"arrival_rate": {}}, "nobody in"),
    ],
)
def test_jackson_refuses(change, message):
    good = {"arrival_rate": {"a": 0.1}, "mean_service": {"a": 1, "b": 2}, "routes": {"a": "b"}}
    with pytest.raises((ValueError, TypeError), match=message):
        theory.jackson(**{**good, **change})


def enumerated(customers, demands, servers):
    """Each station's mean number present and busy, from every state's weight."""
    weights = []
    for demand, count in zip(demands, servers, strict=True):
        steps = (Fraction(demand) / min(present, count) for present in range(1, customers + 1))
        weights.append(list(itertools.accumulate(steps, Fraction.__mul__, initial=Fraction(1))))
    heads = itertools.product(range(customers + 1), repeat=len(demands) - 1)
    states = [(*head, customers - sum(head)) for head in heads if sum(head) <= customers]
    chances = {state: math.prod(own[present] for own, present in zip(weights, state, strict=True)) for state in states}
    total = sum(chances.values())
    return [
        [float(sum(min(state[index], most) * chance for state, chance in chances.items()) / total) for most in limits]
        for index, limits in enumerate((math.inf, count) for count in servers)
    ]


@pytest.mark.parametrize(
    ("customers", "means", "servers"),
    [
        (1, [1, 2], [1, 1]),
        (4, [3], [2]),
        (6, [1, 2, 5, 3, 1], [1, 2, math.inf, 9, 1]),
        (300, [40, 1], [32, 1]),  # far past where the usual recursion for several servers loses its digits
        (60, [16, 9, 20], [16, 8, math.inf]),
    ],
)
def test_mva_matches_the_product_form(customers, means, servers):
    names = "abcde"[: len(means)]
    network = theory.mva(
        customers=customers,
        mean_service=dict(zip(names, means, strict=True)),
        servers=dict(zip(names, servers, strict=True)),
    )
    for name, mean, (present, busy) in zip(names, means, enumerated(customers, means, servers), strict=True):
        station = network.stations[name]
        assert (station.in_system, station.queue_length) == approx((present, present - busy), rel=1e-9, abs=1e-10)
        assert network.throughput == approx(busy / mean, rel=1e-9)


def test_mva_takes_routes_or_visits():
    computer = {"customers": 5, "mean_service": {"cpu": 1, "disk": 2, "tape": 8}}
    routed = theory.mva(**computer, routes={"cpu": {"disk": 0.75, "tape": 0.25}, "disk": "cpu", "tape": "cpu"})
    counted = theory.mva(**computer, visits={"disk": 0.75, "tape": 0.25})
    expected = enumerated(5, [1, 1.5, 2], [1, 1, 1])
    for network in routed, counted:
        assert [station.in_system for station in network.stations.values()] == approx([row[0] for row in expected])
        assert network.time_in_system == approx(5 / expected[0][1])


def test_mva_with_thousands_of_customers():
    # With one repairer, the number of machines running is that of an Erlang loss system.
    shop = theory.mva(customers=2000, mean_service={"running": 1950, "repair": 1}, servers={"running": math.inf})
    assert shop.stations["repair"].utilization == approx(1 - theory.erlang_b(servers=2000, load=1950), rel=1e-9)
    twins = theory.mva(customers=5000, mean_service={"a": 7, "b": 7}, servers={"a": 1000, "b": 1000})
    assert twins.stations["a"].in_system == approx(2500, rel=1e-9)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"routes": {"a": "b"}}, "add up to 1 for 'b'"),
        ({"routes": {"a": "b", "b": "b"}}, "from 'a' to 'b' and back"),
        ({"routes": {"a": "b", "b": "a"}, "visits": {"a": 1}}, "only one"),
        ({"customers": 0}, "customers"),
        ({"mean_service": {}}, "empty"),
    ],
)
def test_mva_refuses(change, message):
    with pytest.raises(ValueError, match=message):
        theory.mva(**{"customers": 3, "mean_service": {"a": 1, "b": 2}, **change})
