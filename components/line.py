"""Tickets in order."""

from __future__ import annotations

from typing import cast, final

from mypy_extensions import i64

from queuekit.components.state import Stateful
from queuekit.components.ticket import Ticket, before, heap_pop, heap_push


@final
class Line(Stateful):
    """A plain list while tickets come in order, as first-come-first-served ones do, and a heap once one does not."""

    def __init__(self) -> None:
        self._tickets: list[Ticket] = []
        self._head: i64 = 0
        self._sorted = True

    def add(self, ticket: Ticket) -> None:
        tickets = self._tickets
        if self._sorted:
            if self._head == len(tickets) or not before(ticket, tickets[-1]):
                tickets.append(ticket)
                return
            del tickets[: self._head]  # a sorted list is a heap already
            self._head = 0
            self._sorted = False
        heap_push(tickets, ticket)

    def first(self) -> Ticket | None:
        tickets = self._tickets
        while self._head < len(tickets):
            ticket = tickets[self._head]
            if ticket.live:
                return ticket
            if self._sorted:
                self._head += 1
            else:
                heap_pop(tickets)
        self._sorted = True
        return None

    def last(self) -> Ticket | None:
        if not self._sorted:
            return max((ticket for ticket in self._tickets if ticket.live), default=None)
        tickets = self._tickets
        while self._head < len(tickets) and not tickets[-1].live:
            tickets.pop()
        return tickets[-1] if self._head < len(tickets) else None

    def tidy(self, most_live: i64) -> None:
        """Throw the given-up tickets away once they are the greater part."""
        if len(self._tickets) > 2 * most_live + 32:
            if self._sorted:
                self._tickets = [ticket for ticket in self._tickets if ticket.live]
            else:
                self._tickets = self.ordered()
            self._head = 0
            self._sorted = True

    def ordered(self) -> list[Ticket]:
        live = [ticket for ticket in self._tickets if ticket.live]
        if not self._sorted:
            live.sort()
        return live

    def __getstate__(self) -> dict[str, object]:
        return {"tickets": self.ordered()}

    def __setstate__(self, state: dict[str, object]) -> None:
        self._tickets = cast("list[Ticket]", state["tickets"])
        self._head = 0
        self._sorted = True
