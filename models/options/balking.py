"""Customers who see the queue and leave."""

from __future__ import annotations

from typing import final

import numpy as np

from queuekit.components import checks
from queuekit.components.entity import Entity
from queuekit.components.sim_queue import SimQueue
from queuekit.models.engine.part import Part
from queuekit.models.engine.station import Station


@final
class Balking(Part):
    def __init__(self, station: Station) -> None:
        super().__init__(station)
        self._rngs: dict[str, np.random.Generator] = {}

    def refuses(self, entity: Entity, queue: SimQueue) -> bool:
        balk: object = self.station.world.sources[entity._kind].balk
        if balk is None:
            return False
        if callable(balk):
            answer = balk(len(queue))
            chance = float(answer) if isinstance(answer, bool | np.bool_) else checks.probability("balk(n)", answer)
        elif isinstance(balk, int):
            return len(queue) >= balk
        else:
            chance = checks.probability("balk", balk)
        if chance == 0 or chance == 1:
            return chance == 1
        if entity.source not in self._rngs:
            self._rngs[entity.source] = self.station.streams.rng("balk", entity.source)
        return bool(self._rngs[entity.source].random() < chance)
