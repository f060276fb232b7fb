"""Stage 4: any number of queues, so a freed server has one to choose."""

from __future__ import annotations

from mypy_extensions import mypyc_attr

from queuekit.components.entity import E
from queuekit.components.server import Server
from queuekit.components.sim_queue import SimQueue
from queuekit.models.engine.layout import Layout
from queuekit.models.m_servers_m_queues import MServersMQueues


@mypyc_attr(allow_interpreted_subclasses=True)
class MServersNQueues(MServersMQueues[E]):
    """No queue belongs to a server: `servers` share `queues`.

    A freed server takes the head of the next non-empty queue after the one last served by anyone, cyclically,
    starting from queue 0.
    """

    def next_queue(self, server: Server[E]) -> SimQueue[E] | None:
        return self._station.lines.next_in_turn(server)

    def _lay_out(self, layout: Layout) -> None:
        layout.many_servers()
        layout.shared_queues()
