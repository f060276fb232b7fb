"""A group at work: keeps the books of several stations as one, and changes nothing that happens there."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast, final

from mypy_extensions import i64

from queuekit.components.entity import BLOCKED, IN_SERVICE, SERVED, WAITING, Entity
from queuekit.models.engine.node import Node
from queuekit.models.engine.part import Part
from queuekit.models.engine.station import Station
from queuekit.models.network.crowd import Crowd
from queuekit.models.network.gate import Gate, Watcher
from queuekit.models.network.journey import GO, Strand, outermost

if TYPE_CHECKING:
    from queuekit.models.views.group import Group


@final
class Passage(Entity):
    """A customer's unbroken run of visits to the members, which the books count as one visit."""

    def __init__(self, area: Area, visitor: Entity, entry: str) -> None:
        self.id = visitor.id
        self._kind = visitor._kind
        self.area = area
        self.visitor = visitor
        self.entry = entry  # the station of the network at which it began
        self.waited = 0.0


@final
class Area(Node):
    def __init__(self, group: Group, floor: Node) -> None:
        super().__init__(group, floor.world, floor.streams)
        self.group = group
        self.path = (group._name,)
        self.varies: bool = group._varies
        self.present = Crowd()
        self.lookouts: dict[Node, Lookout] = {}
        self.members: dict[str, Node] = {}  # what a result may show inside it
        self.log: list[tuple[str, str, float, float, int]] | None = None  # entry, source, time, wait and outcome
        # What members worked while they were members is this, plus all that the present ones have ever worked.
        self.booked = [0.0, 0.0, 0.0]

    def watch(self, node: Node, leaf: tuple[str, ...]) -> None:
        if node not in self.lookouts:
            self.lookouts[node] = lookout = Lookout(self, node, leaf)
            cast(Gate, node.outlet).watchers.append(lookout)
            if isinstance(node, Station):
                node.parts.append(QueueCount(node, self))

    def passage_of(self, entity: Entity) -> Passage | None:
        passages = outermost(entity).passages
        if passages is not None:
            for passage in passages:
                if cast(Passage, passage).area is self:
                    return cast(Passage, passage)
        return None

    def begin(self, entity: Entity, time: float, entry: str) -> None:
        passage, strand = Passage(self, entity, entry), outermost(entity)
        if strand.passages is None:
            strand.passages = []
        strand.passages.append(passage)
        self.present.add(passage)
        self.ledger.arrive(passage, time)

    def goes_on(self, entity: Entity) -> bool:
        """Whether the customer, who is done at one member, goes straight to another."""
        strand = cast(Strand, entity._strand).mover()
        if entity._holding or strand.move != GO:
            return False
        lookout = self.lookouts.get(cast(Node, strand.target))
        return lookout is not None and lookout.is_member()

    def end(self, passage: Passage, outcome: i64) -> None:
        cast("list[Entity]", outermost(passage.visitor).passages).remove(passage)
        self.present.remove(passage)
        if outcome == SERVED:
            passage.start = passage.arrival + passage.waited
            self.ledger.start(passage, passage.waited)
        self.ledger.leave(passage, outcome)
        if self.log is not None and passage._counted:
            self.log.append((passage.entry, passage.visitor.source, passage.time_in_system, passage.waited, outcome))

    # As a node

    def inside(self) -> list[Entity]:
        for passage in self.present.entities:
            passage._place = IN_SERVICE if cast(Passage, passage).visitor._place in (IN_SERVICE, BLOCKED) else WAITING
        return list(self.present.entities)

    def stations(self) -> list[Station]:
        return [station for node, lookout in self.lookouts.items() if lookout.member for station in node.stations()]

    def shown(self) -> dict[str, Node]:
        if not self.varies:
            return self.members
        now = self.group.stations
        return {name: node for name, node in self.members.items() if name in now}

    def worked(self) -> tuple[float, float, float]:
        busy, duty, unlimited = super().worked()
        return busy + self.booked[0], duty + self.booked[1], unlimited + self.booked[2]

    def prepare(self) -> None:
        for lookout in self.lookouts.values():
            lookout.is_member()

    def end_warmup(self) -> None:
        self.ledger.restart()
        self.booked = [0.0, 0.0, 0.0]


@final
class Lookout(Watcher):
    """Tells an area of the visits to one station."""

    def __init__(self, area: Area, node: Node, leaf: tuple[str, ...]) -> None:
        self.area = area
        self.node = node
        self.leaf = leaf
        self.member = True

    def is_member(self) -> bool:
        area = self.area
        if area.varies and area.group._has(self.leaf) != self.member:
            self.member = not self.member
            for number, time in enumerate(list(self.node.worked())):
                area.booked[number] += -time if self.member else time
        return self.member

    def came(self, entity: Entity, time: float) -> None:
        if self.is_member() and self.area.passage_of(entity) is None:
            self.area.begin(entity, time, self.leaf[0])

    def went(self, entity: Entity, outcome: i64, waited: float) -> None:
        area = self.area
        self.is_member()
        passage = area.passage_of(entity)
        if passage is not None:
            passage.waited += waited
            if outcome != SERVED or not area.goes_on(entity):
                area.end(passage, outcome)


@final
class QueueCount(Part):
    def __init__(self, station: Station, area: Area) -> None:
        super().__init__(station)
        self.area = area

    def queued(self, entity: Entity) -> None:
        if not self.area.varies or self.area.passage_of(entity) is not None:
            self.area.ledger.change_queue(entity._kind, 1)

    def dequeued(self, entity: Entity) -> None:
        if not self.area.varies or self.area.passage_of(entity) is not None:
            self.area.ledger.change_queue(entity._kind, -1)
