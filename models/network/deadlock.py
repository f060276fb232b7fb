"""Finds stations that wait for each other for ever."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, cast

from queuekit.components.entity import BLOCKED, Entity
from queuekit.components.errors import Stuck
from queuekit.models.engine.station import Station
from queuekit.models.network.journey import Strand

if TYPE_CHECKING:
    from queuekit.models.network.walk import Walk


def check_deadlock(start: Station) -> None:
    """Raise if nothing that `start` waits for, however indirectly, can ever move."""
    waits_for: dict[Station, list[Station]] = {}
    unseen = [start]
    while unseen:
        station = unseen.pop()
        if station not in waits_for:
            others = _awaited(station)
            if others is None:
                return
            waits_for[station] = others
            unseen += others
    for station in waits_for:
        if any(entity.patience < math.inf and math.isnan(entity.start) for entity in station.inside()):
            return  # someone will renege, and make room
    cycle = _cycle(waits_for)
    if cycle:
        names = " -> ".join([repr("/".join(station.path)) for station in cycle])
        raise Stuck(
            f"deadlock at time {start.clock.now:g}: each of {names} waits for the next; "
            'add waiting places or servers, take servers in one order, or use when_full="lose"'
        )


def _awaited(station: Station) -> list[Station] | None:
    """The stations that keep its servers held, or `None` if one of its servers can come free by itself."""
    others: list[Station] = []
    for server in station.servers:
        for entity in server.entities:
            strand = cast(Strand, entity._strand)
            if entity._place == BLOCKED:
                others.append(cast(Station, strand.target))
                continue
            held_for = cast("Walk", strand.walk).stalled_at() if _is_held(entity) else None
            if held_for is None:
                return None
            others += held_for
    return None if any(part.may_free_a_place() for part in station.parts) else others


def _is_held(entity: Entity) -> bool:
    return entity._holding and entity._ending is None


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
