"""A place in an order. Queues and the calendar both keep tickets, so one heap serves them all."""

from __future__ import annotations

import operator
from typing import TYPE_CHECKING, cast, final

from mypy_extensions import i64

from queuekit.components.state import Stateful

if TYPE_CHECKING:
    from _typeshed import SupportsRichComparison


@final
class Ticket(Stateful):
    """Tickets compare by `major`, then `minor`, then `key` if they have one, then `order`.

    On a calendar `major` is the event's time; in a queue it is the priority. A ticket is given up by clearing `live`,
    and is thrown away when it comes to the front, so that leaving from the middle takes constant time.
    """

    def __init__(self, item: object, major: float, minor: float, order: i64) -> None:
        self.item = item
        self.major = major
        self.minor = minor
        self.key: object = None
        self.order = order
        self.since = 0.0
        self.live = True

    def __lt__(self, other: Ticket) -> bool:
        return before(self, other)


def before(a: Ticket, b: Ticket) -> bool:
    if a.major != b.major:
        return a.major < b.major
    if a.minor != b.minor:
        return a.minor < b.minor
    if a.key is not None and b.key is not None:
        first, second = cast("SupportsRichComparison", a.key), cast("SupportsRichComparison", b.key)
        if operator.lt(first, second):
            return True
        if operator.lt(second, first):
            return False
    return a.order < b.order


def heap_push(heap: list[Ticket], ticket: Ticket) -> None:
    hole: i64 = len(heap)
    heap.append(ticket)
    while hole > 0:
        up = (hole - 1) >> 1
        parent = heap[up]
        if parent.major < ticket.major or not before(ticket, parent):
            break
        heap[hole] = parent
        heap[up] = ticket
        hole = up


def heap_pop(heap: list[Ticket]) -> Ticket:
    last = heap.pop()
    size: i64 = len(heap)
    if size == 0:
        return last
    first = heap[0]
    hole: i64 = 0
    down: i64 = 1
    while down < size:
        child = heap[down]
        if down + 1 < size:
            right = heap[down + 1]
            if right.major < child.major or (right.major == child.major and before(right, child)):
                child = right
                down += 1
        if last.major < child.major or (last.major == child.major and before(last, child)):
            break
        heap[hole] = child
        hole = down
        down = 2 * hole + 1
    heap[hole] = last
    return first
