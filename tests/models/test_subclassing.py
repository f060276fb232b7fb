"""Plain Python subclasses of every component and stage, and the traps that compiling sets for them."""

import copy
import inspect
import pickle
import pydoc
import weakref
from collections import Counter
from dataclasses import dataclass, field

import cloudpickle
import numpy as np
import pytest

import queuekit as qk

COMPONENTS = (qk.Queue, qk.PriorityQueue, qk.SimQueue, qk.Entity, qk.Server, qk.Event)
LAYOUTS = ({}, {"servers": 2}, {"servers": 2}, {"servers": 2, "queues": 3}, {"servers": 2, "queues": 3})
TRACE = qk.Trace([0, 1, 3, 4, 5, 7, 7, 8], [4, 2, 3, 7, 6, 7, 3, 1])
HOOKS = ("select_server", "select_queue", "next_queue", "service_time", "process_arrival", "process_departure")
DUPLICATES = {
    "copy": copy.copy,
    "deepcopy": copy.deepcopy,
    "pickle": lambda value: pickle.loads(cloudpickle.dumps(value)),
}


def make(kind):
    for stage, layout in reversed(list(zip(qk.STAGES, LAYOUTS, strict=True))):
        if issubclass(kind, stage):
            return kind(arrivals=TRACE, **layout)
    return kind()


def starts(model, **rules):
    return model.simulate(records=True, seed=1, **rules).records["start"].tolist()


every_class = pytest.mark.parametrize("base", COMPONENTS + qk.STAGES)


@every_class
@pytest.mark.parametrize("how", DUPLICATES)
def test_a_subclass_keeps_its_attributes_when_copied(base, how):
    class Mine(base):
        def __init__(self, **options):
            super().__init__(**options)
            self.notes = ["kept"]

    original = make(Mine)
    original.later = 7
    twin = DUPLICATES[how](original)
    assert (type(twin), twin.notes, twin.later) == (Mine, ["kept"], 7)
    assert how == "copy" or twin.notes is not original.notes
    assert repr(twin) == repr(original)


@every_class
def test_instances_take_attributes_and_weak_references(base):
    instance = make(base)
    instance.colour = "red"
    assert copy.deepcopy(instance).colour == "red"
    assert weakref.ref(instance)() is instance


@every_class
def test_docstrings_survive(base):
    assert len(inspect.getdoc(base)) > 30
    assert inspect.getdoc(base).splitlines()[0] in pydoc.render_doc(base)


def test_simulate_shows_its_keywords():
    assert {"until", "warmup", "seed"} <= set(inspect.signature(qk.MServersOneQueue.simulate).parameters)


def test_class_attributes_of_a_subclass_count():
    class Quick(qk.Server):
        speed = 2

    class Quicker(Quick):
        speed = 4

    class Stack(qk.SimQueue):
        capacity = 2
        discipline = "lifo"

    class Hurried(qk.Entity):
        patience = 1

    class Early(qk.Event):
        rank = 0

    burst = qk.Trace([0] * 4, [4] * 4)
    np.testing.assert_equal(
        starts(qk.OneServerOneQueue(arrivals=burst, servers=[Quick()], queues=[Stack()])), [0, 4, 2, np.nan]
    )
    assert qk.simulate(arrivals=qk.Source(burst, entity=Hurried)).reneged == 3
    assert (Quick.speed, Quicker().speed, Quick(speed=3).speed, qk.Server().speed) == (2, 4, 3, 1)
    assert copy.deepcopy(Quick(speed=3)).speed == 3
    calendar = qk.Calendar()
    calendar.schedule(qk.Event(), at=1)
    assert calendar.schedule(Early(), at=1) is calendar.step()


def test_a_property_over_a_field_is_refused():
    with pytest.raises(TypeError, match="speed hides a field"):

        class Tiring(qk.Server):
            speed = property(lambda self: 2.0)


@pytest.mark.parametrize("name", ["start_service", "join_queue", "finish_service", "serve_next"])
def test_overriding_what_is_not_a_hook_is_refused(name):
    kind = type("Logged", (qk.OneServerOneQueue,), {name: lambda self, *given: None})
    with pytest.raises(TypeError, match=f"{name} is not a hook"):
        kind(arrivals=2, service=1).simulate(until=9)


