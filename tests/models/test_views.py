"""Clusters, relations, and structural, behavioural and simplified views."""

import copy
import math
import pickle

import pytest
import strategies
from hypothesis import given, settings
from network_strategies import check_network_result, networks, random_view

import queuekit as qk
from queuekit import BehaviouralView, Cluster, Network, Relation, SimplifiedView, Source, StructuralView, Trace, Visit


def machine(service=1, servers=1, **options):
    return qk.MServersOneQueue(servers=servers, service=service, **options)


@pytest.fixture
def shop():
    """Jobs 0 and 1 are at the lathe from 1 and 2, leave the mill at 6 and 9, and are done at 7 and 10."""
    stations = {"saw": machine(1), "lathe": machine(2), "mill": machine(3), "paint": machine(1)}
    return Network(stations=stations, arrivals=Trace([0, 0]), routes={"saw": "lathe", "lathe": "mill", "mill": "paint"})


CENTRE = {"centre": ["lathe", "mill"]}


def failing(uptime, name=None):
    return qk.Server(name=name, breakdowns=qk.Breakdowns(uptime=uptime, repair=1))


@pytest.fixture
def plant():
    """Old fails at 2, 5, 8, 11, ..., and the drill's one server at 9, 19, 29, 39, ..."""
    line = Network(stations={"drill": machine(servers=[failing(9)]), "belt": qk.Delay(1)}, routes={"drill": "belt"})
    stations = {"press": machine(servers=[failing(2, "Old"), qk.Server()]), "line": line}
    return Network(stations=stations, arrivals=4, routes={"press": "line"})


# Clusters and relations


@pytest.mark.parametrize(
    ("cluster", "names"),
    [
        (Cluster(), ["press", "line/drill", "line/belt"]),
        (Cluster([]), []),
        (Cluster("line"), ["line/drill", "line/belt"]),
        (Cluster("line/belt", Cluster("press")), ["press", "line/belt"]),
        (Cluster(where=lambda station: len(station.servers) == 2), ["press"]),
        (Cluster("press", of="servers"), ["press/Old", "press/server 1"]),
        (Cluster("line", of="queues"), ["line/drill/queue 0"]),
        (Cluster("press/Old", "line/drill/server 0"), ["press/Old", "line/drill/server 0"]),
        (Cluster(Cluster(of="servers", where=lambda server: server.name), of="stations"), ["press"]),
    ],
)
def test_a_cluster_picks_by_name_and_by_property(plant, cluster, names):
    assert list(cluster.members(plant)) == names


def test_a_cluster_gives_the_components_themselves(plant):
    press = plant.stations["press"]
    assert Cluster("press/Old").members(plant)["press/Old"] is press.servers[0]
    assert Cluster("Old").members(press) == {"Old": press.servers[0]}


def test_membership_stays_current_in_a_run(plant):
    flaky = Cluster(of="servers", where=lambda server: server.failures > 3)
    run = plant.start(seed=1)
    for until, names in (11, []), (12, ["press/Old"]), (40, ["press/Old", "line/drill/server 0"]):
        run.advance(until=until)
        assert list(flaky.members(run.model)) == names
    assert {name: figures.failures for name, figures in flaky.figures(run.result()).items()} == {
        "press/Old": 13,
        "line/drill/server 0": 4,
    }
    assert flaky.members(plant) == {}


def test_a_relation_picks_both_ways_and_follows_changes(shop):
    feeds = Relation("feeds", {"saw": ["lathe", "mill"], "mill": "paint"}, inverse="fed by")
    fed, feeder = feeds["saw"], feeds.inverse["mill"]
    assert (list(fed.members(shop)), list(feeder.members(shop))) == (["lathe", "mill"], ["saw"])
    assert (feeds.inverse.name, feeds.inverse.inverse.name) == ("fed by", "feeds")
    feeds.unlink("mill")
    feeds.inverse.link("mill", "lathe")
    assert (list(fed.members(shop)), list(feeder.members(shop))) == (["lathe"], ["lathe"])
    assert list(feeds["lathe"].members(shop)) == ["mill"]
    with pytest.raises(ValueError, match="'lathe' is linked to 'saw' already"):
        feeds.link("mill", "lathe")
    with pytest.raises(KeyError, match="did you mean 'saw'"):
        feeds["sew"]


