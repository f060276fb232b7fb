"""How long customers waited."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np
from matplotlib.axes import Axes

from queuekit.components.summary import Summary
from queuekit.logs.log import Log
from queuekit.models.results.figures import Figures
from queuekit.plot import ticks
from queuekit.plot.style import by_name, canvas, explain, label, look
from queuekit.plot.wording import Unit, Wording
from queuekit.replaying import Replay

Waits: TypeAlias = Figures | Summary | Log

_MOST_STEPS = 1_000


def waits(of: Waits | Mapping[str, Waits], *, unit: Unit | None = None, ax: Axes | None = None) -> Axes:
    """The share who started service within each wait, among all who started. It needs no records.

    Args:
        of: a result, any part of one that has a `wait`, or a log; or several by name, such as `result.sources` or
            `{"observed": log, "model": result}`. A replay gives its simulated waits beside the log's observed ones.
        unit: that of the times; by default that of a log or a replay among them.
        ax: where to draw.
    """
    given = by_name("waits", of)
    logs = [each.log if isinstance(each, Replay) else each for each in given.values()]
    wording = Wording(unit or next((log.unit for log in logs if isinstance(log, Log)), None))
    summaries = {name: _summary(each) for name, each in given.items()}
    if isinstance(of, Replay) and of.observed_wait is not None:
        summaries = {"simulated": of.wait, "observed in the log": of.observed_wait}
    if not all(summary._has_quantiles for summary in summaries.values() if summary.count):
        raise ValueError("this run has too many parts to have kept each one's waits; simulate with records=True")
    ax, notes = canvas(ax, "both"), []
    seen = [summary for summary in summaries.values() if summary.count]
    longest = max((summary.max for summary in seen), default=0.0)
    end = min(1.05 * longest, 1.3 * max((summary.quantile(0.99) for summary in seen), default=0.0)) or longest or 1.0
    for place, (name, summary) in enumerate(summaries.items()):
        if not summary.count:
            ax.plot([], [], label=label(ax, f"{name} (nobody started)" if name else "nobody started"), **look(place))
            continue
        ranks = np.unique(np.linspace(0, summary.count - 1, _MOST_STEPS).round().astype(np.int64))
        times = [summary._ranked(rank) for rank in ranks.tolist()]
        shares = [0, *(ranks + 1) / summary.count, 1]
        times = [times[0], *times, max(times[-1], end)]
        ax.plot(times, shares, drawstyle="steps-post", label=label(ax, name), **look(place))
    if longest > end:
        notes.append(f"The longest wait, {wording.duration(longest)}, is off the plot.")
    if any(isinstance(each, Figures) and (each.reneged or each.lost) for each in given.values()):
        notes.append("Those who left unserved are not counted.")
    ax.set(xlim=(-0.01 * end, end), ylim=(0, 1.02))
    ticks.durations(ax.xaxis, wording, "wait")
    ticks.shares(ax.yaxis, "share who waited no longer")
    return explain(ax, *notes)


def _summary(given: object) -> Summary:
    if isinstance(given, Figures):
        return given.wait
    if isinstance(given, Log):
        if given.wait is None:
            raise ValueError("this log has no waits; name their column with wait= or start= in read_log")
        return Summary(given.wait[~given.abandoned & ~np.isnan(given.wait)])
    if not isinstance(given, Summary):
        raise TypeError(f"waits plots a result, a replay or a log, or a dict of them, not a {type(given).__name__}")
    return given
