"""Which object each of a stage's hooks is called on."""

from __future__ import annotations

from typing import TYPE_CHECKING, Generic, cast, final

from queuekit.components.entity import E
from queuekit.components.lineage import our_base
from queuekit.components.state import Stateful, blank
from queuekit.models.engine.overrides import overrides

if TYPE_CHECKING:
    from queuekit.models.engine.stage import Stage
    from queuekit.models.engine.station import Station


@final
class Hooks(Stateful, Generic[E]):
    """Compiled code reaches every method of a plain subclass through the interpreter, overridden or not. So the
    hooks that a subclass leaves alone are called on a stock stage that shares its servers and queues.
    """

    def __init__(self, stage: Stage[E]) -> None:
        own = set(overrides(stage))
        kind = cast("type[Stage[E]]", our_base(type(stage)))
        self._stock: Stage[E] = stage if type(stage) is kind else blank(kind)
        self.arrival: Stage[E] = stage if own & {"process_arrival", "select_server", "select_queue"} else self._stock
        self.departure: Stage[E] = stage if "process_departure" in own else self._stock
        self.turn: Stage[E] = stage if "next_queue" in own else self._stock
        self.time: Stage[E] = stage if "service_time" in own else self._stock
        self.see_events: bool = bool(own & {"process_arrival", "process_departure"})

    def connect(self, station: Station[E]) -> None:
        self._stock._station = station
        self._stock.servers = station.servers
        self._stock.queues = station.queues
