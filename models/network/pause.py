"""A pure delay at work."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast, final

from mypy_extensions import i64

from queuekit.components.distributions import Distribution
from queuekit.components.entity import BLOCKED, IN_SERVICE, SERVED, Entity
from queuekit.components.event import DEPARTURE, Event
from queuekit.components.streams import Streams
from queuekit.models.engine.node import Node, Outlet
from queuekit.models.engine.world import World
from queuekit.models.network.crowd import Crowd

if TYPE_CHECKING:
    from queuekit.models.engine.model import Model


@final
class Pause(Node):
    def __init__(self, model: Model, world: World, streams: Streams, time: Distribution) -> None:
        super().__init__(model, world, streams)
        self.times = streams.sampler(time, "delay")
        self.present = Crowd()

    def enter(self, entity: Entity) -> None:
        self.stay(entity, self.times.next())

    def stay(self, entity: Entity, time: float) -> None:
        entity.start = now = self.clock.now
        entity._place = IN_SERVICE
        self.present.add(entity)
        self.ledger.arrive(entity, now)
        self.ledger.start(entity, 0.0)
        self.calendar._add(EndOfPause(self, entity), now + time)

    def unblock(self, entity: Entity) -> None:
        self.present.remove(entity)
        self.ledger.leave(entity, SERVED)
        cast(Outlet, self.outlet).leave(entity, SERVED, 0.0)

    def inside(self) -> list[Entity]:
        return list(self.present.entities)


@final
class EndOfPause(Event[Entity]):
    rank: i64 = DEPARTURE
    _moves: bool = True

    def __init__(self, pause: Pause, entity: Entity) -> None:
        self.pause = pause
        self.entity = entity

    def fire(self) -> None:
        if cast(Outlet, self.pause.outlet).clear(self.entity, self.pause):
            self.pause.unblock(self.entity)
        else:
            self.entity._place = BLOCKED