def test_text_in_a_numeric_field_is_refused():
    with pytest.raises(TypeError, match=r"Caller\.priority is a field that the engine keeps"):

        class Caller(qk.Entity):
            priority = "high"

        Caller()


@pytest.mark.parametrize("typo", ["select_que", "select_queu", "selct_queue"])
def test_a_misspelt_hook_warns(typo):
    kind = type("Lanes", (qk.MServersMQueues,), {typo: lambda self, entity: self.queues[0]})
    with pytest.warns(UserWarning, match="did you mean select_queue"):
        kind(servers=2, arrivals=1, service=1)


@pytest.mark.parametrize("n", [np.int64, np.int32, np.uint8, np.float64])
def test_numpy_numbers_do_for_python_ones(n):
    class Hooked(qk.MServersNQueues):
        def prepare(self):
            self.set_servers(n(2), team=np.int64(0))
            self.schedule(qk.Event(), after=n(1))

        def service_time(self, entity, server):
            entity.priority = n(1)
            return n(3)

    source = qk.Source(n(1), priority=n(0), balk=n(5), batch=n(1), queue=n(1), patience=n(9))
    queues = [qk.SimQueue(capacity=n(4))] * 2
    model = Hooked(servers=n(1), queues=queues, arrivals=source)
    result = model.simulate(customers=n(3), until=n(50), seed=n(1), warmup=n(0), max_in_system=n(9), records=True)
    assert result.records["start"].tolist() == [1, 2, 4]
    assert qk.Server(speed=n(2)).speed == 2
    assert qk.Calendar(seed=n(1)).schedule(qk.Event(), at=n(2)).time == 2
    level = qk.Level(n(0))
    level.change(n(1), np.int64(2))
    assert level.average(n(2)).mean == 1


@pytest.mark.parametrize(("stage", "layout"), list(zip(qk.STAGES, LAYOUTS, strict=True)))
def test_every_hook_is_called_and_may_call_super(stage, layout):
    class Counting:
        def __init__(self, **options):
            super().__init__(**options)
            self.calls = Counter()

    def counted(name):
        def hook(self, *arguments):
            self.calls[name] += 1
            return getattr(super(Counting, self), name)(*arguments)

        return hook

    for name in HOOKS:
        setattr(Counting, name, counted(name))

    class Mine(Counting, stage):
        pass

    model = Mine(arrivals=TRACE, **layout)
    result, stock = model.simulate(records=True), stage(arrivals=TRACE, **layout).simulate(records=True)
    assert (result.records, result.engine) == (stock.records, "objects")
    assert result.model.calls == dict.fromkeys(HOOKS, 8) | {"select_queue": np.sum(stock.records["queue"] >= 0)}
    assert not model.calls


def test_hooks_change_the_run_and_draw_from_the_seed():
    class RandomLane(qk.MServersMQueues):
        def select_queue(self, entity):
            return self.queues[self.rng.integers(len(self.queues))]

    model = RandomLane(servers=3, arrivals=qk.Trace([0] * 60, [1] * 60))
    assert (
        starts(model) == starts(model) != starts(qk.MServersMQueues(servers=3, arrivals=qk.Trace([0] * 60, [1] * 60)))
    )


def test_the_service_time_is_asked_as_service_starts():
    class Slowing(qk.OneServerOneQueue):
        def service_time(self, entity, server):
            return 1 + self.now

    assert starts(Slowing(arrivals=qk.Trace([0] * 4))) == [0, 1, 3, 7]


def test_subclassed_servers_and_queues_are_used():
    class Diarist(qk.Server):
        def __init__(self):
            super().__init__()
            self.diary = []

        def time_for(self, entity):
            return 2

        def start(self, entity):
            super().start(entity)
            self.diary.append(("start", entity.id, self.clock.now))

        def finish(self, entity):
            super().finish(entity)
            self.diary.append(("finish", entity.id, self.clock.now))

    class Unfair(qk.SimQueue):
        def pop(self):
            last = list(self)[-1]
            self.remove(last)
            return last

    result = qk.simulate(arrivals=qk.Trace([0, 0, 0]), servers=[Diarist()], queues=[Unfair()])
    assert result.model.servers[0].diary[:3] == [("start", 0, 0), ("finish", 0, 2), ("start", 2, 2)]


