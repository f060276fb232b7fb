"""The first-in-first-out queue."""

from __future__ import annotations

import reprlib
from collections.abc import Iterable, Iterator
from typing import Generic, TypeVar, cast, final

from mypy_extensions import i64, mypyc_attr

from queuekit.components.line import Line
from queuekit.components.state import Stateful, attributes
from queuekit.components.ticket import Ticket

T = TypeVar("T")


@mypyc_attr(allow_interpreted_subclasses=True)
class Queue(Stateful, Generic[T]):
    """First in, first out. It has a length, is false when empty, and iterates from the head without removing."""

    # Tickets by the identity of their items, kept from the first `remove` on.
    _index: dict[int, Ticket] | None = None

    def __init__(self, items: Iterable[T] = ()) -> None:
        self._line = Line()
        self._size: i64 = 0
        self._pushes: i64 = 0
        if not hasattr(items, "__iter__"):
            raise TypeError(f"a queue starts from a list of items, not {items!r}; for a limit write capacity=")
        for item in items:
            self.push(item)

    def push(self, item: T) -> None:
        """Add `item` at the back."""
        self._insert(Ticket(item, 0.0, 0.0, self._pushes))

    def peek(self) -> T:
        """The item at the head, which stays there. Raises `IndexError` if there is none."""
        return cast(T, self._head().item)

    def pop(self) -> T:
        """Remove and return the item at the head. Raises `IndexError` if there is none."""
        return self._release(self._head())

    def remove(self, item: T) -> None:
        """Remove `item`, wherever it stands, in constant time. Failing that very object, the first equal one goes."""
        self._release(self._find(item))

    def clear(self) -> None:
        """Remove everything."""
        for ticket in self._line.ordered():
            self._release(ticket)

    @final
    def _head(self) -> Ticket:
        ticket = self._line.first()
        if ticket is None:
            raise IndexError("the queue is empty; test it first, as in `if queue:`")
        return ticket

    @final
    def _find(self, item: T) -> Ticket:
        index = self._index
        if index is None:
            self._index = index = {id(ticket.item): ticket for ticket in reversed(self._line.ordered())}
        found = index.get(id(item))
        if found is not None:
            return found
        for ticket in self._line.ordered():
            if ticket.item is item or ticket.item == item:
                return ticket
        raise ValueError(f"{item!r} is not in the queue")

    @final
    def _insert(self, ticket: Ticket) -> None:
        self._line.add(ticket)
        self._size += 1
        self._pushes += 1
        if self._index is not None:
            # An object that stands here twice is found by searching, which gives its first place.
            key = id(ticket.item)
            if self._index.setdefault(key, ticket) is not ticket:
                self._index = None

    @final
    def _strike(self, ticket: Ticket) -> T:
        item = ticket.item
        ticket.live = False
        ticket.item = None
        self._size -= 1
        self._line.tidy(self._size)
        if self._index is not None and self._index.pop(id(item), None) is None:
            self._index = None
        return cast(T, item)

    def _release(self, ticket: Ticket) -> T:
        return self._strike(ticket)

    def __len__(self) -> int:
        return self._size

    def __iter__(self) -> Iterator[T]:
        return iter([cast(T, ticket.item) for ticket in self._line.ordered()])

    def __contains__(self, item: object) -> bool:
        return item in list(self)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({reprlib.repr(list(self))})"

    def __copy__(self) -> object:
        import copy

        return copy.deepcopy(self, {id(item): item for item in self})

    def __getstate__(self) -> dict[str, object]:
        state = attributes(self)
        state["_index"] = None
        return state
