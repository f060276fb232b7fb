"""The queue, and other figures, as a run goes on."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from queuekit.components import checks
from queuekit.components.checks import Floats
from queuekit.models.results.result import Result
from queuekit.plot import ticks
from queuekit.plot.recorded import has_periods, has_records, interrupts, window
from queuekit.plot.style import BLUE, by_name, canvas, explain, label, look, needs
from queuekit.plot.wording import Unit, Wording
from queuekit.studies.measures import ByPath, Row
from queuekit.studies.paths import in_period, parse
from queuekit.studies.phrases import percent
from queuekit.studies.study import Study

_MOST_STEPS = 3_000
_BINS = 250


def queue_length(
    result: Result | Mapping[str, Result],
    *,
    start: float | None = None,
    end: float | None = None,
    unit: Unit | None = None,
    clock: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """How many are waiting, from `start` to `end`, in one run or in several by name.

    With `records=True` every change is drawn, or, if there are too many to see, the mean and the range of each short
    stretch. A note says so if the records cannot give the queue exactly. With only `period=`, each period's mean is
    drawn. A network's queues are added up; for one of them pass `result.stations[name]`.
    """
    wording = Wording(unit, clock)
    runs = {name: needs("queue_length", run, Result, "simulate") for name, run in by_name("results", result).items()}
    if not all(has_records(run) or has_periods(run) for run in runs.values()):
        raise ValueError(
            "this run kept nothing of how the queue changed; simulate with records=True, or with period= for means"
        )
    windows = [window(run, start, end) for run in runs.values()]
    ax, notes = canvas(ax), []
    for place, ((name, run), (first, last)) in enumerate(zip(runs.items(), windows, strict=True)):
        style = look(place, label=label(ax, name), linewidth=1.2)
        if not has_records(run):
            edges, means, _, _ = _by_period(run, "queue_length.mean")
            ax.stairs(means, edges, baseline=None, **style)
            notes.append("The line is the mean of each period.")
            continue
        times, counts = _steps(run)
        notes.append(_shortcoming(run, times, counts))
        times, counts = _between(times, counts, first, last)
        if len(counts) <= _MOST_STEPS:
            ax.plot(times, np.append(counts, counts[-1]), drawstyle="steps-post", **style)
            continue
        edges, means, least, most = _binned(times, counts)
        ax.stairs(most, edges, baseline=least, fill=True, color=style["color"], alpha=0.2, linewidth=0)
        ax.plot((edges[:-1] + edges[1:]) / 2, means, **style)
        notes.append("A line is the mean of each short stretch, and the band around it the least and the most.")
    ax.set_xlim(min(first for first, _ in windows), max(last for _, last in windows))
    top = ax.dataLim.y1 if ax.dataLim.y1 > 0 else 1.0
    ax.set_ylim(-0.02 * top, 1.05 * top)
    ticks.moments(ax.xaxis, wording)
    ticks.numbers(ax.yaxis, "number waiting", whole=top >= 1)
    return explain(ax, *notes)


def _steps(result: Result) -> tuple[Floats, Floats]:
    """The times at which the number who await their first service changes, and that number between them."""
    records = result.records
    came = records["arrival"]
    went = np.where(np.isnan(records["start"]), records["departure"], records["start"])
    waited = ~(went <= came)
    came, went = np.sort(came[waited]), np.sort(went[waited & ~np.isnan(went)])
    times = np.unique(np.concatenate([came, went, [result.warmup, result.end_time]]))
    counts = came.searchsorted(times, "right") - went.searchsorted(times, "right")
    return _between(times, counts[:-1].astype(np.float64), result.warmup, result.end_time)


def _between(times: Floats, counts: Floats, first: float, last: float) -> tuple[Floats, Floats]:
    low, high = int(times.searchsorted(first, "right")) - 1, int(times.searchsorted(last, "left"))
    return times[low : high + 1].clip(first, last), counts[low:high]


def _shortcoming(result: Result, times: Floats, counts: Floats) -> str:
    """The run has its own mean of the queue, which shows whether the records tell all."""
    mean = float(counts @ np.diff(times)) / (times[-1] - times[0])
    if math.isclose(mean, result.queue_length.mean, rel_tol=1e-7, abs_tol=1e-9):
        return ""
    causes = ["came during the warm-up"] if result.warmup else []
    stations = result._node.stations()
    causes += ["wait again after an interruption"] if any(map(interrupts, stations)) else []
    note = f"It leaves out those who {' or '.join(causes)}." if causes else ""
    if any(source.retry is not None for source in result._node.world.sources):
        note += " It counts those who are away between tries."
    return f"This is the number who await their first service, not quite the number in the queues. {note}".strip()


def _binned(times: Floats, counts: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """The edges of equal stretches, and the mean, the least and the most in each."""
    edges = np.linspace(times[0], times[-1], _BINS + 1)
    area = np.interp(edges, times, np.append(0.0, np.cumsum(counts * np.diff(times))))
    firsts, lasts = times.searchsorted(edges[:-1], "right") - 1, times.searchsorted(edges[1:], "left") - 1
    least = np.minimum(np.minimum.reduceat(counts, firsts), counts[lasts])
    most = np.maximum(np.maximum.reduceat(counts, firsts), counts[lasts])
    return edges, np.diff(area) / np.diff(edges), least, most


def periods(
    outcome: Result | Study,
    figure: str = "wait.mean",
    *,
    unit: Unit | None = None,
    clock: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A figure of each period of a run or a study that was given `period=`; for a study, with its intervals."""
    wording = Wording(unit, clock)
    if not isinstance(outcome, Result | Study):
        raise TypeError(f"periods plots what simulate or replicate returns, not a {type(outcome).__name__}")
    edges, means, lows, highs = _by_period(outcome, checks.text("figure", figure))
    ax, corners = canvas(ax), edges.repeat(2)[1:-1]
    if isinstance(outcome, Study) and not np.isnan(lows).all():
        band = f"{percent(outcome.experiment.confidence)} interval"
        ax.fill_between(corners, lows.repeat(2), highs.repeat(2), color=BLUE, alpha=0.2, linewidth=0, label=band)
    ax.plot(corners, means.repeat(2), color=BLUE, linewidth=1.6)
    used = np.flatnonzero(~np.isnan(means))
    ax.set_xlim(edges[used[0]] if used.size else edges[0], edges[used[-1] + 1] if used.size else edges[-1])
    if not (means < 0).any():
        ax.set_ylim(bottom=0)
    ticks.moments(ax.xaxis, wording)
    ticks.of_figure(ax.yaxis, wording, figure)
    return explain(ax)


