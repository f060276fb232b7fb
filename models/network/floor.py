"""A network at work: passes customers from station to station, and keeps the end-to-end books."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Final, cast, final

from mypy_extensions import i64

from queuekit.components.distributions import Distribution
from queuekit.components.entity import BLOCKED, IN_SERVICE, SERVED, UNPLACED, WAITING, Entity
from queuekit.components.errors import Stuck
from queuekit.components.event import ARRIVAL, TRANSFER, Event
from queuekit.components.source import Aging
from queuekit.components.streams import Streams
from queuekit.models.engine.feed import Maker
from queuekit.models.engine.node import Node, Outlet
from queuekit.models.engine.station import Station
from queuekit.models.engine.world import World
from queuekit.models.network.blocking import Doorway
from queuekit.models.network.deadlock import check_deadlock
from queuekit.models.network.journey import END, GO, Journey, Strand
from queuekit.models.network.pause import Pause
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
        self.present: list[Strand] = []  # each customer's own strand
        self.replacing: Maker | None = None  # set just before a member of the population comes in

    def add(self, name: str, node: Node) -> None:
        network = cast("Network", self.model)
        gate = Gate(self, node, len(self.nodes))
        node.outlet = gate
        node.ledger.parent = self.ledger
        _prefix(node, name)
        self.points[name] = len(self.nodes)
        self.nodes.append(node)
        blocks = network.when_full.get(name, "block") == "block"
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
        self.bring_in(entity, self.entry)

    def bring_in(self, entity: Entity, point: i64) -> None:
        """A new customer, who is not blocked by a full station but lost."""
        strand = self.begin(entity, self.clock.now)
        plan = self.world.sources[entity._kind].plan
        if plan is None:
            self._aim(strand, point)
        else:
            strand.walk = Walk(strand, [plan], None)
            self.decide(strand, EXIT)
        if strand.move == GO:
            self.deliver(strand)
        else:
            self.let_go(strand)

    def begin(self, entity: Entity, came: float) -> Strand:
        journey = Journey(entity)
        journey.replaced_by = self.replacing
        self.replacing = None
        self.ledger.arrive(journey, came)
        entity._strand = strand = Strand(self, journey, entity, cast("Strand | None", entity._strand))
        journey._seat = len(self.present)
        self.present.append(strand)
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

    def clear(self, strand: Strand, point: i64, holder: Node | None) -> bool:
        target = self.decide(strand, point)
        doorway = None if target is None else cast(Gate, target.outlet).doorway
        if doorway is None:
            return True
        mover = strand
        while mover.move != GO:
            mover = cast(Strand, mover.outer)
        mover.promised = True
        # Whoever goes back to the same station frees the place that it needs.
        if target is holder or doorway.has_room(strand.entity):
            return True
        strand.target = target
        doorway.block(strand, holder)
        return False

    def set_off(self, strand: Strand) -> None:
        """The strand is at no station, and its plan goes on."""
        if self.clear(strand, EXIT, None):
            self.let_go(strand)

    def leave_node(self, strand: Strand, outcome: i64, waited: float) -> None:
        strand.journey.waited += waited
        if strand.walk is not None:
            strand.walk.came_back()
        if outcome != SERVED:
            strand.journey.outcome = outcome
            self.decide(strand, EXIT)
        self.let_go(strand)

    def let_go(self, strand: Strand) -> None:
        if strand.move == GO:
            # A promised place is taken before anything else can happen.
            strand.rank = TRANSFER if strand.promised else ARRIVAL
            self.calendar._add(strand, self.clock.now)
        elif strand.move == END:
            if strand.entity is strand.journey.customer:
                self._end(strand)
            else:
                cast(Walk, strand.walk).report_back()

    def deliver(self, strand: Strand) -> None:
        entity, node, walk = strand.entity, cast(Node, strand.target), strand.walk
        first = math.isnan(entity.departure) and not math.isnan(entity.work)
        source = self.world.sources[entity._kind]
        entity.start = entity.departure = math.nan
        entity.server = entity.queue = -1
        entity._tries = 0
        entity._left = -1.0
        entity._place = UNPLACED
        entity._admitted = strand.promised
        strand.promised = False
        if isinstance(source.priority, Aging):
            entity.priority = source.priority.priorities[0]
        cast(Gate, node.outlet).adopt(entity, self.clock.now)
        if walk is None or not walk.set_out(node):
            service: Distribution | None = None if first else node.service_of(entity.source) or source.service
            if service is not None and not isinstance(node, Pause):
                entity.work = node.work_sampler(entity._kind, service).next()
                entity._service = service
            node.enter(entity)
        if walk is not None and entity._place == WAITING and walk.holds:
            check_deadlock(cast(Station, node))

    def _end(self, strand: Strand) -> None:
        journey, entity = strand.journey, strand.entity
        last = self.present.pop()
        if last is not strand:
            self.present[journey._seat] = last
            last.journey._seat = journey._seat
        if journey.outcome == SERVED:
            journey.start = journey.arrival + journey.waited
            self.ledger.start(journey, journey.waited)
        self.ledger.leave(journey, journey.outcome)
        entity._strand = strand.outer
        strand.walk = None
        if self.outlet is not None:
            self.outlet.leave(entity, journey.outcome, journey.waited)
            return
        self.world.inside -= 1
        if journey.replaced_by is not None:
            self.calendar._add(Newcomer(self, journey.replaced_by), self.clock.now)

    # As a node

    def inside(self) -> list[Entity]:
        journeys: list[Entity] = []
        for strand in self.present:
            busy = strand.entity._place in (IN_SERVICE, BLOCKED) if strand.walk is None else strand.walk.under_way()
            strand.journey._place = IN_SERVICE if busy else WAITING
            journeys.append(strand.journey)
        return journeys

    def stations(self) -> list[Station]:
        return [station for node in self.nodes for station in node.stations()]

    def children(self) -> dict[str, Node]:
        return dict(zip(self.points, self.nodes, strict=False))

    def prepare(self) -> None:
        world = self.world
        for _, source, count in cast("Network", self.model)._population:
            inflow = next(inflow for inflow in world.inflows if inflow.source is source)
            maker = Maker(world, inflow, self.door_at(inflow.path), world.streams, False)
            for _ in range(count):
                self.calendar._add(Newcomer(self, maker), 0.0)

    def check(self) -> None:
        for node in self.nodes:
            if isinstance(node, Station) and cast(Gate, node.outlet).doorway is not None:
                check_deadlock(node)


def _prefix(node: Node, name: str) -> None:
    node.path = (name, *node.path)
    for child in node.children().values():
        _prefix(child, name)


@final
class Gate(Outlet):
    """Joins one node to its floor."""

    def __init__(self, floor: Floor, node: Node, point: i64) -> None:
        self.floor = floor
        self.node = node
        self.point = point
        self.doorway: Doorway | None = None

    def adopt(self, entity: Entity, came: float) -> None:
        floor = self.floor
        strand = cast("Strand | None", entity._strand)
        if strand is None or strand.floor is not floor:
            if floor.outlet is not None:
                floor.outlet.adopt(entity, came)
            strand = floor.begin(entity, came)
        strand.target = self.node

    def clear(self, entity: Entity, holder: Node) -> bool:
        return entity._holding or self.floor.clear(cast(Strand, entity._strand), self.point, holder)

    def leave(self, entity: Entity, outcome: i64, waited: float) -> None:
        if not entity._holding or outcome != SERVED:
            self.floor.leave_node(cast(Strand, entity._strand), outcome, waited)

    def granted(self, entity: Entity) -> None:
        cast(Walk, cast(Strand, entity._strand).walk).granted()


@final
class Entrance(Node):
    """Where a source's customers come in at a junction."""

    def __init__(self, floor: Floor, point: i64) -> None:
        super().__init__(None, floor.world, floor.streams)
        self.floor = floor
        self.point = point
        self.outlet = floor.outlet

    def enter(self, entity: Entity) -> None:
        self.floor.bring_in(entity, self.point)


@final
class Newcomer(Event[None]):
    """A member of a fixed population starts a cycle."""

    rank: i64 = ARRIVAL
    _moves: bool = True

    def __init__(self, floor: Floor, maker: Maker) -> None:
        self.floor = floor
        self.maker = maker

    def fire(self) -> None:
        self.floor.replacing = self.maker
        self.maker.send(self.maker.make())
