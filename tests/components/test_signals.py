import copy
import io
import math
import pickle
from dataclasses import dataclass

import numpy as np
import pytest

from queuekit import Board, Calendar, Component, EventTrace, Observer, TimeSeries
from queuekit.components.signals import Addressed, Direct, Input, Output, Signal, Switchboard


@dataclass(frozen=True)
class Order(Signal):
    size: int


class Rush(Order):
    pass


class Note(Signal):
    pass


class Shop(Component):
    orders = Output(Order)


class Depot(Component):
    orders = Input(Order)

    def __init__(self, name=None):
        super().__init__(name=name)
        self.got = []

    def receive(self, signal, port):
        self.got.append((self.now, signal.size))

    def status(self):
        return {"orders": len(self.got), "log": self.got}


class Relay(Depot):
    onwards = Output(Order)

    def receive(self, signal, port):
        super().receive(signal, port)
        self.onwards.send(signal)


def wired(*components, observers=(), **options):
    calendar = Calendar(**options)
    Switchboard(calendar, components, observers=observers, seed=1)
    return calendar


def test_a_published_signal_reaches_each_subscriber_of_its_type_but_not_the_sender():
    class RushDepot(Depot):
        orders = Input(Rush)

    shop, depot, rush = Shop(), Depot(), RushDepot()
    calendar = wired(shop, depot, rush)
    shop.orders.send(Order(1))
    shop.orders.send(Rush(2))
    assert depot.got == []
    calendar.advance()
    assert (depot.got, rush.got) == ([(0, 1), (0, 2)], [(0, 2)])
    shop, relay = Shop(), Relay()
    calendar = wired(shop, relay)
    shop.orders.send(Order(3))
    calendar.advance()
    assert relay.got == [(0, 3)]


def test_a_direct_type_goes_only_along_its_connections():
    shop, unconnected, near, far = Shop(), Shop(), Depot(), Depot()
    calendar = wired(shop, unconnected, near, far, Direct(shop.orders, near.orders))
    shop.orders.send(Order(1))
    unconnected.orders.send(Order(2))
    calendar.advance()
    assert (near.got, far.got) == ([(0, 1)], [])


def test_an_addressed_signal_reaches_one_name_at_its_time():
    shop, north, south = Shop(), Depot("north"), Depot("south")
    calendar = wired(shop, north, south, Addressed(Order, to="north", delay=2))
    shop.orders.send(Order(1))
    shop.orders.send(Order(2), to="south", at=5)
    shop.orders.send(Order(3), to="south", at=0)
    calendar.advance()
    assert (north.got, south.got) == ([(2, 1)], [(0, 3), (5, 2)])


def test_ports_can_be_made_in_any_number():
    class Sorter(Component):
        def __init__(self, count):
            self.lanes = [Output(Order) for _ in range(count)]

    sorter, depots = Sorter(3), [Depot() for _ in range(3)]
    calendar = wired(*[Direct(lane, d.orders) for lane, d in zip(sorter.lanes, depots, strict=True)], sorter, *depots)
    sorter.lanes[2].send(Order(7))
    calendar.advance()
    assert [depot.got for depot in depots] == [[], [], [(0, 7)]]
    assert [depot.name for depot in depots] == ["Depot", "Depot 2", "Depot 3"]


def test_random_ties_do_not_reorder_one_components_signals():
    shop, depot = Shop(), Depot()
    calendar = wired(shop, depot, ties="random", seed=3)
    for size in range(20):
        shop.orders.send(Order(size))
    calendar.advance()
    assert [size for _, size in depot.got] == list(range(20))


def test_passing_a_signal_on_leaves_the_original_stamp():
    shop, relay, seen = Shop(), Relay(), []
    calendar = wired(shop, relay, Direct(shop.orders, relay.orders), observers=[seen.append])
    calendar.advance(4)
    shop.orders.send(Order(1))
    calendar.advance()
    assert [(signal.time, signal.sender) for signal in seen] == [(4, "Shop"), (4, "Relay")]


def test_each_stream_follows_from_the_seed_and_the_name_alone():
    alone, first, second = Depot("a"), Depot("b"), Depot("a")
    wired(alone)
    wired(first, second)
    assert first.rng.random() != alone.rng.random() == second.rng.random()


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda shop: pickle.loads(pickle.dumps(shop))])
def test_a_copy_goes_on_by_itself_and_leaves_observers_behind(duplicate):
    shop, depot, seen = Shop(), Depot(), []
    wired(shop, depot, Addressed(Order, to="Depot", delay=1), observers=[lambda signal: seen.append(signal)])
    shop.orders.send(Order(1))
    shop2, depot2 = duplicate((shop, depot))
    shop2.orders.send(Order(2))
    shop2.calendar.advance()
    assert (depot.got, depot2.got, len(seen)) == ([], [(1, 1), (1, 2)], 1)


def test_a_trace_keeps_the_last_lines_says_so_and_escapes_names():
    file = io.StringIO()
    shop, trace, notes = Shop(name="a\x1b[2J"), EventTrace(last=1, file=file), EventTrace(Note)
    wired(shop, observers=[trace, notes])
    shop.orders.send(Order(1))
    shop.orders.send(Rush(2))
    assert str(trace) == "(1 earlier lines were not kept)\n    0.0000  a\\x1b[2J: Rush size=2"
    assert file.getvalue().count("\n") == 2
    assert notes.count == 0