# Structural views


def test_a_structural_view_reports_a_worked_centre(shop):
    result = StructuralView(shop, CENTRE).simulate(records=True)
    centre = result.stations["centre"]
    assert list(result.stations) == ["saw", "lathe", "mill", "paint", "centre"]
    assert (centre.records["arrival"].tolist(), centre.records["departure"].tolist()) == ([1, 2], [6, 9])
    assert (centre.served, centre.wait.mean, centre.time_in_system.mean) == (2, 1, 6)
    assert (centre.queue_length.mean, centre.in_system.mean, centre.utilization) == (0.2, 1.2, 0.5)
    assert list(centre.stations) == ["lathe", "mill"]
    assert result.records == shop.simulate(records=True).records


def test_a_group_of_one_station_has_that_stations_figures():
    sources = [Source(qk.Exponential(mean=2), name=name, patience=3) for name in "xy"]
    stations = {"a": machine(0.5), "b": machine(qk.Exponential(mean=2), 2, queues=[qk.SimQueue(capacity=2)])}
    network = Network(stations=stations, arrivals=sources, routes={"a": "b"}, when_full="lose")
    result = StructuralView(network, {"g": "b"}).simulate(until=300, drain=True, warmup=20, period=100, seed=1)
    group, station = (result.to_dict()["stations"][name] for name in "gb")
    assert station["lost"] > 0 < station["reneged"]
    for figure in station.keys() - {"model", "servers", "queues", "wait", "sources", "periods"}:
        assert group[figure] == station[figure]
    assert group["wait"] == pytest.approx(station["wait"])
    assert group["sources"]["y"]["queue_length"] == station["sources"]["y"]["queue_length"]
    assert [p["utilization"] for p in group["periods"]] == [p["utilization"] for p in station["periods"]]


def test_coming_back_later_is_another_passage_and_groups_may_overlap(shop):
    result = StructuralView(shop, {"ends": ["saw", "paint"], "front": ["saw", "lathe"]}).simulate()
    assert (result.stations["ends"].served, result.stations["front"].served) == (4, 2)


def test_a_group_counts_a_station_from_when_it_becomes_a_member():
    """The fourth failure is at 39. Jobs come every 10 from 2, and take 5."""
    network = Network(stations={"drill": machine(5, [failing(9)])}, arrivals=Trace(range(2, 80, 10)))
    flaky = Cluster(Cluster(of="servers", where=lambda server: server.failures > 3), of="stations")
    run = StructuralView(network, {"flaky": flaky}).start(until=82, records=True)
    run.advance(until=38)
    assert (run.result().stations["flaky"].arrived, run.result().stations["flaky"].stations) == (0, {})
    run.advance()
    group = run.result().stations["flaky"]
    assert group.records["arrival"].tolist() == [42, 52, 62, 72]
    assert (group.utilization, list(group.stations)) == (20 / 40, ["drill"])


def test_a_group_keeps_no_more_than_who_is_inside(shop):
    run = StructuralView(shop, CENTRE).start()
    run.advance(until=7)
    centre = run.model.stations["centre"]
    assert (centre.in_system, len(centre._node.inside()), centre._node.ledger.logbook) == (1, 1, None)


# Behavioural views


def test_a_behavioural_view_stands_in_for_its_members(shop):
    view = BehaviouralView(shop, CENTRE)
    assert list(view.stations) == ["saw", "centre", "paint"]
    assert view.routes == {"saw": "centre/lathe", "centre/lathe": "centre/mill", "centre/mill": "paint"}
    result = view.simulate()
    assert list(result.stations) == ["saw", "centre", "paint"]
    assert result.stations["centre"].stations["mill"].wait.max == 1
    assert (list(shop.stations), shop.routes["saw"]) == (["saw", "lathe", "mill", "paint"], "lathe")


