"""Finds stations that wait for each other for ever."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Final, cast, final

from mypy_extensions import i64

from queuekit.components.entity import BLOCKED, Entity
from queuekit.components.errors import Stuck
from queuekit.components.event import LAST, Event
from queuekit.models.engine.overrides import overrides
from queuekit.models.engine.station import Station
from queuekit.models.engine.world import World
from queuekit.models.errors import warn
from queuekit.models.network.journey import Strand

if TYPE_CHECKING:
    from queuekit.models.network.walk import Walk

_ACTING_HOOKS: Final = frozenset(["prepare", "process_arrival", "process_departure"])


def suspect(station: Station) -> None:
    """Someone has begun to wait in a way that may close a cycle through `station`."""
    if _awaited(station):
        station.calendar._add(Inspection(station), station.clock.now)


def suspect_holds(strand: Strand | None) -> None:
    """The strand has stopped, and its customer may be holding servers."""
    while strand is not None:
        if strand.walk is not None:
            for hold in strand.walk.holds:
                suspect(cast(Station, hold.target))
        strand = strand.outer


@final
class Inspection(Event[Station]):
    """Comes last in its instant, when all who can move have moved."""

    rank: i64 = LAST
    _moves: bool = True

    def fire(self) -> None:
        cycle = _deadlock(self.entity, set())
        if cycle and not _may_be_rescued(self.entity.world):
            raise Stuck(_complaint(cycle))


def last_look(stations: list[Station]) -> None:
    """The run is over, or nothing more can happen."""
    cleared: set[Station] = set()
    for station in stations:
        cycle = _deadlock(station, cleared)
        if cycle and not _may_be_rescued(station.world):
            raise Stuck(_complaint(cycle))
        if cycle:
            warn(f"the run ended in what, unless your own code would end it, is a {_complaint(cycle)}")
            return
        cleared.add(station)


def _may_be_rescued(world: World) -> bool:
    """Whether the user's own code may yet add a server or send someone away."""
    models = [node.model for node in world.nodes if node.model is not None]
    own = any(model.components or _ACTING_HOOKS.intersection(overrides(model)) for model in models)
    return own and len(world.calendar) > 0


def _complaint(cycle: list[Station]) -> str:
    names = " -> ".join([repr("/".join(station.path)) for station in cycle])
    return (
        f"deadlock at time {cycle[0].clock.now:g}: each of {names} waits for the next; "
        'add waiting places or servers, take servers in one order, or use when_full="lose"'
    )


def _deadlock(start: Station, cleared: set[Station]) -> list[Station]:
    """A cycle of stations, if nothing that `start` waits for, however indirectly, can ever move."""
    waits_for: dict[Station, list[Station]] = {}
    unseen = [start]
    while unseen:
        station = unseen.pop()
        if station not in waits_for:
            others = None if station in cleared else _awaited(station)
            if others is None:
                return []
            waits_for[station] = others
            unseen += others
    cycle = _cycle(waits_for)
    if cycle and any(_will_renege(entity) for station in waits_for for entity in station.inside()):
        return []
    return cycle


def _will_renege(entity: Entity) -> bool:
    return entity.patience < math.inf and math.isnan(entity.start)


def _awaited(station: Station) -> list[Station] | None:
    """The stations that keep its servers held, or `None` if one of its servers can come free by itself."""
    others: list[Station] = []
    for server in station.servers:
        for entity in server.entities:
            strand = cast(Strand, entity._strand)
            if entity._place == BLOCKED:
                others.append(cast(Station, strand.target))
                continue
            held = entity._holding and entity._ending is None
            held_for = cast("Walk", strand.walk).stalled_at() if held else None
            if held_for is None:
                return None
            others += held_for
    # Jockeying, or the user's hooks, may yet set an idle server to work on those who wait.
    stage = station.stage
    if any(server.free for server in station.servers) and (stage._settings.jockeying or overrides(stage)):
        return None
    return None if any(part.may_free_a_place() for part in station.parts) else others


def _cycle(waits_for: dict[Station, list[Station]]) -> list[Station]:
    # Stations that wait for nothing are closed for good, not deadlocked: peel them away first.
    live = dict(waits_for)
    while dead_ends := [station for station, others in live.items() if not any(other in live for other in others)]:
        for station in dead_ends:
            del live[station]
    path: list[Station] = list(live)[:1]
    while path and path[-1] not in path[:-1]:
        path.append(next(other for other in live[path[-1]] if other in live))
    return path[path.index(path[-1]) :] if path else []