def test_the_board_and_the_series_follow_a_status():
    shop, depot, board, series, calls = Shop(), Depot(), Board(), TimeSeries("*.orders"), []

    def note(*change):
        calls.append(change)

    board.subscribe("Depot.*", note)
    calendar = wired(shop, depot, Addressed(Order, to="Depot"), observers=[board, series])
    for time in (1, 1, 3):
        shop.orders.send(Order(9), at=time)
    calendar.advance(2)
    assert [call for call in calls if call[1] == "Depot.orders"] == [
        (time, "Depot.orders", count) for time, count in [(0, 0), (1, 1), (1, 2)]
    ]
    assert calls[-1] == (1, "Depot.log", [(1, 9), (1, 9)])
    board.unsubscribe(note)
    calendar.advance()
    assert len(calls) == 6
    assert (board["Depot.orders"], board.time, board.get("absent")) == (3, 3, None)
    assert np.array(series["Depot.orders"]).tolist() == [[0, 1, 3], [0, 2, 3]]
    assert series.at("Depot.orders", [0.5, 1, 10]).tolist() == [0, 2, 3]
    assert series.to_pandas().to_dict() == {"Depot.orders": {0: 0, 1: 2, 3: 3}}
    with pytest.raises(KeyError, match=r"did you mean 'Depot\.orders'"):
        board["Depot.order"]
    with pytest.raises(KeyError, match="was not recorded"):
        series["Depot.log"]
    with pytest.raises(ValueError, match="a new one for each run"):
        wired(Depot(), observers=[series])


def test_a_status_is_not_asked_for_unless_someone_reads_it():
    class Shy(Component):
        def status(self):
            raise LookupError

    wired(Shy(), observers=[EventTrace()])
    with pytest.raises(LookupError):
        wired(Shy(), observers=[Board()])


def sent(signal, *others, **address):
    shop = Shop()
    calendar = wired(shop, *others)
    calendar.advance(1)
    shop.orders.send(signal, **address)
    calendar.advance()


class Deaf(Component):
    orders = Input(Order)
    notes = Input(Note)


class Picky(Observer):
    hears = (int,)


def both_ways():
    shop, depot = Shop(), Depot()
    wired(shop, depot, Direct(shop.orders, depot.orders), Addressed(Rush))


def twice():
    shop, depot = Shop(), Depot()
    wired(shop, depot, Direct(shop.orders, depot.orders, depot.orders))


def reused():
    shop = Shop()
    wired(shop)
    wired(shop)


@pytest.mark.parametrize(
    ("act", "error", "words"),
    [
        (lambda: Input(int), TypeError, "subclass of Signal"),
        (lambda: type("Late", (Signal,), {"__annotations__": {"time": float}}), TypeError, "another name"),
        (lambda: sent(Note()), TypeError, "sends instances of Order"),
        (lambda: sent(Order(1), to="Depot"), ValueError, r"add Addressed\(Order\)"),
        (lambda: sent(Order(1), Addressed(Order)), ValueError, "no address"),
        (lambda: sent(Order(1), Depot(), Addressed(Order), to="Dept"), ValueError, "did you mean 'Depot'"),
        (lambda: sent(Order(1), Depot(), Addressed(Order), to="Depot", at=0), ValueError, "in the past"),
        (lambda: sent(Order(1), Depot(), Addressed(Order), to="Depot", at=math.nan), ValueError, "nan"),
        (lambda: sent(Order(1), Addressed(Order), to="Shop"), TypeError, "0 inputs for Order"),
        (lambda: sent(Order(1), Deaf()), NotImplementedError, "must define receive"),
        (lambda: wired(Shop(), Addressed(Order, to="nobody")), ValueError, "who is not here"),
        (lambda: wired(Shop(), Addressed(Rush)), TypeError, "an output of its own"),
        (lambda: Direct(Shop().orders, Deaf().notes), TypeError, "carries Order and Deaf.notes takes Note"),
        (lambda: Direct(Depot().orders, Shop().orders), TypeError, "an Output and then"),
        (lambda: wired(Direct(Shop().orders, Depot().orders)), ValueError, "not listed"),
        (both_ways, ValueError, "two ways of delivery"),
        (twice, ValueError, "twice"),
        (reused, ValueError, "in use already"),
        (lambda: wired(*[Shop()] * 2), ValueError, "listed twice"),
        (lambda: wired(Depot("a"), Depot("a")), ValueError, "two components are called 'a'"),
        (lambda: wired(Shop), TypeError, "call it to make one"),
        (lambda: wired(observers=[Board]), TypeError, "call it to make one"),
        (lambda: wired(observers=Board()), TypeError, "takes a list"),
        (lambda: wired(observers=[Picky()]), TypeError, "subclass of Signal"),
        (lambda: Shop().orders.send(Order(1)), RuntimeError, "not running"),
        (lambda: EventTrace(file="trace.txt"), TypeError, "open for writing"),
    ],
)
def test_mistakes_are_named(act, error, words):
    with pytest.raises(error, match=words):
        act()
