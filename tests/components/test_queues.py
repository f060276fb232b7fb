"""Queue, PriorityQueue and SimQueue alone, against plain lists and `sorted`."""

import copy
import math
import pickle
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import queuekit as qk

KINDS = (qk.Queue, qk.PriorityQueue, qk.SimQueue)
MOVES = st.lists(
    st.tuples(st.sampled_from(["push", "push", "burst", "pop", "pop", "remove", "thin", "pickle"]), st.integers(0, 99)),
    max_size=40,
)


def less_work_last(entity):
    return (-entity.work, "tuples sort too")


def entity(number, priority=0, work=1):
    made = qk.Entity()
    made.id, made.priority, made.work = number, priority, work
    return made


@pytest.mark.parametrize(
    ("kind", "options", "order"),
    [
        (qk.Queue, {}, lambda e: e.id),
        (qk.PriorityQueue, {}, lambda e: (e.priority, e.id)),
        (qk.PriorityQueue, {"key": less_work_last}, lambda e: (-e.work, e.id)),
        (qk.SimQueue, {}, lambda e: (e.priority, e.id)),
        (qk.SimQueue, {"discipline": "lifo"}, lambda e: (e.priority, -e.id)),
        (qk.SimQueue, {"discipline": "shortest"}, lambda e: (e.priority, e.work, e.id)),
        (qk.SimQueue, {"discipline": less_work_last}, lambda e: (e.priority, -e.work, e.id)),
    ],
)
@settings(max_examples=15)
@given(moves=MOVES)
def test_a_queue_behaves_as_a_sorted_list(kind, options, order, moves):
    queue, plain, made = kind(**options), [], 0
    for move, number in moves:
        if move in ("push", "burst"):
            for _ in range(1 if move == "push" else number // 2):
                made += 1
                plain.append(entity(made, priority=made * number % 3, work=made * made % 5))
                queue.push(plain[-1])
            plain.sort(key=order)
        elif move == "pickle":
            queue, plain = pickle.loads(pickle.dumps((queue, plain)))
        elif move == "thin":
            while len(plain) > 3:
                queue.remove(plain.pop(number % len(plain)))
        elif plain and move == "remove":
            queue.remove(plain.pop(number % len(plain)))
        elif plain:
            assert queue.peek() is queue.pop() is plain.pop(0)
        assert (list(queue), len(queue), bool(queue)) == (plain, len(plain), bool(plain))


@given(st.lists(st.tuples(st.sampled_from(["push", "push", "pop", "remove"]), st.integers(0, 3)), max_size=40))
def test_the_same_item_may_stand_in_a_queue_many_times(moves):
    queue, plain = qk.Queue(), []
    for move, item in moves:
        if move == "push":
            queue.push(item)
            plain.append(item)
        elif move == "pop" and plain:
            assert queue.pop() == plain.pop(0)
        elif move == "remove" and item in plain:
            queue.remove(item)
            plain.remove(item)
        assert list(queue) == plain


@pytest.mark.parametrize("kind", KINDS)
def test_a_queue_is_a_python_container(kind):
    queue = kind([1, 2, 3])
    assert repr(queue) == f"{kind.__name__}([1, 2, 3])"
    assert 2 in queue and 4 not in queue
    assert len(repr(kind(range(10_000)))) < 100
    for item in queue:
        queue.remove(float(item))
    assert not queue
    for take in (queue.pop, queue.peek):
        with pytest.raises(IndexError, match="empty"):
            take()
    with pytest.raises(ValueError, match="7 is not in"):
        queue.remove(7)
    queue.push(5)
    queue.clear()
    assert list(queue) == []


@pytest.mark.parametrize("kind", KINDS)
def test_copies_are_independent(kind):
    queue = kind([[1], [2]])
    shallow, deep = copy.copy(queue), copy.deepcopy(queue)
    assert shallow.pop() is queue.peek() is not deep.peek()
    assert (list(queue), list(shallow), list(deep)) == ([[1], [2]], [[2]], [[1], [2]])


@pytest.mark.parametrize("kind", KINDS)
def test_a_long_queue_pickles_and_copies(kind):
    queue = kind(range(3000))
    assert list(pickle.loads(pickle.dumps(queue))) == list(copy.deepcopy(queue)) == list(range(3000))


def test_leaving_from_the_middle_compares_no_items():
    class Untouchable:
        def __eq__(self, other):
            raise AssertionError("the queue was searched")

    items = [Untouchable() for _ in range(100)]
    queue = qk.Queue(items)
    for item in items[::-2]:
        queue.remove(item)
    assert len(queue) == 50


def test_a_given_priority_comes_first_and_ties_are_stable():
    queue = qk.PriorityQueue(key=len)
    for item, priority in [({"a": 1}, None), ({"b": 1}, 0), ({"c": 1}, 1), ({"d": 1}, 0)]:
        queue.push(item, priority)
    assert [next(iter(item)) for item in queue] == ["b", "d", "a", "c"]


@pytest.mark.parametrize(("priority", "error"), [(math.nan, ValueError), ("high", TypeError), (object(), TypeError)])
def test_a_priority_that_does_not_sort_is_refused_and_does_no_harm(priority, error):
    queue = qk.PriorityQueue([2, 1])
    with pytest.raises(error, match="priorit"):
        queue.push(0, priority)
    assert list(queue) == [1, 2]


def test_a_sim_queue_keeps_its_lengths_and_waits():
    clock = qk.Clock()
    queue = qk.SimQueue("ab", clock=clock)
    assert math.isnan(queue.length.mean) and math.isnan(queue.wait.mean)
    clock.now = 1
    queue.push("c")
    clock.now = 2
    queue.pop()
    queue.remove("b")
    clock.now = 5
    queue.pop()
    clock.now = 10
    assert (queue.length.mean, queue.length.max) == (0.8, 3)
    for same in (queue, pickle.loads(pickle.dumps(queue))):
        assert (same.wait.count, same.wait.min, same.wait.max) == (2, 2, 4)


def test_a_full_sim_queue_refuses():
    queue = qk.SimQueue("a", capacity=np.int64(1))
    assert queue.full and qk.SimQueue(capacity=0).full and not qk.SimQueue().full
    with pytest.raises(OverflowError, match="full"):
        queue.push("b")
    assert list(queue) == ["a"]


def test_random_order_draws_afresh_within_the_best_priority():
    trace = qk.Trace(np.repeat(np.arange(600) * 10, 5), priority=[0, 0, 1, 0, 0] * 600)
    result = qk.simulate(arrivals=trace, service=1, queues=[qk.SimQueue(discipline="random")], seed=1, records=True)
    orders = Counter(map(tuple, (result.records["start"] % 10).reshape(-1, 5).tolist()))
    assert all((order[0], order[2]) == (0, 4) for order in orders)
    assert list(orders.values()) == pytest.approx([100] * 6, abs=30)
