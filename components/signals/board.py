"""The latest status of everything in a run."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterator, Mapping
from fnmatch import fnmatchcase

import numpy as np

from queuekit.components import checks
from queuekit.components.signals.observer import Observer
from queuekit.components.tables import Table, Tabular

Subscriber = Callable[[float, str, object], object]


def matches(name: str, pattern: str) -> bool:
    return name == pattern or fnmatchcase(name, pattern)


class Board(Tabular, Observer, Mapping[str, object]):
    """What stations and components last posted, by names such as "desk.waiting". Other threads may read it.

    Attributes:
        time: when the last item was posted.
    """

    hears = ()

    def __init__(self) -> None:
        self.time = 0.0
        self._values: dict[str, object] = {}
        self._subscribers: list[tuple[str, Subscriber]] = []

    def subscribe(self, pattern: str, function: Callable[[float, str, object], object]) -> None:
        """Call `function(time, name, value)` on each change of an item whose name fits `pattern` (* is any text)."""
        if not callable(function):
            raise TypeError(f"subscribe takes a function of (time, name, value), not {checks.show(function)}")
        self._subscribers = [*self._subscribers, (checks.text("pattern", pattern), function)]

    def unsubscribe(self, function: Callable[[float, str, object], object]) -> None:
        """Stop calling `function`."""
        self._subscribers = [entry for entry in self._subscribers if entry[1] != function]

    def update(self, time: float, name: str, value: object) -> None:
        self.time = time
        if name in self._values and same(self._values[name], value):
            return
        self._values[name] = value = copy.copy(value)  # its owner may go on changing a list
        for pattern, function in self._subscribers:
            if matches(name, pattern):
                function(time, name, value)

    def tables(self) -> list[Table]:
        return [Table(["name", "value"], list(self._values.copy().items()), f"As posted by time {self.time:g}")]

    def __getitem__(self, name: str) -> object:
        if name not in self._values:
            raise KeyError(f"nothing has posted {name!r}; {checks.suggest(name, self)}")
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values.copy())

    def __len__(self) -> int:
        return len(self._values)


def same(old: object, new: object) -> bool:
    if isinstance(old, np.ndarray) or isinstance(new, np.ndarray):
        return np.array_equal(np.asarray(old), np.asarray(new))
    return old is new or old == new
