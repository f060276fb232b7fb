"""Priorities that change with waiting."""

from __future__ import annotations

import math
from typing import cast, final

from mypy_extensions import i64

from queuekit.components.entity import WAITING, Entity
from queuekit.components.event import STAFFING, Event
from queuekit.components.server import Server
from queuekit.components.source import Aging
from queuekit.models.engine.part import Part
from queuekit.models.engine.station import Station


@final
class AgingPriorities(Part):
    """The time waited runs from arrival, through any retries, until service first starts."""

    def arriving(self, entity: Entity) -> None:
        if entity._tries:
            self._follow(entity)

    def queued(self, entity: Entity) -> None:
        self._follow(entity)

    def started(self, entity: Entity, server: Server) -> None:
        _forget(entity)

    def left(self, entity: Entity, outcome: i64) -> None:
        _forget(entity)

    def _follow(self, entity: Entity) -> None:
        aging = self.station.world.sources[entity._kind].priority
        if isinstance(aging, Aging) and entity._aging is None and math.isnan(entity.start):
            entity._aging = promotion = Promotion(self.station, entity, aging)
            promotion.catch_up()


def _forget(entity: Entity) -> None:
    if entity._aging is not None:
        cast(Promotion, entity._aging).cancel()
        entity._aging = None


@final
class Promotion(Event[Entity]):
    rank: i64 = STAFFING

    def __init__(self, station: Station, entity: Entity, aging: Aging) -> None:
        self.station = station
        self.entity = entity
        self.aging = aging
        self.step = 1

    def catch_up(self) -> None:
        """Take every step that is due, as several may be for someone from the initial list, and book the next."""
        entity, station, times = self.entity, self.station, self.aging.times
        while self.step < len(times):
            due = entity.arrival + times[self.step]
            if due > station.clock.now:
                station.calendar._add(self, due)
                return
            entity.priority = self.aging.priorities[self.step]
            self.step += 1
            if entity._place == WAITING:
                queue = station.queues[entity.queue]
                queue._rerank(entity, entity.priority)
                station.lines.rank(queue)

    def fire(self) -> None:
        self.catch_up()
        self.station.offer(self.entity)