def test_routers_and_plans_are_rewritten():
    plan = qk.Plan(qk.Take("a"), qk.Tell(Visit("b")), Visit("c"), qk.Release("a"))
    network = Network(
        stations={name: machine() for name in "abc"},
        arrivals=[Source(9, name="planned", plan=plan), Source(9, name="routed")],
        routes={"a": qk.BySource({"routed": qk.RoundRobin("b", "c")}, otherwise={"b": 0.5})},
    )
    view = BehaviouralView(network, {"g": ["a", "b"]})
    named = [step.station for step in view.plans["planned"]._all() if hasattr(step, "station")]
    assert (named, plan.steps[0].station) == (["g/a", "g/b", "c", "g/a"], "a")
    assert (view.routes["g/a"].routes["routed"].targets, view.routes["g/a"].otherwise) == (("g/b", "c"), {"g/b": 0.5})


def outcome(model, rules):
    try:
        return model.simulate(**rules), None
    except qk.SimulationError as error:
        return error.result, str(error)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(networks(plans=False) | networks(plans=True), strategies.dice, strategies.rules())
def test_views_of_any_network_give_its_very_results(network, dice, rules):
    with strategies.any_load():
        (viewed, complaint), (plain, expected) = outcome(random_view(dice, network), rules), outcome(network, rules)
    assert (viewed.records, viewed.journeys, complaint) == (plain.records, plain.journeys, expected)
    apart = {"model": None, "stations": None}
    assert viewed.to_dict() | apart == plain.to_dict() | apart
    check_network_result(viewed)


# Simplified views


def test_a_given_delay_replaces_the_members(shop):
    view = SimplifiedView(shop, CENTRE, delay=4)
    result = view.simulate(records=True)
    assert result.records["station"].tolist() == ["saw", "saw", "centre", "centre", "paint", "paint"]
    assert result.journeys["departure"].tolist() == [6, 7]
    assert (result.stations["centre"].time_in_system.mean, result.stations["centre"].stations) == (4, {})
    moved = view.deviation()
    assert (moved["time_in_system.mean"], moved["share_lost"]) == (pytest.approx(6.5 / 8.5 - 1), 0)
    assert "-23.5%" in repr(moved)


def test_a_pilot_measures_each_way_in_and_customers_come_out_where_they_would():
    network = Network(
        stations={"a": machine(1), "b": machine(2), "c": machine(4), "x": machine(1), "y": machine(1)},
        arrivals={"a": Source(20, name="long"), "c": Source(20, name="short")},
        routes={"a": "b", "b": "x", "c": lambda entity, network: "y"},
    )
    view = SimplifiedView(network, {"g": ["a", "b", "c"]}, pilot={"until": 100})
    result = view.simulate(until=500, records=True)
    assert result.journeys == network.simulate(until=500, records=True).journeys
    assert (result.stations["x"].sources["short"].arrived, result.stations["y"].sources["long"].arrived) == (0, 0)


def test_visits_in_a_row_in_a_plan_are_one_delay():
    plan = qk.Plan(Visit("a"), qk.Set("x", 1), Visit("b", service=9), Visit("c"), Visit("a"))
    network = Network(stations={name: machine() for name in "abc"}, arrivals=Source(Trace([0]), plan=plan))
    records = SimplifiedView(network, {"g": ["a", "b"]}, delay=5).simulate(records=True).records
    assert (records["station"].tolist(), records["departure"].tolist()) == (["g", "c", "g"], [5, 6, 11])


