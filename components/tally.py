"""Per-observation statistics."""

from __future__ import annotations

from typing import Final, SupportsFloat, cast, final

import numpy as np
from librt.vecs import append, vec
from mypy_extensions import i64

from queuekit.components import checks
from queuekit.components.groups import Groups
from queuekit.components.state import Stateful
from queuekit.components.summary import Summary

EXACT_UP_TO: Final = 100_000
_BLOCK: Final = 8192


@final
class Tally(Stateful):
    """Collects times. Their figures are exact up to 100,000 of them; beyond that quantiles are within 1% in value,
    and the memory is constant. With `keep=True` they are all kept, and stay exact.
    """

    def __init__(self, *, keep: bool = False) -> None:
        self._values = vec[float]()
        self._labels = vec[i64]()
        self._room: i64 = (1 << 62) if keep else EXACT_UP_TO
        self._groups: Groups | None = None  # what no longer stands in `_values`
        self._reading: Groups | None = None

    def add(self, value: SupportsFloat) -> None:
        """Observe a time of 0 or more."""
        self._note(checks.number("value", value), 0)

    def summary(self) -> Summary:
        """The figures so far."""
        return self._read().summary()

    def _note(self, value: float, label: i64) -> None:
        self._values = append(self._values, value)
        self._labels = append(self._labels, label)
        if len(self._values) > self._room:
            self._fold()

    def _fold(self) -> None:
        if self._groups is None:
            self._groups = Groups(np.empty(0), np.empty(0, dtype=np.int64))
        self._groups.fold(np.asarray(self._values), np.asarray(self._labels))
        self._values = vec[float](capacity=_BLOCK + 1)
        self._labels = vec[i64](capacity=_BLOCK + 1)
        self._room = _BLOCK
        self._reading = None

    def _read(self) -> Groups:
        """Everything so far, by group. Reading changes nothing, so cannot change how a run ends."""
        reading = self._reading
        if reading is None or reading.unfolded != len(self._values):
            reading = Groups(np.array(self._values), np.array(self._labels), self._groups)
            self._reading = reading
        return reading

    def __getstate__(self) -> dict[str, object]:
        return {
            "values": np.array(self._values),
            "labels": np.array(self._labels),
            "keep": self._room > EXACT_UP_TO,
            "earlier": self._groups,
        }

    def __setstate__(self, state: dict[str, object]) -> None:
        self._values = vec[float](cast("list[float]", state["values"]))
        self._labels = vec[i64](cast("list[i64]", state["labels"]))
        self._groups = cast("Groups | None", state["earlier"])
        self._room = (1 << 62) if state["keep"] else EXACT_UP_TO if self._groups is None else _BLOCK
        self._reading = None
