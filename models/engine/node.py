"""A place that customers pass through in a run: a station, a delay or a network."""

from __future__ import annotations

from typing import TYPE_CHECKING, final

import numpy as np
from mypy_extensions import i64

from queuekit.components.distributions import Distribution
from queuekit.components.entity import Entity
from queuekit.components.sampler import Sampler
from queuekit.components.state import Stateful
from queuekit.components.streams import Streams
from queuekit.models.engine.ledger import Ledger

if TYPE_CHECKING:
    from queuekit.models.engine.model import Model
    from queuekit.models.engine.station import Station
    from queuekit.models.engine.world import World


class Outlet(Stateful):
    """What a node knows of the network around it."""

    def adopt(self, entity: Entity, came: float) -> None:
        """`entity` comes into being at this node."""
        raise NotImplementedError

    def clear(self, entity: Entity, holder: Node) -> bool:
        """Find `entity` its way on. If it may not go yet, `holder.unblock` is called when it may."""
        raise NotImplementedError

    def leave(self, entity: Entity, outcome: i64, waited: float) -> None:
        raise NotImplementedError

    def granted(self, entity: Entity) -> None:
        """`entity` has been given the server that it will hold."""
        raise NotImplementedError


@final
class WorkStream(Stateful):
    def __init__(self, service: object, sampler: Sampler) -> None:
        self.service = service
        self.sampler = sampler


class Node(Stateful):
    def __init__(self, model: Model | None, world: World, streams: Streams) -> None:
        self.model = model
        self.world = world
        self.streams = streams
        self.calendar = world.calendar
        self.clock = world.calendar.clock
        self.ledger = Ledger(world.calendar.clock, len(world.kinds), world.warmup, world.keeps_records)
        self.outlet: Outlet | None = None
        self.path: tuple[str, ...] = ()
        self._work: dict[int, list[WorkStream]] = {}  # by kind of customer
        self._rng: np.random.Generator | None = None
        world.nodes.append(self)
        if model is not None:
            model._node = self

    def rng(self) -> np.random.Generator:
        if self._rng is None:
            self._rng = self.streams.rng("hooks" if self.stations() == [self] else "routers and steps")
        return self._rng

    def door(self, name: str) -> Node:
        """Where those who come in at the station or junction `name` are sent."""
        raise NotImplementedError

    def door_at(self, path: tuple[str, ...]) -> Node:
        node = self
        for name in path:
            node = node.door(name)
        return node

    def enter(self, entity: Entity) -> None:
        """`entity`, whose work here is known, arrives now."""
        raise NotImplementedError

    def unblock(self, entity: Entity) -> None:
        raise NotImplementedError

    def inside(self) -> list[Entity]:
        """Everyone here, found by looking rather than by counting."""
        return []

    def stations(self) -> list[Station]:
        return []

    def children(self) -> dict[str, Node]:
        return {}

    def shown(self) -> dict[str, Node]:
        """What a result calls its stations. A view changes these, and never `children`."""
        return self.children()

    def worked(self) -> tuple[float, float, float]:
        """Its servers' busy time, their time on duty, and for how long they were infinitely many."""
        busy = duty = unlimited = 0.0
        for station in self.stations():
            for server in station.servers:
                _, _, _, server_busy, server_duty = server._totals()
                busy += server_busy
                duty += server_duty
            for part in station.parts:
                unlimited += part.unlimited_time()
        return busy, duty, unlimited

    def service_of(self, kind: str) -> Distribution | None:
        return None

    def prepare(self) -> None:
        """The run begins."""

    def end_warmup(self) -> None:
        self.ledger.restart()

    def unstick(self) -> bool:
        """Nothing is moving, yet customers remain. Get one going if that is in order, and say so."""
        return False

    def check(self) -> None:
        """Raise `Stuck` if the state here cannot lead anywhere."""

    def work_sampler(self, kind: i64, service: Distribution) -> Sampler:
        """This node's own stream of work for one kind of customer."""
        streams = self._work.get(kind)
        if streams is None:
            self._work[kind] = streams = []
        for stream in streams:
            if stream.service is service:
                return stream.sampler
        sampler = self.streams.sampler(service, "service time", self.world.kinds[kind], f"#{len(streams)}")
        streams.append(WorkStream(service, sampler))
        return sampler