@pytest.mark.once
def test_a_measured_delay_carries_the_waits_and_losses_of_theory():
    full = machine(qk.Exponential(mean=1), queues=[qk.SimQueue(capacity=2)])
    network = Network(stations={"a": full}, arrivals=qk.Exponential(mean=1))
    result = SimplifiedView(network, {"g": "a"}, pilot={"until": 20_000}).simulate(until=20_000, seed=1)
    # M/M/1/3 at a load of 1: each of its four states is as likely, and those let in find 0, 1 or 2.
    assert (result.share_lost, result.wait.mean, result.time_in_system.mean) == pytest.approx((0.25, 1, 2), rel=0.06)


class Counted(qk.OneServerOneQueue):
    runs = 0

    def prepare(self):
        Counted.runs += 1


def test_the_pilot_is_run_again_only_when_the_model_has_changed(shop):
    shop.stations["mill"], Counted.runs = Counted(service=3), 0
    view = SimplifiedView(shop, CENTRE, pilot={"customers": 1})
    assert view.simulate().end_time == pickle.loads(pickle.dumps(view)).simulate().end_time == 8
    assert Counted.runs == 1
    shop.stations["mill"].servers[0].speed = 3
    assert view.simulate().end_time == view.simulate().end_time == 6
    assert Counted.runs == 2


# All views


def test_a_change_to_the_model_shows_in_all_its_views(shop):
    views = [StructuralView(shop, CENTRE), BehaviouralView(shop, CENTRE)]
    views += [StructuralView(views[1], {"all": Cluster()}), SimplifiedView(shop, CENTRE, pilot={"customers": 1})]

    def first_job():
        return [view.simulate(customers=1).end_time for view in views]

    assert first_job() == [7] * 4
    shop.stations["lathe"] = qk.Delay(10)
    assert first_job() == [15] * 4
    shop.stations["mill"].servers[0].speed = 0.5
    assert first_job() == [18] * 4
    shop.stations["pack"] = machine(100)
    shop.routes["mill"], shop.routes["pack"] = "pack", "paint"
    assert first_job() == [118] * 4
    assert views[1].routes["centre/mill"] == "pack"
    assert views[1].stations["centre"].stations["mill"] is shop.stations["mill"]


def test_views_nest_and_apply_to_some_groups_and_not_others(shop):
    cells = Relation("holds", {"front": ["saw", "lathe"], "back": ["mill", "paint"]})
    mixed = BehaviouralView(SimplifiedView(shop, cells, only="front", delay=10), cells, only=["back"])
    whole = BehaviouralView(mixed, {"works": ["front", "back"]})
    assert whole.routes["works/front/lathe"] == "works/back/mill"
    works = whole.simulate().stations["works"]
    assert (works.time_in_system.mean, list(works.stations)) == (15.5, ["front", "back"])
    assert works.stations["back"].stations["mill"].wait.max == 3
    assert SimplifiedView(whole, {"all": "works"}, pilot={"customers": 1}).simulate().end_time == 14


def test_a_view_is_a_station_of_a_network():
    cell = BehaviouralView(Network(stations={"a": machine(1), "b": machine(2)}, routes={"a": "b"}), {"g": ["a", "b"]})
    quick = SimplifiedView(cell, {"h": "g"}, delay=10)
    network = Network(stations={"x": cell, "y": cell, "z": quick}, arrivals=Trace([0]), routes={"x": "y", "y": "z"})
    result = StructuralView(network, {"tail": ["y/b", "z"]}).simulate(records=True)
    assert result.records["station"].tolist() == ["x/a", "x/b", "y/a", "y/b", "z/h"]
    assert (result.stations["y"].stations["g"].served, result.stations["tail"].time_in_system.mean) == (1, 12)


