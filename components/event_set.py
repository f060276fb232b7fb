"""Where a calendar keeps its future events."""

from __future__ import annotations

from typing import ClassVar, cast

from librt.vecs import append, vec
from mypy_extensions import i64, mypyc_attr

from queuekit.components.state import Stateful
from queuekit.components.ticket import Ticket, before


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
        # Only times and slot numbers move, which is quicker than moving objects. Free slots lie beyond `_size`.
        self._times = vec[float]()
        self._slots = vec[i64]()
        self._tickets: list[Ticket] = []
        self._size: i64 = 0
        self._front: Ticket | None = None  # many an event is the very next to happen, and need not enter the heap

    def push(self, ticket: Ticket) -> None:
        front = self._front
        if front is None:
            if self._size == 0 or ticket.major < self._times[0]:
                self._front = ticket
                return
        elif before(ticket, front):
            self._front = ticket
            ticket = front
        hole = self._size
        self._size = hole + 1
        if hole == len(self._slots):
            self._times = append(self._times, 0.0)
            self._slots = append(self._slots, hole)
            self._tickets.append(ticket)
        times, slots, tickets = self._times, self._slots, self._tickets
        time, slot = ticket.major, slots[hole]
        tickets[slot] = ticket
        while hole > 0:
            up = (hole - 1) >> 1
            above = times[up]
            if above < time or (above == time and before(tickets[slots[up]], ticket)):
                break
            times[hole] = above
            slots[hole] = slots[up]
            hole = up
        times[hole] = time
        slots[hole] = slot

    def pop(self) -> Ticket:
        front = self._front
        if front is not None:
            self._front = None
            return front
        times, slots, tickets = self._times, self._slots, self._tickets
        self._size = size = self._size - 1
        first, time, slot = slots[0], times[size], slots[size]
        hole: i64 = 0
        down: i64 = 1
        while down < size:
            # Beyond the last child stands the ticket being placed, which stops the descent if it is chosen.
            left, right = times[down], times[down + 1]
            if left == right:
                down += i64(before(tickets[slots[down + 1]], tickets[slots[down]]))
            else:
                down += i64(right < left)
            below = times[down]
            if time < below or (time == below and (down == size or before(tickets[slot], tickets[slots[down]]))):
                break
            times[hole] = below
            slots[hole] = slots[down]
            hole = down
            down = 2 * hole + 1
        times[hole] = time
        slots[hole] = slot
        slots[size] = first
        return tickets[first]

    def __getstate__(self) -> dict[str, object]:
        state = super().__getstate__()
        for name in ("_times", "_slots", "_tickets", "_size", "_front"):
            del state[name]
        tickets = sorted([self._tickets[slot] for slot in self._slots[: self._size]])
        if self._front is not None:
            tickets.insert(0, self._front)
        return state | {"tickets": tickets, "times": [ticket.major for ticket in tickets]}

    def __setstate__(self, state: dict[str, object]) -> None:
        super().__setstate__({name: value for name, value in state.items() if name not in ("tickets", "times")})
        self._tickets = list(cast("list[Ticket]", state["tickets"]))  # in order, and so a heap
        self._times = vec[float](cast("list[float]", state["times"]))
        self._size = len(self._tickets)
        self._front = None
        self._slots = vec[i64](range(int(self._size)))


@mypyc_attr(allow_interpreted_subclasses=True)
class SortedList(EventSet):
    """A list with the next event last, searched from that end."""

    assumes: ClassVar[str] = "few pending events are due before a new one, for it steps past each of them"
    suits: ClassVar[str] = "a handful of servers and sources, with no timers for those who wait"

    def __init__(self) -> None:
        self._tickets = vec[Ticket]()  # the first `_size` are in use
        self._size: i64 = 0

    def push(self, ticket: Ticket) -> None:
        hole = self._size
        self._size = hole + 1
        if hole == len(self._tickets):
            self._tickets = append(self._tickets, ticket)
        tickets, time = self._tickets, ticket.major
        while hole > 0:
            sooner = tickets[hole - 1]
            if sooner.major > time or (sooner.major >= time and before(ticket, sooner)):
                break
            tickets[hole] = sooner
            hole -= 1
        tickets[hole] = ticket

    def pop(self) -> Ticket:
        self._size -= 1
        return self._tickets[self._size]

    def __getstate__(self) -> dict[str, object]:
        state = super().__getstate__()
        del state["_tickets"], state["_size"]
        return state | {"tickets": list(self._tickets[: self._size])[::-1]}

    def __setstate__(self, state: dict[str, object]) -> None:
        super().__setstate__({name: value for name, value in state.items() if name != "tickets"})
        self._tickets = vec[Ticket](cast("list[Ticket]", state["tickets"])[::-1])
        self._size = len(self._tickets)
