"""Reads the values of flags, in the words that model files use."""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Literal, TypeVar

from queuekit.components import checks
from queuekit.components.distributions import Distribution
from queuekit.files import parse_distribution, parse_duration, units
from queuekit.logs.log import Log
from queuekit.studies.paths import with_times

T = TypeVar("T")

_UNIT_WORDS = {"ms": "milliseconds", "s": "seconds", "min": "minutes", "h": "hours", "day": "days", "week": "weeks"}


class Times:
    """Turns the times in flags into the unit of the figures: the log's, or else `--unit`, or else seconds.

    Attributes:
        unit: that unit; `None` for as long as nothing has named one.
    """

    def __init__(self, stated: str | None, log: Log | None = None, *, model_file: bool = False) -> None:
        with blaming("--unit"):
            self._stated = None if stated is None else units.usual_name(stated)
        self._from_log, self._from_file = log is not None, model_file
        self.unit = self._stated if log is None else log.unit

    @property
    def notes(self) -> list[str]:
        """Says what the unit is, unless the log has."""
        return [] if self._from_log or self.unit is None else [f"Times are in {_UNIT_WORDS[self.unit]}."]

    def duration(self, flag: str, text: str | None) -> float | None:
        return None if text is None else self._read(flag, text, parse_duration, float)

    def warmup(self, text: str | None) -> float | Literal["auto"] | None:
        return "auto" if text == "auto" else self.duration("--warmup", text)

    def distribution(self, flag: str, text: str | None) -> Distribution | None:
        return None if text is None else self._read(flag, text, parse_distribution, lambda made: made.mean)

    def figure(self, flag: str, name: str) -> str:
        """The name of a figure, with the time in such as `service_level(20 s)` as a bare number."""
        return with_times(name, lambda time: self.duration(flag, time))

    def _read(self, flag: str, text: str, parse: Callable[[str, str], T], size: Callable[[T], float]) -> T:
        with blaming(flag):
            value = parse(text, self.unit or "s")
            has_unit = size(parse(text, "s")) != size(parse(text, "min"))
        if has_unit and self._from_log and self.unit is None:
            raise ValueError(f"{flag} {text} has a unit, but the log's times have none; name theirs with --unit")
        if has_unit and self._from_file and self.unit is None:
            raise ValueError(f"{flag} {text} has a unit, but the file's times have none; set unit at the top of it")
        if not has_unit and size(value) and self._stated not in (None, self.unit):
            raise ValueError(
                f"{flag} {text} could be in {_UNIT_WORDS[self._stated or 's']}, as --unit says, or in seconds, as the "
                f"figures are; write the unit after each time, as in 2{self._stated}"
            )
        if has_unit:
            self.unit = self.unit or "s"
        return value


@contextmanager
def blaming(flag: str) -> Iterator[None]:
    """Say which flag a value that is refused belongs to."""
    try:
        yield
    except (ValueError, TypeError) as error:
        message = str(error).partition(", or name a class of your own")[0]  # only a model file can
        raise ValueError(f"{flag}: {message}") from None


def is_distribution(text: str) -> bool:
    """Whether `text` is meant as one, rather than as the name or number of a column."""
    return units.is_duration(text) or re.match(r"[A-Za-z_-]+:\s*(\w+\s*=\s*)?[-.\d]", text) is not None


def share(flag: str, text: str | None) -> float | None:
    """A share, written as 0.8 or 80%."""
    if text is None:
        return None
    value = units.read_number(text) if "%" not in text else units.read_percentage(text)
    if value is None or not 0 <= value <= 1:
        raise ValueError(f"{flag} must be a share from 0 to 1, not {checks.show(text)}; write it like 0.8 or 80%")
    return value


def head_count(text: str, *, infinite: bool = False) -> float:
    """A number of servers."""
    value = units.read_number(text)
    if value is None:
        raise ValueError(f"--servers must be a whole number{' or inf' if infinite else ''}, not {checks.show(text)}")
    if infinite and value == math.inf:
        return value
    return checks.count("--servers", value, least=1, most=checks.MOST_PARTS)
