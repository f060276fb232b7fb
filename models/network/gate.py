"""What joins a station to the network around it."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, cast, final

from mypy_extensions import i64

from queuekit.components.distributions import Distribution
from queuekit.components.entity import SERVED, Entity
from queuekit.components.sampler import Sampler
from queuekit.components.state import Stateful
from queuekit.models.engine.consistency import times_itself
from queuekit.models.engine.node import Node, Outlet
from queuekit.models.engine.station import Station
from queuekit.models.network.blocking import Doorway
from queuekit.models.network.journey import Strand
from queuekit.models.network.pause import Pause
from queuekit.models.network.service_checks import no_service_times

if TYPE_CHECKING:
    from queuekit.models.network.floor import Floor
    from queuekit.models.network.walk import Walk


class Watcher(Stateful):
    """Hears of each visit to one station or delay."""

    def came(self, entity: Entity, time: float) -> None:
        raise NotImplementedError

    def went(self, entity: Entity, outcome: i64, waited: float) -> None:
        """The next move of one who was served is settled by now."""
        raise NotImplementedError


@final
class Gate(Outlet):
    def __init__(self, floor: Floor, node: Node, point: i64) -> None:
        self.floor = floor
        self.node = node
        self.point = point
        self.doorway: Doorway | None = None
        self.watchers: list[Watcher] = []
        self.inbound: i64 = 0  # how many are on their way here at this instant
        self._serves = not isinstance(node, Pause) and not node.children()
        self._needs_work = isinstance(node, Station) and not times_itself(node.stage)
        # By kind of customer, filled in at its first visit.
        self._services: list[Distribution | None] = [None] * len(floor.world.kinds)
        self._work: list[Sampler | None] = [None] * len(floor.world.kinds)

    def give_work(self, strand: Strand) -> None:
        """The station's own times, or else the source's, or else what the customer brought."""
        entity, node = strand.entity, self.node
        if not self._serves or strand.fresh:
            return
        if entity._holding:
            entity.work = 0.0  # how long it will be is not known, and a queue may be ordered by this
            return
        kind = entity._kind
        work = self._work[kind]
        if work is None:
            service = node.service_of(entity.source) or node.world.sources[kind].service
            if service is None:
                entity.work = strand.journey.work
                entity._service = None
                if self._needs_work and math.isnan(entity.work):
                    raise no_service_times(node.path, entity.source)
                return
            self._services[kind] = service
            self._work[kind] = work = node.work_sampler(kind, service)
        entity.work = work.next()
        entity._service = self._services[kind]

    def adopt(self, entity: Entity, came: float) -> None:
        floor = self.floor
        strand = cast("Strand | None", entity._strand)
        if strand is None or strand.floor is not floor:
            if floor.outlet is not None:
                floor.outlet.adopt(entity, came)
            strand = floor.begin(entity, came)
        strand.target = self.node
        if self._serves:
            strand.fresh = False
            floor.restart_aging(entity)
        for watcher in self.watchers:
            watcher.came(entity, came)

    def clear(self, entity: Entity, holder: Node) -> bool:
        if entity._holding:
            return True
        strand = cast(Strand, entity._strand)
        strand.journey.outside = False
        return self.floor.make_way(strand, self.floor.decide(strand, self.point), holder)

    def leave(self, entity: Entity, outcome: i64, waited: float) -> None:
        for watcher in self.watchers:
            watcher.went(entity, outcome, waited)
        if not entity._holding or outcome != SERVED:
            self.floor.leave_node(cast(Strand, entity._strand), outcome, waited)

    def granted(self, entity: Entity) -> None:
        cast("Walk", cast(Strand, entity._strand).walk).granted()
