"""Processor sharing."""

from __future__ import annotations

from typing import cast, final

from mypy_extensions import i64

from queuekit.components.entity import Entity
from queuekit.components.line import Line
from queuekit.components.server import Server
from queuekit.components.state import Stateful
from queuekit.components.ticket import Ticket
from queuekit.models.engine.events import Departure
from queuekit.models.engine.service import Service
from queuekit.models.engine.station import Station


@final
class Share(Stateful):
    """One server's customers, by the `attained` service at which each is done, so a change costs one event."""

    def __init__(self) -> None:
        self.line = Line()
        self.size: i64 = 0
        self.attained = 0.0  # by someone who had been here all along
        self.since = 0.0
        self.departure: Departure | None = None

    def attained_at(self, now: float) -> float:
        first = self.line.first()
        if first is None:
            return 0.0
        if self.departure is not None and self.departure.time <= now:
            return first.major  # exactly, so that those who tie leave together
        return min(first.major, self.attained + (now - self.since) / float(self.size))


@final
class Sharing(Service):
    def __init__(self, station: Station, limit: float) -> None:
        super().__init__(station)
        self.limit = limit
        self._shares: dict[int, Share] = {}

    def has_room(self, server: Server) -> bool:
        return float(server._load) < self.limit

    def begin(self, entity: Entity, server: Server, time: float) -> None:
        share = self._caught_up(server)
        entity._ending = ticket = Ticket(entity, share.attained + time, 0.0, self.station.starts)
        share.line.add(ticket)
        share.size += 1
        self._book(share, server)

    def remaining(self, entity: Entity, server: Server) -> float:
        return cast(Ticket, entity._ending).major - self._shares[server.number].attained_at(self.station.clock.now)

    def end(self, entity: Entity, server: Server) -> None:
        share = self._caught_up(server)
        ticket = cast(Ticket, entity._ending)
        ticket.live = False
        ticket.item = entity._ending = None
        share.size -= 1
        share.line.tidy(share.size)
        self._book(share, server)

    def _caught_up(self, server: Server) -> Share:
        if server.number not in self._shares:
            self._shares[server.number] = Share()
        share = self._shares[server.number]
        share.attained = share.attained_at(self.station.clock.now)
        share.since = self.station.clock.now
        return share

    def _book(self, share: Share, server: Server) -> None:
        if share.departure is not None:
            share.departure.cancel()
            share.departure = None
        first = share.line.first()
        if first is not None:
            share.departure = departure = Departure(self.station, cast(Entity, first.item), server)
            self.station.calendar._add(departure, share.since + (first.major - share.attained) * float(share.size))
