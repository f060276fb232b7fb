"""The priority queue."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeVar

from mypy_extensions import mypyc_attr

from queuekit.components.queue import Queue
from queuekit.components.ticket import Ticket

T = TypeVar("T")


@mypyc_attr(allow_interpreted_subclasses=True)
class PriorityQueue(Queue[T]):
    """The lowest priority comes out first, and equal ones in the order they went in.

    An item's priority is the one given to `push`, or else `key(item)`, or else its `priority` attribute, or else the
    item itself. Priorities may be anything that sorts.
    """

    def __init__(self, items: Iterable[T] = (), *, key: Callable[[T], object] | None = None) -> None:
        self._key = key
        super().__init__(items)

    def push(self, item: T, priority: object = None) -> None:
        """Add `item` behind all those of its priority or a lower one."""
        if priority is None:
            priority = getattr(item, "priority", item) if self._key is None else self._key(item)
        ticket = Ticket(item, 0.0, 0.0, self._pushes)
        ticket.key = priority
        check_sortable(ticket, self._line.first())
        self._insert(ticket)


def check_sortable(ticket: Ticket, other: Ticket | None) -> None:
    """Refuse a key that would break the order, before it is in the queue."""
    key = ticket.key
    if key is None or key != key:
        raise ValueError(f"{ticket.item!r} has the priority {key!r}, which has no place in an order; give a number")
    try:
        sorted([ticket, other or ticket])
    except TypeError as error:
        raise TypeError(f"cannot rank {ticket.item!r} by {key!r} ({error}); give priorities that sort") from None
