"""The two events that a stage's hooks are given."""

from __future__ import annotations

from typing import TYPE_CHECKING, final

from mypy_extensions import i64

from queuekit.components.entity import E
from queuekit.components.event import ARRIVAL, DEPARTURE, Event
from queuekit.components.server import Server

if TYPE_CHECKING:
    from queuekit.models.engine.station import Station


@final
class Arrival(Event[E]):
    """`entity` comes to the door, for the first time or to try again."""

    rank: i64 = ARRIVAL
    _moves: bool = True

    def __init__(self, station: Station[E], entity: E) -> None:
        self._station = station
        self.entity = entity

    def fire(self) -> None:
        self._station.receive(self)


@final
class Departure(Event[E]):
    """`server` has done the work of `entity`."""

    rank: i64 = DEPARTURE
    _moves: bool = True

    def __init__(self, station: Station[E], entity: E, server: Server[E]) -> None:
        self._station = station
        self.entity = entity
        self.server = server

    def fire(self) -> None:
        self._station.complete(self)
