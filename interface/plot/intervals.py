"""Estimates with their intervals: of one study, and of a comparison."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from queuekit.components import checks
from queuekit.plot import ticks
from queuekit.plot.style import BLUE, GREY, RED, ask_height, canvas, explain, folded, letters, literal, needs
from queuekit.plot.wording import Unit, Wording
from queuekit.studies.comparison import Comparison, ranked
from queuekit.studies.estimate import Estimate
from queuekit.studies.paths import usual_spelling
from queuekit.studies.phrases import percent
from queuekit.studies.study import Study

_MOST_PAIRS = 6
NO_INTERVAL = "A single run gives no interval."


def chosen(figure: str | None, among: Sequence[str]) -> str:
    """`figure` as the outcome spells it; by default its first."""
    if figure is None:
        return among[0]
    return figure if figure in among else checks.choice("figure", usual_spelling(checks.text("figure", figure)), among)


def replications(study: Study, figure: str | None = None, *, unit: Unit | None = None, ax: Axes | None = None) -> Axes:
    """How `figure`, by default the study's first, varies from run to run, with its mean and the mean's interval."""
    wording = Wording(unit)
    estimate = needs("replications", study, Study, "replicate")[chosen(figure, list(study))]
    values = estimate.values[~np.isnan(estimate.values)]
    ax = canvas(ax)
    if values.size:
        reach = max(float(np.ptp(values)), 0.1 * abs(values[0]) if np.ptp(values) < 1e-9 * abs(values[0]) else 0) or 1
        bins = int(np.clip(2 * math.sqrt(values.size), 5, 40)) | 1
        middle = (values.min() + values.max()) / 2
        limits = min(values.min(), middle - reach / 2), max(values.max(), middle + reach / 2)
        ax.hist(values, bins, range=limits, color=BLUE, alpha=0.45, edgecolor="white")
        ax.axvline(estimate.mean, color=RED, label="mean")
    if estimate.half_width > 0:
        name = f"{percent(estimate.confidence)} interval of the mean"
        ax.axvspan(estimate.low, estimate.high, color=RED, alpha=0.18, linewidth=0, label=name)
    if estimate.exact is not None and math.isfinite(estimate.exact):
        ax.axvline(estimate.exact, color=GREY, linestyle="--", label="exact long-run value")
    experiment = study.experiment
    ticks.of_figure(ax.xaxis, wording, estimate.figure)
    ticks.numbers(ax.yaxis, "batches" if experiment.carry_on else "runs", whole=True)
    unseen = f"{estimate.missing:,} of the runs had nothing to observe." if estimate.missing else ""
    return explain(ax, unseen, NO_INTERVAL if values.size == 1 else "")


def comparison(
    comparison: Comparison, figure: str | None = None, *, unit: Unit | None = None, ax: Axes | None = None
) -> Axes:
    """Each model's `figure`, by default the first that was compared, with its interval.

    Intervals that overlap do not show that two models are alike: `differences` is the test of that.
    """
    wording, studies = Wording(unit), needs("comparison", comparison, Comparison, "compare").studies
    shared = [name for name in next(iter(studies.values())) if all(name in study for study in studies.values())]
    figure = chosen(figure, shared)
    estimates = [study[figure] for study in studies.values()]
    ax = canvas(ax, None)
    _name_rows(ax, [(name,) for name in studies], [wording.value(figure, e.mean) for e in estimates])
    level = percent(comparison.experiment.confidence)
    _dots(ax, dict(enumerate(estimates)), f"mean and {level} interval", BLUE)
    ax.update_datalim([(0, 0)])
    ax.margins(x=0.03)
    ax.set_xlim(left=max(ax.get_xlim()[0], wording.limits(figure)[0]))
    ticks.of_figure(ax.xaxis, wording, figure)
    return explain(ax, *_doubts(estimates))


def differences(
    comparison: Comparison, figure: str | None = None, *, unit: Unit | None = None, ax: Axes | None = None
) -> Axes:
    """The paired differences in `figure` with their intervals. One whose interval leaves out 0 is real.

    If there are more than six pairs, only those with the best model are drawn.
    """
    wording = Wording(unit)
    figure = chosen(figure, needs("differences", comparison, Comparison, "compare").figures)
    gaps, note = [gap for gap in comparison.differences if gap.figure == figure], ""
    if len(gaps) > _MOST_PAIRS and comparison.baseline is None:
        best = ranked(comparison, figure)[0]
        gaps = [comparison.difference(name, best, figure) for name in comparison.studies if name != best]
        note = "Only the differences from the best model are drawn."
    ax = canvas(ax, None)
    _name_rows(ax, [(gap.first, gap.second) for gap in gaps], [wording.value(figure, gap.mean) for gap in gaps])
    ax.axvline(0, color=GREY, linewidth=1)
    _dots(ax, {row: gap for row, gap in enumerate(gaps) if gap.real}, "a real difference", BLUE)
    _dots(ax, {row: gap for row, gap in enumerate(gaps) if not gap.real}, "cannot be told from 0", GREY, "white")
    ax.margins(x=0.08)
    ticks.of_figure(ax.xaxis, wording, figure, "difference in {}")
    return explain(ax, note, *_doubts(gaps))


def _name_rows(ax: Axes, names: Sequence[tuple[str, ...]], values: Sequence[str]) -> None:
    """Above each row rather than beside it, where long names would leave no room on a narrow page."""
    width = max(letters(ax, 1.2, 9), 24)
    texts = []
    for pair, value in zip(names, values, strict=True):
        parts = [folded(name, width - len(value) - 4, 1) for name in pair]
        gap = " " if sum(map(len, parts)) + len(value) + 5 <= width else "\n"
        texts.append(literal(f"{gap}\N{MINUS SIGN} ".join(parts) + f":  {value}"))
    ask_height(ax, 1.1 + (0.65 if any("\n" in text for text in texts) else 0.48) * len(names))
    backing = {"facecolor": ax.get_facecolor(), "edgecolor": "none", "pad": 1}
    for row, text in enumerate(texts):
        style: dict[str, Any] = {"xytext": (1, 7), "textcoords": "offset points", "va": "bottom", "in_layout": False}
        ax.annotate(text, (0, row), xycoords=("axes fraction", "data"), fontsize=9, bbox=backing, **style)
        ax.axhline(row, color=GREY, alpha=0.2, linewidth=0.6)
    ax.set(yticks=[], ylim=(len(names) - 0.6, -0.8))
    ax.spines["left"].set_visible(False)


def _dots(ax: Axes, rows: dict[int, Estimate], name: str, colour: str, face: str | None = None) -> None:
    if rows:
        means, reach = [e.mean for e in rows.values()], [e.half_width for e in rows.values()]
        ax.errorbar(means, list(rows), xerr=reach, fmt="o", color=colour, markerfacecolor=face, capsize=3, label=name)


def _doubts(estimates: Sequence[Estimate]) -> list[str]:
    unseen = any(math.isnan(estimate.mean) for estimate in estimates)
    single = any(math.isnan(estimate.low) and not math.isnan(estimate.mean) for estimate in estimates)
    return ["An empty row had nothing to observe." if unseen else "", NO_INTERVAL if single else ""]
