"""The calendar of future events, and the loop that fires them."""

from __future__ import annotations

import math
from typing import Final, SupportsFloat, SupportsIndex, TypeVar, cast, final

from mypy_extensions import i64

from queuekit.components import checks
from queuekit.components.clock import Clock
from queuekit.components.distributions import Uniform
from queuekit.components.event import LAST, Event
from queuekit.components.event_set import EventSet, Heap
from queuekit.components.sampler import Sampler
from queuekit.components.state import Stateful
from queuekit.components.streams import Streams, let_signals_in
from queuekit.components.ticket import Ticket

T = TypeVar("T")

TIE_RULES: Final = ("default", "scheduled", "random")
CHUNK: Final = 4096  # events between two looks for Ctrl-C


@final
class Calendar(Stateful):
    """Fires events in order of time. Its length is the number still to happen.

    Args:
        ties: the order within an instant: "default" (by `Event.rank`, then as scheduled), "scheduled" or "random".
        seed: for random ties.
        event_set: where the events are kept; a heap by default.
    """

    def __init__(
        self, *, ties: str = "default", seed: SupportsIndex | None = None, event_set: EventSet | None = None
    ) -> None:
        self.clock = Clock()
        self.ties = checks.choice("ties", ties, TIE_RULES)
        self._by_rank = ties == "default"
        self._lots: Sampler | None = None
        if ties == "random":
            self._lots = Streams(seed).sampler(Uniform(low=0, high=1), "ties")
        self._events: EventSet = Heap() if event_set is None else event_set
        self._scheduled: i64 = 0
        self._pending: i64 = 0
        self._withdrawn: i64 = 0  # tickets of cancelled events that are still in the set
        self._moving: i64 = 0  # pending events that move a customer
        self._halted = False

    @property
    def now(self) -> float:
        """The time."""
        return self.clock.now

    def schedule(
        self, event: Event[T], *, at: SupportsFloat | None = None, after: SupportsFloat | None = None
    ) -> Event[T]:
        """Have `event` happen `at` a time or `after` a delay, and return it."""
        if not isinstance(event, Event):
            raise TypeError(f"schedule takes an Event, not {event!r}; subclass Event and override fire")
        if (at is None) == (after is None):
            raise TypeError("schedule takes exactly one of at= (a time) and after= (a delay)")
        time = self.clock.now + checks.number("after", after) if at is None else checks.number("at", at)
        if time < self.clock.now:
            raise ValueError(f"at={time:g} is in the past, for it is now {self.clock.now:g}; give a later time")
        if event.pending:
            raise ValueError(f"{event!r} is on the calendar already; cancel it first, or make another")
        event.cancelled = False
        self._add(event, time)
        return event

    def step(self) -> Event[object] | None:
        """Fire the next event and return it, or `None` if there is none."""
        event = self._take(math.inf)
        if event is not None:
            event.fire()
        return event

    def advance(self, until: SupportsFloat = math.inf) -> None:
        """Fire every event before `until`, and leave the clock there. With no `until`, go on while there are any."""
        end = checks.number("until", until, infinite=True)
        if end < self.clock.now:
            raise ValueError(f"until={end:g} is in the past, for it is now {self.clock.now:g}; give a later time")
        while self._fire(end, CHUNK, False) == CHUNK:
            let_signals_in()
        if end < math.inf:
            self.clock.now = end

    def _add(self, event: Event[T], time: float) -> None:
        turn = float(event.rank)
        if not self._by_rank and 0 <= event.rank < LAST:
            turn = 0.0 if self._lots is None else self._lots.next()
        ticket = event._ticket
        if ticket is None:
            event._ticket = ticket = Ticket(event, time, turn, self._scheduled)
        else:
            ticket.item, ticket.major, ticket.minor, ticket.order = event, time, turn, self._scheduled
            ticket.live = True
        self._scheduled += 1
        self._pending += 1
        if event._moves:
            self._moving += 1
        event.time = time
        event._calendar = self
        self._events.push(ticket)

    def _withdraw(self, event: Event[T], ticket: Ticket) -> None:
        event._ticket = None
        ticket.live = False
        ticket.item = None
        self._pending -= 1
        self._withdrawn += 1
        if event._moves:
            self._moving -= 1
        if self._withdrawn > 2 * self._pending + 64:
            kept = [self._events.pop() for _ in range(int(self._pending + self._withdrawn))]
            self._withdrawn = 0
            for other in kept:
                if other.live:
                    self._events.push(other)

    def _take(self, until: float) -> Event[object] | None:
        """Move the clock to the next event before `until`, and take that event off."""
        while self._pending > 0:
            ticket = self._events.pop()
            if not ticket.live:
                self._withdrawn -= 1
                continue
            if ticket.major >= until:
                self._events.push(ticket)
                return None
            if ticket.major < self.clock.now:
                raise ValueError(f"{type(self._events).__name__}.pop must return the least ticket, and it did not")
            self.clock.now = ticket.major
            event = cast("Event[object]", ticket.item)
            ticket.item = None
            ticket.live = False
            self._pending -= 1
            if event._moves:
                self._moving -= 1
            return event
        return None

    def _fire(self, until: float, most: i64, only_while_moving: bool) -> i64:
        """Fire up to `most` events before `until`, unless halted, and say how many."""
        fired: i64 = 0
        while fired < most and not self._halted and (self._moving > 0 or not only_while_moving):
            event = self._take(until)
            if event is None:
                break
            event.fire()
            fired += 1
        return fired

    def __len__(self) -> int:
        return self._pending

    def __repr__(self) -> str:
        return f"Calendar(now={self.clock.now:g}, pending={self._pending})"
