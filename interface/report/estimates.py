"""The sections for a study and for a comparison, and the words for an estimate."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import replace
from functools import partial

from queuekit import plot
from queuekit.components.tables import Table
from queuekit.plot.over_time import period_edges
from queuekit.plot.wording import Wording
from queuekit.report import assumptions
from queuekit.report.runs import COLUMNS
from queuekit.report.section import Picture, Section, table
from queuekit.studies.comparison import Comparison, Difference, ranked, verdict
from queuekit.studies.estimate import Estimate
from queuekit.studies.outcome import Outcome
from queuekit.studies.paths import higher_is_better, in_period, parse
from queuekit.studies.phrases import assumptions as technical_note
from queuekit.studies.phrases import capital, listing, percent, runs
from queuekit.studies.study import Study, doubts_about

_MOST_PLOTS = 4
_BESIDES = ("wait.mean", "wait.quantile(0.95)", "time_in_system.mean", "share_reneged", "share_lost", "utilization")
_SHED = ("lost", "reneged")


def mean(estimate: Estimate, wording: Wording) -> str:
    return wording.value(estimate.figure, estimate.mean)


def interval(estimate: Estimate, wording: Wording) -> str:
    """Such as "12 s to 15 s", or nothing if there is no spread. It stops where a time or a share must."""
    if not estimate.half_width > 0:
        return ""
    low, high = estimate.low, estimate.high
    if not isinstance(estimate, Difference):
        least, most = wording.limits(estimate.figure)
        low, high = max(low, least), min(high, most)
    digits = 3 if wording.value(estimate.figure, low) != wording.value(estimate.figure, high) else 6
    return f"{wording.value(estimate.figure, low, digits)} to {wording.value(estimate.figure, high, digits)}"


def said(estimate: Estimate, wording: Wording) -> str:
    """The mean, with its interval if it has one."""
    if math.isnan(estimate.mean):
        return "unknown, as there was nothing to observe"
    within = interval(estimate, wording)
    return mean(estimate, wording) + (f" ({percent(estimate.confidence)} interval {within})" if within else "")


def exact(estimate: Estimate, wording: Wording) -> str:
    return "" if estimate.exact is None else wording.value(estimate.figure, estimate.exact)


def certainty(study: Study, estimate: Estimate) -> str:
    basis = f"From {runs(study.experiment, study.replications)}"
    if math.isnan(estimate.low):
        return "This rests on a single run at most, so it has no measure of uncertainty. Other days will differ."
    if not any(each.half_width > 0 for each in study.values()):
        return f"{basis}, all alike, so it has no measure of uncertainty. Other days will differ."
    if len(study.experiment.days) > 1:
        return f"{basis}. An interval is of the average over days like these; single days vary more."
    return f"{basis}. An interval covers chance in the simulation, not any error in the assumptions below."


def notes(outcome: Outcome, studies: Collection[Study], wording: Wording) -> tuple[list[str], list[str]]:
    """The outcome's notes in the report's words: what was assumed, and apart from that what weakens the answer."""
    study = next(iter(studies))
    own = technical_note(replace(study.experiment, seed=outcome.seed))
    doubts = [doubt[1:] for each in studies for doubt in doubts_about(each)]
    assumed = [assumptions.course(study.experiment, wording)]
    warnings: list[str] = []
    for note in (note for note in outcome.notes if note != own):
        weakens = any(doubt in note for doubt in doubts)
        for name in sorted((name for name in study if name in note and not name.isalpha()), key=len, reverse=True):
            note = note.replace(name, wording.name(name))
        (warnings if weakens else assumed).append(note)
    return assumed, warnings


def figure_tables(title: str, study: Study, wording: Wording) -> list[Table]:
    """The figures of the whole model with their intervals, and the means of its stations and kinds of customer."""

    def tells(name: str) -> bool:
        return study[name].mean > 0 or not (name.endswith(_SHED) or math.isnan(study[name].mean))

    names = [name for name in study if "periods[" not in name]
    whole = [study[name] for name in names if name in study.figures or ("[" not in name and tells(name))]
    rows = [(capital(wording.name(e.figure)), *(f(e, wording) for f in (mean, interval, exact))) for e in whole]
    tables = [table(title, ("", "Mean", f"{percent(study.experiment.confidence)} interval", "Exact, long run"), rows)]
    for kind, what in ("stations", "Station"), ("sources", "Kind of customer"):
        keys = {step.key: str(step) for step in (parse(n)[0] for n in names if n.startswith(f"{kind}["))}
        cells = [
            [
                str(key),
                *(mean(study[n], wording) if (n := f"{part}.{f}") in study and tells(n) else "" for f in COLUMNS),
            ]
            for key, part in keys.items()
        ]
        tables += [table(f"Means by {what.lower()}", (what, *COLUMNS.values()), cells)] if cells else []
    return tables


def of_study(study: Study, wording: Wording) -> Section:
    whole = [name for name in study.figures if "periods[" not in name] or ["wait.mean"]
    first = study[whole[0]]
    in_the_long_run = "" if first.exact is None else f"; by exact formula it is {exact(first, wording)} in the long run"
    pictures: list[Picture] = assumptions.diagram(study.model)
    for name in whole[:_MOST_PLOTS] if study.replications > 1 else ():
        caption = f"How the {wording.name(name)} varies from run to run"
        pictures.append((caption, partial(plot.replications, study, name, unit=wording.unit)))
    tables, (assumed, warnings) = figure_tables("Figures", study, wording), notes(study, [study], wording)
    if study.experiment.period is not None:
        tables.append(_by_period(study, wording))
        for name in "wait.mean", "utilization":
            caption = f"The {wording.name(name)} in each period"
            pictures.append((caption, partial(plot.periods, study, name, **wording.for_moments)))
    return Section(
        "Simulation study",
        f"The {wording.name(first.figure)} is {said(first, wording)}{in_the_long_run}.",
        certainty(study, first),
        pictures,
        tables,
        [
            *assumptions.of_model(study.model, wording, recorded=bool(study.experiment.days)),
            *assumed,
        ],
        study.seed,
        warnings,
    )


def _by_period(study: Study, wording: Wording) -> Table:
    edges = period_edges(study).tolist()
    asked = [name.replace("periods[0].", "") for name in study.figures if "periods[0]." in name]
    figures = list(dict.fromkeys(["arrived", *asked, "wait.mean", "utilization"]))
    header, days = ["Period"], wording.spans_days(edges[0], edges[-1])
    rows = [[wording.span(*edges[number : number + 2], days=days)] for number in range(len(edges) - 1)]
    for figure in figures:
        with_interval = figure in (asked or ["wait.mean"])
        header += [capital(wording.name(figure)), f"{percent(study.experiment.confidence)} interval"]
        for number, row in enumerate(rows):
            estimate = study[in_period(number, figure)]
            row += [mean(estimate, wording), interval(estimate, wording) if with_interval else ""]
    return table("By period", header, rows, 200)


def of_comparison(comparison: Comparison, wording: Wording) -> Section:
    studies, level = comparison.studies, f"{percent(comparison.experiment.confidence)} interval"
    one, pictures, tables = next(iter(studies.values())), [], []
    for figure in comparison.figures[:_MOST_PLOTS]:
        name = wording.name(figure)
        for caption, draw in (
            (f"The {name} of each option", plot.comparison),
            (f"The differences in {name}, on the same customers", plot.differences),
        ):
            pictures.append((caption, partial(draw, comparison, figure, unit=wording.unit)))
    for figure in comparison.figures:
        each = {name: study[figure] for name, study in studies.items()}
        rows = [(name, mean(e, wording), interval(e, wording), exact(e, wording)) for name, e in each.items()]
        tables.append(table(capital(wording.name(figure)), ("Option", "Mean", level, "Exact, long run"), rows))
        gaps = [
            (f"{gap.first} \N{MINUS SIGN} {gap.second}", mean(gap, wording), interval(gap, wording), verdict(gap))
            for gap in comparison.differences
            if gap.figure == figure
        ]
        tables.append(
            table(f"Differences in {wording.name(figure)}", ("Options", "Difference", level, "Verdict"), gaps)
        )
    besides = [f for f in _BESIDES if f not in comparison.figures and any(s[f].mean > 0 for s in studies.values())]
    others = [(name, *(mean(study[f], wording) for f in besides)) for name, study in studies.items()]
    tables.append(table("Other figures", ("Option", *(capital(wording.name(f)) for f in besides)), others))
    assumed, warnings = notes(comparison, studies.values(), wording)
    return Section(
        "Comparison",
        _answer(comparison, wording),
        certainty(one, one[comparison.figures[0]]),
        list(pictures),
        tables,
        [*_options(comparison, wording), *assumed],
        comparison.seed,
        warnings,
    )


def _options(comparison: Comparison, wording: Wording) -> list[str]:
    """What all the models have in common, once, and then what sets each apart."""
    recorded = bool(comparison.experiment.days)
    each = {name: assumptions.of_model(s.model, wording, recorded=recorded) for name, s in comparison.studies.items()}
    common = [words for words in next(iter(each.values())) if all(words in others for others in each.values())]
    own = {
        name: [w.removeprefix(assumptions.MODEL_HAS) for w in all_ if w not in common] for name, all_ in each.items()
    }
    return [*common, *(f"{_quoted(name)}: {' '.join(words)}" for name, words in own.items() if words)]


def _quoted(name: str) -> str:
    return f"\N{LEFT DOUBLE QUOTATION MARK}{name}\N{RIGHT DOUBLE QUOTATION MARK}"


def _answer(comparison: Comparison, wording: Wording) -> str:
    """The best model against the baseline, or else against the next best."""
    figure = comparison.figures[0]
    name, each = wording.name(figure), {model: study[figure] for model, study in comparison.studies.items()}
    order = [model for model in ranked(comparison, figure) if not math.isnan(each[model].mean)]
    if len(order) < 2 or comparison.baseline not in (None, *order):
        return f"Too few of the options had any {name} to compare."
    other = comparison.baseline or order[1]
    leader = next(model for model in order if model != other)
    gap = comparison.difference(leader, other)
    who, whom = _quoted(leader), _quoted(other)
    values = f"{mean(each[leader], wording)} against {mean(each[other], wording)}"
    if len(order) > 2 and comparison.baseline is not None:
        who = f"The best of the other options, {who},"
    elif len(order) > 2 and gap.real:
        whom = f"the next best, {whom}"
    elif len(order) > 2:
        close = [model for model in order[1:] if not comparison.difference(leader, model).real]
        if not math.isnan(gap.low):
            best = f"{'highest' if higher_is_better(figure) else 'lowest'} {name}, {said(each[leader], wording)}"
            return f"{who} has the {best}, but cannot be told from {listing([_quoted(model) for model in close])}."
    if verdict(gap) == "identical":
        return f"{who} has the same {name} as {whom}: {said(each[other], wording)}."
    if gap.real or math.isnan(gap.low):
        size = said(gap if gap.mean > 0 else -gap, wording)
        return (
            f"{who} has a {'higher' if gap.mean > 0 else 'lower'} {name} than {whom}: {values}, a difference of {size}."
        )
    return f"{who} cannot be told from {whom} in {name}: {values}, a difference of {said(gap, wording)}."
