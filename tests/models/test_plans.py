"""Plans: their steps, forks and holds, what they need of an entity, and how they end early."""

import pickle
from dataclasses import dataclass

import pytest

import queuekit as qk
from queuekit import Attribute, Branch, Delay, Join, Plan, Release, Repeat, Set, Source, Take, Tell, Trace, Visit


def desk(service=None, places=None, servers=1, **options):
    return qk.MServersOneQueue(servers=servers, service=service, queues=[qk.SimQueue(capacity=places)], **options)


def run(stations, *steps, at=(0,), when_full="block", **source):
    arrivals = Source(Trace(at), name="patient", plan=Plan(*steps), **source)
    return qk.Network(stations=stations, arrivals=arrivals, when_full=when_full).simulate(records=True, seed=1)


def column(result, station, name="departure"):
    return result.stations[station].records[name].tolist()


def occupied(until, **options):
    """A station whose server has someone else from time 0."""
    return desk(1, arrivals=Source(Trace([0], [until]), name="other"), **options)


@dataclass
class Patient(qk.Entity):
    dose: float = 2.0
    ward: str = "a"
    urgent: bool = False
    rounds: int = 3


def test_steps_are_taken_in_turn():
    result = run({"a": desk(1), "b": desk(9)}, Visit("a"), Delay(2), Plan(Visit("b", service=4), Visit("a")))
    assert result.records["station"].tolist() == ["a", "b", "a"]
    assert result.records["departure"].tolist() == [1, 7, 8]


@pytest.mark.parametrize("times", [(1, 2), (2, 1)])
@pytest.mark.parametrize("by_delay", [False, True])
def test_a_room_is_held_through_a_fork_and_a_join(times, by_delay):
    tasks = [Tell(Delay(time) if by_delay else Visit("staff", service=time)) for time in times]
    stations = {"room": desk()} | ({} if by_delay else {"staff": desk(servers=2)})
    result = run(stations, Take("room"), *tasks, Join(), Delay(0.5), Release("room"), Delay(1), at=[0, 0])
    assert column(result, "room", "start") == [0, 2.5]
    assert column(result, "room") == [2.5, 5]
    assert result.journeys["wait"].tolist() == [0, 2.5]


def test_a_room_is_held_while_waiting_for_a_doctor():
    result = run({"room": desk(servers=2), "doctor": desk(3)}, Take("room"), Visit("doctor"), at=[0, 0, 0])
    assert column(result, "room") == [3, 6, 9]
    assert column(result, "doctor", "arrival") == [0, 0, 3]
    assert result.journeys["wait"].tolist() == [0, 3, 6]


def test_takers_keep_their_order_in_a_queue_that_goes_by_work():
    room = qk.OneServerOneQueue(queues=[qk.SimQueue(discipline=lambda entity: entity.work)])
    assert column(run({"room": room}, Take("room"), Delay(1), at=[0, 0, 0]), "room") == [1, 2, 3]


def test_a_customer_leaves_only_when_all_that_it_told_is_done():
    assert run({"a": desk(1)}, Tell(Delay(5)), Visit("a")).time_in_system.mean == 5


def test_a_join_waits_only_for_those_named():
    result = run({"a": desk(1)}, Tell(Delay(2), name="short"), Tell(Delay(9)), Join("short"), Visit("a"))
    assert column(result, "a") == [3]


def test_one_told_step_can_wait_for_another():
    result = run({"a": desk(1)}, Tell([Join("sample"), Visit("a")]), Tell(Delay(4), name="sample"))
    assert column(result, "a") == [5]


def test_told_steps_that_wait_for_each_other_are_a_deadlock():
    with pytest.raises(qk.SimulationError, match="the told steps 'x', 'y' wait to join each other"):
        run({"a": desk(1)}, Tell(Join("y"), name="x"), Tell(Join("x"), name="y"), Visit("a"))


def test_attributes_give_stations_times_conditions_and_counts():
    result = run(
        {"a": desk(), "b": desk(10)},
        Repeat(Visit(Attribute("ward"), service=Attribute("dose")), times=Attribute("rounds")),
        Branch(Attribute("urgent"), Visit("b"), Delay(Attribute("dose"))),
        entity=Patient,
    )
    assert (column(result, "a"), result.end_time) == ([2, 4, 6], 8)


def test_repeat_looks_at_its_condition_after_each_round():
    body = [Visit("a"), Set("count", lambda entity: entity.count + 1)]
    assert column(run({"a": desk(1)}, Set("count", 0), Repeat(body, until=lambda e: e.count == 3)), "a") == [1, 2, 3]
    assert column(run({"a": desk(1)}, Repeat(Visit("a"), times=2, until=0.0)), "a") == [1, 2]
    assert column(run({"a": desk(1)}, Repeat(Visit("a"), times=0)), "a") == []


def test_chances_in_branches_and_repeats():
    steps = Branch(0.3, Visit("a")), Repeat(Visit("b"), until=0.25), Set("x", qk.Uniform(low=0, high=4))
    result = run({"a": desk(0), "b": desk(0)}, *steps, Delay(Attribute("x")), at=range(2000))
    assert result.stations["a"].arrived / 2000 == pytest.approx(0.3, abs=0.03)
    assert result.stations["b"].arrived / 2000 == pytest.approx(4, abs=0.25)
    assert result.time_in_system.mean == pytest.approx(2, abs=0.08)


