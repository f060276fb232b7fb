"""A row for each customer, as the run writes it."""

from __future__ import annotations

import math
from typing import cast, final

import numpy as np
from librt.vecs import append, vec
from mypy_extensions import i64

from queuekit.components.entity import WAITING
from queuekit.components.state import Stateful


@final
class Logbook(Stateful):
    def __init__(self) -> None:
        self._times = vec[float]()  # arrival, start, departure
        self._numbers = vec[i64]()  # id, source, server, queue, outcome
        self._rows: i64 = 0

    def add(self, number: i64, kind: i64, arrival: float) -> i64:
        self._times = append(append(append(self._times, arrival), math.nan), math.nan)
        self._numbers = append(append(append(append(append(self._numbers, number), kind), -1), -1), WAITING)
        self._rows += 1
        return self._rows - 1

    def write(self, row: i64, start: float, departure: float, server: i64, queue: i64, outcome: i64) -> None:
        self._times[3 * row + 1] = start
        self._times[3 * row + 2] = departure
        self._numbers[5 * row + 2] = server
        self._numbers[5 * row + 3] = queue
        self._numbers[5 * row + 4] = outcome

    def columns(self) -> dict[str, np.ndarray]:
        arrival, start, departure = np.asarray(self._times).reshape(-1, 3).T.copy()
        number, source, server, queue, outcome = np.asarray(self._numbers).reshape(-1, 5).T.copy()
        return {
            "id": number,
            "source": source,
            "arrival": arrival,
            "start": start,
            "departure": departure,
            "server": server,
            "queue": queue,
            "outcome": outcome,
        }

    def __getstate__(self) -> dict[str, object]:
        return dict(self.columns())

    def __setstate__(self, state: dict[str, object]) -> None:
        columns = cast("dict[str, np.ndarray]", state)
        times = np.column_stack([columns[name] for name in ("arrival", "start", "departure")])
        numbers = np.column_stack([columns[name] for name in ("id", "source", "server", "queue", "outcome")])
        self._times = vec[float](times.ravel())
        self._numbers = vec[i64](numbers.ravel())
        self._rows = len(times)
