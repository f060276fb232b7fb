"""What stations publish."""

from __future__ import annotations

from queuekit.components.entity import OUTCOMES, Entity
from queuekit.components.signals.signal import Signal


class StationSignal(Signal):
    """Something has happened to a customer. `sender` is the station's name in its network, or "" for a lone stage.

    Attributes:
        entity: the customer itself, who goes on changing.
        server: the number of the server that took it last, or -1.
        queue: the number of the queue that it joined last, or -1.
        waiting: how many stood in the station's queues just then.
        in_system: how many were inside the station just then.
    """

    def __init__(self, entity: Entity, waiting: int, in_system: int) -> None:
        self.entity = entity
        self.server = int(entity.server)
        self.queue = int(entity.queue)
        self.waiting = waiting
        self.in_system = in_system

    def describe(self) -> str:
        who = f"{self.entity.source} #{self.entity.id}"
        return f"{who}{self._detail()} ({self.waiting} waiting, {self.in_system} inside)"

    def _detail(self) -> str:
        return ""


class Arrived(StationSignal):
    """A customer is at the door, for the first time or to try again, and is counted as inside."""


class Queued(StationSignal):
    """A customer has joined a queue, be it new, moved or interrupted."""

    def _detail(self) -> str:
        return f" in queue {self.queue}"


class Started(StationSignal):
    """Service has started, or has gone on after an interruption."""

    def _detail(self) -> str:
        return f" on server {self.server}"


class Interrupted(StationSignal):
    """Service has stopped short, and the customer is about to queue again."""

    def _detail(self) -> str:
        return f" on server {self.server}"


class Left(StationSignal):
    """A customer has left the station.

    Attributes:
        outcome: "served", "lost" or "reneged".
    """

    def __init__(self, entity: Entity, waiting: int, in_system: int) -> None:
        super().__init__(entity, waiting, in_system)
        self.outcome: str = OUTCOMES[entity._place]

    def _detail(self) -> str:
        return f", {self.outcome}"