def test_a_priority_that_is_set_counts_at_the_next_station():
    result = run({"a": desk(5)}, Set("priority", lambda entity: -entity.id), Tell(Visit("a")), at=[0, 1, 2])
    assert column(result, "a", "start") == [0, 10, 5]


class Lab(qk.OneServerOneQueue):
    def process_departure(self, event):
        event.entity.dose *= 3
        super().process_departure(event)


def test_what_a_station_sets_in_a_told_visit_reaches_the_customer():
    result = run({"lab": Lab(service=1)}, Tell(Visit("lab")), Join(), Delay(Attribute("dose")), entity=Patient)
    assert result.end_time == 7


def test_a_plan_visits_an_inner_network_and_one_inside_goes_on_by_the_outer_routes():
    inner = qk.Network(stations={"x": desk(1), "y": desk(2)}, routes={"x": "y"})
    assert column(run({"in": inner}, Tell(Visit("in")), Visit("in")), "in") == [1, 2, 3, 5]
    planned = qk.Network(stations={"x": desk(1)}, arrivals=Source(Trace([0]), plan=Plan(Visit("x"), Delay(2))))
    outer = qk.Network(stations={"in": planned, "out": desk(4)}, routes={"in": "out"})
    assert outer.simulate().time_in_system.mean == 7


def test_a_population_follows_its_plan_again_and_again():
    users = Source(None, name="user", plan=Plan(Delay(3), Visit("cpu")))
    result = qk.Network(stations={"cpu": desk(1)}, population={"cpu": {users: 1}}).simulate(until=13, records=True)
    assert column(result, "cpu") == [4, 8, 12]


# Steps of one's own, and what a plan needs


class Weigh(qk.Step):
    provides = ("weight",)

    def act(self, entity, network):
        entity.weight = network.now + 1


class Infuse(qk.Step):
    needs = ("weight",)

    def __init__(self, station):
        self.station = station

    def act(self, entity, network):
        return [Visit(self.station, service=entity.weight), Delay(qk.Uniform(low=1, high=1.000001))]


def test_a_users_step_acts_and_gives_more_steps():
    result = run({"a": desk()}, Delay(2), Weigh(), Infuse("a"))
    assert (column(result, "a"), result.end_time) == ([5], pytest.approx(6))


def test_times_that_a_step_makes_up_take_no_lasting_memory():
    result = run({"a": desk()}, Weigh(), Infuse("a"), at=[0] * 50)
    assert not any(node._work for node in result._simulation.world.nodes)


def test_a_plan_pickles():
    plan = Plan(
        Take("a"), Weigh(), Tell(Infuse("b"), name="drip"), Repeat(Branch(0.5, Delay(1)), times=4), Join("drip")
    )
    stations = {"a": desk(), "b": desk()}
    assert run(stations, pickle.loads(pickle.dumps(plan)), at=[0, 1]).records == run(stations, plan, at=[0, 1]).records


def test_a_plan_knows_what_it_needs():
    dose = Delay(Attribute("dose"))
    assert Plan(dose, Infuse("a"), needs=["age"]).needs == {"dose", "weight", "age"}
    assert Plan(Set("dose", 1), dose, Weigh(), Infuse("a")).needs == set()
    assert Plan(Branch(0.5, Set("dose", 1)), dose).needs == {"dose"}
    assert Plan(Branch(0.5, Set("dose", 1), Set("dose", 2)), dose).needs == set()


def test_one_plan_serves_several_types_and_refuses_one_that_lacks_an_attribute():
    class Pet(qk.Entity):
        dose = 5

    plan = Plan(Visit("a", service=Attribute("dose")))
    sources = [Source(Trace([0]), name=kind.__name__, entity=kind, plan=plan) for kind in (Patient, Pet, qk.Entity)]
    assert qk.Network(stations={"a": desk()}, arrivals=sources[:2]).simulate().end_time == 7
    with pytest.raises(ValueError, match="the plan of 'Entity' needs 'dose', which Entity does not have"):
        qk.Network(stations={"a": desk()}, arrivals=sources)


