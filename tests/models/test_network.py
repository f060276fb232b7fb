"""Routing, nesting, whose times apply where, and what is refused."""

import math
from itertools import pairwise

import numpy as np
import pytest
import strategies
from hypothesis import given, settings

import queuekit as qk
from queuekit import MServersOneQueue, Network, OneServerOneQueue, SimQueue, Source, Trace


def desk(service=1, **options):
    return OneServerOneQueue(service=service, **options)


def visits(result, *columns):
    return list(zip(*(result.records[name].tolist() for name in columns or ["station"]), strict=True))


def path_of(result, number):
    return result.records["station"][result.records["id"] == number].tolist()


def test_a_worked_tandem_has_its_records_and_end_to_end_figures():
    line = Network(stations={"a": desk(2), "b": desk(3)}, arrivals=Trace([0, 1]), routes={"a": "b"})
    result = line.simulate(records=True)
    assert visits(result, "id", "station", "arrival", "start", "departure") == [
        (0, "a", 0, 0, 2),
        (1, "a", 1, 2, 4),
        (0, "b", 2, 2, 5),
        (1, "b", 4, 5, 8),
    ]
    assert result.journeys["wait"].tolist() == [0, 2]
    assert (result.served, result.wait.mean, result.time_in_system.mean) == (2, 1, 6)
    assert (result.queue_length.mean, result.in_system.mean, result.utilization) == (2 / 8, 12 / 8, 10 / 16)
    assert result.stations["b"].wait.max == 1


def crowded(router, *, a_servers=20):
    """A has 20 of 20 busy and 4 waiting, and B 30 of 30 and 1 waiting, when someone must choose."""
    stations = {
        "A": MServersOneQueue(servers=a_servers, service=9, arrivals=Source(Trace([0] * 24), name="at A")),
        "B": MServersOneQueue(servers=30, service=9, arrivals=Source(Trace([0] * 31), name="at B")),
    }
    network = Network(stations=stations, arrivals={"fork": Trace([1])}, routes={"fork": router})
    return path_of(network.simulate(until=2, records=True), 55)


def test_the_shortest_queue_is_not_the_fewest_in_system():
    assert crowded(qk.ShortestQueue("A", "B")) == ["B"]
    assert crowded(qk.FewestInSystem("A", "B")) == ["A"]


@pytest.mark.parametrize("router", [qk.ShortestQueue, qk.FewestInSystem])
@pytest.mark.parametrize(
    "useless",
    [
        MServersOneQueue(servers=qk.Schedule([(0, 0), (50, 1)]), service=1),
        desk(9, queues=[SimQueue(capacity=0)], arrivals=Source(Trace([0]), name="other")),
    ],
    ids=["closed", "full"],
)
def test_a_router_passes_over_a_station_that_is_no_use(router, useless):
    network = Network(
        stations={"useless": useless, "open": desk(9)},
        arrivals={"fork": Source(Trace([1, 2, 3, 4]), name="routed")},
        routes={"fork": router("useless", "open")},
    )
    assert network.simulate(until=5).stations["open"].arrived == 4


@pytest.mark.parametrize("router", [qk.ShortestQueue, qk.FewestInSystem])
def test_those_who_are_routed_at_one_instant_see_each_other(router):
    network = Network(
        stations={"in": MServersOneQueue(servers=4, service=1), "a": desk(), "b": desk()},
        arrivals=Trace([0] * 4),
        routes={"in": router("a", "b")},
    )
    result = network.simulate(records=True)
    assert [path_of(result, number)[1] for number in range(4)] == ["a", "b", "a", "b"]


def test_two_sources_share_the_turn_of_one_round_robin():
    sources = [Source(Trace([0]), name="x"), Source(Trace([0]), name="y")]
    network = Network(
        stations={"a": desk(), "b": desk()}, arrivals={"fork": sources}, routes={"fork": qk.RoundRobin("a", "b")}
    )
    assert visits(network.simulate(records=True), "source", "station") == [("x", "a"), ("y", "b")]


def test_routes_by_source_and_by_function():
    def after_the_wait(entity, network):
        return "late" if entity.wait > 0 and network.now > 2 else None

    network = Network(
        stations={"in": desk(), "vip": desk(), "late": desk()},
        arrivals=Trace([0, 0, 0], source=["gold", "plain", "plain"]),
        routes={"in": qk.BySource({"gold": "vip"}, otherwise=after_the_wait)},
    )
    result = network.simulate(records=True)
    assert [path_of(result, number) for number in range(3)] == [["in", "vip"], ["in"], ["in", "late"]]
    assert result.sources["plain"].time_in_system.mean == 3


