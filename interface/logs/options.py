"""What the caller said about a log, checked once."""

from collections.abc import Mapping
from dataclasses import dataclass

from queuekit.logs.names import UNITS

_CHOICES = {
    "date_order": ("day-first", "month-first", "year-first"),
    "clock_jumps": ("new-day", "same-day"),
    "decimal": ("point", "comma"),
}


@dataclass(frozen=True)
class Options:
    """The keywords of `read_log`. `columns` holds those that name a column, by role."""

    columns: Mapping[str, str]
    abandoned_values: str | None
    unit: str | None
    date_order: str | None
    clock_jumps: str | None
    decimal: str | None
    encoding: str | None
    sheet: str | None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if name != "columns" and value is not None and not isinstance(value, str):
                raise TypeError(f"{name} must be text, not {value!r}")
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) not in (None, *choices):
                raise ValueError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
        if self.unit is not None and self.unit.lower() not in UNITS:
            raise ValueError(f"unit must be one of ms, s, min, h, days, not {self.unit!r}")
        for one, other in ("arrival", "gap"), ("count", "rate"), ("gap", "count"), ("gap", "rate"):
            if all(self.columns.get(role, "none") != "none" for role in (one, other)):
                raise ValueError(f"{one} and {other} each say how customers arrive: give only one of them")

    @property
    def seconds(self) -> float | None:
        """The seconds in the unit that the caller named."""
        return None if self.unit is None else UNITS[self.unit.lower()]
