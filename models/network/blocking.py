"""Customers who are done at one station, and wait there for room at the next."""

from __future__ import annotations

from typing import cast, final

from mypy_extensions import i64

from queuekit.components.entity import Entity
from queuekit.components.event import UNBLOCK, Event
from queuekit.components.line import Line
from queuekit.components.server import Server
from queuekit.components.ticket import Ticket
from queuekit.models.engine.node import Node
from queuekit.models.engine.part import Part
from queuekit.models.engine.station import Station
from queuekit.models.network.deadlock import suspect_block
from queuekit.models.network.journey import Strand


@final
class Doorway(Part):
    """Those blocked by this station. They get in by priority, and then in the order that they were blocked."""

    def __init__(self, station: Station) -> None:
        super().__init__(station)
        self._line = Line()
        self._blocked: i64 = 0
        self._ever: i64 = 0
        self._look = Look(self)

    def has_room(self, entity: Entity) -> bool:
        station = self.station
        pin = station.pins[entity._kind]
        queue = station.queues[pin] if pin >= 0 else station.lines.fewest_waiting(entity)
        if not queue.full or station.first_free_server(entity) is not None:
            return True
        return any(part.makes_room(entity) for part in station.parts)

    def block(self, strand: Strand, holder: Node | None) -> None:
        strand.blocked = True
        self._line.add(Ticket([strand, holder], strand.entity.priority, 0.0, self._ever))
        self._ever += 1
        self._blocked += 1
        suspect_block(strand, holder)

    def dequeued(self, entity: Entity) -> None:
        self._stir()

    def changed(self, server: Server) -> None:
        self._stir()

    def _stir(self) -> None:
        if self._blocked and not self._look.pending:
            self.station.calendar._add(self._look, self.station.clock.now)

    def let_one_in(self) -> None:
        station = self.station
        alike = not station.skilled and max(station.pins) < 0  # so if the first cannot get in, nobody can
        for ticket in [cast(Ticket, self._line.first())] if alike else self._line.ordered():
            pair = cast("list[object]", ticket.item)
            strand, holder = cast(Strand, pair[0]), cast("Node | None", pair[1])
            if self.has_room(strand.entity):
                ticket.live = strand.blocked = False
                self._blocked -= 1
                self._line.tidy(self._blocked)
                if holder is None:
                    strand.floor.let_go(strand)
                else:
                    holder.unblock(strand.entity)
                self._stir()
                return

    def anyone_blocked(self) -> bool:
        return self._blocked > 0


@final
class Look(Event[Doorway]):
    """Sees whether there is room, once the event that may have made some is over."""

    rank: i64 = UNBLOCK
    _moves: bool = True

    def fire(self) -> None:
        if self.entity.anyone_blocked():
            self.entity.let_one_in()
