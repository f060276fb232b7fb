"""Makes a source's customers, and sends them in at their times."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, cast, final

import numpy as np
from mypy_extensions import i64

from queuekit.components.arrival_times import Column, arrival_times
from queuekit.components.checks import Floats
from queuekit.components.distributions import Distribution
from queuekit.components.entity import Entity
from queuekit.components.event import ARRIVAL, Event
from queuekit.components.sampler import Sampler
from queuekit.components.source import Aging, Trace
from queuekit.components.state import Stateful
from queuekit.components.streams import Streams
from queuekit.models.engine.factories import not_an_entity, wants_rng
from queuekit.models.engine.inflow import Inflow

if TYPE_CHECKING:
    from queuekit.models.engine.node import Node
    from queuekit.models.engine.world import World


def _recorded(column: Floats | None) -> Sampler | None:
    return None if column is None else Sampler(Column(column), 512)


@final
class Maker(Stateful):
    """Gives each customer their kind, work, priority and patience at once, so they are the same in every layout."""

    def __init__(self, world: World, inflow: Inflow, node: Node, streams: Streams, by_trace: bool) -> None:
        source = inflow.source
        self.world = world
        self.node = node
        self.kind: i64 = world.kinds.index(inflow.kinds[0])
        self.factory: object = source.entity
        self.rng: np.random.Generator | None = None
        if source.entity is not None and wants_rng(source.entity):
            self.rng = streams.rng("entity", inflow.stream)
        priority = source.priority
        self.priority: float | None = priority.priorities[0] if isinstance(priority, Aging) else priority
        trace = source.arrivals if by_trace and isinstance(source.arrivals, Trace) else None
        self.kinds = None if trace is None else _recorded(trace._kinds)
        self.priorities = None if trace is None else _recorded(trace.priority)
        self.patience = None if trace is None else _recorded(trace.patience)
        if self.patience is None and source.patience is not None:
            self.patience = streams.sampler(source.patience, "patience", inflow.stream)
        # For each of its kinds, where the work comes from.
        self.services: list[Distribution | None] = []
        self.work: list[Sampler | None] = []
        recorded = None if trace is None else _recorded(trace.service)
        for name in inflow.kinds:
            service = None if recorded is not None else source.service or node.service_of(name)
            stream = inflow.stream if name == inflow.name else name
            self.services.append(service)
            self.work.append(
                recorded if service is None else streams.sampler(service, "service time", stream, first_block=512)
            )

    def make(self) -> Entity:
        return self.make_of(0 if self.kinds is None else i64(self.kinds.next()))

    def make_of(self, which: i64) -> Entity:
        world = self.world
        if self.factory is not None:
            entity = self._from_factory()
        elif world.spares:
            entity = world.spares.pop()
            entity.start = entity.departure = math.nan
            entity.server = entity.queue = -1
            entity.priority = 0.0
        else:
            entity = Entity()
        entity.id = world.made
        entity._kind = self.kind + which
        entity.source = world.kinds[entity._kind]
        work = self.work[which]
        if work is not None:
            entity.work = work.next()
            entity._service = self.services[which]
        if self.priorities is not None:
            entity.priority = self.priorities.next()
        elif self.priority is not None:
            entity.priority = self.priority
        if self.patience is not None:
            entity.patience = self.patience.next()
        world.made += 1
        world.inside += 1
        if world.inside > world.most_inside:
            world.calendar._halted = True
        return entity

    def send(self, entity: Entity) -> None:
        node = self.node
        if node.outlet is not None:
            node.outlet.adopt(entity, node.clock.now)
        node.enter(entity)

    def _from_factory(self) -> Entity:
        factory = cast("Callable[..., object]", self.factory)
        made = factory() if self.rng is None else factory(self.rng)
        if not isinstance(made, Entity) or made._made:
            raise not_an_entity(made)
        made._made = True
        return made


@final
class Feed(Event[None]):
    """A source's next arrival. It goes back on the calendar each time."""

    rank: i64 = ARRIVAL
    _moves: bool = True

    def __init__(self, world: World, inflow: Inflow, maker: Maker) -> None:
        self.world = world
        self.maker = maker
        source = inflow.source
        assert source.arrivals is not None
        self.times = Sampler(arrival_times(source.arrivals, source.batch, world.streams, inflow.stream), 512)

    def book_next(self) -> None:
        world = self.world
        if world.came < world.to_come:
            time = self.times.next()
            if time < world.closing:
                world.calendar._add(self, time)

    def fire(self) -> None:
        self.world.count_arrival()
        self.book_next()
        self.maker.send(self.maker.make())


@final
class Summons(Event[None]):
    """An arrival that a hook or a component asked for."""

    rank: i64 = ARRIVAL
    _moves: bool = True

    def __init__(self, maker: Maker, which: i64) -> None:
        self.maker = maker
        self.which = which

    def fire(self) -> None:
        world = self.maker.world
        if world.came < world.to_come:
            world.count_arrival()
            self.maker.send(self.maker.make_of(self.which))
