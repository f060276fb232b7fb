"""Those who are waiting when the run begins."""

from __future__ import annotations

from typing import final

from mypy_extensions import i64

from queuekit.components.checks import Floats
from queuekit.components.event import UNBLOCK, Event
from queuekit.models.engine.feed import Maker
from queuekit.models.engine.part import Part
from queuekit.models.engine.station import Station


@final
class WaitingList(Part):
    def __init__(self, station: Station, came: dict[str, Floats]) -> None:
        super().__init__(station)
        self.came = came

    def prepare(self) -> None:
        self.station.calendar._add(Opening(self), 0.0)

    def open(self) -> None:
        """They all queue before anyone is served, so that priorities count, and none is turned away."""
        station = self.station
        world = station.world
        people: list[tuple[float, Maker, int]] = []
        for name, times in self.came.items():
            kind = world.kinds.index(name) if name else 0
            inflow = world.inflow_of[kind]
            maker = Maker(world, inflow, station, station.streams.within("initial"), False)
            people += [(time, maker, inflow.kinds.index(world.kinds[kind])) for time in times.tolist()]
        people.sort(key=lambda person: person[0])
        for time, maker, which in people:
            entity = maker.make_of(which)
            if station.outlet is not None:
                station.outlet.adopt(entity, time)
            station.ledger.arrive(entity, time)
            station.put(entity, None)
        for entity in station.inside():
            station.offer(entity)


@final
class Opening(Event[WaitingList]):
    rank: i64 = UNBLOCK
    _moves: bool = True

    def fire(self) -> None:
        self.entity.open()