def test_a_route_that_chooses_no_station_is_named():
    network = Network(stations={"a": desk(), "lab": desk()}, arrivals=Trace([0]), routes={"a": lambda e, n: "lap"})
    with pytest.raises(ValueError, match=r"the route from 'a' chose 'lap'.*did you mean 'lab'"):
        network.simulate()


def test_probabilities_send_their_shares_and_the_rest_leave():
    shares = {"a": 0.1, "b": 0.0, "c": 0.25, "d": 0.4}
    stations = {name: qk.Delay(0) for name in ["in", *shares]}
    network = Network(stations=stations, arrivals=1, routes={"in": shares, "a": "b"})
    result = network.simulate(customers=5000, seed=1)
    for name in "acd":
        assert result.stations[name].arrived / 5000 == pytest.approx(shares[name], abs=0.02)
    assert result.stations["b"].arrived == result.stations["a"].arrived


def test_a_delay_has_no_queue():
    result = Network(stations={"walk": qk.Delay(5)}, arrivals=Trace([0, 1, 2])).simulate(records=True)
    assert result.records["departure"].tolist() == [5, 6, 7]
    assert (result.wait.max, result.in_system.max) == (0, 3)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(strategies.stages(), strategies.rules())
def test_a_network_of_one_station_gives_the_records_of_its_stage(keywords, rules):
    with strategies.any_load():
        alone = qk.GeneralMServersNQueues(**keywords).simulate(**rules)
        arrivals = keywords.pop("arrivals")
        network = Network(stations={"only": qk.GeneralMServersNQueues(**keywords)}, arrivals=arrivals)
        result = network.simulate(**rules)
    assert result.stations["only"].records == alone.records
    assert (result.served, result.lost, result.reneged) == (alone.served, alone.lost, alone.reneged)


# Whose service time applies


def durations(stations, source):
    names = list(stations)
    network = Network(stations=stations, arrivals=source, routes=dict(pairwise(names)))
    records = network.simulate(records=True).records
    return (records["departure"] - records["start"]).tolist()


@pytest.mark.parametrize("source", [Source(Trace([0]), service=7), Trace([0], [7])], ids=["source", "trace"])
def test_the_sources_time_applies_at_the_first_server_and_wherever_a_station_has_none(source):
    inner = Network(stations={"c": desk(3), "d": desk(None)}, routes={"c": "d"})
    assert durations({"walk": qk.Delay(1), "a": desk(2), "b": desk(2), "in": inner}, source) == [1, 7, 2, 3, 7]


def test_a_station_never_takes_the_time_of_the_one_before():
    network = Network(stations={"a": desk(2), "b": desk(None)}, arrivals=Trace([0]), routes={"a": lambda e, n: "b"})
    with pytest.raises(TypeError, match="station 'b' has no service times for 'customers'"):
        network.simulate()


def test_patience_and_balking_apply_afresh_at_each_station_and_end_the_journey():
    stations = {"a": desk(2), "b": desk(6), "c": desk(1)}
    routes = {"a": "b", "b": "c"}
    result = Network(stations=stations, routes=routes, arrivals=Source(Trace([0, 0]), patience=3)).simulate(
        records=True
    )
    assert result.journeys["departure"].tolist() == [9, 7]
    assert (result.reneged, result.stations["b"].reneged, result.stations["c"].arrived) == (1, 1, 1)
    result = Network(stations=stations, routes=routes, arrivals=Source(Trace([0, 2, 4]), balk=1)).simulate(records=True)
    assert result.journeys["outcome"].tolist() == ["served", "served", "lost"]


def test_a_source_disturbs_no_station_that_it_does_not_reach():
    def model(*more):
        stations = {name: desk(qk.Exponential(mean=0.5)) for name in "abc"}
        arrivals = {"a": Source(qk.Exponential(mean=1), name="x"), "c": [Source(Trace([0]), name="y"), *more]}
        return Network(stations=stations, arrivals=arrivals, routes={"a": {"b": 0.5}})

    one, other = model().simulate(until=50, seed=1), model(Source(3, name="z")).simulate(until=50, seed=1)
    assert one.stations["b"].time_in_system.mean == other.stations["b"].time_in_system.mean


# Nesting and subclasses


