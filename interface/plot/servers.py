"""When each server had a customer."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import PercentFormatter
from numpy.typing import NDArray

from queuekit.components.checks import Floats
from queuekit.models.engine.station import Station
from queuekit.models.results.result import Result
from queuekit.plot import ticks
from queuekit.plot.recorded import interrupts, window
from queuekit.plot.style import COLOURS, ask_height, canvas, explain, folded, label, letters, literal, needs
from queuekit.plot.wording import Unit, Wording

Ints = NDArray[np.int64]

_MOST_BARS, _MOST_NAMED = 1_500, 30
_ROWS, _BINS = 200, 200
_HATCHES = (None, "////", "....", "xxxx", "\\\\\\\\", "----")


def timeline(
    result: Result,
    *,
    start: float | None = None,
    end: float | None = None,
    unit: Unit | None = None,
    clock: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A row for each server of a stage or of `result.stations[name]`, and a bar for each service.

    It needs `records=True`. Beyond 1,500 services or 30 servers, shades show the share of the time that each was busy.
    Customers who are on a server together make one bar. Records hold only a customer's first start and last server,
    so where service can be interrupted a bar is more than the service, and a note says so.
    """
    wording, station = Wording(unit, clock), needs("timeline", result, Result, "simulate")._node
    if not isinstance(station, Station):
        if not result.stations:
            raise ValueError("this station has no servers, so it has no timeline; choose one that is a stage")
        raise ValueError(f"a timeline is of one station; pass result.stations[{next(iter(result.stations))!r}], say")
    records, (first, last) = result.records._columns, window(result, start, end)
    began, ended = records["start"].clip(first), np.fmin(records["departure"], last)
    shown = np.flatnonzero(began < ended)
    shown = shown[np.lexsort((began[shown], records["server"][shown]))]
    server, kinds = records["server"][shown].astype(np.int64), records["source"][shown].astype(np.int64)
    server, began, ended = _merged(server, began[shown], ended[shown])
    ax, count, notes = canvas(ax, None), len(result.servers), []
    if interrupts(station):
        notes.append(
            "Service here can be interrupted. Each customer is drawn on their last server from first start to "
            "departure, which takes in any time spent waiting again or on another server."
        )
    if result.warmup:
        notes.append("Those who came during the warm-up are left out.")
    ask_height(ax, min(1.4 + 0.3 * count, 4.5) if count <= _MOST_NAMED else 4.0)
    if len(server) > _MOST_BARS or count > _MOST_NAMED:
        _shade(ax, server, began, ended, count, (first, last))
    elif len(server) < len(shown):
        _bars(ax, server, began, ended, np.zeros_like(server), [""])
        notes.append("Customers whose times on a server overlap make one bar.")
    else:
        _bars(ax, server, began, ended, kinds, station.world.kinds)
    ax.set(xlim=(first, last), ylim=(count - 0.5, -0.5))
    ticks.moments(ax.xaxis, wording)
    ticks.numbers(ax.yaxis, "server", whole=True)
    if count <= _MOST_NAMED:
        names = [literal(folded(figures.name, letters(ax, 0.3), 1)) for figures in result.servers]
        ax.set_yticks(range(count), names, fontsize=8 if count > 15 else None)
    return explain(ax, *notes)


def _merged(server: Ints, began: Floats, ended: Floats) -> tuple[Ints, Floats, Floats]:
    """The spans, sorted by server and start, with those that overlap on a server made one."""
    if not ((server[1:] == server[:-1]) & (began[1:] < ended[:-1])).any():
        return server, began, ended
    parts = np.split(ended, np.flatnonzero(np.diff(server)) + 1)
    reach = np.concatenate([np.maximum.accumulate(part) for part in parts])
    fresh = np.flatnonzero(np.append(True, (server[1:] != server[:-1]) | (began[1:] >= reach[:-1])))
    return server[fresh], began[fresh], np.maximum.reduceat(ended, fresh)


def _bars(ax: Axes, server: Ints, began: Floats, ended: Floats, kinds: Ints, names: Sequence[str]) -> None:
    present = np.unique(kinds).tolist()
    groups = {names[kind]: kinds == kind for kind in present} if 1 < len(present) <= len(COLOURS) else {"": kinds >= 0}
    xs = np.stack([began, ended, ended, began], axis=1)
    corners = np.stack([xs, np.add.outer(server, [-0.36, -0.36, 0.36, 0.36])], axis=2)
    # A line between neighbours must not be as wide as the bars themselves.
    gap = min(0.8, 20 / max(np.bincount(server).max(initial=0), 1))
    for place, (name, chosen) in enumerate(groups.items()):
        bars = PolyCollection(list(corners[chosen]), facecolor=COLOURS[place], edgecolor="white", linewidth=gap)
        bars.set(hatch=_HATCHES[place], label=label(ax, name))
        ax.add_collection(bars)


def _shade(ax: Axes, server: Ints, began: Floats, ended: Floats, count: int, span: tuple[float, float]) -> None:
    together = math.ceil(count / _ROWS)
    sizes = np.bincount(np.arange(count) // together)

    def since(times: Floats) -> Floats:
        """By row and bin, the time in it that comes after `times`."""
        place = (times - span[0]) / (span[1] - span[0]) * _BINS
        column = np.minimum(place.astype(np.int64), _BINS - 1)
        cells = server // together * _BINS + column
        whole, part = (np.bincount(cells, w, len(sizes) * _BINS).reshape(-1, _BINS) for w in (None, place - column))
        return np.asarray(whole.cumsum(axis=1) - part, dtype=np.float64)

    busy = (since(began) - since(ended)) / sizes[:, None]
    extent = (*span, len(sizes) * together - 0.5, -0.5)
    image = ax.imshow(busy, cmap="Blues", vmin=0, vmax=1, extent=extent, aspect="auto", interpolation="none")
    ax.figure.colorbar(image, ax=ax, format=PercentFormatter(1), label="share of the time with a customer", pad=0.02)
