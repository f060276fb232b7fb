"""The customer."""

from __future__ import annotations

import math
from typing import Final

from mypy_extensions import i64, mypyc_attr
from typing_extensions import TypeVar

from queuekit.components.state import Stateful

# Where an entity is. The first five are also the outcomes in the records, in this order.
SERVED: Final = 0
LOST: Final = 1
RENEGED: Final = 2
WAITING: Final = 3
IN_SERVICE: Final = 4
UNPLACED: Final = 5
RETRYING: Final = 6
BLOCKED: Final = 7
OUTCOMES: Final = ("served", "lost", "reneged", "waiting", "in_service")


@mypyc_attr(allow_interpreted_subclasses=True)
class Entity(Stateful):
    """A customer, job or call. Subclass it, with or without `@dataclass`, to carry data of your own.

    In a network the times and places are those of the current visit.

    Attributes:
        id: its number, from 0 in order of arrival.
        source: the name of its kind.
        priority: lower goes first.
        patience: how long it waits for service to start.
        work: how long its service takes at speed 1.
        arrival: when it came.
        start: when its service first started, or NaN.
        departure: when it left, or NaN.
        server: the number of the server that took it last, or -1.
        queue: the number of the queue that it joined last, or -1.
    """

    # Defaults stand here and not in `__init__`, which a dataclass replaces.
    id: i64 = -1
    source: str = ""
    priority: float = 0.0
    patience: float = math.inf
    work: float = math.nan
    arrival: float = 0.0
    start: float = math.nan
    departure: float = math.nan
    server: i64 = -1
    queue: i64 = -1

    _kind: i64 = 0  # its source's number
    _place: i64 = UNPLACED
    _made: bool = False  # a factory has returned it already
    _counted: bool = True  # it came after the warm-up
    _admitted: bool = False  # it has been promised a place, even in a full queue
    _ahead: bool = False  # it was interrupted, so goes to the head of its priority
    _holding: bool = False  # its service lasts until its plan releases the server
    _row: i64 = -1  # in the records
    _refuser: i64 = -1  # the queue that it would have joined, had it not been lost
    _seat: i64 = -1  # in its server's list
    _tries: i64 = 0
    _service: object = None  # the distribution that its work came from
    # The whole service time at speed 1, and what was left of that when it was interrupted.
    _whole: float = -1.0
    _left: float = -1.0
    # What will happen to it next. These are events and a network's journey, which this layer does not know.
    _ending: object = None
    _giving_up: object = None
    _aging: object = None
    _strand: object = None

    @property
    def wait(self) -> float:
        """From arrival to the first start of service, or NaN."""
        return self.start - self.arrival

    @property
    def time_in_system(self) -> float:
        """From arrival to departure, or NaN."""
        return self.departure - self.arrival

    def __repr__(self) -> str:
        return f"{type(self).__name__}(id={self.id}, source={self.source!r}, arrival={self.arrival:g})"


E = TypeVar("E", bound=Entity, default=Entity)
