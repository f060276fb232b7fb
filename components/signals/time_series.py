"""How the status of stations and components changed over a run."""

from __future__ import annotations

import copy
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from queuekit.components import checks
from queuekit.components.checks import Floats
from queuekit.components.signals.board import matches, same
from queuekit.components.signals.observer import Observer

if TYPE_CHECKING:
    import pandas as pd


class TimeSeries(Observer):
    """Records each change of what is posted. Of several changes at one instant it keeps the last.

    `series[name]` is a pair of arrays: the times of the changes, and the value from each on.

    Args:
        patterns: the names to record, where * is any text; all by default. Memory grows with each change.
    """

    hears = ()

    def __init__(self, *patterns: str) -> None:
        self._patterns = [checks.text("each name", pattern) for pattern in patterns] or ["*"]
        self._changes: dict[str, tuple[list[float], list[object]]] = {}
        self._ignored: set[str] = set()
        self._time = 0.0

    def update(self, time: float, name: str, value: object) -> None:
        if time < self._time:
            raise ValueError(f"this TimeSeries has recorded up to time {self._time:g}; make a new one for each run")
        self._time = time
        if name not in self._changes:
            if name in self._ignored or not any(matches(name, pattern) for pattern in self._patterns):
                self._ignored.add(name)
                return
            self._changes[name] = ([], [])
        times, values = self._changes[name]
        if times and times[-1] == time:
            del times[-1], values[-1]
        if not values or not same(values[-1], value):
            times.append(time)
            values.append(copy.copy(value))

    def at(self, name: str, times: ArrayLike) -> NDArray[np.generic]:
        """The value of `name` that had last been posted by each of `times`."""
        changes, values = self[name]
        wanted = checks.column("times", np.atleast_1d(times))
        if len(wanted) and wanted.min() < changes[0]:
            raise ValueError(f"{name!r} was first posted at {changes[0]:g}, after {wanted.min():g}; give later times")
        return values[np.searchsorted(changes, wanted, side="right") - 1]

    def to_pandas(self) -> pd.DataFrame:
        """A row for each time at which anything changed, and a column for each name."""
        import pandas as pd

        times = np.unique([time for changes, _ in self._changes.values() for time in changes])
        index = pd.Index(times, name="time")
        columns = {
            name: pd.Series(values, index=changes).reindex(index, method="ffill")
            for name, (changes, values) in self._changes.items()
        }
        return pd.DataFrame(columns, index=index)

    def __getitem__(self, name: str) -> tuple[Floats, NDArray[np.generic]]:
        if name in self._ignored:
            raise KeyError(f"{name!r} was not recorded; give its name to TimeSeries")
        if name not in self._changes:
            known = [*self._changes, *sorted(self._ignored)]
            raise KeyError(f"nothing has posted {name!r}; {checks.suggest(name, known)}")
        times, values = self._changes[name]
        plain = all(isinstance(value, int | float | np.number | np.bool_) for value in values)
        return np.array(times), np.array(values) if plain else np.fromiter(values, object, len(values))

    def __iter__(self) -> Iterator[str]:
        return iter(self._changes.copy())

    def __repr__(self) -> str:
        return f"TimeSeries({', '.join(map(repr, self))})"
