"""Full stations: blocking, loss and deadlock."""

import math

import ciw
import numpy as np
import pytest

import queuekit as qk
from queuekit import MServersOneQueue, Network, SimQueue, Source, Trace


def station(service, places=None, servers=1, kind=MServersOneQueue, **options):
    return kind(servers=servers, service=service, queues=[SimQueue(capacity=places)], **options)


def times(result, name):
    records = result.stations[name].records
    return list(zip(*(records[column].tolist() for column in ("arrival", "start", "departure")), strict=True))


def tandem(**options):
    stations = {"a": station(1), "b": station(4, places=1)}
    return Network(stations=stations, arrivals=Trace([0] * 4), routes={"a": "b"}, **options)


def test_a_blocked_customer_keeps_its_server():
    result = tandem().simulate(records=True)
    assert times(result, "a") == [(0, 0, 1), (0, 1, 2), (0, 2, 5), (0, 5, 9)]
    assert times(result, "b") == [(1, 1, 5), (2, 5, 9), (5, 9, 13), (9, 13, 17)]
    server = result.stations["a"].servers[0]
    assert (server.busy_time, server.blocked_time, result.lost) == (9, 5, 0)


@pytest.mark.parametrize("when_full", ["lose", {"b": "lose"}])
def test_a_full_station_can_lose_the_customer_instead(when_full):
    result = tandem(when_full=when_full).simulate(records=True)
    assert result.journeys["outcome"].tolist() == ["served", "served", "lost", "lost"]
    assert (result.stations["a"].served, result.stations["b"].lost) == (4, 2)


def test_a_place_that_is_freed_at_an_instant_is_there_for_whoever_comes_then():
    stations = {"a": station(1), "b": station(1, places=0)}
    assert Network(stations=stations, arrivals=Trace([0] * 5), routes={"a": "b"}, when_full="lose").simulate().lost == 0


def test_those_from_outside_are_lost_and_the_blocked_get_in_before_them():
    arrivals = {"a": Source(Trace([0, 0]), name="inside"), "b": Source(Trace([2, 5]), name="outside")}
    network = Network(stations={"a": station(1), "b": station(4, places=0)}, arrivals=arrivals, routes={"a": "b"})
    result = network.simulate()
    assert (result.sources["inside"].served, result.sources["outside"].lost) == (2, 2)


def test_the_blocked_get_in_by_priority_and_then_in_order():
    network = Network(
        stations={"walk": qk.Delay(1), "b": station(10, places=0)},
        arrivals=Trace([0, 1, 2, 3], priority=[0, 5, 5, 1]),
        routes={"walk": "b"},
    )
    assert network.simulate(records=True).stations["b"].records["id"].tolist() == [0, 3, 1, 2]


def test_blocking_reaches_into_and_out_of_inner_networks():
    stations = {"a": Network(stations={"x": station(1)}), "b": Network(stations={"y": station(4, places=1)})}
    nested = Network(stations=stations, arrivals=Trace([0] * 4), routes={"a": "b"})
    flat = tandem().simulate(records=True)
    assert [times(nested.simulate(records=True), name) for name in "ab"] == [times(flat, name) for name in "ab"]


def test_a_population_waits_outside_a_full_station():
    result = Network(stations={"a": station(1, places=0)}, population={"a": 3}).simulate(until=10.5)
    assert (result.served, result.lost, result.in_system.mean) == (10, 0, 3)


class Replay(MServersOneQueue):
    """Takes its service times from a list, in the order that service starts."""

    def __init__(self, service, **options):
        super().__init__(**options)
        self.times = service[::-1]

    def service_time(self, entity, server):
        return self.times.pop()


@pytest.mark.parametrize("seed", range(6))
def test_blocking_agrees_with_ciw(seed):
    """Two stations feed a third, which feeds a fourth. No two events tie, so the two sets of rules agree."""
    rng = np.random.default_rng(seed)
    servers, places = rng.integers(1, 4, 4).tolist(), rng.integers(0, 3, 4).tolist()
    gaps = rng.exponential(1.5, (2, 60))
    services = [rng.exponential(0.9 * count, 200).tolist() for count in servers]
    theirs = ciw.Simulation(
        ciw.create_network(
            arrival_distributions=[*(ciw.dists.Sequential([*row, math.inf]) for row in gaps.tolist()), None, None],
            service_distributions=[ciw.dists.Sequential(row) for row in services],
            routing=[[0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0], [0.0] * 4],
            number_of_servers=servers,
            queue_capacities=places,
        )
    )
    theirs.simulate_until_max_time(1000)
    ours = Network(
        stations={name: station(services[i], places[i], servers[i], Replay) for i, name in enumerate("1234")},
        arrivals={"1": Trace(gaps[0].cumsum()), "2": Trace(gaps[1].cumsum())},
        routes={"1": "3", "2": "3", "3": "4"},
    ).simulate(records=True)
    served = theirs.get_all_records(only=["service"])
    assert any(record.time_blocked > 0 for record in served)
    for name in "1234":
        expected = sorted((r.arrival_date, r.service_start_date, r.exit_date) for r in served if r.node == int(name))
        np.testing.assert_allclose([row for row in times(ours, name) if not math.isnan(row[1])], expected)
    assert ours.lost == len(theirs.get_all_records(only=["rejection"]))


