"""What runs in place of a station that a simplified view has taken out."""

from __future__ import annotations

from typing import Final, cast, final

from mypy_extensions import i64

from queuekit.components.distributions import Distribution
from queuekit.components.entity import BLOCKED, IN_SERVICE, SERVED, Entity
from queuekit.components.errors import Stuck
from queuekit.components.event import DEPARTURE, Event
from queuekit.components.sampler import Sampler
from queuekit.components.streams import Streams
from queuekit.models.engine.model import Model
from queuekit.models.engine.node import Node
from queuekit.models.engine.world import World
from queuekit.models.network.crowd import Crowd
from queuekit.models.network.gate import Gate
from queuekit.models.network.journey import GO, Strand

_MOST_SKIPPED: Final = 1_000_000


@final
class Bypass(Node):
    """Holds a customer for a whole passage through the group. Then it follows the customer's own routes or plan past
    the other members in no time, and so comes out where it would have.
    """

    def __init__(
        self, model: Model, world: World, streams: Streams, group: str, passages: list[list[Distribution]]
    ) -> None:
        super().__init__(model, world, streams)
        self.group = group
        self.present = Crowd()
        # By kind: times, waits and outcomes. They share a stream's name, so each three come from one passage.
        self.draws: list[list[Sampler]] = [
            [streams.sampler(column, "delay", kind) for column in passages[number]]
            for number, kind in enumerate(world.kinds)
        ]

    def door(self, name: str) -> Node:
        return self

    def enter(self, entity: Entity) -> None:
        draws, now = self.draws[entity._kind], self.clock.now
        entity._place = IN_SERVICE
        self.present.add(entity)
        self.ledger.arrive(entity, now)
        entity._ending = end = EndOfBypass(self, entity, draws[1].next(), i64(draws[2].next()))
        self.calendar._add(end, now + draws[0].next())

    def finish(self, entity: Entity) -> None:
        gate, strand = cast(Gate, self.outlet), cast(Strand, entity._strand)
        strand.journey.outside = False
        target = gate.floor.decide(strand, gate.point)
        skipped = 0
        while strand.move == GO and isinstance(target, Bypass) and target.group == self.group:
            onward = cast(Gate, target.outlet)
            if onward.floor is not gate.floor:
                break
            target = gate.floor.decide(strand, onward.point)
            skipped += 1
            if skipped > _MOST_SKIPPED:
                raise Stuck(f"customers never come out of {self.group!r}, so it is no delay; group fewer stations")
        if gate.floor.make_way(strand, target, self):
            self.unblock(entity)
        else:
            entity._place = BLOCKED

    def unblock(self, entity: Entity) -> None:
        end = cast(EndOfBypass, entity._ending)
        entity._ending = None
        waited = 0.0
        if end.outcome == SERVED:
            waited = end.waited
            entity.start = min(entity.arrival + waited, self.clock.now)
            self.ledger.start(entity, waited)
        self.present.remove(entity)
        self.ledger.leave(entity, end.outcome)
        cast(Gate, self.outlet).leave(entity, end.outcome, waited)

    def inside(self) -> list[Entity]:
        return list(self.present.entities)


@final
class EndOfBypass(Event[Entity]):
    rank: i64 = DEPARTURE
    _moves: bool = True

    def __init__(self, bypass: Bypass, entity: Entity, waited: float, outcome: i64) -> None:
        self.bypass = bypass
        self.entity = entity
        self.waited = waited
        self.outcome = outcome

    def fire(self) -> None:
        if self.outcome == SERVED:
            self.bypass.finish(self.entity)
        else:
            self.bypass.unblock(self.entity)
