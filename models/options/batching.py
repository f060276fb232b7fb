"""Service in batches."""

from __future__ import annotations

import math
from typing import cast, final

from mypy_extensions import i64

from queuekit.components.entity import WAITING, Entity
from queuekit.components.event import LAST, STAFFING, Event
from queuekit.components.server import Server
from queuekit.models.engine.events import Departure
from queuekit.models.engine.service import Service
from queuekit.models.engine.station import Station
from queuekit.models.options.service_specs import BatchService


@final
class Batching(Service):
    """Members board one at a time, and the door stays open to the end of the instant for those who come together."""

    def __init__(self, station: Station, rule: BatchService) -> None:
        super().__init__(station)
        self.least: int = rule.least
        self.most: float = rule.most
        self.timeout: float | None = rule.timeout
        self._boarding: dict[int, Boarding] = {}
        # By queue (-1 where they are shared) and source: how many wait, and how many of those will wait no longer.
        self._waiting: dict[tuple[int, str], int] = {}
        self._overdue: dict[tuple[int, str], int] = {}
        self._at_the_door = 0
        self._last_call = False

    def has_room(self, server: Server) -> bool:
        return server._load == 0 or (server.number in self._boarding and float(server._load) < self.most)

    def ready(self, server: Server) -> bool:
        return (
            self._last_call
            or server.number in self._boarding
            or self._count(self._overdue, server) > 0
            or self._count(self._waiting, server) + self._at_the_door >= self.least
        )

    def admits(self, entity: Entity, server: Server) -> bool:
        self._at_the_door = 1
        ready = self.ready(server)
        self.station.serve_next(server)  # those who waited board first
        if not ready and self._others_may_be_ready(entity) and self._completes_a_batch(entity):
            entity._admitted = True  # it only passes through the queue, so needs no place there
        self._at_the_door = 0
        return ready and server.free

    def begin(self, entity: Entity, server: Server, time: float) -> None:
        station = self.station
        now = station.clock.now
        boarding = self._boarding.get(server.number)
        if boarding is None:
            self._boarding[server.number] = boarding = Boarding(self, server)
            station.calendar._add(boarding, now)
        # The first newcomer sets the time; one who was interrupted needs only what was left of its own batch.
        if entity._left < 0:
            if math.isnan(boarding.service_time):
                boarding.service_time = time
            time = boarding.service_time
            entity._whole = time * server.speed
        if now + time > boarding.end:
            boarding.end = now + time
            for other in server.entities:
                if other is not entity:
                    cast(Event, other._ending).cancel()
                    station.calendar._add(cast(Event, other._ending), boarding.end)
        departure = Departure(station, entity, server)
        entity._ending = departure
        station.calendar._add(departure, boarding.end)

    def end(self, entity: Entity, server: Server) -> None:
        super().end(entity, server)
        self.close(server)

    def close(self, server: Server) -> None:
        boarding = self._boarding.pop(server.number, None)
        if boarding is not None:
            boarding.cancel()

    def queued(self, entity: Entity) -> None:
        self._tell(self._waiting, entity, 1)
        if entity._left >= 0:
            self._tell(self._overdue, entity, 1)
        elif self.timeout is not None:
            station = self.station
            entity._ending = timeout = Timeout(self, entity)
            station.calendar._add(timeout, max(station.clock.now, entity.arrival + self.timeout))

    def dequeued(self, entity: Entity) -> None:
        self._tell(self._waiting, entity, -1)
        timeout = cast("Timeout | None", entity._ending)
        if entity._left >= 0 or (timeout is not None and not timeout.pending):
            self._tell(self._overdue, entity, -1)
        if timeout is not None:
            timeout.cancel()
            entity._ending = None

    def time_out(self, entity: Entity) -> None:
        self._tell(self._overdue, entity, 1)
        self.station.offer(entity)

    def arrived(self, entity: Entity) -> None:
        self.stalled(entity)

    def stalled(self, entity: Entity) -> None:
        if entity._place == WAITING and self._others_may_be_ready(entity):
            self._launch()

    def unstick(self) -> bool:
        station = self.station
        starts = station.starts
        self._last_call = True
        self._launch()
        self._last_call = False
        return station.starts != starts

    def _others_may_be_ready(self, entity: Entity) -> bool:
        """Free servers are all ready or all not, unless their skills let them see different parts of one queue."""
        station = self.station
        return station.skilled and not station.lines.owned and station.first_free_server(entity) is not None

    def _completes_a_batch(self, entity: Entity) -> bool:
        station = self.station
        return any(
            server.free and station.has_skill(server, entity) and self.ready(server) for server in station.servers
        )

    def _launch(self) -> None:
        for server in self.station.servers:  # the list grows while the count is infinite
            self.station.serve_next(server)

    def _tell(self, counts: dict[tuple[int, str], int], entity: Entity, by: int) -> None:
        key = (int(entity.queue) if self.station.lines.owned else -1, entity.source)
        counts[key] = counts.get(key, 0) + by

    def _count(self, counts: dict[tuple[int, str], int], server: Server) -> int:
        queue = int(server.number) if self.station.lines.owned else -1
        kinds = self.station.world.kinds if server.skills is None else server.skills
        return sum([counts.get((queue, kind), 0) for kind in kinds])


@final
class Boarding(Event[None]):
    """A batch that is filling. The door closes when this fires."""

    rank: i64 = LAST

    def __init__(self, batching: Batching, server: Server) -> None:
        self.batching = batching
        self.server = server
        self.service_time = math.nan
        self.end = -math.inf

    def fire(self) -> None:
        self.batching.close(self.server)
        self.batching.station.refresh(self.server)


@final
class Timeout(Event[Entity]):
    rank: i64 = STAFFING
    _moves: bool = True

    def __init__(self, batching: Batching, entity: Entity) -> None:
        self.batching = batching
        self.entity = entity

    def fire(self) -> None:
        self.batching.time_out(self.entity)
