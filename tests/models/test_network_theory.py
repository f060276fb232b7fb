"""Networks against product forms, mean-value analysis and a textbook's job shop."""

import math

import pytest

import queuekit as qk
from queuekit import Exponential, MServersOneQueue, Network

pytestmark = pytest.mark.once


def stations(mean_service, servers):
    return {
        name: qk.Delay(Exponential(mean=mean))
        if servers.get(name) == math.inf
        else MServersOneQueue(servers=servers.get(name, 1), service=Exponential(mean=mean))
        for name, mean in mean_service.items()
    }


def assert_matches(result, exact):
    assert result.throughput == pytest.approx(exact.throughput, rel=0.03)
    assert result.time_in_system.mean == pytest.approx(exact.time_in_system, rel=0.05)
    for name, station in exact.stations.items():
        assert result.stations[name].throughput == pytest.approx(station.throughput, rel=0.04)
        assert result.stations[name].in_system.mean == pytest.approx(station.in_system, rel=0.08)


def test_an_open_network_matches_its_product_form():
    rates = {"a": 0.6, "b": 0.4}
    given = {"mean_service": {"a": 0.6, "b": 1.1, "c": 0.5, "walk": 2}, "servers": {"b": 2, "walk": math.inf}}
    routes = {"a": {"b": 0.5, "c": 0.4}, "b": {"b": 0.1, "c": 0.6}, "c": {"walk": 0.2}, "walk": "a"}
    arrivals = {name: Exponential(rate=rate) for name, rate in rates.items()}
    result = Network(stations=stations(**given), arrivals=arrivals, routes=routes).simulate(
        until=25_000, warmup=100, seed=1
    )
    exact = qk.theory.jackson(arrival_rate=rates, routes=routes, **given)
    assert_matches(result, exact)
    waits = sum(exact.visits[name] * station.wait for name, station in exact.stations.items())
    assert result.wait.mean == pytest.approx(waits, rel=0.1)


def test_a_closed_network_matches_mean_value_analysis():
    given = {"mean_service": {"think": 4, "cpu": 0.3, "disk": 1.2}, "servers": {"think": math.inf, "disk": 2}}
    routes = {"think": "cpu", "cpu": {"disk": 0.6}, "disk": "cpu"}
    network = Network(stations=stations(**given), routes=routes, population={"think": 6})
    exact = qk.theory.mva(customers=6, routes=routes | {"cpu": {"disk": 0.6, "think": 0.4}}, **given)
    assert_matches(network.simulate(until=15_000, warmup=100, seed=1), exact)


def test_two_stations_with_no_buffer_pass_two_thirds_of_their_rate():
    """Hunt's line: the chain over (second idle, both busy, first blocked) spends a third of its time in each."""
    line = Network(
        stations={
            "first": qk.OneServerOneQueue(service=Exponential(mean=1)),
            "second": qk.OneServerOneQueue(service=Exponential(mean=1), queues=[qk.SimQueue(capacity=0)]),
        },
        routes={"first": "second"},
        population={"first": 3},
    )
    result = line.simulate(until=15_000, seed=1)
    assert result.throughput == pytest.approx(2 / 3, rel=0.03)
    assert result.stations["first"].servers[0].blocked_time / 15_000 == pytest.approx(1 / 3, rel=0.05)


def test_law_and_keltons_job_shop_has_its_utilizations():
    types = {
        0.3: {"3": 0.5, "1": 0.6, "2": 0.85, "5": 0.5},
        0.5: {"4": 1.1, "1": 0.8, "3": 0.75},
        0.2: {"2": 1.2, "5": 0.25, "1": 0.7, "4": 0.9, "3": 1.0},
    }
    shop = Network(
        stations={name: MServersOneQueue(servers=count) for name, count in zip("12345", [3, 2, 4, 3, 1], strict=True)},
        arrivals=[
            qk.Source(
                Exponential(mean=0.25 / share),
                plan=qk.Plan([qk.Visit(name, service=qk.Erlang(k=2, mean=mean)) for name, mean in tasks.items()]),
            )
            for share, tasks in types.items()
        ],
    )
    result = shop.simulate(until=5_000, warmup=300, seed=1)
    utilizations = [station.utilization for station in result.stations.values()]
    assert utilizations == pytest.approx([0.96, 0.99, 0.725, 0.9733, 0.80], abs=0.025)
