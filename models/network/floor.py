"""A network at work: passes customers from station to station, and keeps the end-to-end books."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Final, cast, final

from mypy_extensions import i64

from queuekit.components.entity import BLOCKED, IN_SERVICE, SERVED, UNPLACED, WAITING, Entity
from queuekit.components.errors import Stuck
from queuekit.components.event import ARRIVAL, TRANSFER
from queuekit.components.source import Aging
from queuekit.components.streams import Streams
from queuekit.models.engine.feed import Maker
from queuekit.models.engine.node import Node
from queuekit.models.engine.station import Station
from queuekit.models.engine.world import World
from queuekit.models.network import deadlock
from queuekit.models.network.blocking import Doorway
from queuekit.models.network.crowd import Crowd
from queuekit.models.network.entrances import Entrance, Newcomer
from queuekit.models.network.gate import Gate
from queuekit.models.network.journey import END, GO, Journey, Strand
from queuekit.models.network.walk import Walk
from queuekit.models.network.ways import EXIT, Way, way_for

if TYPE_CHECKING:
    from queuekit.models.network.network import Network

_MOST_JUNCTIONS: Final = 100_000


@final
class Floor(Node):
    def __init__(self, network: Network, world: World, streams: Streams) -> None:
        super().__init__(network, world, streams)
        self.nodes: list[Node] = []
        self.points: dict[str, i64] = {}  # the stations first, and then the junctions
        self.ways: list[Way] = []
        self.entry: i64 = 0
        self.present = Crowd()  # of journeys
        self.viewed: dict[str, Node] | None = None  # what a view shows in place of the stations
        # By kind of customer, so that a visit need not ask the source.
        self._brings_work: list[bool] = [inflow.has_service for inflow in world.inflow_of]
        self._aging: list[Aging | None] = [s.priority if isinstance(s.priority, Aging) else None for s in world.sources]

    def add(self, name: str, node: Node, blocks: bool) -> None:
        gate = Gate(self, node, len(self.nodes))
        node.outlet = gate
        node.ledger.parent = self.ledger
        self.points[name] = len(self.nodes)
        self.nodes.append(node)
        if isinstance(node, Station) and any(source.plan is not None for source in self.world.sources):
            node.parts.append(deadlock.HoldWatch(node))
        if isinstance(node, Station) and blocks and any(queue.capacity < math.inf for queue in node.queues):
            gate.doorway = Doorway(node)
            node.parts.append(gate.doorway)
        elif not blocks:
            for station in node.stations():
                cast(Gate, station.outlet).doorway = None

    def join_up(self) -> None:
        network = cast("Network", self.model)
        for name in network.routes:
            self.points.setdefault(name, len(self.points))
        self.ways = [way_for(self, name, network.routes.get(name)) for name in self.points]
        self.entry = self.points[network.entry]

    # Coming in

    def door(self, name: str) -> Node:
        point = self.points[name]
        return self.nodes[point] if point < len(self.nodes) else Entrance(self, point)

    def enter(self, entity: Entity) -> None:
        self.bring_in(entity, self.entry, None)

    def bring_in(self, entity: Entity, point: i64, replaced_by: Maker | None) -> None:
        """A full station loses a customer from outside, but a member of the population waits for room."""
        strand = self.begin(entity, self.clock.now)
        strand.journey.replaced_by = replaced_by
        plan = self.world.sources[entity._kind].plan
        if plan is None:
            target = self._aim(strand, point)
        else:
            strand.journey.outside = replaced_by is None
            strand.walk = Walk(strand, [plan], None)
            target = self.decide(strand, EXIT)
        if strand.move == GO and replaced_by is None:
            self._deliver(strand)
        elif self.make_way(strand, target, None):
            self.let_go(strand)

    def begin(self, entity: Entity, came: float) -> Strand:
        journey = Journey(entity)
        self.ledger.arrive(journey, came)
        self.present.add(journey)
        outer = cast("Strand | None", entity._strand)
        entity._strand = strand = Strand(self, journey, entity, outer)
        if outer is None:
            strand.fresh = self._brings_work[entity._kind] and not math.isnan(entity.work)
        else:
            strand.fresh = outer.fresh
            journey.work = outer.journey.work
        return strand

    # Moving on

    def decide(self, strand: Strand, point: i64) -> Node | None:
        """Settle the strand's next move from `point`, and return the station or delay that it leads to, if any."""
        if strand.walk is not None:
            strand.walk.follow()
            return strand.target if strand.move == GO else self._beyond(strand)
        if strand.journey.outcome != SERVED:
            strand.move = END
            return None
        return self._aim(strand, self.ways[point].pick(strand.entity))

    def _aim(self, strand: Strand, point: i64) -> Node | None:
        target = self.leaf(strand.entity, point)
        if target is None:
            strand.move = END
            return self._beyond(strand)
        strand.move = GO
        strand.target = target
        return target

    def _beyond(self, strand: Strand) -> Node | None:
        outer = strand.outer
        if outer is None or strand.move != END or strand.journey.outcome != SERVED:
            return None
        outer.journey.outside = False
        return outer.floor.decide(outer, cast(Gate, self.outlet).point)

    def leaf(self, entity: Entity, point: i64) -> Node | None:
        """The station or delay that `point` leads to, through any junctions and inner networks."""
        passed = 0
        while point >= len(self.nodes):
            point = self.ways[point].pick(entity)
            passed += 1
            if passed > _MOST_JUNCTIONS:
                raise Stuck("the clock is stuck: customers go round the junctions for ever; put a station in the loop")
        if point == EXIT:
            return None
        node = self.nodes[point]
        if not isinstance(node, Floor):
            return node
        inner = node.leaf(entity, node.entry)
        if inner is None:
            raise ValueError(f"the entry of {'/'.join(node.path)!r} sent a customer straight out; lead it to a station")
        return inner

    def make_way(self, strand: Strand, target: Node | None, holder: Node | None) -> bool:
        """Whether the strand may go to `target` now. If not, it is blocked where it is until there is room."""
        doorway = None if target is None else cast(Gate, target.outlet).doorway
        if doorway is None or (strand.journey.outside and strand.journey.arrival == self.clock.now):
            return True
        strand.mover().promised = True
        self.restart_aging(strand.entity)
        # Whoever goes back to the same station frees the place that it needs.
        if target is holder or doorway.has_room(strand.entity):
            return True
        strand.target = target
        doorway.block(strand, holder)
        return False

    def restart_aging(self, entity: Entity) -> None:
        aging = self._aging[entity._kind]
        if aging is not None:
            entity.priority = aging.priorities[0]

    def set_off(self, strand: Strand) -> None:
        """The strand is at no station, and its plan goes on."""
        if self.make_way(strand, self.decide(strand, EXIT), None):
            self.let_go(strand)

    def leave_node(self, strand: Strand, outcome: i64, waited: float) -> None:
        strand.journey.waited += waited
        if outcome != SERVED:
            strand.journey.outcome = outcome
            self.decide(strand, EXIT)
        self.let_go(strand)

    def let_go(self, strand: Strand) -> None:
        if strand.move == GO:
            cast(Gate, cast(Node, strand.target).outlet).inbound += 1
            # A promised place is taken before anything else can happen.
            strand.rank = TRANSFER if strand.promised else ARRIVAL
            self.calendar._add(strand, self.clock.now)
        elif strand.move == END:
            if strand.entity is strand.journey.customer:
                self._end(strand)
            else:
                cast(Walk, strand.walk).report_back()

    def land(self, strand: Strand) -> None:
        cast(Gate, cast(Node, strand.target).outlet).inbound -= 1
        self._deliver(strand)

    def _deliver(self, strand: Strand) -> None:
        entity, node, walk = strand.entity, cast(Node, strand.target), strand.walk
        gate = cast(Gate, node.outlet)
        entity.start = entity.departure = math.nan
        entity.server = entity.queue = -1
        entity._tries = 0
        entity._left = -1.0
        entity._place = UNPLACED
        entity._admitted = strand.promised
        strand.promised = False
        if walk is not None:
            walk.enter(gate)
        else:
            gate.give_work(strand)
            gate.adopt(entity, self.clock.now)
            node.enter(entity)

    def _end(self, strand: Strand) -> None:
        journey, entity = strand.journey, strand.entity
        self.present.remove(journey)
        if journey.outcome == SERVED:
            journey.start = journey.arrival + journey.waited
            self.ledger.start(journey, journey.waited)
        self.ledger.leave(journey, journey.outcome)
        entity._strand = outer = strand.outer
        strand.walk = None
        if outer is not None:
            outer.fresh = strand.fresh
            cast(Gate, self.outlet).leave(entity, journey.outcome, journey.waited)
            return
        self.world.inside -= 1
        if journey.replaced_by is not None:
            self.calendar._add(Newcomer(self, journey.replaced_by), self.clock.now)

    # As a node

    def inside(self) -> list[Entity]:
        for journey in self.present.entities:
            strand = cast(Strand, cast(Journey, journey).customer._strand)
            while strand.floor is not self:
                strand = cast(Strand, strand.outer)
            busy = strand.entity._place in (IN_SERVICE, BLOCKED) if strand.walk is None else strand.walk.under_way()
            journey._place = IN_SERVICE if busy else WAITING
        return list(self.present.entities)

    def stations(self) -> list[Station]:
        return [station for node in self.nodes for station in node.stations()]

    def children(self) -> dict[str, Node]:
        return dict(zip(self.points, self.nodes, strict=False))

    def shown(self) -> dict[str, Node]:
        return self.children() if self.viewed is None else self.viewed

    def prepare(self) -> None:
        world = self.world
        for _, source, count in cast("Network", self.model)._population:
            number = [inflow.source is source for inflow in world.inflows].index(True)
            maker = Maker(world, world.inflows[number], world.doors[number], world.streams, False)
            for _ in range(count):
                self.calendar._add(Newcomer(self, maker), 0.0)

    def check(self) -> None:
        if self.outlet is None:
            deadlock.last_look(self.stations())
