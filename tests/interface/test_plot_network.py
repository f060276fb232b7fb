import itertools

import pytest
from hypothesis import given, settings
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch
from network_strategies import networks, views

import queuekit as qk
from queuekit import Visit
from queuekit.plot.flows import Flows


def stations(*names):
    return {name: qk.OneServerOneQueue(service=1) for name in names}


def arrows(model):
    return {(tail.name, head.name): "; ".join(words) for (tail, head), words in Flows(model).arrows.items()}


def test_junctions_feedback_and_routers():
    routes = {"a": {"pick": 0.7, "a": 0.1}, "pick": qk.ShortestQueue("b", "c"), "b": "a"}
    assert arrows(qk.Network(stations=stations(*"abc"), arrivals=9, routes=routes)) == {
        ("customers", "a"): "",
        ("a", "pick"): "70%",
        ("a", "a"): "10%",
        ("a", "leave"): "20%",
        ("pick", "b"): "shortest queue",
        ("pick", "c"): "shortest queue",
        ("b", "a"): "",
        ("c", "leave"): "",
    }


def test_routes_by_source_and_by_function():
    sources = [qk.Source(9, name="vip"), qk.Source(9, name="rest")]
    routes = {"a": qk.BySource({"vip": "b"}), "b": lambda entity, network: None}
    drawn = arrows(qk.Network(stations=stations(*"ab"), arrivals=sources, routes=routes))
    assert (drawn["a", "b"], drawn["a", "leave"], drawn["b", "anywhere"]) == ("vip", "others", "")


def test_a_plan():
    plan = qk.Plan(
        Visit("a"),
        qk.Tell(Visit("lab")),
        qk.Branch(0.25, Visit("b")),
        qk.Repeat([Visit("c"), Visit("d")], times=3),
        qk.Join(),
    )
    assert arrows(qk.Network(stations=stations(*"abcd", "lab"), arrivals=qk.Source(9, name="in", plan=plan))) == {
        ("in", "a"): "",
        ("a", "lab"): "alongside",
        ("a", "b"): "25%",
        ("a", "c"): "75%",
        ("b", "c"): "",
        ("c", "d"): "",
        ("d", "c"): "3 times in all",
        ("d", "leave"): "",
        ("lab", "leave"): "join",
    }


def test_a_view_draws_a_group_in_place_of_its_members():
    line = qk.Network(stations=stations(*"abc"), arrivals=9, routes={"a": "b", "b": "c"})
    assert set(arrows(qk.BehaviouralView(line, {"back": ["b", "c"]}))) == {
        ("customers", "a"),
        ("a", "back"),
        ("back", "leave"),
    }


def test_too_large_a_network_is_refused():
    with pytest.raises(ValueError, match="BehaviouralView"):
        qk.plot.network(qk.Network(stations=stations(*map(str, range(70))), arrivals={str(n): 9 for n in range(70)}))


@settings(max_examples=15)
@given(networks() | views(networks()))
def test_any_network_is_drawn_whole_with_no_box_on_another(model):
    ax, flows = qk.plot.network(model, ax=Figure().add_subplot()), Flows(model)
    boxes = [patch.get_bbox() for patch in ax.patches if isinstance(patch, FancyBboxPatch)]
    assert len(boxes) == len(flows.places)
    assert sum(isinstance(patch, FancyArrowPatch) for patch in ax.patches) == len(flows.arrows)
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
    assert all(ax.viewLim.contains(*corner) for box in boxes for corner in box.corners())
