"""Staffing that changes through the day."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Generic, Literal

from queuekit.components import checks
from queuekit.components.entity import E
from queuekit.components.server import Server
from queuekit.components.spec import Spec


class Schedule(Spec, Generic[E]):
    """A head count of servers over time: `[(time, count), ...]`, from time 0. A count may be 0 or `math.inf`.

    The last count holds for ever, unless the schedule starts again every `repeat`. When the count falls, idle servers
    leave first. If more must go, `on_shift_end` says what happens: with "finish" they work overtime, and nobody starts
    until fewer are busy than the count; with "resume" or "restart" the customer goes back to the head of the queue.
    Every member of the team is a copy of `server`, which is how a team gets its speed, skills or breakdowns.
    """

    def __init__(
        self,
        counts: Iterable[tuple[float, float]],
        *,
        repeat: float | None = None,
        on_shift_end: Literal["finish", "resume", "restart"] = "finish",
        server: Server[E] | None = None,
    ) -> None:
        times, values, self.repeat = checks.steps("Schedule", counts, "count", repeat)
        self.times = tuple(times)
        heads = (
            checks.limit(f"the count at {time:g}", value, most=checks.MOST_PARTS)
            for time, value in zip(times, values, strict=True)
        )
        self.counts: tuple[float, ...] = tuple(head if math.isinf(head) else int(head) for head in heads)
        self.on_shift_end = checks.choice("on_shift_end", on_shift_end, ("finish", "resume", "restart"))
        self.server = None if server is None else checks.instance("server", server, Server)

    @property
    def long_run_count(self) -> float:
        """Servers on duty, on average, in the long run."""
        if self.repeat is None:
            return self.counts[-1]
        shifts = zip(self.times, (*self.times[1:], self.repeat), self.counts, strict=True)
        return sum((end - start) * count for start, end, count in shifts) / self.repeat
