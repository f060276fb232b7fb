"""A drawing of a network."""

from __future__ import annotations

import itertools
from collections import defaultdict
from typing import Any

from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch
from matplotlib.path import Path

from queuekit.models.engine.model import Model
from queuekit.plot.flows import Flows, Place
from queuekit.plot.layers import Layers, Size, Spot
from queuekit.plot.style import BLUE, GREY, ask_height, canvas, folded, literal, resizable, room

MOST_PLACES, MOST_ARROWS = 60, 150
_FONT = 9.0
_PAD = 6.0
_BOXES: dict[str, dict[str, Any]] = {
    "station": {"facecolor": "#DCECF6", "edgecolor": BLUE},
    "delay": {"facecolor": "white", "edgecolor": BLUE, "linestyle": "--"},
    "junction": {"facecolor": "#F0F0F0", "edgecolor": GREY, "linestyle": ":"},
    "source": {"facecolor": "white", "edgecolor": GREY},
    "exit": {"facecolor": "white", "edgecolor": GREY},
}


def drawable(flows: Flows) -> bool:
    return len(flows.places) <= MOST_PLACES and len(flows.arrows) <= MOST_ARROWS


def network(model: Model, *, ax: Axes | None = None) -> Axes:
    """The sources, stations and junctions of a network or a view, and an arrow for each way between them.

    Arrows come from routes and from plans. A route that is a function leads to "anywhere", as only a run could tell.
    A network inside it is one box. It runs left to right, or downwards if that lets it be larger.

    Raises:
        ValueError: beyond 60 boxes or 150 arrows. Draw a view that groups stations instead.
    """
    if not isinstance(model, Model):
        raise TypeError(f"network draws a model, not a {type(model).__name__}; that of a result is result.model")
    flows = Flows(model)
    if not drawable(flows):
        raise ValueError(
            f"{len(flows.places):,} boxes and {len(flows.arrows):,} arrows are too many to read (at most {MOST_PLACES} "
            f"and {MOST_ARROWS}); group the stations in a BehaviouralView, and draw that"
        )
    ax = canvas(ax, None)
    ax.set_axis_off()
    width, height = (ax.figure.bbox.width * 72 / ax.figure.dpi - 8, 1500.0) if resizable(ax) else room(ax)
    drawings = [_Drawing(flows, upright) for upright in (False, True)]
    scales = [min(1.15, width / (d.size[0] + _PAD), height / (d.size[1] + _PAD)) for d in drawings]
    scale, drawing = (scales[0], drawings[0]) if scales[0] >= min(0.8, scales[1]) else (scales[1], drawings[1])
    if resizable(ax):
        height = (drawing.size[1] + _PAD) * scale
        ask_height(ax, (height + 8) / 72)
    drawing.draw(ax, scale)
    x, y = drawing.size[0] / 2, drawing.size[1] / 2
    ax.set(xlim=(x - width / scale / 2, x + width / scale / 2), ylim=(y + height / scale / 2, y - height / scale / 2))
    return ax


def _measure(text: str, font: float = _FONT) -> Size:
    lines = text.splitlines()
    widths = (sum(1.05 if letter in "MWmw%@" or letter > "\u2e80" else 0.61 for letter in line) for line in lines)
    return font * max(widths, default=0), 1.25 * font * len(lines)


