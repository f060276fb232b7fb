"""Observations split by the source, queue and server that each belongs to."""

from __future__ import annotations

from typing import Final

import numpy as np

from queuekit.components.checks import Floats
from queuekit.components.sketch import Sketch
from queuekit.components.sketch_summary import Ints, empty_sketch, regrouped, summarize
from queuekit.components.state import Stateful
from queuekit.components.summary import Summary

# A label packs the three numbers, the last two plus one so that -1 fits. These are where each begins.
SERVER: Final = 0
QUEUE: Final = 26
SOURCE: Final = 44
_MASKS = {SERVER: (1 << QUEUE) - 1, QUEUE: (1 << (SOURCE - QUEUE)) - 1, SOURCE: (1 << (63 - SOURCE)) - 1}
_JOINT_BITS = 6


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
    """Labelled observations, folded into sketches.

    At a small station one sketch has a group for each combination of the fields, so that an observation is handled
    once. Otherwise each field that is in use has a sketch of its own.
    """

    def __init__(self, first_labels: Ints) -> None:
        used = int(np.bitwise_or.reduce(first_labels))
        self.bits = {field: (used >> field & mask).bit_length() for field, mask in _MASKS.items()}
        self.joint: Sketch | None = empty_sketch()
        self.separate: dict[int, Sketch] = {}
        if sum(self.bits.values()) > _JOINT_BITS:
            self._make_room_for(used)

    def fold(self, values: Floats, labels: Ints) -> None:
        """Where one block ends and the next begins makes no difference to any figure."""
        beyond = ~sum((1 << width) - 1 << field for field, width in self.bits.items())
        if np.bitwise_or.reduce(labels) & beyond:
            fit = int(np.flatnonzero(labels & beyond)[0])
            self.fold(values[:fit], labels[:fit])
            self._make_room_for(int(labels[fit]))
            self.fold(values[fit:], labels[fit:])
        elif self.joint is not None:
            groups = labels >> QUEUE - self._offset(QUEUE)
            groups |= labels
            if self.bits[SOURCE]:
                groups |= labels >> SOURCE - self._offset(SOURCE)
            groups &= (1 << sum(self.bits.values())) - 1
            self.joint.add(values, groups)
        else:
            for field, sketch in self.separate.items():
                sketch.add(values, labels >> field & _MASKS[field])

    def summary(self, field: int | None = None, number: int = 0) -> Summary:
        if field is None:
            return summarize(self.joint or self.separate[QUEUE], None)
        return summarize(self._by(field), _group(field, number))

    def _offset(self, field: int) -> int:
        """Where a field's bits stand in the number of a joint group."""
        return sum(width for lower, width in self.bits.items() if lower < field)

    def _by(self, field: int) -> Sketch:
        if field in self.separate:
            return self.separate[field]
        whole = self.joint or self.separate[QUEUE]
        return regrouped(whole, np.arange(len(whole.moments())) >> self._offset(field) & (1 << self.bits[field]) - 1)

    def _make_room_for(self, label: int) -> None:
        fields = [
            field for field, mask in _MASKS.items() if field == QUEUE or self.bits[field] or label >> field & mask
        ]
        self.separate = {field: self._by(field) for field in fields}
        self.joint = None
        self.bits |= {field: _MASKS[field].bit_length() for field in fields}
