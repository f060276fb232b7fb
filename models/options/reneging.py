"""Customers whose patience runs out."""

from __future__ import annotations

import math
from typing import cast, final

from mypy_extensions import i64

from queuekit.components import checks
from queuekit.components.entity import RENEGED, Entity
from queuekit.components.event import PATIENCE, Event
from queuekit.components.server import Server
from queuekit.models.engine.part import Part
from queuekit.models.engine.station import Station


@final
class Reneging(Part):
    """Patience runs from joining, through any change of queue, until service first starts."""

    def queued(self, entity: Entity) -> None:
        if entity.patience != math.inf and entity._giving_up is None and math.isnan(entity.start):
            if not entity.patience >= 0:
                checks.number("patience", entity.patience)
            now = self.station.clock.now
            event = Renege(self.station, entity)
            entity._giving_up = event
            self.station.calendar._add(event, max(now, (now if entity._tries else entity.arrival) + entity.patience))

    def started(self, entity: Entity, server: Server) -> None:
        _forget(entity)

    def retains(self, entity: Entity) -> bool:
        _forget(entity)
        return False


def _forget(entity: Entity) -> None:
    if entity._giving_up is not None:
        cast(Renege, entity._giving_up).cancel()
        entity._giving_up = None


@final
class Renege(Event[Entity]):
    rank: i64 = PATIENCE
    _moves: bool = True

    def __init__(self, station: Station, entity: Entity) -> None:
        self.station = station
        self.entity = entity

    def fire(self) -> None:
        self.station.give_up(self.entity, RENEGED)
