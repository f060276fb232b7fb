"""Stage 3: a queue for each server, so a newcomer has a queue to choose too."""

from __future__ import annotations

from mypy_extensions import mypyc_attr

from queuekit.components.entity import E
from queuekit.components.server import Server
from queuekit.components.sim_queue import SimQueue
from queuekit.models.engine.layout import Layout
from queuekit.models.m_servers_one_queue import MServersOneQueue


@mypyc_attr(allow_interpreted_subclasses=True)
class MServersMQueues(MServersOneQueue[E]):
    """Queue i belongs to server i.

    With no server free, a newcomer joins the queue with the fewest waiting, the lowest-numbered on ties.
    """

    def select_queue(self, entity: E) -> SimQueue[E]:
        return self._station.lines.shortest(entity)

    def next_queue(self, server: Server[E]) -> SimQueue[E] | None:
        own = self.queues[server.number]
        return own if self._station.holds_work_for(own, server) else None

    def _lay_out(self, layout: Layout) -> None:
        layout.many_servers()
        layout.queue_each()