@pytest.mark.parametrize(
    "make",
    [StructuralView, BehaviouralView, lambda model, groups: SimplifiedView(model, groups, pilot={"customers": 1})],
)
def test_a_view_goes_wherever_a_model_does(shop, make, tmp_path):
    view = make(shop, Relation("holds", CENTRE))
    result = view.simulate(seed=1)
    assert type(result.model) is type(view)
    for twin in pickle.loads(pickle.dumps(view)), copy.deepcopy(view):
        assert twin.simulate(seed=1).to_dict() == result.to_dict()
    run = view.start(seed=1)
    run.advance(until=4)
    run.save(tmp_path / "run.qk")
    run = qk.load_run(tmp_path / "run.qk")
    run.advance()
    assert run.result().to_dict() == result.to_dict()
    assert qk.replicate(view, replications=2, seed=1)["time_in_system.mean"].mean == result.time_in_system.mean
    assert "view" in repr(qk.compare({"model": shop, "view": view}, replications=2, seed=1))


@pytest.mark.parametrize(
    ("make", "error", "message"),
    [
        (lambda shop: Cluster(len), TypeError, "give a function as where="),
        (lambda shop: Cluster(of="server"), ValueError, "did you mean 'servers'"),
        (lambda shop: Cluster().members(shop.simulate()), TypeError, "give run.model or result.model"),
        (lambda shop: StructuralView(machine(), CENTRE), TypeError, "a view is of a Network"),
        (lambda shop: StructuralView(shop, ["lathe"]), TypeError, "groups takes"),
        (lambda shop: StructuralView(shop, {"g": "lath"}), ValueError, "did you mean 'lathe'"),
        (lambda shop: StructuralView(shop, {"saw": "mill"}), ValueError, "has a 'saw' already"),
        (lambda shop: StructuralView(shop, {"g": []}), ValueError, "'g' picks no station"),
        (lambda shop: StructuralView(shop, {"g": Cluster(of="servers")}), TypeError, "a view groups stations"),
        (lambda shop: StructuralView(shop, CENTRE, only="center"), ValueError, "did you mean 'centre'"),
        (lambda shop: StructuralView(shop, CENTRE).stations["centre"].simulate(), TypeError, "simulate the view"),
        (lambda shop: BehaviouralView(shop, CENTRE | {"g": "mill"}), ValueError, "both pick 'mill'"),
        (lambda shop: BehaviouralView(BehaviouralView(shop, CENTRE), {"g": "mill"}), ValueError, "not the rest of"),
        (lambda shop: StructuralView(SimplifiedView(shop, CENTRE, delay=1), {"g": "mill"}), ValueError, "one delay"),
        (lambda shop: SimplifiedView(StructuralView(shop, {"g": ["saw", "mill"]}), CENTRE), ValueError, "one delay"),
        (lambda shop: SimplifiedView(shop, CENTRE), TypeError, "'centre' needs a delay"),
        (lambda shop: SimplifiedView(shop, CENTRE, delay={"center": 1}), ValueError, "did you mean 'centre'"),
        (lambda shop: SimplifiedView(shop, CENTRE, delay=math.nan), ValueError, "delay"),
        (lambda shop: SimplifiedView(shop, CENTRE, pilot=100), TypeError, "pilot takes the keywords"),
        (lambda shop: SimplifiedView(shop, CENTRE, pilot={"untill": 9}), TypeError, "did you mean 'until'"),
        (lambda shop: SimplifiedView(shop, CENTRE, pilot={"until": 1}), ValueError, "nobody passed through 'centre'"),
    ],
)
def test_mistakes_are_reported_at_once(shop, make, error, message):
    with pytest.raises(error, match=message):
        make(shop)


def test_a_delay_cannot_be_held_or_start_with_a_waiting_list():
    stations = {"room": machine(), "list": machine(initial=2)}
    network = Network(stations=stations, arrivals=Source(5, plan=qk.Plan(qk.Take("room"))))
    with pytest.raises(ValueError, match="a plan takes 'room'"):
        SimplifiedView(network, {"g": "room"}, delay=1)
    with pytest.raises(ValueError, match="'list' starts with a waiting list"):
        SimplifiedView(network, {"g": "list"}, delay=1)
