"""Where a calendar keeps its future events."""

from __future__ import annotations

from typing import ClassVar

from mypy_extensions import i64, mypyc_attr

from queuekit.components.state import Stateful
from queuekit.components.ticket import Ticket, before, heap_pop, heap_push


@mypyc_attr(allow_interpreted_subclasses=True)
class EventSet(Stateful):
    """Holds tickets and gives them back least first. Tickets compare with `<`, and `major` is the event's time.

    No two tickets tie, so every correct set gives the same run. For one of your own, override `push` and `pop`, and
    give an empty one to a run as `event_set=`.

    Attributes:
        assumes: what must hold for it to work well, in plain words, as `explain` prints it.
        suits: the models for which it is the one to choose.
    """

    assumes: ClassVar[str] = ""
    suits: ClassVar[str] = ""

    def push(self, ticket: Ticket) -> None:
        """Keep `ticket`."""
        raise NotImplementedError(f"{type(self).__name__} must define push(self, ticket)")

    def pop(self) -> Ticket:
        """Remove and return the least ticket. There is always one."""
        raise NotImplementedError(f"{type(self).__name__} must define pop(self)")


@mypyc_attr(allow_interpreted_subclasses=True)
class Heap(EventSet):
    """A binary heap."""

    assumes: ClassVar[str] = "nothing; an event costs time in the logarithm of the number pending"
    suits: ClassVar[str] = "any model, and above all one with many servers, or with timers for those who wait"

    def __init__(self) -> None:
        self._tickets: list[Ticket] = []

    def push(self, ticket: Ticket) -> None:
        heap_push(self._tickets, ticket)

    def pop(self) -> Ticket:
        return heap_pop(self._tickets)

    def __getstate__(self) -> dict[str, object]:
        state = super().__getstate__()
        state["_tickets"] = sorted(self._tickets)  # which is a heap too
        return state


@mypyc_attr(allow_interpreted_subclasses=True)
class SortedList(EventSet):
    """A list with the next event last, searched from that end."""

    assumes: ClassVar[str] = "few pending events are due before a new one, for it steps past each of them"
    suits: ClassVar[str] = "a handful of servers and sources, with no timers for those who wait"

    def __init__(self) -> None:
        self._tickets: list[Ticket] = []

    def push(self, ticket: Ticket) -> None:
        tickets = self._tickets
        hole: i64 = len(tickets)
        tickets.append(ticket)
        while hole > 0:
            sooner = tickets[hole - 1]
            if not (sooner.major < ticket.major or before(sooner, ticket)):
                break
            tickets[hole] = sooner
            hole -= 1
        tickets[hole] = ticket

    def pop(self) -> Ticket:
        return self._tickets.pop()
