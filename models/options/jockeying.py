"""Customers who move to a shorter queue."""

from __future__ import annotations

from typing import cast, final

from mypy_extensions import i64

from queuekit.components.entity import Entity
from queuekit.components.ranking import Ranking
from queuekit.components.server import Server
from queuekit.models.engine.part import Part
from queuekit.models.engine.station import Station


@final
class Jockeying(Part):
    """After a departure, the nearest queue that has at least two more customers, served or waiting, sends its last."""

    def __init__(self, station: Station) -> None:
        super().__init__(station)
        self._longest = Ranking()  # so that the queues are searched only when one is long enough

    def queued(self, entity: Entity) -> None:
        self._measure(entity.queue)

    def dequeued(self, entity: Entity) -> None:
        self._measure(entity.queue)

    def changed(self, server: Server) -> None:
        self._measure(server.number)

    def moved_on(self, server: Server) -> None:
        station = self.station
        own = station.queues[server.number]
        if not server.on_duty or server.broken or (own.full and not server.free):
            return
        enough = self._customers(server.number) + 2
        if station.ledger.queue_length.value == own._size or -self._longest.least() < float(enough):
            return
        count: i64 = len(station.queues)
        for distance in range(1, count):
            if self._sends(server.number - distance, server, enough) or self._sends(
                server.number + distance, server, enough
            ):
                return

    def _customers(self, number: i64) -> i64:
        return self.station.queues[number]._size + self.station.servers[number]._load

    def _measure(self, number: i64) -> None:
        self._longest.set(number, -float(self._customers(number)))

    def _sends(self, number: i64, server: Server, enough: i64) -> bool:
        station = self.station
        if not 0 <= number < len(station.queues):
            return False
        queue = station.queues[number]
        last = queue._line.last() if self._customers(number) >= enough else None
        if last is None:
            return False
        entity = cast(Entity, last.item)
        if station.pins[entity._kind] >= 0 or not station.has_skill(server, entity):
            return False
        queue.remove(entity)
        station.put(entity, station.queues[server.number])
        station.offer(entity)
        return True
