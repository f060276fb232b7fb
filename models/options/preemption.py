"""A better priority interrupts a worse one."""

from __future__ import annotations

from typing import cast, final

from queuekit.components.entity import WAITING, Entity
from queuekit.models.engine.part import Part
from queuekit.models.engine.station import Station


@final
class Preemption(Part):
    """Only when no server is free. The worst priority gives way, and among equals the one who came last."""

    def __init__(self, station: Station, how: str) -> None:
        super().__init__(station)
        self.how = how
        self._displaced: Entity | None = None
        self._priority_at_the_door = 0.0

    def arriving(self, entity: Entity) -> None:
        self._priority_at_the_door = entity.priority
        if self.station.first_free_server(entity) is None:
            self._displaced = self._displace(entity)

    def arrived(self, entity: Entity) -> None:
        victim = self._displaced
        if victim is not None:
            self._displaced = None
            self._settle(victim)
        if entity._place == WAITING and entity.priority < self._priority_at_the_door:  # a hook has raised it
            self.station.offer(entity)

    def stalled(self, entity: Entity) -> None:
        # The place that is made may go to someone with a still better claim, and then another is needed.
        while entity._place == WAITING and self.station.first_free_server(entity) is None:
            victim = self._displace(entity)
            if victim is None or not self._settle(victim):
                return

    def makes_room(self, entity: Entity) -> bool:
        return self._victim(entity) is not None

    def _displace(self, entity: Entity) -> Entity | None:
        victim = self._victim(entity)
        if victim is not None:
            self.station.interrupt(victim, self.station.servers[victim.server], self.how)
        return victim

    def _settle(self, victim: Entity) -> bool:
        """Fill the victim's place, and say whether a better priority has it: `next_queue` may choose otherwise."""
        server = self.station.servers[victim.server]
        self.station.serve_next(server)
        gained = server.busy and server.entities[-1].priority < victim.priority
        self.station.offer(victim)
        return gained

    def _victim(self, entity: Entity) -> Entity | None:
        station = self.station
        bound = station.bound_server(entity)
        worst: Entity | None = None
        for server in station.servers if bound < 0 else [station.servers[bound]]:
            if server.on_duty and not server.broken and station.has_skill(server, entity):
                for seat in range(server._load):  # `entities` would make a list for each server
                    other = cast(Entity, server._seats[seat])
                    worse = other.priority > entity.priority if worst is None else _gives_way(other, worst)
                    if worse and station.interruptible(other, server):
                        worst = other
        return worst


def _gives_way(one: Entity, other: Entity) -> bool:
    return one.priority > other.priority or (one.priority == other.priority and one.id > other.id)
