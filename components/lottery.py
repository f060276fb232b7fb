"""Service in random order."""

from __future__ import annotations

from typing import final

import numpy as np

from queuekit.components.state import Stateful
from queuekit.components.ticket import Ticket


@final
class Lottery(Stateful):
    """Draws evenly among waiting tickets of one priority, and of one kind if asked.

    A random key given on arrival would not do: whoever drew a bad one would keep it.
    """

    def __init__(self) -> None:
        self.rng: np.random.Generator | None = None
        self._urns: dict[tuple[float, str], list[Ticket]] = {}

    def enter(self, ticket: Ticket, kind: str) -> None:
        self._urns.setdefault((ticket.major, ""), []).append(ticket)
        if kind:
            self._urns.setdefault((ticket.major, kind), []).append(ticket)

    def draw(self, priority: float, kind: str) -> Ticket:
        if self.rng is None:
            self.rng = np.random.default_rng()
        urn = self._urns[priority, kind]
        while True:
            at = int(self.rng.random() * len(urn))
            ticket = urn[at]
            if ticket.live:
                return ticket
            urn[at] = urn[-1]
            urn.pop()

    def tidy(self, ticket: Ticket, kind: str, most_live: int) -> None:
        """Clear out the urns that `ticket` has left, once they hold mostly those who have gone."""
        for label in ((ticket.major, ""), (ticket.major, kind)):
            urn = self._urns.get(label)
            if urn is not None and len(urn) > 2 * most_live:
                self._urns[label] = [other for other in urn if other.live]
        if most_live == 0:
            self._urns.clear()
