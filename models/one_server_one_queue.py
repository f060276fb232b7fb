"""Stage 1: the whole cycle of arrival, waiting, service and departure."""

from __future__ import annotations

from mypy_extensions import mypyc_attr

from queuekit.components.entity import E
from queuekit.components.server import Server
from queuekit.components.sim_queue import SimQueue
from queuekit.models.engine.events import Arrival, Departure
from queuekit.models.engine.layout import Layout
from queuekit.models.engine.stage import Stage


@mypyc_attr(allow_interpreted_subclasses=True)
class OneServerOneQueue(Stage[E]):
    """One server takes customers from one queue.

    The six public methods here are the hooks. The later stages override three of them, and you may override any.
    """

    def process_arrival(self, event: Arrival[E]) -> None:
        """Serve the newcomer or queue them. One who is given neither is turned away, and counted as lost."""
        entity = event.entity
        server = self.select_server(entity)
        if server is not None:
            self.start_service(entity, server)
        else:
            self.join_queue(entity, self.select_queue(entity))

    def process_departure(self, event: Departure[E]) -> None:
        """Let the customer go, and have the server take the head of `next_queue`."""
        self.finish_service(event.entity, event.server)
        self.serve_next(event.server)

    def select_server(self, entity: E) -> Server[E] | None:
        """A free server for a newcomer, or `None` to make them wait."""
        server = self.servers[0]
        return server if server.free else None

    def select_queue(self, entity: E) -> SimQueue[E]:
        """The queue that a newcomer joins."""
        return self.queues[0]

    def next_queue(self, server: Server[E]) -> SimQueue[E] | None:
        """The queue from which a free server takes its next customer, or `None` to leave it idle."""
        queue = self.queues[0]
        return queue if self._station.holds_work_for(queue, server) else None

    def service_time(self, entity: E, server: Server[E]) -> float:
        """How long service takes. It is asked as service starts."""
        return server.time_for(entity)

    def _lay_out(self, layout: Layout) -> None:
        layout.one_server()
        layout.one_queue()
