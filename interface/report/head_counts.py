"""The section for a staffing plan."""

from __future__ import annotations

import math
from functools import partial

from queuekit import plot
from queuekit.components.tables import Table
from queuekit.plot.head_counts import bound, open_periods
from queuekit.plot.wording import SECONDS, Wording, number
from queuekit.report import assumptions
from queuekit.report.estimates import certainty, exact, figure_tables, interval, mean, notes, said
from queuekit.report.section import Picture, Section, table
from queuekit.studies.phrases import capital, counted, listing, percent
from queuekit.studies.staffing.answer import Staffing


def of_staffing(plan: Staffing, wording: Wording) -> Section:
    pictures: list[Picture] = []
    if not plan.curve:
        pictures.append(("Servers and load through the day", partial(plot.schedule, plan, **wording.for_moments)))
    for target in plan.targets:
        caption = f"The {wording.name(target.figure)} {'by number of servers' if plan.curve else 'in each period'}"
        pictures.append((caption, partial(plot.staffing, plan, target.figure, **wording.for_moments)))
    answer, tables = _steady(plan, wording) if plan.curve else _by_period(plan, wording)
    study = plan.study
    assumed, warnings = notes(plan, [study], wording)
    return Section(
        "Staffing",
        answer,
        certainty(study, study["wait.mean"]),
        pictures + assumptions.diagram(study.model),
        [*tables, *figure_tables("Other figures, with these servers", study, wording)],
        [
            *assumptions.of_model(study.model, wording, recorded=bool(plan.experiment.days)),
            *assumed,
        ],
        plan.seed,
        warnings,
    )


def _need(plan: Staffing, wording: Wording, fewest: int) -> str:
    servers = ("" if fewest == plan.servers else f"{fewest:,} to ") + counted(plan.servers, "server")
    peak = "" if plan.curve else " at the peak"
    rostered = (
        f" ({plan.rostered:,} rostered{peak}, with {percent(plan.shrinkage)} shrinkage)" if plan.shrinkage else ""
    )
    goals = [f"the {wording.name(target.figure)} to be {bound(target, wording)}" for target in plan.targets]
    return f"It takes {servers}{rostered} for {listing(goals)}"


def _steady(plan: Staffing, wording: Wording) -> tuple[str, list[Table]]:
    period, figure = plan.periods[0], plan.targets[0].figure
    achieved, subject = period.achieved[figure], "it" if len(plan.targets) == 1 else "the first"
    fewer = f", and with one fewer {mean(period.one_fewer[figure], wording)}" if period.one_fewer else ""
    by_formula = (
        "" if achieved.exact is None else f" By exact formula it is {exact(achieved, wording)} in the long run."
    )
    answer = f"{_need(plan, wording, plan.servers)}: {subject} is then {said(achieved, wording)}{fewer}.{by_formula}"
    header = ("Servers", "Mean", f"{percent(plan.experiment.confidence)} interval", "Exact, long run")
    tables = []
    for target in plan.targets:
        curve = {count: plan.curve[count][target.figure] for count in sorted(plan.curve)}
        rows = [
            (f"{n:,}{' (the answer)' if n == plan.servers else ''}", *(f(e, wording) for f in (mean, interval, exact)))
            for n, e in curve.items()
        ]
        tables.append(table(capital(wording.name(target.figure)), header, rows))
    return answer, tables


def _by_period(plan: Staffing, wording: Wording) -> tuple[str, list[Table]]:
    periods, first = open_periods(plan), plan.targets[0]
    days = wording.spans_days(periods[0].start, periods[-1].end)
    staffed = [period for period in periods if period.achieved]
    seen = [period for period in staffed if not math.isnan(period.achieved[first.figure].mean)] or staffed
    worst = (max if first.at_least is None else min)(seen, key=lambda period: period.achieved[first.figure].mean)
    answer = (
        f"{_need(plan, wording, min(period.servers for period in staffed))} in every period. "
        f"In the worst, {wording.span(worst.start, worst.end, days=days)}, "
        f"{'it' if len(plan.targets) == 1 else 'the first'} is {said(worst.achieved[first.figure], wording)}."
    )
    header = ["Period", "Servers", "Rostered", "Arrivals"]
    for target in plan.targets:
        level = f"{percent(plan.experiment.confidence)} interval"
        header += [capital(wording.name(target.figure)), level, "With one fewer"]
    rows = []
    for period in periods:
        row: list[object] = [wording.span(period.start, period.end, days=days), period.servers]
        row += [period.rostered if plan.shrinkage else "", number(period.arrivals)]
        for target in plan.targets:
            achieved, fewer = period.achieved.get(target.figure), period.one_fewer.get(target.figure)
            row += [mean(achieved, wording), interval(achieved, wording)] if achieved else ["", ""]
            row.append(mean(fewer, wording) if fewer else "")
        rows.append([*row, period.formula or ""])
    worked = math.fsum(period.servers * (period.end - period.start) for period in periods)
    hours = f": {number(worked * wording.seconds / SECONDS['h'])} hours on duty in all" if wording.unit else ""
    return answer, [table(f"The schedule{hours}", [*header, "Servers by Erlang"], rows, len(rows))]
