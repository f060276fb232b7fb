"""A better priority interrupts a worse one."""

from __future__ import annotations

from typing import final

from queuekit.components.entity import Entity
from queuekit.models.engine.part import Part
from queuekit.models.engine.station import Station


@final
class Preemption(Part):
    """Only when no server is free. The worst priority gives way, and among equals the one who came last."""

    def __init__(self, station: Station, how: str) -> None:
        super().__init__(station)
        self.how = how
        self._displaced: Entity | None = None

    def arriving(self, entity: Entity) -> None:
        if self.station.first_free_server(entity) is None:
            self._displaced = self._displace(entity)

    def arrived(self, entity: Entity) -> None:
        victim = self._displaced
        if victim is not None:
            self._displaced = None
            self._settle(victim)

    def stalled(self, entity: Entity) -> None:
        if self.station.first_free_server(entity) is None:
            victim = self._displace(entity)
            if victim is not None:
                self._settle(victim)

    def makes_room(self, entity: Entity) -> bool:
        return self._victim(entity) is not None

    def _displace(self, entity: Entity) -> Entity | None:
        victim = self._victim(entity)
        if victim is not None:
            self.station.interrupt(victim, self.station.servers[victim.server], self.how)
        return victim

    def _settle(self, victim: Entity) -> None:
        self.station.serve_next(self.station.servers[victim.server])
        self.station.offer(victim)

    def _victim(self, entity: Entity) -> Entity | None:
        station = self.station
        bound = station.bound_server(entity)
        worst: Entity | None = None
        for server in station.servers if bound < 0 else [station.servers[bound]]:
            if server.on_duty and not server.broken and station.has_skill(server, entity):
                for other in server.entities:
                    if other.priority <= entity.priority or not station.interruptible(other, server):
                        continue
                    if worst is None or (other.priority, other.id) > (worst.priority, worst.id):
                        worst = other
        return worst
