"""Times and figures in the words of someone who has not read the model."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import Enum, auto
from typing import Literal, TypeAlias, TypedDict

from queuekit.components import checks
from queuekit.studies.paths import FigureError, Step, parse
from queuekit.studies.phrases import time_of_day

Unit: TypeAlias = Literal["s", "min", "h", "day"]

SECONDS = {"s": 1.0, "min": 60.0, "h": 3600.0, "day": 86400.0}
DAY = SECONDS["day"]
SYMBOLS = {"d": DAY, "h": SECONDS["h"], "min": SECONDS["min"], "s": 1.0}  # as times are written


class Kind(Enum):
    TIME = auto()
    SHARE = auto()
    RATE = auto()
    NUMBER = auto()


_TIMES = {"wait": "wait", "time_in_system": "time in the system", "reneged_wait": "wait before giving up"}
_LEVELS = {"queue_length": "number waiting", "in_system": "number in the system"}
_STATISTICS = {"mean": "mean", "max": "longest", "min": "shortest", "std": "standard deviation of the"}
_PLAIN = {
    "utilization": ("utilization", Kind.SHARE),
    "share_lost": ("share turned away", Kind.SHARE),
    "share_reneged": ("share who gave up", Kind.SHARE),
    "throughput": ("throughput", Kind.RATE),
    "arrived": ("number who arrived", Kind.NUMBER),
    "served": ("number served", Kind.NUMBER),
    "lost": ("number turned away", Kind.NUMBER),
    "reneged": ("number who gave up", Kind.NUMBER),
    "waiting": ("number still waiting", Kind.NUMBER),
    "in_service": ("number still in service", Kind.NUMBER),
    "overtime": ("overtime", Kind.TIME),
    "busy_time": ("busy time", Kind.TIME),
    "blocked_time": ("blocked time", Kind.TIME),
    "downtime": ("downtime", Kind.TIME),
    "end_time": ("length of the run", Kind.TIME),
}
_PARTS = {"stations": "at", "sources": "for", "servers": "at server", "queues": "in queue", "periods": "in period"}


def number(value: float, digits: int = 3) -> str:
    """So many digits, and an exponent only for the very large or small."""
    if math.isnan(value):
        return "-"
    if not 1e-5 <= abs(value) < 1e15:
        return f"{value + 0.0:.{digits}g}"
    text = f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


class TimeOptions(TypedDict):
    unit: Unit | None
    clock: float | None


@dataclass(frozen=True)
class Wording:
    """For a model whose times are in `unit`, and whose time 0 is `clock` after midnight. Either may be unknown."""

    unit: Unit | None = None
    clock: float | None = None

    def __post_init__(self) -> None:
        if self.unit is not None:
            checks.choice("unit", self.unit, SECONDS)
        if self.clock is not None:
            checks.number("clock", self.clock)
            if self.unit is None:
                raise ValueError('clock needs to know the unit of time; add unit="min", say')

    @property
    def for_moments(self) -> TimeOptions:
        """The keywords of a plot over time."""
        return {"unit": self.unit, "clock": self.clock}

    @property
    def seconds(self) -> float:
        """How many there are in the unit; 1 if it is not known."""
        return SECONDS[self.unit or "s"]

    def duration(self, time: float, digits: int = 3) -> str:
        """Such as "14.2 s", "2 min 5 s" or "1 h 20 min". With more than three `digits` it goes down to the seconds."""
        if self.unit is None or not math.isfinite(time):
            return number(time, digits)
        seconds, sign = abs(time) * self.seconds, "-" if time < 0 else ""
        if seconds < 59.95:
            return f"{sign}{number(seconds, digits)} s"
        fine = digits > 3
        grain = (0.01 if fine else 1) if seconds < 3600 else 1 if fine else 60 if seconds < 2 * DAY else 3600
        rest, parts = round(round(seconds / grain) * grain, 2), []
        for name in ("d", "h", "min") if rest >= 2 * DAY else ("h", "min"):
            whole, rest = divmod(rest, SYMBOLS[name])
            parts += [f"{whole:,.0f} {name}"] if whole else []
        return sign + " ".join([*parts, f"{number(round(rest, 2), 4)} s"] if rest else parts)

    def moment(self, time: float, *, days: bool = False) -> str:
        """The time of day if that is known, with the number of the day if `days`; or else the time since the start."""
        if self.clock is None or not math.isfinite(time):
            return self.duration(time, 7) if time else "0"
        day, seconds = divmod(round((self.clock + time) * self.seconds), round(DAY))
        return f"day {day + 1:,}, {time_of_day(seconds)}" if days else time_of_day(seconds)

    def span(self, start: float, end: float, *, days: bool = False) -> str:
        return f"{self.moment(start, days=days)} to {self.moment(end, days=days and self.spans_days(start, end))}"

    def spans_days(self, start: float, end: float) -> bool:
        """Whether a time of day could be in doubt between these."""
        return (end - start) * self.seconds > DAY

    @property
    def per(self) -> tuple[float, str]:
        """By what to multiply a rate, and what it then is."""
        if self.unit is None:
            return 1.0, "per unit of time"
        return (1.0, "a day") if self.unit == "day" else (SECONDS["h"] / self.seconds, "an hour")

    def value(self, figure: str, value: float, digits: int = 3) -> str:
        """A value of `figure`, with its unit."""
        kind = self.kind(figure)
        if kind is Kind.TIME:
            return self.duration(value, digits)
        if kind is Kind.NUMBER or math.isnan(value):
            return number(value, digits)
        if kind is Kind.RATE:
            return f"{number(value * self.per[0], digits)} {self.per[1]}"
        # A share that falls short of everyone must not be rounded up to everyone.
        while 0.99 < value < 1 and number(100 * value, digits) == "100" and digits < 8:
            digits += 1
        return f"{number(100 * value, digits)}%"

    def name(self, figure: str) -> str:
        """Such as "mean wait at desk". A figure of the user's own keeps its name."""
        return self._read(figure)[0]

    def kind(self, figure: str) -> Kind:
        return self._read(figure)[1]

    def limits(self, figure: str) -> tuple[float, float]:
        """The least and the most that it can be."""
        name, kind = self._read(figure)
        if kind is Kind.NUMBER and name == figure:
            return -math.inf, math.inf
        return 0.0, 1.0 if kind is Kind.SHARE else math.inf

    def _read(self, figure: str) -> tuple[str, Kind]:
        try:
            path = parse(figure)
        except FigureError:
            return figure, Kind.NUMBER
        parts = [step for step in path if step.name in _PARTS and step.key is not None]
        if (known := self._known(path[len(parts) :])) is None:
            return figure, Kind.NUMBER
        return " ".join([known[0], *(f"{_PARTS[step.name]} {step.key}" for step in reversed(parts))]), known[1]

    def _known(self, path: tuple[Step, ...]) -> tuple[str, Kind] | None:
        match path:
            case [Step("service_level", float(within))]:
                return f"share served within {self.duration(within, 6)}", Kind.SHARE
            case [Step(name)]:
                return _PLAIN.get(name)
            case [Step(name), Step("mean" | "max" as statistic)] if name in _LEVELS:
                return f"{'mean' if statistic == 'mean' else 'greatest'} {_LEVELS[name]}", Kind.NUMBER
            case [Step(name), Step("share_at_most", float(most))] if name in _TIMES:
                return f"share whose {_TIMES[name]} is at most {self.duration(most, 6)}", Kind.SHARE
            case [Step(name), Step("quantile", float(share))] if name in _TIMES:
                words = f"{_TIMES[name]} that {100 * share:g}% stay within"
                return f"median {_TIMES[name]}" if share == 0.5 else words, Kind.TIME
            case [Step(name), Step(statistic)] if name in _TIMES and statistic in _STATISTICS:
                return f"{_STATISTICS[statistic]} {_TIMES[name]}", Kind.TIME
        return None