@pytest.mark.parametrize(
    ("make", "error", "message"),
    [
        (lambda: Visit("dsk"), ValueError, "names 'dsk'.*did you mean 'desk'"),
        (lambda: Release("desk"), ValueError, "releases 'desk' but never takes it"),
        (lambda: [Release("desk"), Take("desk")], ValueError, "releases 'desk' while holding no server"),
        (lambda: Take("walk"), ValueError, "'walk' has no whole server to take"),
        (lambda: [Tell(Delay(1), name="scan"), Join("scam")], ValueError, "names 'scam'.*did you mean 'scan'"),
        (lambda: Visit("bare"), TypeError, "'bare' has no service times"),
        (lambda: "desk", TypeError, "must be a Step"),
        (lambda: Repeat(Delay(1)), TypeError, "give times= or until="),
        (lambda: Branch(1.5, Delay(1)), ValueError, "from 0 to 1"),
        (lambda: Delay(-1), ValueError, "0 or more"),
        (lambda: Set("arrival", 1), ValueError, "the run keeps 'arrival' itself"),
        (lambda: Set("work", 1), ValueError, "each visit sets 'work' afresh"),
        (lambda: [Set("x", -1), Delay(Attribute("x"))], ValueError, "the attribute 'x' must be 0 or more"),
        (lambda: [Set("x", "dsk"), Visit(Attribute("x"))], ValueError, "goes to 'dsk', which is no station"),
        (qk.Step, NotImplementedError, "must define act"),
    ],
)
def test_mistakes_in_a_plan(make, error, message):
    with pytest.raises(error, match=message):
        run(
            {"desk": desk(1), "walk": Delay(1), "bare": desk()},
            make(),
            Visit("walk"),
            Visit("bare", service=1),
            Visit("desk"),
        )


# Ending early


def test_one_who_reneges_gives_back_what_it_holds():
    steps = Take("room"), Visit("doctor"), Delay(50)
    result = run({"room": desk(), "doctor": occupied(9)}, *steps, at=[1], patience=2)
    assert (column(result, "room"), result.sources["patient"].reneged_wait.mean) == ([3], 2)


def test_one_who_reneges_from_a_take_goes_no_further():
    result = run({"room": occupied(9), "doctor": desk(1)}, Take("room"), Visit("doctor"), at=[1], patience=2)
    assert (result.reneged, result.stations["doctor"].arrived) == (1, 0)


def test_when_one_branch_is_lost_the_others_finish_their_step_and_stop():
    stations = {"room": desk(), "full": occupied(9, places=0), "slow": desk(4), "after": desk(1)}
    steps = Take("room"), Tell([Delay(1), Visit("full")]), Tell([Visit("slow"), Visit("after")]), Join(), Visit("after")
    result = run(stations, *steps, at=[1], when_full="lose")
    assert (result.lost, result.stations["slow"].served, result.stations["after"].arrived) == (1, 1, 0)
    assert column(result, "room") == [5]


@pytest.mark.parametrize("step", [Visit("ward"), Take("ward"), Tell(Visit("ward"))], ids=repr)
def test_a_full_station_loses_a_newcomer_and_blocks_one_who_is_inside(step):
    stations = {"ward": occupied(9, places=0)}
    assert run(stations, step, at=[1]).lost == 1
    assert column(run(stations, Delay(1), step, at=[1]), "ward", "start") == [0, 9]


# Deadlock


def crossing(first, second, stations=None, **rules):
    plans = {"x": first, "y": second}
    sources = [Source(Trace([0]), name=name, plan=Plan(steps)) for name, steps in plans.items()]
    return qk.Network(stations=stations or {"a": desk(1), "b": desk(1)}, arrivals=sources).simulate(**rules)


@pytest.mark.parametrize("then", [Take, Visit])
def test_servers_taken_in_opposite_orders_deadlock(then):
    with pytest.raises(qk.SimulationError, match=r"deadlock at time 1: each of '.' -> '.' -> '.' waits"):
        crossing([Take("a"), Delay(1), then("b")], [Take("b"), Delay(1), then("a")], until=50)


def test_a_customer_can_deadlock_by_itself():
    with pytest.raises(qk.SimulationError, match="'a' -> 'a'"):
        run({"a": desk(1)}, Take("a"), Visit("a"))


def test_a_customer_who_must_join_one_queue_deadlocks_beside_an_idle_server():
    with pytest.raises(qk.SimulationError, match="deadlock at time 0"):
        run({"a": qk.MServersMQueues(servers=2, service=1)}, Take("a"), Visit("a"), queue=0)


def test_a_deadlock_is_found_when_a_retry_closes_it():
    """The holder balks at time 1, beside someone who then gives up, and joins the queue at 4."""
    other = Source(Trace([0.5]), name="other", patience=2)
    holder = Source(Trace([0]), balk=1, retry=qk.Retry(delay=3), plan=Plan(Take("a"), Delay(1), Visit("a")))
    with pytest.raises(qk.SimulationError, match="deadlock at time 4"):
        qk.Network(stations={"a": desk(1, arrivals=other)}, arrivals=holder).simulate(until=50)


@pytest.mark.parametrize("then", [Take, Visit])
def test_a_deadlock_is_found_when_the_last_moving_branch_ends(then):
    with pytest.raises(qk.SimulationError, match="deadlock at time 5"):
        crossing([Take("a"), Tell(Delay(5)), Delay(1), then("b")], [Take("b"), Delay(1), Take("a")], until=50)


def test_a_branch_that_will_release_the_server_is_no_deadlock():
    first = [Take("a"), Tell([Delay(5), Release("a")]), Delay(1), Take("b")]
    assert crossing(first, [Take("b"), Delay(1), Take("a")]).served == 2


def test_servers_taken_in_one_order_do_not_deadlock():
    steps = [Take("a"), Delay(1), Take("b"), Delay(1)]
    assert crossing(steps, steps).end_time == 4
