"""Round-robin time slices."""

from __future__ import annotations

from typing import Final, final

from mypy_extensions import i64

from queuekit.components.entity import Entity
from queuekit.components.event import DEPARTURE, Event
from queuekit.components.server import Server
from queuekit.models.engine.service import Service
from queuekit.models.engine.station import Station

_ROUNDING: Final = 1 + 1e-9  # 0.3 takes three slices of 0.1, not a fourth for the last bit


@final
class Slicing(Service):
    def __init__(self, station: Station, quantum: float) -> None:
        super().__init__(station)
        self.quantum = quantum

    def begin(self, entity: Entity, server: Server, time: float) -> None:
        if time <= self.quantum * _ROUNDING:
            super().begin(entity, server, time)
        else:
            entity._ending = end = EndOfSlice(self, entity, server, time - self.quantum)
            self.station.calendar._add(end, self.station.clock.now + self.quantum)

    def remaining(self, entity: Entity, server: Server) -> float:
        end = entity._ending
        return super().remaining(entity, server) + (end.rest if isinstance(end, EndOfSlice) else 0.0)


@final
class EndOfSlice(Event[Entity]):
    rank: i64 = DEPARTURE
    _moves: bool = True

    def __init__(self, slicing: Slicing, entity: Entity, server: Server, rest: float) -> None:
        self.slicing = slicing
        self.entity = entity
        self.server = server
        self.rest = rest

    def fire(self) -> None:
        station, entity, server = self.slicing.station, self.entity, self.server
        lines = station.lines
        waiting = station.queues[server.number]._size > 0 if lines.owned else lines.next_in_turn(server) is not None
        if waiting and server.on_duty:
            station.interrupt(entity, server, "resume", False)
            station.serve_next(server)
            station.offer(entity)
        else:
            self.slicing.begin(entity, server, self.rest)
