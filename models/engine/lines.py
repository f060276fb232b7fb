"""A station's queues, kept so that choosing one does not mean looking at them all."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final, Generic, cast, final

from mypy_extensions import i64

from queuekit.components.entity import UNPLACED, WAITING, E, Entity
from queuekit.components.groups import QUEUE
from queuekit.components.ranking import ABSENT, Ranking
from queuekit.components.server import Server
from queuekit.components.sim_queue import QueueKeeper, SimQueue
from queuekit.components.summary import Summary
from queuekit.models.options.policies import NextQueuePolicy, QueuePolicy, checked_rank

if TYPE_CHECKING:
    from queuekit.models.engine.station import Station

# Added to a queue's length, so that a newcomer joins a full or unstaffed one only if there is no other.
_FULL: Final = 1e10
_UNSTAFFED: Final = 2e10


@final
class Lines(QueueKeeper, Generic[E]):
    def __init__(self, station: Station[E], queues: list[SimQueue[E]]) -> None:
        settings = station.stage._settings
        self._station = station
        self._queues = queues
        self.owned: bool = settings.owned
        self._policy: QueuePolicy | None = settings.queue_policy
        self._next_policy: NextQueuePolicy | None = settings.next_queue_policy
        self._several = len(queues) > 1
        self._must_scan = station.skilled  # no one ranking of the queues holds for every server
        self._restricted = self.owned and (station.skilled or bool(settings.teams))
        self._by_length = Ranking()
        self._by_claim = Ranking()  # the non-empty queues, by the priority of their heads or by the policy
        self.last_served: i64 = -1
        self._impatient = False
        for queue in queues:
            self._restricted = self._restricted or queue.capacity < ABSENT
            self.rank(queue)

    def shortest(self, entity: E) -> SimQueue[E]:
        """The queue with the fewest waiting, or the policy's choice, among those that are any use to `entity`."""
        if not self._several:
            return self._queues[0]
        if self._policy is not None:
            station = self._station
            return self._policy.choose(entity, self._usable(entity), station.rng())
        return self.fewest_waiting(entity)

    def fewest_waiting(self, entity: E) -> SimQueue[E]:
        if self.owned and self._station.skilled:
            return min(self._usable(entity), key=len)
        return self._queues[self._by_length.best() if self._several else 0]

    def next_in_turn(self, server: Server[E]) -> SimQueue[E] | None:
        """The next queue, cyclically, among those with the best claim on `server`."""
        if not self._several:
            return self._queues[0] if self._station.holds_work_for(self._queues[0], server) else None
        if self._must_scan:
            return self._scan(server)
        number = self._by_claim.best_from(self.last_served + 1)
        return None if number < 0 else self._queues[number]

    def joined(self, queue: i64, entity: Entity) -> None:
        station = self._station
        if entity._place != UNPLACED:
            raise ValueError(f"{entity!r} cannot join a queue, being elsewhere; take it out of its own queue first")
        entity.queue = queue
        entity._place = WAITING
        station.ledger.change_queue(entity._kind, 1)
        if self._several:
            self.rank(self._queues[queue])
        if entity.patience != ABSENT and not self._impatient:
            self._impatient = True
            _attach_reneging(cast("Station", station))
        for part in station.parts:
            part.queued(entity)

    def left(self, queue: i64, entity: Entity) -> None:
        station = self._station
        entity._place = UNPLACED
        station.ledger.change_queue(entity._kind, -1)
        if self._several:
            self.rank(self._queues[queue])
        for part in station.parts:
            part.dequeued(entity)

    def waits(self, queue: i64) -> Summary:
        return self._station.ledger.waits._read().summary(QUEUE, queue)

    def staffing_changed(self, server: Server[E]) -> None:
        if self.owned:
            self._restricted = True
            self.rank(self._queues[server.number])

    def rank(self, queue: SimQueue[E]) -> None:
        self._by_length.set(queue.number, float(queue._size) + (self._handicap(queue) if self._restricted else 0.0))
        if self.owned or self._must_scan:
            return
        head = queue._line.first()
        claim = ABSENT
        if head is not None:
            claim = head.major
            if self._next_policy is not None:
                self._must_scan = head.major != 0.0
                claim = checked_rank(self._next_policy, self._next_policy.rank(queue, cast(E, head.item)))
        self._by_claim.set(queue.number, min(claim, 1e308) if head is not None else claim)

    def _handicap(self, queue: SimQueue[E]) -> float:
        unstaffed = self.owned and not self._station.servers[queue.number].on_duty
        return (_FULL if queue.full else 0.0) + (_UNSTAFFED if unstaffed else 0.0)

    def _usable(self, entity: E) -> list[SimQueue[E]]:
        queues = self._queues
        if not self._restricted:
            return queues
        station = self._station
        if self.owned and station.skilled:
            queues = [queue for queue in queues if station.has_skill(station.servers[queue.number], entity)]
        least = min([self._handicap(queue) for queue in queues])
        return [queue for queue in queues if self._handicap(queue) == least]

    def _scan(self, server: Server[E]) -> SimQueue[E] | None:
        """By priority, then the server's preference, then the policy, then whose turn it is."""
        count = len(self._queues)
        skills = server.skills
        best: SimQueue[E] | None = None
        best_claim: object = None
        for step in range(1, count + 1):
            queue = self._queues[(self.last_served + step) % count]
            head = queue._first_among(skills) if queue._size else None
            if head is not None:
                entity = cast(E, head.item)
                claim = [
                    head.major,
                    0 if skills is None else skills.index(entity.source),
                    0 if self._next_policy is None else self._next_policy.rank(queue, entity),
                ]
                if best is None or claim < cast("list[float]", best_claim):
                    best, best_claim = queue, claim
        return best


def _attach_reneging(station: Station) -> None:
    """A factory, a plan or a hook can give patience, so only the first who has some shows that this is needed."""
    from queuekit.models.options.assembly import attach_reneging

    attach_reneging(station)
