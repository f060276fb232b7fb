"""Observations split by the source, queue and server that each belongs to."""

from __future__ import annotations

from typing import Final

import numpy as np

from queuekit.components.checks import Floats
from queuekit.components.sketch import Ints, Sketch, buckets
from queuekit.components.state import Stateful, copied
from queuekit.components.summary import Summary

# A label packs the three numbers, the last two plus one so that -1 fits. These are where each begins.
SERVER: Final = 0
QUEUE: Final = 26
SOURCE: Final = 44
_MASKS = {SERVER: (1 << QUEUE) - 1, QUEUE: (1 << (SOURCE - QUEUE)) - 1, SOURCE: (1 << (63 - SOURCE)) - 1}


class Groups(Stateful):
    """Labelled observations: kept as they are, or folded into a sketch for each field of the label.

    A field that has had only one value needs no sketch of its own. The queues' always exists, and gives the total.
    """

    def __init__(self, values: Floats, labels: Ints, earlier: Groups | None = None) -> None:
        self.unfolded = len(values)
        self.values, self.labels = values, labels
        self.sketches: dict[int, Sketch] = {}
        self.first_label = 0
        self._sorted: dict[int, tuple[Ints, Floats]] = {}
        if earlier is not None:
            self.sketches = {field: copied(sketch) for field, sketch in earlier.sketches.items()}
            self.first_label = earlier.first_label
            if len(values):
                self.fold(values, labels)

    def fold(self, values: Floats, labels: Ints) -> None:
        if not self.sketches:
            self.sketches[QUEUE] = Sketch()
            self.first_label = int(labels[0])
        varied = int(np.bitwise_or.reduce(labels ^ self.first_label))
        for field, mask in _MASKS.items():
            if field not in self.sketches and varied >> field & mask:
                self.sketches[field] = self.sketches[QUEUE].as_group(self.first_label >> field & mask)
        their_buckets = buckets(values)
        for field, sketch in self.sketches.items():
            sketch.add(values, their_buckets, labels >> field & _MASKS[field])

    def summary(self, field: int | None = None, number: int = 0) -> Summary:
        """The figures of everything, or of the source, queue or server with this number."""
        if field is None:
            return self.sketches[QUEUE].summary(None) if self.sketches else Summary(self.values)
        group = number if field == SOURCE else number + 1
        if field in self.sketches:
            return self.sketches[field].summary(group)
        if self.sketches:
            return self.summary() if self.first_label >> field & _MASKS[field] == group else Summary(np.empty(0))
        if field not in self._sorted:
            groups = self.labels >> field & _MASKS[field]
            order = groups.argsort(kind="stable")
            self._sorted[field] = groups[order], self.values[order]
        groups, values = self._sorted[field]
        return Summary(values[groups.searchsorted(group) : groups.searchsorted(group, side="right")])
