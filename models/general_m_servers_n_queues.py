"""Stage 5: stage 3 or stage 4, as the correspondence says."""

from __future__ import annotations

from typing import Unpack

from mypy_extensions import mypyc_attr

from queuekit.components.entity import E
from queuekit.components.server import Server
from queuekit.components.sim_queue import SimQueue
from queuekit.models.correspondence import Correspondence
from queuekit.models.engine.layout import Layout
from queuekit.models.engine.settings import GeneralOptions
from queuekit.models.m_servers_m_queues import MServersMQueues
from queuekit.models.m_servers_n_queues import MServersNQueues


@mypyc_attr(allow_interpreted_subclasses=True)
class GeneralMServersNQueues(MServersNQueues[E]):
    """`servers` and `queues` in either `correspondence`: "many-to-many" (the default) or "one-to-one".

    With unequal counts it is many-to-many, and asking for one-to-one warns.
    """

    def __init__(self, **options: Unpack[GeneralOptions[E]]) -> None:
        self._configure(options)

    def next_queue(self, server: Server[E]) -> SimQueue[E] | None:
        if self._station.lines.owned:
            return MServersMQueues.next_queue(self, server)
        return super().next_queue(server)

    def _lay_out(self, layout: Layout) -> None:
        layout.many_servers()
        if layout.choose_correspondence() is Correspondence.ONE_TO_ONE:
            layout.queue_each()
        else:
            layout.shared_queues()