# Deadlock


def swap(a=None, b=None, **options):
    """One customer at each of two full stations, each bound for the other."""
    return Network(
        stations={"a": a or station(1, places=0), "b": b or station(2, places=0)},
        arrivals={"a": Source(Trace([0]), name="x"), "b": Source(Trace([0]), name="y")},
        routes={"a": qk.BySource({"x": "b"}), "b": qk.BySource({"y": "a"})},
        **options,
    )


@pytest.mark.parametrize("rules", [{}, {"until": 100}])
def test_a_deadlock_names_its_cycle_at_once(rules):
    with pytest.raises(qk.SimulationError, match=r"deadlock at time 2: each of 'a' -> 'b' -> 'a' waits") as caught:
        swap().simulate(**rules)
    assert (caught.value.result.end_time, caught.value.result.in_service) == (2, 2)


def test_a_deadlock_names_only_the_cycle_and_is_found_while_others_go_on():
    inner = Network(stations={"c": station(1, places=0)})
    network = Network(
        stations={"feeder": station(1), "a": station(1, 0), "b": station(1, 0), "in": inner, "apart": station(1)},
        arrivals={"feeder": 1.5, "apart": 2},
        routes={"feeder": "a", "a": "b", "b": "in", "in": "a"},
    )
    with pytest.raises(qk.SimulationError, match="deadlock") as caught:
        network.simulate(until=1000)
    assert all(name in str(caught.value) for name in ("'a'", "'b'", "'in/c'"))
    assert "feeder" not in str(caught.value)
    assert caught.value.result.end_time < 20


def test_a_deadlock_is_found_beside_a_server_who_is_busy_with_other_skills():
    servers = [qk.Server(skills=["x", "y"]), qk.Server(skills=["other"])]
    other = Source(Trace([0], [500]), name="other")
    with pytest.raises(qk.SimulationError, match="deadlock at time 2"):
        swap(b=station(2, places=0, servers=servers, arrivals=other)).simulate(until=100)


def test_a_server_with_other_skills_who_will_make_room_in_the_queue_ends_the_wait():
    servers = [qk.Server(skills=["x", "y"]), qk.Server(skills=["other"])]
    others = Source(Trace([0, 0], [9, 9]), name="other")
    assert swap(b=station(2, places=1, servers=servers, arrivals=others)).simulate().served == 4


def test_losing_customers_cannot_deadlock():
    assert swap(when_full="lose").simulate().lost == 1


def test_going_back_to_a_full_station_is_no_deadlock():
    network = Network(stations={"a": station(1, places=1)}, arrivals=Trace([0, 0]), routes={"a": {"a": 0.9}})
    assert network.simulate(seed=1).served == 2


def test_a_server_who_is_yet_to_come_on_duty_ends_the_wait():
    result = swap(b=station(2, places=0, servers=qk.Schedule([(0, 1), (10, 2)]))).simulate(records=True)
    assert result.journeys["departure"].tolist() == [12, 11]


def test_a_shared_server_with_room_that_is_being_repaired_ends_the_wait():
    broken = [qk.Server(breakdowns=qk.Breakdowns(uptime=3, repair=4))]
    shared = station(2, places=0, servers=broken, sharing=qk.ProcessorSharing(limit=2))
    assert swap(a=station(4, places=0), b=shared).simulate().served == 2


def test_one_who_will_give_up_ends_the_wait():
    impatient = Source(Trace([0.5]), name="impatient", patience=9)
    result = swap(b=station(2, places=1, arrivals=impatient)).simulate()
    assert (result.served, result.reneged) == (2, 1)


def test_a_place_that_is_freed_in_the_same_instant_ends_the_wait():
    other = Source(Trace([0]), name="other")
    assert swap(b=station(2, places=0, servers=2, arrivals=other)).simulate().served == 3


class Rescue(qk.Event):
    def fire(self):
        self.entity.set_servers(2)


class Rescued(MServersOneQueue):
    def prepare(self):
        self.schedule(Rescue(self), at=10)


def test_the_users_own_event_may_end_the_wait():
    network = swap(b=station(2, places=0, kind=Rescued))
    assert network.simulate().served == 2
    with pytest.warns(UserWarning, match="unless your own code would end it, is a deadlock at time 5"):
        network.simulate(until=5)
