"""Something that happens at an instant."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Final, Generic, cast, final

from mypy_extensions import i64, mypyc_attr
from typing_extensions import TypeVar

from queuekit.components.entity import Entity
from queuekit.components.state import Stateful
from queuekit.components.ticket import Ticket

if TYPE_CHECKING:
    from queuekit.components.calendar import Calendar

T = TypeVar("T", default=Entity)

# Ranks order the events of one instant. Those below 0 and from LAST on are bookkeeping, which no tie rule may move.
TRANSFER: Final = -4
WARMUP: Final = -3
FIRST: Final = -2
UNBLOCK: Final = -1
DEPARTURE: Final = 0
STAFFING: Final = 1
PATIENCE: Final = 2
ARRIVAL: Final = 3
OTHER: Final = 4
LAST: Final = 100


@mypyc_attr(allow_interpreted_subclasses=True)
class Event(Stateful, Generic[T]):
    """Something that happens at an instant. For a kind of your own, subclass it and override `fire`.

    Attributes:
        entity: whom it concerns, if anyone.
        time: when it happens; NaN until it is scheduled.
        rank: its turn among the events of one instant under the default tie rule: departures 0, staffing 1,
            patience 2, arrivals 3, and 4 unless a subclass says otherwise.
    """

    time: float = math.nan
    rank: i64 = OTHER
    cancelled: bool = False

    _moves: bool = False  # it moves a customer on, so a run that is draining waits for it
    _ticket: Ticket | None = None  # kept after it has happened, for the next time
    _calendar: Calendar | None = None

    def __init__(self, entity: T | None = None) -> None:
        self.entity: T = cast(T, entity)

    @property
    def pending(self) -> bool:
        """Whether it is on a calendar, still to happen."""
        return self._ticket is not None and self._ticket.live

    def fire(self) -> None:
        """What happens. The clock stands at `time`."""

    @final
    def cancel(self) -> None:
        """Take it off the calendar. If it is not there, nothing changes. It may be scheduled again."""
        if self._ticket is not None and self._ticket.live and self._calendar is not None:
            self.cancelled = True
            self._calendar._withdraw(self, self._ticket)

    def __repr__(self) -> str:
        return f"{type(self).__name__}(time={self.time:g}{', cancelled' if self.cancelled else ''})"
