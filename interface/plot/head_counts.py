"""A staffing plan: what it achieves, and how it follows the load."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from queuekit.plot import ticks
from queuekit.plot.intervals import chosen
from queuekit.plot.style import BLUE, GREY, RED, canvas, explain, needs
from queuekit.plot.wording import Unit, Wording
from queuekit.studies.estimate import Estimate
from queuekit.studies.phrases import percent
from queuekit.studies.staffing.answer import StaffedPeriod, Staffing
from queuekit.studies.staffing.demand import Demand
from queuekit.studies.staffing.target import Target, bound_of


def bound(target: Target, wording: Wording) -> str:
    """Such as "at least 80%"."""
    side = "at most" if target.at_least is None else "at least"
    return f"{side} {wording.value(target.figure, bound_of(target), 6)}"


def open_periods(plan: Staffing) -> Sequence[StaffedPeriod]:
    """From the first period in which anyone is on duty to the last."""
    staffed = [place for place, period in enumerate(plan.periods) if period.servers]
    return plan.periods[staffed[0] : staffed[-1] + 1]


def staffing(
    plan: Staffing,
    figure: str | None = None,
    *,
    unit: Unit | None = None,
    clock: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The staffing curve: a target's `figure`, by default the first, at each head count around the answer.

    For a plan by period it is the figure in each period, with the plan's servers and with one fewer.
    """
    wording = Wording(unit, clock)
    targets = {target.figure: target for target in needs("staffing", plan, Staffing, "staff").targets}
    figure = chosen(figure, list(targets))
    ax = canvas(ax)
    if plan.curve:
        curve = {float(count): plan.curve[count][figure] for count in sorted(plan.curve)}
        _points(ax, wording, curve, color=BLUE, marker="o", label="simulated")
        if exact := {count: e.exact for count, e in curve.items() if e.exact is not None}:
            ax.plot(list(exact), list(exact.values()), "x", color="black", zorder=3, label="exact long-run value")
        ax.axvspan(plan.servers - 0.3, plan.servers + 0.3, color=BLUE, alpha=0.12, linewidth=0, label="the answer")
        ax.set_xlim(min(curve) - 0.5, max(curve) + 0.5)
        ticks.numbers(ax.xaxis, "servers", whole=True)
    else:
        shown = open_periods(plan)
        size = {"linestyle": "none", "markersize": 5 if len(shown) < 40 else 3}
        achieved = {0.6 * p.start + 0.4 * p.end: p.achieved[figure] for p in shown if p.achieved}
        _points(ax, wording, achieved, color=BLUE, marker="o", label="as planned", zorder=3, **size)
        fewer = {0.35 * p.start + 0.65 * p.end: p.one_fewer[figure] for p in shown if p.one_fewer}
        _points(ax, wording, fewer, color=GREY, marker="v", markerfacecolor="white", label="with one fewer", **size)
        ax.set_xlim(shown[0].start, shown[-1].end)
        ticks.moments(ax.xaxis, wording)
    ax.axhline(bound_of(targets[figure]), color=RED, linestyle="--", label=f"target: {bound(targets[figure], wording)}")
    ticks.of_figure(ax.yaxis, wording, figure)
    several = plan.study.replications > 1
    return explain(ax, f"Bars are {percent(plan.experiment.confidence)} intervals." if several else "")


def _points(ax: Axes, wording: Wording, estimates: dict[float, Estimate], **style: Any) -> None:
    if estimates:
        limits = wording.limits(next(iter(estimates.values())).figure)
        means, lows, highs = np.array([(e.mean, e.low, e.high) for e in estimates.values()]).T
        reach = np.abs([means - lows.clip(*limits), highs.clip(*limits) - means])
        ax.errorbar(list(estimates), means, yerr=reach, elinewidth=1, **style)


def schedule(plan: Staffing, *, unit: Unit | None = None, clock: float | None = None, ax: Axes | None = None) -> Axes:
    """The servers of a plan by period, over the load: how many servers the work that arrives would keep busy."""
    wording = Wording(unit, clock)
    if needs("schedule", plan, Staffing, "staff").curve:
        raise ValueError("this plan has one head count; plot it with staffing, or give staff period= for a schedule")
    ax, shown = canvas(ax), open_periods(plan)
    edges = np.array([shown[0].start, *(period.end for period in shown)])
    service = Demand(plan.study.model, plan.experiment.days).mean_service
    if not math.isnan(service):
        load = np.array([period.arrivals for period in shown]) * service / np.diff(edges)
        ax.stairs(load, edges, fill=True, color=GREY, alpha=0.3, linewidth=0, label="load (work that arrives)")
    ax.stairs([p.servers for p in shown], edges, baseline=None, color=BLUE, linewidth=2, label="on duty")
    if plan.shrinkage:
        name = f"rostered, with {percent(plan.shrinkage)} shrinkage"
        ax.stairs([p.rostered for p in shown], edges, baseline=None, color=RED, linestyle="--", label=name)
    ax.set(xlim=(edges[0], edges[-1]), ylim=(0, None))
    ticks.moments(ax.xaxis, wording)
    ticks.numbers(ax.yaxis, "servers", whole=True)
    return explain(
        ax, "The load is not drawn, as this model has no one mean service time." if math.isnan(service) else ""
    )
