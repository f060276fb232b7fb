"""Lays out boxes and arrows in layers, after Sugiyama: `along` the flow and `across` it."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import fmean

import numpy as np

Size = tuple[float, float]

_GAP_ALONG, _GAP_ACROSS = 15.0, 10.0
_SWEEPS = 8


@dataclass(eq=False)
class Spot:
    """A box, or a point that an arrow passes through, with its size and its middle."""

    length: float
    breadth: float
    layer: int = 0
    along: float = 0.0
    across: float = 0.0
    before: list[Spot] = field(default_factory=list)
    after: list[Spot] = field(default_factory=list)


class Layers:
    """Boxes are in the even layers, which leaves the odd ones for the words on arrows.

    Attributes:
        boxes: a spot for each box.
        paths: the spots of each arrow, from its tail to its head.
        worded: for each arrow, the spot that has room for its words.
        lengths: how much of the way along each layer takes.
        size: that of the whole, which begins at 0 both ways.
    """

    def __init__(self, boxes: Sequence[Size], arrows: Sequence[tuple[int, int, Size]]) -> None:
        self.boxes = [Spot(*size) for size in boxes]
        self.paths: list[list[Spot]] = []
        self.worded: list[Spot] = []
        self._rank([(tail, head) for tail, head, _ in arrows])
        for tail, head, size in arrows:
            self._thread(self.boxes[tail], self.boxes[head], size)
        spots = [*self.boxes, *(spot for path in self.paths for spot in path[1:-1])]
        layers: list[list[Spot]] = [[] for _ in range(max(spot.layer for spot in spots) + 1)]
        for spot in spots:
            layers[spot.layer].append(spot)
        self._order(layers)
        for sweep in range(3 * _SWEEPS):
            for layer in layers[:: -1 if sweep % 2 else 1]:
                _spread(layer, [self._wanted(spot) for spot in layer])
        reached, edge = 0.0, min(spot.across - spot.breadth / 2 for spot in spots)
        self.lengths = [max((spot.length for spot in layer), default=0.0) for layer in layers]
        for layer, length in zip(layers, self.lengths, strict=True):
            for spot in layer:
                spot.along, spot.across = reached + length / 2, spot.across - edge
            reached += length + _GAP_ALONG
        self.size = reached - _GAP_ALONG, max(spot.across + spot.breadth / 2 for spot in spots)

    def _wanted(self, spot: Spot) -> float:
        """Among its neighbours; but a long arrow minds only its own points, so that it runs straight."""
        near = spot.before + spot.after
        own = [] if spot in self.boxes else [other for other in near if other not in self.boxes]
        return fmean(other.across for other in own or near or [spot])

    def _rank(self, arrows: list[tuple[int, int]]) -> None:
        """Every arrow leads to a later layer, but for those that close a cycle."""
        onward: list[list[int]] = [[] for _ in self.boxes]
        for tail, head in arrows:
            onward[tail].append(head)
        seen: set[int] = set()
        finished: list[int] = []

        def visit(box: int) -> None:
            if box not in seen:
                seen.add(box)
                for head in onward[box]:
                    visit(head)
                finished.append(box)

        for box in range(len(self.boxes)):
            visit(box)
        place = {box: at for at, box in enumerate(finished)}
        for box in reversed(finished):
            for head in (head for head in onward[box] if place[head] < place[box]):
                self.boxes[head].layer = max(self.boxes[head].layer, self.boxes[box].layer + 2)
        heads = {head for _, head in arrows}
        for box, spot in enumerate(self.boxes):
            if box not in heads and onward[box]:
                spot.layer = min(self.boxes[head].layer for head in onward[box]) - 2

    def _thread(self, tail: Spot, head: Spot, words: Size) -> None:
        if tail is head:  # a loop turns round in the next layer
            between = [Spot(words[0], words[1], tail.layer + 1, before=[tail])]
            tail.after.append(between[0])
        else:
            step = 1 if head.layer > tail.layer else -1
            between = [Spot(0, 0, layer) for layer in range(tail.layer + step, head.layer, step)]
            between[0].length, between[0].breadth = words
            for one, other in itertools.pairwise([tail, *between, head][::step]):
                one.after.append(other)
                other.before.append(one)
        self.paths.append([tail, *between, head])
        self.worded.append(between[0])

    def _order(self, layers: list[list[Spot]]) -> None:
        """Sort each layer by where its neighbours are, back and forth, and keep the order with fewest crossings."""
        best: tuple[int, list[list[Spot]]] | None = None
        for layer in layers:
            _spread(layer, [0.0] * len(layer))
        for sweep in range(_SWEEPS):
            for layer in layers[:: -1 if sweep % 2 else 1]:
                layer.sort(key=lambda s: fmean(n.across for n in ((s.after if sweep % 2 else s.before) or [s])))
                _spread(layer, [0.0] * len(layer))
            crossings = sum(map(_crossings, layers))
            if best is None or crossings < best[0]:
                best = crossings, [list(layer) for layer in layers]
        assert best is not None
        layers[:] = best[1]
        for layer in layers:
            _spread(layer, [0.0] * len(layer))


def _crossings(layer: list[Spot]) -> int:
    tails, heads = np.array([(s.across, n.across) for s in layer for n in s.after]).reshape(-1, 2).T
    return int((np.less.outer(tails, tails) & np.greater.outer(heads, heads)).sum())


def _spread(layer: list[Spot], wanted: list[float]) -> None:
    """Put the spots as near to where they are wanted as their order and their breadths allow."""
    from scipy.optimize import isotonic_regression

    if layer:
        breadths = np.array([spot.breadth + _GAP_ACROSS for spot in layer])
        packed = breadths.cumsum() - breadths / 2
        for spot, across in zip(layer, isotonic_regression(wanted - packed).x + packed, strict=True):
            spot.across = float(across)
