"""Per-observation statistics."""

from __future__ import annotations

from typing import Final, SupportsFloat, cast, final

import numpy as np
from librt.vecs import extend, vec
from mypy_extensions import i64

from queuekit.components import checks
from queuekit.components.groups import ExactGroups, SketchedGroups
from queuekit.components.state import Stateful, copied
from queuekit.components.summary import Summary

EXACT_UP_TO: Final = 100_000
_BLOCK: Final = 4096
_NOTHING: Final = ExactGroups(np.empty(0), np.empty(0, dtype=np.int64))


@final
class Tally(Stateful):
    """Collects times. Their figures are exact up to 100,000 of them; beyond that quantiles are within 1% in value,
    and the memory is constant. With `keep=True` they are all kept, and stay exact.
    """

    def __init__(self, *, keep: bool = False) -> None:
        self._keep = keep
        # The first `_count` of these are in use.
        self._values = vec[float]()
        self._labels = vec[i64]()
        self._count: i64 = 0
        self._earlier: SketchedGroups | None = None
        self._reading: ExactGroups | SketchedGroups | None = None
        self._read_at: i64 = -1

    def add(self, value: SupportsFloat) -> None:
        """Observe a time of 0 or more."""
        self._note(checks.number("value", value), 0)

    def summary(self) -> Summary:
        """The figures so far."""
        return self._read().summary()

    def _note(self, value: float, label: i64) -> None:
        if self._count == len(self._values):
            self._make_room(16)
        count = self._count
        self._values[count] = value
        self._labels[count] = label
        self._count = count + 1

    def _make_room(self, more: i64) -> None:
        if self._count + more <= len(self._values):
            return
        if self._is_due() and (self._count >= _BLOCK or self._earlier is None):
            if self._earlier is None:
                self._earlier = self._sketched()
                self._values, self._labels = vec[float](), vec[i64]()
            else:
                self._fold_into(self._earlier)
            self._count = 0
            self._read_at = -1
        missing = self._count + more - len(self._values)
        if missing > 0:
            missing = max(missing, self._count >> 1)
            self._values = extend(self._values, vec[float]([0.0] * missing))
            self._labels = extend(self._labels, vec[i64]([0] * missing))

    def _is_due(self) -> bool:
        return self._earlier is not None or (self._count > EXACT_UP_TO and not self._keep)

    def _sketched(self) -> SketchedGroups:
        groups = copied(self._earlier) or SketchedGroups(np.asarray(self._labels)[:EXACT_UP_TO])
        self._fold_into(groups)
        return groups

    def _fold_into(self, groups: SketchedGroups) -> None:
        count = int(self._count)
        groups.fold(np.asarray(self._values)[:count], np.asarray(self._labels)[:count])

    def _exact(self) -> ExactGroups:
        count = int(self._count)
        return ExactGroups(np.asarray(self._values)[:count].copy(), np.asarray(self._labels)[:count].copy())

    def _read(self) -> ExactGroups | SketchedGroups:
        """Everything so far, by group."""
        if self._count == 0 and self._earlier is None:
            return _NOTHING
        if self._reading is None or self._read_at != self._count:
            self._reading = self._sketched() if self._is_due() else self._exact()
            self._read_at = self._count
        return self._reading

    def __getstate__(self) -> dict[str, object]:
        latest = self._exact()
        return {"values": latest.values, "labels": latest.labels, "keep": self._keep, "earlier": self._earlier}

    def __setstate__(self, state: dict[str, object]) -> None:
        self._keep = cast(bool, state["keep"])
        self._values = vec[float](cast(np.ndarray, state["values"]))
        self._labels = vec[i64](cast(np.ndarray, state["labels"]))
        self._count = len(self._values)
        self._earlier = cast("SketchedGroups | None", state["earlier"])
        self._reading = None
        self._read_at = -1
