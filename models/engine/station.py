"""A stage at work: moves customers between its door, its queues and its servers, and keeps the books."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Generic, cast, final

import numpy as np
from mypy_extensions import i64

from queuekit.components.distributions import Distribution
from queuekit.components.entity import BLOCKED, IN_SERVICE, LOST, SERVED, UNPLACED, WAITING, E, Entity
from queuekit.components.errors import Stuck
from queuekit.components.server import Server
from queuekit.components.sim_queue import SimQueue
from queuekit.components.state import attributes
from queuekit.components.streams import Streams
from queuekit.models.engine.events import Arrival, Departure
from queuekit.models.engine.free_servers import FreeServers, RankedFreeServers
from queuekit.models.engine.hooks import Hooks
from queuekit.models.engine.lines import Lines
from queuekit.models.engine.node import Node
from queuekit.models.engine.overrides import broken_promise
from queuekit.models.engine.part import Part
from queuekit.models.engine.service import Service
from queuekit.models.engine.world import World
from queuekit.models.options.service_specs import ProcessorSharing

if TYPE_CHECKING:
    from queuekit.models.engine.stage import Stage


@final
class Station(Node, Generic[E]):
    """The stage's hooks decide, and this carries the decisions out. It is a class apart so that it stays at full
    compiled speed when the stage is a plain Python subclass.
    """

    def __init__(self, stage: Stage[E], world: World, streams: Streams) -> None:
        super().__init__(stage, world, streams)
        self.stage = stage
        self.servers: list[Server[E]] = stage.servers
        self.queues: list[SimQueue[E]] = stage.queues
        self.parts: list[Part] = []
        self.service: Service = Service(cast("Station", self))
        self.skilled: bool = any(server.skills is not None for server in self.servers)
        # By kind of customer, the queue that it must join, or -1.
        self.pins: list[i64] = [
            -1 if source.queue is None or source.queue >= len(self.queues) else source.queue for source in world.sources
        ]
        settings = stage._settings
        shared = isinstance(settings.sharing, ProcessorSharing)
        self.free = FreeServers(cast("list[Server]", self.servers))
        if self.skilled or shared or settings.server_policy is not None or settings.batch_service is not None:
            kinds = world.kinds if self.skilled else None
            self.free = RankedFreeServers(cast("list[Server]", self.servers), kinds, settings.server_policy, shared)
        self.hooks: Hooks[E] = Hooks(stage)
        self.starts: i64 = 0
        # Making an event is a good part of what it costs, so one that no hook of the user's has seen is used again.
        self._spare_arrival: Arrival[E] | None = None
        self._spare_departure: Departure[E] | None = None
        for number, server in enumerate(self.servers):
            self.enrol(server, number)
        for number, queue in enumerate(self.queues):
            queue._check()
            queue.number = number
            queue.clock = self.clock
            queue._level._restart(0.0)
            if self.skilled:
                queue._lanes = {}
            if queue._lottery is not None:
                queue._lottery.rng = streams.rng("discipline", str(number))
        self.lines: Lines[E] = Lines(self, self.queues)
        for queue in self.queues:
            queue._keeper = self.lines
        self.hooks.connect(self)

    def enrol(self, server: Server[E], number: i64) -> None:
        server._check()
        server.number = number
        server.clock = self.clock
        server._restart_accounts(self.clock.now)
        self.refresh(server)

    # Questions

    def has_skill(self, server: Server[E], entity: Entity) -> bool:
        return not self.skilled or server.skills is None or entity.source in server.skills

    def holds_work_for(self, queue: SimQueue[E], server: Server[E]) -> bool:
        return queue._size > 0 and (not self.skilled or queue._first_among(server.skills) is not None)

    def bound_server(self, entity: Entity) -> i64:
        """The only server that `entity` can reach, or -1 if it is not confined to one."""
        if not self.lines.owned:
            return -1
        return entity.queue if entity._place == WAITING else self.pins[entity._kind]

    def first_free_server(self, entity: Entity) -> Server[E] | None:
        bound = self.bound_server(entity)
        if bound < 0:
            number = self.free.first(entity._kind)
            return None if number < 0 else self.servers[number]
        server = self.servers[bound]
        return server if server.free else None

    def interruptible(self, entity: Entity, server: Server[E]) -> bool:
        """Not if it is done, or will be at this very instant, or holds the server for a plan."""
        return (
            entity._place == IN_SERVICE
            and not entity._holding
            and self.service.remaining(entity, cast(Server, server)) > 0
        )

    # Coming in

    def enter(self, entity: Entity) -> None:
        self.ledger.arrive(entity, self.clock.now)
        arrival = self._spare_arrival
        if arrival is None:
            arrival = Arrival(self, cast(E, entity))
            if not self.hooks.see_events:
                self._spare_arrival = arrival
        else:
            arrival.entity = cast(E, entity)
        arrival.time = self.clock.now
        self.receive(arrival)

    def receive(self, arrival: Arrival[E]) -> None:
        entity: Entity = arrival.entity
        entity._place = UNPLACED
        entity._refuser = -1
        for part in self.parts:
            part.arriving(entity)
        self.hooks.arrival.process_arrival(arrival)
        if entity._place == UNPLACED:
            self.give_up(entity, LOST)
        for part in self.parts:
            part.arrived(entity)

    def admit(self, entity: E, server: Server[E]) -> None:
        if not isinstance(server, Server):
            raise TypeError(broken_promise("select_server", server))
        ours = server.number < len(self.servers) and self.servers[server.number] is server
        if not ours or not server.free or not self.has_skill(server, entity):
            raise ValueError(broken_promise("select_server", server))
        if entity._place != UNPLACED:
            raise ValueError(f"start_service was given {entity!r}, who is elsewhere; take it out of its queue first")
        if self.service.admits(entity, cast(Server, server)):
            self.start(entity, server)
        else:  # the server is gathering a batch
            self.join(entity, self.queues[server.number] if self.lines.owned else self.stage.select_queue(entity))

    def join(self, entity: E, queue: SimQueue[E]) -> None:
        queue = self.queue_for(entity, queue)
        refused = float(queue._size) >= queue.capacity and not entity._admitted
        for part in self.parts:
            refused = refused or part.refuses(entity, cast(SimQueue, queue))
        if refused:
            entity._refuser = queue.number
            self.give_up(entity, LOST)
        else:
            queue.push(entity)

    def queue_for(self, entity: E, chosen: SimQueue[E]) -> SimQueue[E]:
        """The queue that `select_queue` chose, checked, unless the source or a promised place overrules it."""
        self._check_queue("select_queue", chosen)
        pin = self.pins[entity._kind]
        if pin >= 0:
            return self.queues[pin]
        if self.lines.owned and not self.has_skill(self.servers[chosen.number], entity):
            raise ValueError(f"select_queue chose queue {chosen.number}, whose server has no skill for {entity!r}")
        if entity._admitted and chosen.full and not self.lines.fewest_waiting(entity).full:
            return self.lines.fewest_waiting(entity)
        return chosen

    def _check_queue(self, hook: str, queue: SimQueue[E]) -> None:
        if not isinstance(queue, SimQueue):
            raise TypeError(broken_promise(hook, queue))
        if queue._keeper is not self.lines:
            raise ValueError(broken_promise(hook, queue))

    # Service

    def serve_next(self, server: Server[E]) -> None:
        while server.free and self.service.ready(cast(Server, server)):
            queue = self.hooks.turn.next_queue(server)
            if queue is None:
                return
            self._check_queue("next_queue", queue)
            if not self.holds_work_for(queue, server):
                raise ValueError(broken_promise("next_queue", queue))
            self.lines.last_served = queue.number
            skills = server.skills
            self.start(queue.pop() if skills is None else queue._pop_among(skills), server)

    def offer(self, entity: Entity) -> None:
        """`entity` is in a queue with a new claim to service: let any server that should act on that do so."""
        while entity._place == WAITING:
            server = self.first_free_server(entity)
            starts = self.starts
            if server is not None:
                self.serve_next(server)
            if starts == self.starts:
                for part in self.parts:
                    if entity._place == WAITING:
                        part.stalled(entity)
                return

    def start(self, entity: E, server: Server[E]) -> None:
        time = 0.0
        if entity._left >= 0:
            time = entity._left / server.speed
        elif not entity._holding:
            time = self.hooks.time.service_time(entity, server)
            if not isinstance(time, float):
                time = _as_time(time)
            if not 0 <= time < math.inf:
                raise ValueError(broken_promise("service_time", time))
            entity._whole = time * server.speed
        entity._place = IN_SERVICE
        entity._ahead = False
        entity.server = server.number
        self.starts += 1
        if entity.start != entity.start:
            entity.start = self.clock.now
            self.ledger.start(entity, entity.start - entity.arrival)
        server.start(entity)
        if not entity._holding:
            self.service.begin(entity, cast(Server, server), time)
        elif self.outlet is not None:
            self.outlet.granted(entity)
        self.refresh(server)
        for part in self.parts:
            part.started(entity, cast(Server, server))

    def interrupt(self, entity: E, server: Server[E], how: str, ahead: bool = True) -> None:
        """Send `entity` back to a queue, which must take it. The caller offers it once the dust has settled."""
        plain = cast(Server, server)
        entity._left = self.service.remaining(entity, plain) * server.speed if how == "resume" else entity._whole
        if how == "resample":
            entity._left = -1.0
            if entity._service is not None:
                entity.work = self.work_sampler(entity._kind, cast(Distribution, entity._service)).next()
        self.service.end(entity, plain)
        server.finish(entity)
        self.refresh(server)
        entity._place = UNPLACED
        entity._ahead = ahead
        for part in self.parts:
            part.interrupted(entity, plain)
        number = server.number if self.lines.owned else entity.queue
        self.put(entity, self.queues[number] if number >= 0 else None)
        for part in self.parts:
            part.vacated(plain, False)

    def put(self, entity: E, queue: SimQueue[E] | None) -> None:
        """Queue someone who is inside already, so cannot be refused; with no `queue`, where `select_queue` says."""
        entity._admitted = True
        (self.queue_for(entity, self.stage.select_queue(entity)) if queue is None else queue).push(entity)

    def refresh(self, server: Server[E]) -> None:
        plain = cast(Server, server)
        server.free = server.on_duty and not server.broken and self.service.has_room(plain)
        self.free.changed(plain)
        for part in self.parts:
            part.changed(plain)

    # Going out

    def departure_of(self, entity: E, server: Server[E]) -> Departure[E]:
        departure = self._spare_departure
        if departure is None:
            return Departure(self, entity, server)
        self._spare_departure = None
        departure.entity = entity
        departure.server = server
        return departure

    def complete(self, departure: Departure[E]) -> None:
        self.hooks.departure.process_departure(departure)
        entity: Entity = departure.entity
        if entity._place == IN_SERVICE and not departure.pending:
            raise ValueError("process_departure left its customer on the server; call super() or finish_service")
        if entity._place != BLOCKED:
            for part in self.parts:
                part.moved_on(cast(Server, departure.server))
        if not self.hooks.see_events:
            self._spare_departure = departure

    def finish(self, entity: E, server: Server[E]) -> None:
        if entity._place != IN_SERVICE or self.servers[entity.server] is not server:
            raise ValueError(f"finish_service was given {entity!r}, whom {server!r} is not serving")
        self.service.end(entity, cast(Server, server))
        if self.outlet is None or self.outlet.clear(entity, self):
            self._release(entity, server)
        else:
            server._account(self.clock.now)
            server._blocking += 1
            entity._place = BLOCKED
            self.refresh(server)

    def unblock(self, entity: Entity) -> None:
        server = self.servers[entity.server]
        server._account(self.clock.now)
        server._blocking -= 1
        self._release(cast(E, entity), server)
        self.serve_next(server)
        for part in self.parts:
            part.moved_on(cast(Server, server))

    def _release(self, entity: E, server: Server[E]) -> None:
        server.finish(entity)
        self.refresh(server)
        self._leave(entity, SERVED)
        for part in self.parts:
            part.vacated(cast(Server, server), True)

    def give_up(self, entity: Entity, outcome: i64) -> None:
        if entity._place == WAITING:
            self.queues[entity.queue].remove(cast(E, entity))
        if entity._place != UNPLACED:
            raise ValueError(
                f"{entity!r} is not waiting, so cannot leave unserved; cancel the event when service starts"
            )
        entity._admitted = False
        for part in self.parts:
            if part.retains(entity):
                return
        self._leave(entity, outcome)

    def _leave(self, entity: Entity, outcome: i64) -> None:
        self.ledger.leave(entity, outcome)
        for part in self.parts:
            part.left(entity, outcome)
        if self.outlet is None:
            self.world.inside -= 1
            if self.world.reuses_entities and not self.parts:
                self.world.spares.append(entity)
        else:
            self.outlet.leave(entity, outcome, entity.start - entity.arrival if outcome == SERVED else 0.0)

    # As a node

    def inside(self) -> list[Entity]:
        found: list[Entity] = []
        for server in self.servers:
            found.extend(server.entities)
        for queue in self.queues:
            found.extend([cast(Entity, ticket.item) for ticket in queue._line.ordered()])
        for part in self.parts:
            found.extend(part.holds())
        return found

    def stations(self) -> list[Station]:
        return [cast("Station", self)]

    def service_of(self, kind: str) -> Distribution | None:
        return self.stage._settings.service_of(kind)

    def prepare(self) -> None:
        for part in self.parts:
            part.prepare()

    def end_warmup(self) -> None:
        self.ledger.restart()
        for server in self.servers:
            server._restart_accounts(self.clock.now)
        for queue in self.queues:
            queue._level._restart(self.clock.now)
        for part in self.parts:
            part.end_warmup()

    def unstick(self) -> bool:
        return any(part.unstick() for part in self.parts)

    def __getstate__(self) -> dict[str, object]:
        return attributes(self) | {"_spare_arrival": None, "_spare_departure": None}

    def check(self) -> None:
        placed = self.ledger.queue_length.value + sum([server._load for server in self.servers])
        missing = self.ledger.in_system.value - placed - sum([len(part.holds()) for part in self.parts])
        if missing:
            raise Stuck(
                f"{missing} customers were taken out of a queue and put nowhere; "
                "pass each to start_service, join_queue, renege or turn_away"
            )


def _as_time(value: object) -> float:
    if not isinstance(value, int | np.integer | np.floating):
        raise TypeError(broken_promise("service_time", value))
    return float(value)
