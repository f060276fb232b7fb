import heapq

import pytest
import strategies
from hypothesis import given, settings

import queuekit as qk
from queuekit.components.calendar import TIE_RULES
from queuekit.models.engine.choice import FEW_EVENTS


def bank(stage=qk.MServersOneQueue, servers=2, arrivals=1.0, **options):
    return stage(servers=servers, arrivals=arrivals, service=qk.Exponential(mean=0.5), **options)


class HeapQ(qk.EventSet):
    assumes = "nothing much"
    suits = "tests"

    def __init__(self):
        self.tickets = []

    def push(self, ticket):
        heapq.heappush(self.tickets, ticket)

    def pop(self):
        return heapq.heappop(self.tickets)


class Picky(qk.MServersOneQueue):
    def select_server(self, entity):
        return super().select_server(entity)


@settings(max_examples=25)
@given(strategies.stages(), strategies.rules())
def test_every_event_set_gives_the_same_run(stage, rules):
    with strategies.any_load():
        model = qk.GeneralMServersNQueues(**stage)
        first, *others = (
            model.simulate(event_set=events, engine="objects", **rules).to_dict()
            for events in ("auto", "heap", "sorted", HeapQ())
        )
    assert others == [first] * 3


def test_your_own_event_set_is_used_as_a_copy_and_describes_itself():
    mine = HeapQ()
    assert len(bank().simulate(until=5, event_set=mine)._simulation.calendar._events.tickets) >= 1
    assert mine.tickets == []
    made = bank().explain(event_set=mine)["event set"]
    assert (made.chosen, made.why, made.assumes, made.suits) == ("HeapQ", "you asked for it", "nothing much", "tests")


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"event_set": "sortd"}, ValueError, "did you mean 'sorted'"),
        ({"event_set": HeapQ}, TypeError, "call it to make one"),
        ({"event_set": "heap", "engine": "kernel"}, ValueError, "a chosen event_set"),
        ({"engine": "kernal"}, ValueError, "did you mean 'kernel'"),
    ],
)
def test_explain_refuses_what_simulate_does(options, error, words):
    for method in (bank().simulate, bank().explain):
        with pytest.raises(error, match=words):
            method(until=5, **options)


@pytest.mark.parametrize(
    ("model", "options", "engine", "obstacle", "events"),
    [
        (bank(), {}, "kernel", "nothing", "none"),
        (bank(), {"engine": "objects"}, "objects", "you asked", "sorted"),
        (bank(servers=FEW_EVENTS - 1), {"period": 1}, "objects", "period", "sorted"),
        (bank(servers=FEW_EVENTS), {"ties": "random"}, "objects", "ties='random'", "heap"),
        (bank(), {"observers": [lambda signal: None]}, "objects", "observers", "sorted"),
        (bank(Picky), {}, "objects", "its own select_server", "heap"),
        (bank(arrivals=qk.Source(1, patience=3, priority=1)), {}, "objects", "priority; patience", "heap"),
        (bank(servers=float("inf")), {}, "objects", "infinitely many", "heap"),
        (qk.Network(stations={"desk": bank()}), {}, "objects", "a network", "heap"),
    ],
)
def test_what_is_explained_is_what_runs(model, options, engine, obstacle, events):
    explanation, result = model.explain(**options), model.simulate(until=5, **options)
    assert explanation["engine"].chosen == result.engine == engine
    assert obstacle in explanation["engine"].why
    assert explanation["event set"].chosen == events
    if engine == "objects":
        assert type(result._simulation.calendar._events).__name__.lower().startswith(events)
        assert all(made.assumes and made.suits for made in explanation)
    assert f"engine: {engine}\n  why " in str(explanation)


@pytest.mark.parametrize("ties", TIE_RULES)
def test_each_tie_rule_describes_itself(ties):
    made = bank().explain(ties=ties)["tie rule"]
    assert made.chosen == ties and made.assumes and made.suits


def test_components_add_their_choices_and_their_text_stays_text():
    class Oven(qk.Component):
        def choices(self):
            return [("fuel", "gas\x1b[2J", "it is cheap")]

    explanation = qk.Network(stations={"kitchen": bank(components=[Oven()])}).explain()
    assert explanation["fuel at kitchen"].why == "it is cheap"
    assert "fuel at kitchen: gas\\x1b[2J" in str(explanation)


def no_room(arrivals, services):
    return qk.OneServerOneQueue(arrivals=qk.Trace(arrivals, services), queues=[qk.SimQueue(capacity=0)])


def test_an_arrival_as_the_only_server_finishes_depends_on_the_order():
    # The second arrival was scheduled before the first departure, so in that order it finds the server busy.
    check = qk.check_ties(no_room([0, 2], [2, 1]), shuffles=12, seed=1)
    lost = dict(check.differences["lost"])
    assert check.depends and (lost.pop("default"), lost.pop("scheduled")) == (0, 1)
    assert len(lost) == 12 and set(lost.values()) == {0, 1}
    assert "The answer depends on the order" in str(check)


def test_only_the_named_figures_count():
    model = no_room([0, 2], [2, 1])
    assert list(qk.check_ties(model, figures=["lost", "wait.mean"]).differences) == ["lost"]
    assert not qk.check_ties(model, figures="wait.mean").depends
    with pytest.raises(ValueError, match=r"did you mean 'wait\.mean'"):
        qk.check_ties(model, figures=["wait.maen"])


def test_continuous_times_never_tie_even_without_a_seed():
    check = qk.check_ties(bank(arrivals=qk.Exponential(mean=0.3)), customers=200)
    assert not check.depends and "did not depend" in str(check)


def test_a_run_that_sticks_under_one_order_depends_on_it():
    model = qk.OneServerOneQueue(arrivals=qk.Trace([0, 2], [2, 1]))
    check = qk.check_ties(model, max_in_system=1, shuffles=0, figures=["wait.mean"])
    assert check.differences == {"stuck": {"default": 0, "scheduled": 1}}
    with pytest.raises(qk.SimulationError):
        qk.check_ties(qk.OneServerOneQueue(arrivals=qk.Trace([0, 1], [2, 1])), max_in_system=1)
