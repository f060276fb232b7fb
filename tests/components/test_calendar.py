"""Events, the calendar and the server, used alone."""

import copy
import math
import pickle
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import queuekit as qk


class Note(qk.Event):
    def __init__(self, log, text, rank=4):
        super().__init__()
        self.log, self.text, self.rank = log, text, rank

    def fire(self):
        self.log.append(self.text)


@settings(max_examples=40)
@given(
    st.lists(st.tuples(st.integers(0, 5), st.integers(0, 4), st.booleans()), max_size=40),
    st.sampled_from(["default", "scheduled"]),
    st.sampled_from([0, 300]),
)
def test_events_fire_in_sorted_order_unless_cancelled(plans, ties, churn):
    calendar, log = qk.Calendar(ties=ties), []
    events = [calendar.schedule(Note(log, n, rank), at=time) for n, (time, rank, _) in enumerate(plans)]
    for event, (_, _, kept) in zip(events, plans, strict=True):
        if not kept:
            event.cancel()
    for number in range(churn):
        calendar.schedule(Note(log, "never"), at=number % 7).cancel()
    expected = sorted((time, rank * (ties == "default"), n) for n, (time, rank, kept) in enumerate(plans) if kept)
    assert len(calendar) == len(expected)
    calendar.advance()
    assert log == [number for *_, number in expected]


def test_random_ties_are_even_and_seeded():
    def orders(seed):
        calendar, log = qk.Calendar(ties="random", seed=seed), []
        for time in range(600):
            for rank, text in enumerate("abc"):
                calendar.schedule(Note(log, text, rank), at=time)
        calendar.advance()
        return Counter(zip(log[::3], log[1::3], log[2::3], strict=True))

    assert list(orders(1).values()) == pytest.approx([100] * 6, abs=30)
    assert orders(1) == orders(1) != orders(2)


def test_advancing_stops_before_the_events_of_that_instant():
    calendar, log = qk.Calendar(), []
    first, second = calendar.schedule(Note(log, "a"), at=1), calendar.schedule(Note(log, "b"), after=5)
    calendar.advance(until=5)
    assert (log, calendar.now, first.pending, second.pending) == (["a"], 5, False, True)
    assert calendar.step() is second and calendar.step() is None


def test_a_cancelled_event_can_be_scheduled_again():
    calendar, log = qk.Calendar(), []
    event = calendar.schedule(Note(log, "a"), at=1)
    event.cancel()
    event.cancel()
    assert event.cancelled and not calendar and repr(event) == "Note(time=1, cancelled)"
    calendar.schedule(event, at=3)
    calendar.advance()
    event.cancel()
    assert (log, calendar.now, event.cancelled) == (["a"], 3, False)


@pytest.mark.parametrize(
    ("when", "message"),
    [
        ({"at": 1}, "past"),
        ({"after": -1}, "after.*-1"),
        ({"at": math.nan}, "nan"),
        ({"at": math.inf}, "inf"),
        ({}, "one of"),
    ],
)
def test_impossible_times_are_refused(when, message):
    calendar = qk.Calendar()
    calendar.advance(until=2)
    with pytest.raises((ValueError, TypeError), match=message):
        calendar.schedule(qk.Event(), **when)


def test_an_event_is_on_the_calendar_once():
    calendar = qk.Calendar()
    with pytest.raises(ValueError, match="already"):
        calendar.schedule(calendar.schedule(qk.Event(), at=1), at=2)


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))])
def test_a_copied_calendar_goes_on_alone(duplicate):
    calendar, log = qk.Calendar(), []
    for time in range(2000, 0, -1):
        calendar.schedule(qk.Event(), at=time)
    event = calendar.schedule(qk.Event("last"), at=2001)
    other, others_event = duplicate((calendar, event))
    others_event.cancel()
    assert (len(calendar), len(other), others_event.entity) == (2001, 2000, "last")
    while fired := other.step():
        log.append(fired.time)
    assert (log, calendar.now) == (list(range(1, 2001)), 0)


def test_a_server_keeps_its_busy_time():
    clock, customer = qk.Clock(), qk.Entity()
    customer.work = 6
    server = qk.Server(speed=2, name="Till", clock=clock)
    clock.now = 1
    server.start(customer)
    clock.now = 3
    assert (server.busy, server.free, server.busy_time, server.time_for(customer)) == (True, False, 2, 3)
    assert repr(pickle.loads(pickle.dumps(server))) == "Server('Till', busy)"
    server.finish(customer)
    clock.now = 9
    assert (server.busy, server.free, server.busy_time, server.idle_since) == (False, True, 2, 3)
    with pytest.raises(ValueError, match="not serving"):
        server.finish(customer)


def test_an_entity_has_no_wait_until_it_starts():
    customer = qk.Entity()
    assert math.isnan(customer.wait) and math.isnan(customer.time_in_system)
    customer.arrival, customer.start, customer.departure = 1, 3, 7
    assert (customer.wait, customer.time_in_system) == (2, 6)
