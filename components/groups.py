"""Observations split by the source, queue and server that each belongs to."""

from __future__ import annotations

from typing import Final

import numpy as np
from librt.vecs import vec
from mypy_extensions import i64

from queuekit.components.checks import Floats
from queuekit.components.sketch import Sketch
from queuekit.components.sketch_summary import Ints, as_one_group, empty_sketch, summarize
from queuekit.components.state import Stateful
from queuekit.components.summary import Summary

# A label packs the three numbers, the last two plus one so that -1 fits. These are where each begins.
SERVER: Final = 0
QUEUE: Final = 26
SOURCE: Final = 44
_MASKS = {SERVER: (1 << QUEUE) - 1, QUEUE: (1 << (SOURCE - QUEUE)) - 1, SOURCE: (1 << (63 - SOURCE)) - 1}


def _group(field: int, number: int) -> int:
    return number if field == SOURCE else number + 1


class ExactGroups:
    """Labelled observations, all kept."""

    def __init__(self, values: Floats, labels: Ints) -> None:
        self.values, self.labels = values, labels
        self._sorted: dict[int, tuple[Ints, Floats]] = {}

    def summary(self, field: int | None = None, number: int = 0) -> Summary:
        """The figures of everything, or of the source, queue or server with this number."""
        if field is None:
            return Summary(self.values)
        if field not in self._sorted:
            groups = self.labels >> field & _MASKS[field]
            order = groups.argsort(kind="stable")
            self._sorted[field] = groups[order], self.values[order]
        groups, values = self._sorted[field]
        group = _group(field, number)
        return Summary(values[groups.searchsorted(group) : groups.searchsorted(group, side="right")])


class SketchedGroups(Stateful):
    """Labelled observations, folded into a sketch for each field of the label.

    A field that has had only one value needs no sketch of its own. The queues' always exists, and gives the total.
    """

    def __init__(self, first_label: int) -> None:
        self.sketches: dict[int, Sketch] = {QUEUE: empty_sketch()}
        self.first_label = first_label

    def fold(self, values: vec[float], labels: vec[i64], count: int) -> None:
        """Take in the first `count`. Where one block ends and the next begins makes no difference to any figure."""
        varied = int(np.bitwise_or.reduce(np.asarray(labels)[:count] ^ self.first_label))
        for field, mask in _MASKS.items():
            if field not in self.sketches and varied >> field & mask:
                self.sketches[field] = as_one_group(self.sketches[QUEUE], self.first_label >> field & mask)
        bits = vec[i64](np.asarray(values)[:count].view(np.int64))
        for field, sketch in self.sketches.items():
            sketch.add(values, bits, labels, field, _MASKS[field])

    def summary(self, field: int | None = None, number: int = 0) -> Summary:
        if field in self.sketches:
            return summarize(self.sketches[field], _group(field, number))
        if field is None or self.first_label >> field & _MASKS[field] == _group(field, number):
            return summarize(self.sketches[QUEUE], None)
        return Summary(np.empty(0))
