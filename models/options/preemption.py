"""A better priority interrupts a worse one."""

from __future__ import annotations

import math
from typing import cast, final

from queuekit.components.entity import IN_SERVICE, WAITING, Entity
from queuekit.components.server import Server
from queuekit.components.ticket import Ticket, heap_pop, heap_push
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
        # Those who have started, worst first. Any who have gone are dropped on coming to the top, or at a clear-out.
        self._taken: list[Ticket] = []
        self._clear_out_at = 0

    def started(self, entity: Entity, server: Server) -> None:
        if len(self._taken) < self._clear_out_at:
            heap_push(self._taken, _ticket(entity))
        else:
            servers = self.station.servers
            self._taken = sorted([_ticket(other) for each in servers for other in each.entities])
            self._clear_out_at = 2 * (len(self._taken) + len(servers)) + 32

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
        if bound >= 0:
            return self._search(entity, [station.servers[bound]])
        worst = self._worst()
        if worst is None or worst.priority <= entity.priority:
            return None
        return worst if self._gives_way(worst, entity) else self._search(entity, station.servers)

    def _worst(self) -> Entity | None:
        """Who would give way first, whatever their server."""
        while self._taken:
            ticket = self._taken[0]
            entity = cast(Entity, ticket.item)
            here = self._is_serving(entity)
            if here and (entity.priority == -ticket.major or math.isnan(entity.priority)):
                return entity
            heap_pop(self._taken)
            if here:
                heap_push(self._taken, _ticket(entity))
        return None

    def _is_serving(self, entity: Entity) -> bool:
        servers = self.station.servers
        if entity._place != IN_SERVICE or entity.server >= len(servers):  # in a network it may be at another station
            return False
        server = servers[entity.server]
        return entity._seat < server._load and server._seats[entity._seat] is entity

    def _search(self, entity: Entity, servers: list[Server]) -> Entity | None:
        worst: Entity | None = None
        for server in servers:
            for seat in range(server._load):
                other = cast(Entity, server._seats[seat])
                if (worst is None or _is_worse(other, worst)) and self._gives_way(other, entity):
                    worst = other
        return worst

    def _gives_way(self, other: Entity, entity: Entity) -> bool:
        station = self.station
        server = station.servers[other.server]
        return (
            other.priority > entity.priority
            and server.on_duty
            and not server.broken
            and station.has_skill(server, entity)
            and station.interruptible(other, server)
        )


def _ticket(entity: Entity) -> Ticket:
    # Side-by-side visits of one customer share its id, so the server settles a tie.
    return Ticket(entity, -entity.priority, -float(entity.id), entity.server)


def _is_worse(one: Entity, other: Entity) -> bool:
    return one.priority > other.priority or (one.priority == other.priority and one.id > other.id)
