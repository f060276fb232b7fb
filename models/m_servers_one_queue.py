"""Stage 2: more servers, so a newcomer has one to choose."""

from __future__ import annotations

from mypy_extensions import mypyc_attr

from queuekit.components.entity import E
from queuekit.components.server import Server
from queuekit.models.engine.layout import Layout
from queuekit.models.one_server_one_queue import OneServerOneQueue


@mypyc_attr(allow_interpreted_subclasses=True)
class MServersOneQueue(OneServerOneQueue[E]):
    """Several `servers` share one queue. A newcomer takes the lowest-numbered free one."""

    def select_server(self, entity: E) -> Server[E] | None:
        return self._station.first_free_server(entity)

    def _lay_out(self, layout: Layout) -> None:
        layout.many_servers()
        layout.one_queue()
