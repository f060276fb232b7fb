"""Customers who move to a shorter queue."""

from __future__ import annotations

from typing import cast, final

from mypy_extensions import i64

from queuekit.components.entity import Entity
from queuekit.components.server import Server
from queuekit.models.engine.part import Part


@final
class Jockeying(Part):
    """After a departure, the nearest queue that has at least two more customers, served or waiting, sends its last."""

    def moved_on(self, server: Server) -> None:
        station = self.station
        own = station.queues[server.number]
        if not server.on_duty or server.broken or (own.full and not server.free):
            return
        if station.ledger.queue_length.value == own._size:
            return
        enough = own._size + server._load + 2
        count: i64 = len(station.queues)
        for distance in range(1, count):
            if self._sends(server.number - distance, server, enough) or self._sends(
                server.number + distance, server, enough
            ):
                return

    def _sends(self, number: i64, server: Server, enough: i64) -> bool:
        station = self.station
        if not 0 <= number < len(station.queues):
            return False
        queue = station.queues[number]
        last = queue._line.last() if queue._size + station.servers[number]._load >= enough else None
        if last is None:
            return False
        entity = cast(Entity, last.item)
        if station.pins[entity._kind] >= 0 or not station.has_skill(server, entity):
            return False
        queue.remove(entity)
        station.put(entity, station.queues[server.number])
        station.offer(entity)
        return True