def test_a_network_is_a_station_of_another():
    lab = Network(stations={"spin": desk(2), "read": desk(3)}, routes={"spin": "read"})
    clinic = Network(
        stations={"desk": desk(1), "lab": lab, "pay": desk(1)},
        arrivals=Trace([0, 0]),
        routes={"desk": "lab", "lab": "pay"},
    )
    result = clinic.simulate(records=True)
    assert path_of(result, 1) == ["desk", "lab/spin", "lab/read", "pay"]
    assert result.journeys["departure"].tolist() == [7, 10]
    assert result.journeys["wait"].tolist() == [0, 3]
    assert result.stations["lab"].journeys["wait"].tolist() == [0, 2]
    assert result.stations["lab"].stations["read"].wait.max == 1


def test_an_inner_networks_own_customers_go_on_into_the_outer_one():
    inner = Network(stations={"a": desk(), "b": desk(arrivals=Source(Trace([0]), name="local"))}, entry="a")
    outer = Network(
        stations={"inner": inner, "out": desk()}, arrivals=Source(Trace([5]), name="guest"), routes={"inner": "out"}
    )
    result = outer.simulate(records=True)
    assert [path_of(result, number) for number in (0, 1)] == [["inner/b", "out"], ["inner/a", "out"]]


def test_one_stage_under_two_names_makes_two_stations():
    stage = desk(2)
    cell = Network(stations={"a": stage, "b": stage}, routes={"a": "b"})
    network = Network(stations={"x": cell, "y": cell}, arrivals=Trace([0, 0]), routes={"x": "y"})
    assert network.simulate(records=True).journeys["departure"].tolist() == [8, 10]


class Tiring(qk.MServersMQueues):
    """Each customer takes longer than the last."""

    def __init__(self, **options):
        super().__init__(**options)
        self.seen = []

    def service_time(self, entity, server):
        self.seen.append(self.now)
        return len(self.seen)


def test_a_subclass_serves_unchanged_and_the_model_is_left_alone():
    tiring = Tiring(servers=1)
    network = Network(stations={"a": desk(), "b": tiring}, arrivals=Trace([0, 0, 0]), routes={"a": "b"})
    result = network.simulate(records=True)
    assert result.journeys["departure"].tolist() == [2, 4, 7]
    assert (result.model.stations["b"].seen, tiring.seen) == ([1, 2, 4], [])


def test_what_is_assigned_later_is_taken_and_checked_as_at_construction():
    network = Network(stations={"a": desk()}, arrivals=Trace([0]))
    network.stations["b"] = qk.Delay(4)
    network.routes["a"] = lambda entity, network: "b"
    assert network.simulate().end_time == 5
    network.routes["a"] = "c"
    with pytest.raises(ValueError, match="names 'c', which is unknown"):
        network.simulate()


# Closed networks


def test_each_of_a_population_who_leaves_is_replaced():
    network = Network(stations={"think": qk.Delay(3), "cpu": desk(2)}, routes={"think": "cpu"}, population={"think": 2})
    result = network.simulate(until=13, records=True, period=5)
    assert result.journeys["arrival"].tolist() == [0, 0, 5, 7, 10, 12]
    assert (result.in_system.mean, result.served) == (2, 4)
    with pytest.raises(ValueError, match="a fixed population is never finished"):
        network.simulate(customers=5)


def test_a_population_may_begin_at_a_junction():
    network = Network(
        stations={"a": desk(), "b": desk()}, routes={"fork": qk.RoundRobin("a", "b")}, population={"fork": 2}
    )
    assert [period.throughput for period in network.simulate(until=6, period=2).periods] == [1, 2, 2]


# What is refused


