"""How a server works through its customers. Batches and sharing are variants of this."""

from __future__ import annotations

from typing import cast

from queuekit.components.entity import Entity
from queuekit.components.event import Event
from queuekit.components.server import Server
from queuekit.models.engine.part import Part


class Service(Part):
    """One customer at a time, from start to end."""

    def has_room(self, server: Server) -> bool:
        return server._load == 0

    def ready(self, server: Server) -> bool:
        """Whether free `server` should take from the queues now."""
        return True

    def admits(self, entity: Entity, server: Server) -> bool:
        """Whether free `server` should take this newcomer now."""
        return True

    def begin(self, entity: Entity, server: Server, time: float) -> None:
        """See to it that `entity` departs after `time` of the server's whole attention."""
        station = self.station
        departure = station.departure_of(entity, server)
        entity._ending = departure
        station.calendar._add(departure, station.clock.now + time)

    def remaining(self, entity: Entity, server: Server) -> float:
        return cast(Event, entity._ending).time - self.station.clock.now

    def end(self, entity: Entity, server: Server) -> None:
        """Stop working on `entity`, done or not."""
        cast(Event, entity._ending).cancel()
        entity._ending = None
