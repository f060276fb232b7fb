"""Customers who leave unserved and come back."""

from __future__ import annotations

import math
from typing import final

from queuekit.components.distributions import Uniform
from queuekit.components.entity import RETRYING, Entity
from queuekit.components.sampler import Sampler
from queuekit.models.engine.events import Arrival
from queuekit.models.engine.part import Part
from queuekit.models.engine.station import Station


@final
class Retrials(Part):
    def __init__(self, station: Station) -> None:
        super().__init__(station)
        self._orbit: dict[int, Entity] = {}  # by a number that each is given on its way out
        self._sent = 0
        self._draws: dict[str, tuple[Sampler, Sampler]] = {}

    def retains(self, entity: Entity) -> bool:
        station = self.station
        retry = station.world.sources[entity._kind].retry
        if retry is None or float(entity._tries) >= retry.attempts or not math.isnan(entity.start):
            return False
        if entity.source not in self._draws:
            self._draws[entity.source] = (
                station.streams.sampler(Uniform(low=0, high=1), "retry chance", entity.source),
                station.streams.sampler(retry.delay, "retry delay", entity.source),
            )
        chance, delay = self._draws[entity.source]
        if chance.next() >= retry.probability:
            return False
        entity._tries += 1
        entity._place = RETRYING
        entity.queue = -1
        entity._seat = self._sent
        self._orbit[self._sent] = entity
        self._sent += 1
        station.calendar._add(Arrival(station, entity), station.clock.now + delay.next())
        return True

    def arriving(self, entity: Entity) -> None:
        if entity._tries:
            del self._orbit[entity._seat]

    def holds(self) -> list[Entity]:
        return list(self._orbit.values())