@pytest.mark.parametrize("options", [{}, {"slots": True}, {"eq": False}, {"kw_only": True}])
def test_a_dataclass_entity(options):
    @dataclass(**options)
    class Patient(qk.Entity):
        age: int = 40
        priority: float = 1.0
        history: list = field(default_factory=list)

    class Clinic(qk.OneServerOneQueue[Patient]):
        def service_time(self, entity, server):
            entity.history.append(self.now)
            return entity.age

    ages = iter([10, 20, 20, 5])

    def patient():
        age = next(ages)
        return Patient(age=age, priority=0 if age < 10 else 1)

    # The two of 20 are equal as dataclasses, and it must be the second who gives up.
    trace = qk.Trace([0] * 4, patience=[99, 99, 1, 99])
    np.testing.assert_equal(starts(Clinic(arrivals=qk.Source(trace, entity=patient))), [0, 15, np.nan, 10])
    twin = copy.deepcopy(Patient(age=3, priority=2, history=[1]))
    assert (twin.age, twin.priority, twin.history, Patient().priority) == (3, 2, [1], 1)


def test_a_factory_is_given_a_seeded_generator():
    def customer(rng):
        made = qk.Entity()
        made.work = rng.uniform(1, 2)
        return made

    model = qk.OneServerOneQueue(arrivals=qk.Source(qk.Trace([0, 0]), entity=customer))
    assert starts(model) == starts(model) and 1 < starts(model)[1] < 2


def test_an_event_of_ones_own():
    class Closing(qk.Event):
        def fire(self):
            for customer in self.entity.queues[0]:
                self.entity.turn_away(customer)

    class Shop(qk.OneServerOneQueue):
        def prepare(self):
            self.schedule(Closing(self), at=3)

    result = Shop(arrivals=qk.Trace([0] * 5, [2] * 5)).simulate()
    assert (result.served, result.lost, result.end_time) == (2, 3, 4)


@pytest.mark.parametrize(
    ("name", "hook"),
    [
        ("select_server", lambda self, entity: self.servers[0]),
        ("select_server", lambda self, entity: qk.Server()),
        ("select_server", lambda self, entity: 0),
        ("select_server", lambda self, entity: False),
        ("select_server", lambda self, entity: self.queues[0]),
        ("select_queue", lambda self, entity: None),
        ("select_queue", lambda self, entity: 1),
        ("select_queue", lambda self, entity: qk.SimQueue()),
        ("next_queue", lambda self, server: self.queues[0]),
        ("next_queue", lambda self, server: 0),
        ("next_queue", lambda self, server: qk.SimQueue([qk.Entity()])),
        ("service_time", lambda self, entity, server: -1),
        ("service_time", lambda self, entity, server: np.nan),
        ("service_time", lambda self, entity, server: np.inf),
        ("service_time", lambda self, entity, server: None),
        ("service_time", lambda self, entity, server: "3"),
        ("process_departure", lambda self, event: None),
    ],
)
def test_a_hook_that_does_the_impossible_is_named(name, hook):
    with pytest.raises((ValueError, TypeError), match=f"^{name} "):
        make(type("Broken", (qk.MServersNQueues,), {name: hook})).simulate()


def test_an_error_in_a_hook_comes_through_unchanged():
    class Faulty(qk.OneServerOneQueue):
        def select_server(self, entity):
            return float(None)

    with pytest.raises(TypeError, match=r"^float\(\) argument"):
        make(Faulty).simulate()


def test_a_customer_whom_a_hook_drops_does_not_vanish():
    class Careless(qk.OneServerOneQueue):
        def process_departure(self, event):
            self.queues[0].clear()
            super().process_departure(event)

    class Shut(qk.OneServerOneQueue):
        def process_arrival(self, event):
            pass

    with pytest.raises(qk.SimulationError, match="put nowhere"):
        make(Careless).simulate()
    assert make(Shut).simulate().lost == 8


def test_a_hook_set_on_an_instance_is_refused():
    model = make(type("Mine", (qk.MServersOneQueue,), {}))
    model.select_server = lambda entity: None
    with pytest.raises(TypeError, match=r"select_server.*subclass"):
        model.simulate()


@pytest.mark.parametrize(("base", "option"), [(qk.Server, "servers"), (qk.SimQueue, "queues")])
def test_forgetting_to_call_init_is_explained(base, option):
    class Forgetful(base):
        def __init__(self):
            pass

    with pytest.raises(TypeError, match=r"must call super\(\).__init__"):
        qk.simulate(arrivals=TRACE, **{option: [Forgetful()]})
