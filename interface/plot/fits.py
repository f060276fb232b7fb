"""Fitted inputs beside the data that they came from."""

from __future__ import annotations

import math

import numpy as np
from matplotlib.axes import Axes

from queuekit.components.checks import Floats
from queuekit.components.profile import RateProfile
from queuekit.plot import ticks
from queuekit.plot.style import BLUE, GREY, canvas, explain, look, needs
from queuekit.plot.wording import Unit, Wording
from queuekit.studies.fitting import Candidate, Fit, PatienceFit

_FAMILIES, _POINTS = 3, 300


def fit(fitted: Fit | PatienceFit, *, unit: Unit | None = None, ax: Axes | None = None) -> Axes:
    """The three best candidates over a histogram of the sample, or over the Kaplan-Meier estimate of patience."""
    wording = Wording(unit)
    if not isinstance(fitted, Fit | PatienceFit):
        raise TypeError(f"fit plots what qk.fit or qk.fit_patience returns, not a {type(fitted).__name__}")
    ax, best, note = canvas(ax), fitted.candidates[:_FAMILIES], ""
    if isinstance(fitted, Fit):
        edges = _edges(fitted)
        seen = np.histogram(fitted.sample, edges)[0] / fitted.sample.size
        ax.stairs(seen, edges, fill=True, color=GREY, alpha=0.3, linewidth=0, label="observed")
        # Each candidate's share of the same bins, which is fair to rounded times and to zeros.
        times = (edges[:-1] + edges[1:]) / 2
        curves = [np.diff(candidate.cdf(np.where(edges > 0, edges, -1.0))) for candidate in best]
        ticks.shares(ax.yaxis, "share in each bin")
        if beyond := int((fitted.sample > edges[-1]).sum()):
            note = f"Off the plot: the longest {beyond:,}, up to {wording.duration(fitted.sample.max())}."
        end = edges[-1]
    else:
        kept = np.unique(np.linspace(0, fitted.times.size - 1, 5 * _POINTS).astype(np.int64))
        seen_at, seen = np.append(0, fitted.times[kept]), np.append(0, fitted.share_gone[kept])
        ax.step(seen_at, seen, where="post", color=GREY, alpha=0.6, linewidth=3, label="observed (Kaplan-Meier)")
        end = fitted.times[-1]
        times = np.linspace(0, end, _POINTS)
        curves = [candidate.cdf(times) for candidate in best]
        ticks.shares(ax.yaxis, "share who would have given up")
    for place, (candidate, curve) in enumerate(zip(best, curves, strict=True)):
        ax.plot(times, curve, label=_name(candidate, place), **look(place))
    ax.set(xlim=(max(0, 2 * times[0] - times[1]) if len(times) > 1 else 0, end), ylim=(0, None))
    ticks.durations(ax.xaxis, wording, "time" if isinstance(fitted, Fit) else "wait")
    return explain(ax, note)


def _name(candidate: Candidate, place: int) -> str:
    return candidate.name if place else f"{candidate.name} (best)"


def _edges(fitted: Fit) -> Floats:
    """Equal bins up to the 99th percentile. Each holds equally many of the values that a rounded time can take."""
    sample, step = fitted.sample, fitted.resolution
    low, high = float(sample.min()), float(np.quantile(sample, 0.99, method="higher"))
    high = high if high > low else float(sample.max())
    low = 0.0 if low < 0.2 * high else low
    width = (high - low) / np.clip(round(1.5 * math.sqrt(sample.size)), 4, 40)
    if step:
        low, width = low - step / 2, math.ceil(width / step) * step
    edges: Floats = low + width * np.arange(math.floor((high - low) / width * (1 + 1e-9)) + 2)
    return edges


def fit_quantiles(fitted: Fit, *, unit: Unit | None = None, ax: Axes | None = None) -> Axes:
    """The sample's quantiles against those of the three best candidates. A good fit follows the diagonal to its end."""
    wording = Wording(unit)
    ordered = np.sort(needs("fit_quantiles", fitted, Fit, "qk.fit").sample)
    # The tail makes the queues, so it is drawn more closely than the rest.
    tail = ordered.size - np.geomspace(1, ordered.size, 60).astype(np.int64)
    ranks = np.union1d(np.linspace(0, ordered.size - 1, 100).astype(np.int64), tail)
    ax = canvas(ax, "both")
    for place, candidate in enumerate(fitted.candidates[:_FAMILIES]):
        style = look(place, linestyle="none", marker="o+x"[place], markersize=4, zorder=5 - place)
        ax.plot(
            ordered[ranks], candidate.quantile((ranks + 0.5) / ordered.size), label=_name(candidate, place), **style
        )
    ax.plot(ordered[[0, -1]], ordered[[0, -1]], color=GREY, linewidth=1, label="a perfect fit")
    ticks.durations(ax.xaxis, wording, "observed")
    ticks.durations(ax.yaxis, wording, "fitted")
    return explain(ax)


def rate_steps(profile: RateProfile) -> tuple[Floats, Floats]:
    """The edges and the rates from the first arrivals to the last. A rate that holds for ever gets one more step."""
    times, values = profile.times, np.array(profile.rates)
    end = profile.repeat or (2 * times[-1] - times[-2] if len(times) > 1 else 1.0)
    first, last = np.flatnonzero(values)[[0, -1]] if values.any() else (0, len(values) - 1)
    return np.append(times, end)[first : last + 2], values[first : last + 1]


def rates(
    profile: RateProfile, *, unit: Unit | None = None, clock: float | None = None, ax: Axes | None = None
) -> Axes:
    """The arrival rate through the day: per hour if the `unit` is given."""
    wording = Wording(unit, clock)
    edges, values = rate_steps(needs("rates", profile, RateProfile, "RateProfile or qk.fit_rates"))
    ax, (factor, per) = canvas(ax), wording.per
    corners, heights = edges.repeat(2)[1:-1], values.repeat(2) * factor
    ax.plot(corners, heights, color=BLUE, linewidth=1.4)
    ax.set(xlim=(edges[0], edges[-1]), ylim=(0, None))
    ticks.moments(ax.xaxis, wording)
    ticks.numbers(ax.yaxis, f"arrivals {per}")
    return explain(ax)