class _Drawing:
    """Lengths are in points, before scaling."""

    def __init__(self, flows: Flows, upright: bool) -> None:
        self.places, self.upright = flows.places, upright
        self.names = [folded(place.name, 16, 3) for place in self.places]
        self.details = [folded(place.detail, 16) for place in self.places]
        # An arrow that some take whatever happens has no condition to show.
        self.words = ["" if "" in words else folded("; ".join(words), 12, 4) for words in flows.arrows.values()]
        boxes = []
        for name, detail in zip(self.names, self.details, strict=True):
            (wide, high), (wider, higher) = _measure(name), _measure(detail, _FONT - 1)
            boxes.append(self._turned(max(wide, wider) + 2 * _PAD, high + higher + 2 * _PAD))
        index = {place: at for at, place in enumerate(self.places)}
        arrows = []
        for (tail, head), words in zip(flows.arrows, self.words, strict=True):
            length, breadth = self._turned(*_measure(words, _FONT - 1))
            size = (length + 14, max(breadth, 14)) if tail == head else (length, breadth)
            arrows.append((index[tail], index[head], size))
        self.layers = Layers(boxes, arrows)
        self.size = self._turned(*self.layers.size)

    def _turned(self, along: float, across: float) -> Size:
        return (across, along) if self.upright else (along, across)

    def draw(self, ax: Axes, scale: float) -> None:
        for place, spot, name, detail in zip(self.places, self.layers.boxes, self.names, self.details, strict=True):
            self._box(ax, scale, place, spot, name, detail)
        ports = self._ports()
        for arrow, (path, spot, words) in enumerate(
            zip(self.layers.paths, self.layers.worded, self.words, strict=True)
        ):
            curve = self._curve(path, ports[arrow, 0], ports[arrow, -1])
            style: dict[str, Any] = {"arrowstyle": "-|>", "mutation_scale": 9 * scale, "shrinkA": 0, "shrinkB": 0}
            ax.add_patch(FancyArrowPatch(path=curve, color=GREY, linewidth=scale, clip_on=False, **style))
            if words:
                at = self._turned(spot.along + (7 if path[0] is path[-1] else 0), spot.across)
                backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.8}
                _write(ax, at, words, (_FONT - 1) * scale, bbox=backing)

    def _box(self, ax: Axes, scale: float, place: Place, spot: Spot, name: str, detail: str) -> None:
        (x, y), (wide, high) = self._turned(spot.along, spot.across), self._turned(spot.length, spot.breadth)
        corner = 10 if place.shape in ("source", "exit") else 2
        outline = f"round,pad=0,rounding_size={corner}"
        style = _BOXES[place.shape] | {"linewidth": scale, "clip_on": False}
        ax.add_patch(FancyBboxPatch((x - wide / 2, y - high / 2), wide, high, boxstyle=outline, **style))
        _write(ax, (x, y - _measure(detail, _FONT - 1)[1] / 2), name, _FONT * scale)
        if detail:
            _write(ax, (x, y + _measure(name)[1] / 2), detail, (_FONT - 1) * scale, color="#444444")

    def _ports(self) -> dict[tuple[int, int], Size]:
        """Where each end of each arrow meets its box. Those on one side are spread out, in the order that they come."""
        sides: dict[tuple[Spot, int], list[tuple[float, int, int]]] = defaultdict(list)
        for arrow, path in enumerate(self.layers.paths):
            for end, near in (0, path[1]), (-1, path[-2]):
                sides[path[end], 1 if near.layer > path[end].layer else -1].append((near.across, arrow, end))
        ports = {}
        for (box, side), ends in sides.items():
            step = min(10.0, 0.6 * box.breadth / len(ends))
            for place, (_, arrow, end) in enumerate(sorted(ends)):
                ports[arrow, end] = box.along + side * box.length / 2, box.across + (place - (len(ends) - 1) / 2) * step
        return ports

    def _curve(self, path: list[Spot], start: Size, end: Size) -> Path:
        if path[0] is path[-1]:
            turn = path[1]
            far = turn.along - turn.length / 2 + 12
            points = [start, (far - 8, start[1]), (far, turn.across + 8), (far, turn.across)]
            points += [(far, turn.across - 8), (far - 8, end[1]), end]
        else:
            way = 1 if path[-1].layer > path[0].layer else -1
            stops = [start]
            for spot in path[1:-1]:
                reach = self.layers.lengths[spot.layer] * (0.4 if spot.layer % 2 else 0.5)
                stops += [(spot.along + side * way * reach, spot.across) for side in (-1, 1)]
            stops += [(end[0] - 5 * way, end[1]), end]  # the head needs a straight run
            points = [start]
            for (a, b), (c, d) in itertools.pairwise(stops):
                points += [((a + c) / 2, b), ((a + c) / 2, d), (c, d)]
        return Path([self._turned(*point) for point in points], [Path.MOVETO] + [Path.CURVE4] * (len(points) - 1))


def _write(ax: Axes, at: Size, text: str, size: float, color: str = "black", **style: Any) -> None:
    ax.text(*at, literal(text), fontsize=size, color=color, ha="center", va="center", in_layout=False, **style)