@pytest.mark.parametrize(
    ("given", "error", "message"),
    [
        ({"stations": {}}, ValueError, "at least one station"),
        ({"stations": [desk()]}, TypeError, "stations takes a dict"),
        ({"stations": {1: desk()}}, TypeError, "each station's name must be some text"),
        ({"stations": {"desk": 3}}, TypeError, "station 'desk' must be a stage"),
        ({"stations": {"desk": qk.Delay(qk.Attribute("x"))}}, TypeError, "the time of station 'desk'"),
        ({"routes": {"desk": "docter"}}, ValueError, "names 'docter'.*did you mean 'doctor'"),
        ({"routes": {"dsk": "doctor"}}, ValueError, "routes names 'dsk'.*did you mean 'desk'"),
        ({"routes": {"desk": {"doctor": 0.7, "desk": 0.4}}}, ValueError, "add up to 1.1"),
        ({"routes": {"desk": {"doctor": 1.5}}}, ValueError, "must be from 0 to 1"),
        ({"routes": {"desk": {"doctor": -0.1}}}, ValueError, "must be from 0 to 1"),
        ({"routes": {"desk": {"doctor": math.nan}}}, ValueError, "not nan"),
        ({"routes": {"desk": {None: 0.5}}}, TypeError, "the rest leave"),
        ({"routes": {"desk": ["doctor"]}}, TypeError, "the route from 'desk' cannot be"),
        ({"routes": {"desk": qk.ShortestQueue}}, TypeError, "the route from 'desk' cannot be"),
        ({"routes": {"desk": qk.ShortestQueue("doctor", "nurse")}}, ValueError, "names 'nurse'"),
        ({"routes": {"desk": qk.BySource({"customers": "nurse"})}}, ValueError, "names 'nurse'"),
        ({"routes": {}}, ValueError, "nobody can reach 'doctor'"),
        ({"routes": {"desk": {"doctor": 0}}}, ValueError, "nobody can reach 'doctor'"),
        ({"arrivals": {"doctor": 5}}, ValueError, "nobody can reach 'desk'"),
        ({"arrivals": {"door": 5}}, ValueError, "arrivals names 'door'"),
        ({"arrivals": [Source(5, name="x"), Source(5, name="x")]}, ValueError, "two sources are named 'x'"),
        ({"entry": "door"}, ValueError, "entry names 'door'"),
        ({"when_full": "drop"}, ValueError, "when_full cannot be 'drop'"),
        ({"when_full": {"nurse": "lose"}}, ValueError, "when_full names 'nurse'"),
        ({"population": 3}, TypeError, "population takes a dict"),
        ({"population": {"nurse": 3}}, ValueError, "population names 'nurse'"),
        ({"population": {"desk": 2.5}}, ValueError, "whole number"),
        ({"population": {"desk": {Source(5): 2}}}, ValueError, "the source of a population has no arrivals"),
        ({"stations": {"desk": desk(), "doctor": desk(None)}}, TypeError, "'doctor' has no service times"),
        (
            {"stations": {"desk": desk(), "doctor": desk({"y": 1})}, "arrivals": Source(5, name="x")},
            TypeError,
            "'doctor' has no service times for 'x'",
        ),
        (
            {
                "stations": {"desk": desk(), "doctor": desk(servers=[qk.Server(skills=["y"])])},
                "arrivals": [Source(5, name="x"), Source(5, name="y")],
            },
            ValueError,
            "'x' is routed to 'doctor', where no server has the skill",
        ),
        (
            {"stations": {"desk": desk(), "doctor": Network(stations={"a": desk()}, population={"a": 1})}},
            ValueError,
            "'doctor' has a fixed population",
        ),
    ],
)
def test_mistakes_are_reported_at_construction(given, error, message):
    usual = {"stations": {"desk": desk(), "doctor": desk()}, "arrivals": 5, "routes": {"desk": "doctor"}}
    with pytest.raises(error, match=message):
        Network(**usual | given)


def test_an_unknown_source_is_reported_before_the_run():
    routes = {"a": qk.BySource({"golf": "b"})}
    network = Network(stations={"a": desk(), "b": desk()}, arrivals=Source(5, name="gold"), routes=routes)
    with pytest.raises(ValueError, match=r"BySource at 'a' names 'golf'.*did you mean 'gold'"):
        network.simulate(until=1)


def test_a_network_cannot_contain_itself():
    network = Network(stations={"a": desk()}, arrivals=5)
    network.stations["a"] = network
    with pytest.raises(ValueError, match="networks nest at most"):
        network.simulate(until=1)


def test_a_loop_of_junctions_is_an_error():
    network = Network(stations={"a": desk()}, arrivals=Trace([0]), routes={"a": "x", "x": "y", "y": "x"})
    with pytest.raises(qk.SimulationError, match="round the junctions"):
        network.simulate()


@pytest.mark.parametrize(
    "given",
    [
        {"arrivals": 2, "routes": {"a": "b", "b": {"a": 0.5}}},
        {"arrivals": Source(2, plan=qk.Plan(qk.Visit("b"), qk.Visit("a"), qk.Visit("b")))},
    ],
    ids=["routes", "plan"],
)
def test_an_overloaded_station_is_warned_of(given):
    network = Network(stations={"a": desk(0.1), "b": desk(1.5)}, **given)
    with pytest.warns(UserWarning, match="the load at 'b' is 1.5"):
        network.simulate(until=10)


def test_a_long_line_of_stations_runs():
    names = [f"s{number}" for number in range(1000)]
    network = Network(
        stations={name: desk() for name in names},
        arrivals=Trace([0, 0]),
        routes=dict(pairwise(names)),
    )
    assert np.array_equal(network.simulate(records=True).journeys["departure"], [1000, 1001])
