"""Small objects that change one of a stage's three choices."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np

from queuekit.components import checks
from queuekit.components.entity import E
from queuekit.components.server import Server
from queuekit.components.sim_queue import SimQueue
from queuekit.components.spec import Spec


class ServerPolicy(Spec):
    """Which free server a newcomer takes. For one of your own, override `rank`."""

    def rank(self, server: Server[E]) -> float:
        """The least goes first, and the lowest-numbered on ties. It is asked once each time the server comes free."""
        raise NotImplementedError(f"{type(self).__name__} must define rank(self, server)")


class LongestIdle(ServerPolicy):
    """The server that has been idle longest."""

    def rank(self, server: Server[E]) -> float:
        return server.idle_since


class Fastest(ServerPolicy):
    """The free server with the highest speed."""

    def rank(self, server: Server[E]) -> float:
        return -server.speed


class QueuePolicy(Spec):
    """Which queue a newcomer joins. For one of your own, override `choose`."""

    def choose(self, entity: E, queues: Sequence[SimQueue[E]], rng: np.random.Generator) -> SimQueue[E]:
        """One of `queues`: those that have room and a server for `entity`, if any has."""
        raise NotImplementedError(f"{type(self).__name__} must define choose(self, entity, queues, rng)")


class RandomQueue(QueuePolicy):
    """Any queue, each as likely."""

    def choose(self, entity: E, queues: Sequence[SimQueue[E]], rng: np.random.Generator) -> SimQueue[E]:
        return queues[int(rng.random() * len(queues))]


class BestOf(QueuePolicy):
    """The queue with the fewest waiting among `d` different ones picked at random."""

    def __init__(self, d: int = 2) -> None:
        self.d = checks.count("d", d, least=1)

    def choose(self, entity: E, queues: Sequence[SimQueue[E]], rng: np.random.Generator) -> SimQueue[E]:
        # The first steps of a shuffle, with only the swapped places written down.
        swapped: dict[int, int] = {}
        picked = []
        for step in range(min(self.d, len(queues))):
            place = step + int(rng.random() * (len(queues) - step))
            picked.append(queues[swapped.get(place, place)])
            swapped[place] = swapped.get(step, step)
        return min(picked, key=len)


class NextQueuePolicy(Spec):
    """Which queue a freed server turns to, among those whose heads tie in priority. For your own, override `rank`."""

    def rank(self, queue: SimQueue[E], head: E) -> float:
        """The least goes first, and ties take turns. It is asked when the queue changes, so must not read the clock."""
        raise NotImplementedError(f"{type(self).__name__} must define rank(self, queue, head)")

    def _check(self, queues: int) -> None:
        """Refuse a stage with this many queues, if it does not fit."""


class LongestWaiting(NextQueuePolicy):
    """The queue whose head came first."""

    def rank(self, queue: SimQueue[E], head: E) -> float:
        return head.arrival


class LongestQueue(NextQueuePolicy):
    """The queue with the most waiting."""

    def rank(self, queue: SimQueue[E], head: E) -> float:
        return -len(queue)


class FixedOrder(NextQueuePolicy):
    """The first non-empty queue in `order`, a list of all the queues' numbers; 0, 1, 2, ... by default."""

    def __init__(self, order: Iterable[int] | None = None) -> None:
        self.order = None if order is None else [checks.count("each of order", number) for number in order]
        self._places = {number: place for place, number in enumerate(self.order or ())}

    def rank(self, queue: SimQueue[E], head: E) -> float:
        return self._places.get(queue.number, queue.number)

    def _check(self, queues: int) -> None:
        if self.order is not None and sorted(self.order) != list(range(queues)):
            raise ValueError(f"order must list each queue from 0 to {queues - 1} once, not {checks.show(self.order)}")


def checked_rank(policy: object, rank: float) -> float:
    if not math.isfinite(rank):
        raise ValueError(f"{type(policy).__name__}.rank returned {rank}; it must return a finite number")
    return rank
