"""What a run has kept, and what that can show."""

from __future__ import annotations

import math

from queuekit.components import checks
from queuekit.models.engine.station import Station
from queuekit.models.options.service_specs import TimeSlices
from queuekit.models.results.result import Result


def has_records(result: Result) -> bool:
    return result._simulation.rules.records


def has_periods(result: Result) -> bool:
    return result._simulation.marks is not None


def interrupts(station: Station) -> bool:
    """Whether a service there may be broken off. Records hold only the first start and the last server."""
    settings = station.stage._settings
    return (
        settings.preemption is not None
        or isinstance(settings.sharing, TimeSlices)
        or any(team.schedule.on_shift_end != "finish" for team in settings.teams)
        or any(server.breakdowns is not None for server in station.servers)
    )


def window(result: Result, start: float | None, end: float | None) -> tuple[float, float]:
    """The part of the run from `start` to `end`."""
    first = max(result.warmup, 0.0 if start is None else checks.number("start", start))
    last = min(result.end_time, math.inf if end is None else checks.number("end", end, infinite=True))
    if first >= last:
        mend = "make the run longer" if start is None and end is None else "give a start and an end within that"
        raise ValueError(
            f"there is no time to plot: the figures run from {result.warmup:g} to {result.end_time:g}; {mend}"
        )
    return first, last
