"""Finds servers that wait for each other for ever.

A server is stuck if all on it are blocked, or hold it while their plans are stalled. It then waits for every server
that could help them on, and there is a deadlock if all of those are stuck too, however far one follows them.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Final, cast, final

from mypy_extensions import i64

from queuekit.components.entity import BLOCKED, WAITING, Entity
from queuekit.components.errors import Stuck
from queuekit.components.event import LAST, Event
from queuekit.components.lineage import is_ours
from queuekit.components.server import Server
from queuekit.models.engine.node import Node
from queuekit.models.engine.overrides import overrides
from queuekit.models.engine.part import Part
from queuekit.models.engine.station import Station
from queuekit.models.engine.world import World
from queuekit.models.errors import warn
from queuekit.models.network.journey import Strand
from queuekit.models.options.roster import Roster

if TYPE_CHECKING:
    from queuekit.models.network.walk import Walk

_ACTING_HOOKS: Final = frozenset(["prepare", "process_arrival", "process_departure"])

Post = tuple[Station, Server]


def suspect_block(strand: Strand, holder: Node | None) -> None:
    """The strand has just been blocked. A new cycle can only go through a server that its customer holds."""
    if isinstance(holder, Station):
        target, entity = cast(Station, strand.target), strand.entity
        for server in target.servers:
            if _can_take(target, server, entity) and _is_getting_on(target, server):
                return
        _inspect(holder, entity)
    suspect_holds(strand)


def suspect_holds(strand: Strand | None) -> None:
    """The strand has stopped, and its customer's plan may be holding servers."""
    while strand is not None:
        walk = strand.walk
        if walk is not None and walk.holds and walk.stalled() is not None:
            for hold in walk.holds:
                _inspect(cast(Station, hold.target), hold.entity)
        strand = strand.outer


@final
class HoldWatch(Part):
    """One who joins a queue, at first or on a later try, may be holding a server elsewhere."""

    def queued(self, entity: Entity) -> None:
        suspect_holds(cast(Strand, entity._strand))


def _inspect(station: Station, entity: Entity) -> None:
    station.calendar._add(Inspection(station, station.servers[entity.server]), station.clock.now)


@final
class Inspection(Event[None]):
    """Comes last in its instant, when all who can move have moved."""

    rank: i64 = LAST
    _moves: bool = True

    def __init__(self, station: Station, server: Server) -> None:
        self.station = station
        self.server = server

    def fire(self) -> None:
        cycle = _deadlock((self.station, self.server), set())
        if cycle and not _may_be_rescued(self.station.world):
            raise Stuck(_complaint(cycle))


def last_look(stations: list[Station]) -> None:
    """The run is over, or nothing more can happen."""
    cleared: set[int] = set()
    for station in stations:
        for server in station.servers:
            cycle = _deadlock((station, server), cleared)
            if cycle and not _may_be_rescued(station.world):
                raise Stuck(_complaint(cycle))
            if cycle:
                warn(f"the run ended in what, unless your own code would end it, is a {_complaint(cycle)}")
                return
            cleared.add(id(server))


def _may_be_rescued(world: World) -> bool:
    """Whether the user's own code may yet add a server or send someone away."""
    models = [node.model for node in world.nodes if node.model is not None]
    own = any(model.components or _ACTING_HOOKS.intersection(overrides(model)) for model in models)
    return own and len(world.calendar) > 0


def _complaint(cycle: list[Station]) -> str:
    paths = ["/".join(station.path) for station in cycle]
    first = paths.index(min(paths))
    names = " -> ".join([repr(path) for path in paths[first:] + paths[: first + 1]])
    return (
        f"deadlock at time {cycle[0].clock.now:g}: each of {names} waits for the next; "
        'add waiting places or servers, take servers in one order, or use when_full="lose"'
    )


def _deadlock(start: Post, cleared: set[int]) -> list[Station]:
    """The stations round a cycle, if nothing that `start` waits for can ever move. `cleared` lead to none."""
    waits_for: dict[int, list[int]] = {}
    stations: dict[int, Station] = {id(start[1]): start[0]}
    trail = [(id(start[1]), _awaited(start[0], start[1]))]
    while trail:  # depth first and lazily, for nearly always a server that is getting on is soon met
        number, others = trail[-1]
        awaited = waits_for.setdefault(number, [])
        for post in others:
            if post is None or id(post[1]) in cleared or _is_getting_on(post[0], post[1]):
                return []
            awaited.append(id(post[1]))
            if id(post[1]) not in stations:
                stations[id(post[1])] = post[0]
                trail.append((id(post[1]), _awaited(post[0], post[1])))
                break
        else:
            trail.pop()
    ring = [stations[number] for number in _cycle(waits_for)]
    return [station for place, station in enumerate(ring) if station is not ring[place - 1]] or ring[:1]


def _is_getting_on(station: Station, server: Server) -> bool:
    """Whether it can take someone, now or once repaired, or is at work on a service that will end."""
    if (server.on_duty or server.busy) and station.service.has_room(server):
        return True
    return any(e._place != BLOCKED and not (e._holding and e._ending is None) for e in server.entities)


def _awaited(station: Station, server: Server) -> Iterator[Post | None]:
    """The servers that could help those on `server` on. `None` stands for anything else that could."""
    if _is_getting_on(station, server):
        yield None
    for entity in server.entities:
        strand = cast(Strand, entity._strand)
        stalled = [strand] if entity._place == BLOCKED else cast("Walk", strand.walk).stalled()
        if stalled is None:
            yield None
            return
        for other in stalled:
            target = cast(Station, other.target)
            yield from _takers(target, other.entity)
            if other.blocked:  # anyone who leaves a queue there makes room
                pin = target.pins[other.entity._kind]
                for queue in target.queues if pin < 0 else [target.queues[pin]]:
                    for ahead in queue:
                        yield from _takers(target, ahead)


def _takers(station: Station, entity: Entity) -> Iterator[Post | None]:
    """The servers that could take one who waits for `station`, in a queue or blocked."""
    if entity._place == WAITING and entity.patience < math.inf and math.isnan(entity.start):
        yield None
    teams: set[int] = set()
    for server in station.servers:
        if _can_take(station, server, entity):
            teams.add(server._team)
            yield station, server
            if _confined_to(station, entity) >= 0 and server.busy:
                return  # no other shift can help
    for part in station.parts:
        if isinstance(part, Roster) and part.number in teams and part.may_free_a_place():
            yield None


def _can_take(station: Station, server: Server, entity: Entity) -> bool:
    only = _confined_to(station, entity)
    return (only < 0 or only == server.number) and station.has_skill(server, entity)


def _confined_to(station: Station, entity: Entity) -> i64:
    """The one server that can ever take `entity`, or -1."""
    stage = station.stage
    may_move = station.pins[entity._kind] < 0 and stage._settings.jockeying
    return -1 if may_move or not is_ours(type(stage)) else station.bound_server(entity)


def _cycle(waits_for: dict[int, list[int]]) -> list[int]:
    # Servers that wait for nothing are off duty, not deadlocked: peel them away first.
    live = dict(waits_for)
    while dead_ends := [number for number, others in live.items() if not any(other in live for other in others)]:
        for number in dead_ends:
            del live[number]
    path: list[int] = list(live)[:1]
    while path and path[-1] not in path[:-1]:
        path.append(next(other for other in live[path[-1]] if other in live))
    return path[path.index(path[-1]) : -1] if path else []