def period_edges(study: Study) -> Floats:
    """Where the periods of a study begin and end."""
    length, warmup = study.experiment.period, float(study.experiment.warmup)
    if length is None:
        raise ValueError("this study has no periods; replicate with period=60, say")
    count = 0
    while in_period(count, "arrived") in study:
        count += 1
    edges: Floats = (warmup // length + np.arange(count + 1.0)) * length
    return edges.clip(warmup, study.experiment.until or math.inf)


def _by_period(outcome: Result | Study, figure: str) -> tuple[Floats, Floats, Floats, Floats]:
    """The edges of the periods, and the figure in each with the ends of its interval."""
    if isinstance(outcome, Result):
        measure, values = ByPath(parse(figure), pooled=False, closing=math.inf), []
        for period in outcome.periods:
            row: Row = {}
            measure.read(period, row)
            values.append(row[measure.name][0])
        edges = np.array([outcome.warmup, *(period.end for period in outcome.periods)])
        unknown = np.full(len(values), np.nan)
        return edges, np.array(values), unknown, unknown
    edges = period_edges(outcome)
    if in_period(0, figure) not in outcome:
        every = in_period(0, figure).replace("periods[0]", "periods[*]")
        raise ValueError(f"this study did not measure {figure!r} by period; replicate with figures=[{every!r}]")
    estimates = [outcome[in_period(number, figure)] for number in range(len(edges) - 1)]
    means, lows, highs = np.array([(e.mean, e.low, e.high) for e in estimates]).T
    return edges, means, lows, highs
