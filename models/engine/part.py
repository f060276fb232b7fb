"""How an option hears what happens at a station."""

from __future__ import annotations

from typing import TYPE_CHECKING

from mypy_extensions import i64

from queuekit.components.entity import Entity
from queuekit.components.server import Server
from queuekit.components.sim_queue import SimQueue
from queuekit.components.state import Stateful

if TYPE_CHECKING:
    from queuekit.models.engine.station import Station


class Part(Stateful):
    """One option at one station. It overrides the few moments at which it acts."""

    def __init__(self, station: Station) -> None:
        self.station = station

    def prepare(self) -> None:
        """The run begins."""

    def arriving(self, entity: Entity) -> None:
        """Just before `process_arrival`."""

    def arrived(self, entity: Entity) -> None:
        """Just after `process_arrival`."""

    def refuses(self, entity: Entity, queue: SimQueue) -> bool:
        """Whether the newcomer will not join `queue`."""
        return False

    def makes_room(self, entity: Entity) -> bool:
        """Whether it would find `entity` a server, though none is free."""
        return False

    def queued(self, entity: Entity) -> None:
        """`entity` has joined a queue, be it new, moved or interrupted."""

    def dequeued(self, entity: Entity) -> None:
        """`entity` has left its queue."""

    def stalled(self, entity: Entity) -> None:
        """`entity` has a new claim to service, and no free server took it."""

    def started(self, entity: Entity, server: Server) -> None:
        """Service has started or gone on."""

    def interrupted(self, entity: Entity, server: Server) -> None:
        """Service has stopped short."""

    def retains(self, entity: Entity) -> bool:
        """`entity` is leaving unserved. Whether this part keeps it, to try again."""
        return False

    def left(self, entity: Entity, outcome: i64) -> None:
        """`entity` has gone for good."""

    def vacated(self, server: Server, served: bool) -> None:
        """A customer has got up from `server`, which has not taken another yet."""

    def moved_on(self, server: Server) -> None:
        """`server` has finished a customer and taken its next, if any."""

    def changed(self, server: Server) -> None:
        """Something about `server` has changed, and `free` is up to date."""

    def hired(self, server: Server) -> None:
        """`server` has been added in the run."""

    def holds(self) -> list[Entity]:
        """Those who are with this part, and neither in a queue nor on a server."""
        return []

    def unstick(self) -> bool:
        """See `Node.unstick`."""
        return False

    def end_warmup(self) -> None:
        """Time averages begin."""

    def unlimited_time(self) -> float:
        """For how long it has kept infinitely many servers on duty."""
        return 0.0
