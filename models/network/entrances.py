"""The ways into a network that are not a station's own door."""

from __future__ import annotations

from typing import TYPE_CHECKING, final

from mypy_extensions import i64

from queuekit.components.entity import Entity
from queuekit.components.event import ARRIVAL, Event
from queuekit.models.engine.feed import Maker
from queuekit.models.engine.node import Node

if TYPE_CHECKING:
    from queuekit.models.network.floor import Floor


@final
class Entrance(Node):
    """Where a source's customers come in at a junction."""

    def __init__(self, floor: Floor, point: i64) -> None:
        super().__init__(None, floor.world, floor.streams)
        self.floor = floor
        self.point = point
        self.outlet = floor.outlet

    def enter(self, entity: Entity) -> None:
        self.floor.bring_in(entity, self.point, None)


@final
class Newcomer(Event[None]):
    """A member of a fixed population starts a cycle."""

    rank: i64 = ARRIVAL
    _moves: bool = True

    def __init__(self, floor: Floor, maker: Maker) -> None:
        self.floor = floor
        self.maker = maker

    def fire(self) -> None:
        floor, entity = self.floor, self.maker.make()
        path = floor.world.inflow_of[entity._kind].path
        floor.bring_in(entity, floor.points[path[0]] if path else floor.entry, self.maker)
