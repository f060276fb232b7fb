"""The sections for a single run and for a replay."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from operator import attrgetter

from queuekit import plot
from queuekit.components.summary import Summary
from queuekit.components.tables import Table
from queuekit.models.engine.station import Station
from queuekit.models.results.figures import Figures
from queuekit.models.results.result import Result
from queuekit.plot.recorded import has_periods, has_records
from queuekit.plot.wording import Wording
from queuekit.replaying import Replay, by_group
from queuekit.report import assumptions
from queuekit.report.section import Picture, Section, table
from queuekit.studies.overload import overloads
from queuekit.studies.phrases import capital, counted, sentence

_WHOLE = ("utilization", "queue_length.mean", "queue_length.max", "in_system.mean", "throughput")
_IF_ANY = ("lost", "reneged", "waiting", "in_service")
COLUMNS = {
    "arrived": "Arrived",
    "served": "Served",
    "lost": "Turned away",
    "reneged": "Gave up",
    "share_lost": "Turned away",
    "share_reneged": "Gave up",
    "wait.mean": "Mean wait",
    "time_in_system.mean": "Mean time inside",
    "queue_length.mean": "Mean queue",
    "utilization": "Utilization",
}
_MOST_PARTS, _MOST_CURVES, _BARS_A_SERVER = 30, 6, 30


def of_result(result: Result, wording: Wording) -> Section:
    wait, model, rules = result.wait, result._simulation.model, result._simulation.rules
    answer = "In this run nobody started service, so there is no wait to report."
    if wait.count:
        answer = (
            f"In this run the mean wait of {counted(wait.count, 'customer')} is {wording.duration(wait.mean)}, "
            f"and 95% wait {wording.duration(wait.quantile(0.95))} or less{_unserved(result)}."
        )
    flow = ("arrived", "lost", "reneged", "wait.mean", "queue_length.mean")
    tables = [_times({"Wait": wait}, result, wording), _totals(result, wording)]
    if result.stations:
        tables.append(_parts("Station", list(result.stations.items()), (*flow, "utilization"), wording))
    for what, parts, figures in (
        ("Kind of customer", list(result.sources.items()), (*flow[:-1], "time_in_system.mean")),
        ("Server", [(server.name, server) for server in result.servers], ("served", "utilization")),
        ("Queue", [(queue.name, queue) for queue in result.queues], flow),
    ):
        tables += [_parts(what, parts, figures, wording)] if len(parts) > 1 else []
    days = wording.spans_days(0, result.end_time)
    if has_periods(result):
        periods = [(wording.span(period.start, period.end, days=days), period) for period in result.periods]
        tables.append(_parts("Period", periods, (*flow, "utilization"), wording, 200))
    notes = assumptions.of_model(model, wording)
    if rules.until is not None or rules.customers is not None:
        notes.append(assumptions.course(rules, wording))
    part = "" if result._node is result._simulation.root else "of one part of the model, "
    span = wording.span(min(result.warmup, result.end_time), result.end_time, days=days)
    notes.append(f"The figures are {part}from {'time ' if wording.unit is None else ''}{span}.")
    if not has_records(result) and not has_periods(result):
        notes.append("The run kept no records, so the queue and the servers cannot be shown over time.")
    return Section(
        "One run",
        answer,
        "This is a single run, so it has no measure of uncertainty. Replications would show how much is chance.",
        _pictures(result, wording),
        tables,
        notes,
        result.seed,
        [sentence(warning) for warning in overloads(model)],
    )


def _unserved(figures: Figures) -> str:
    counts = {"gave up": figures.reneged, "were turned away": figures.lost, "were still waiting": figures.waiting}
    said = [
        f"{count:,} {words.replace('were', 'was') if count == 1 else words}" for words, count in counts.items() if count
    ]
    return f"; another {' and '.join(said)}" if said else ""


def _pictures(result: Result, wording: Wording) -> list[Picture]:
    pictures = assumptions.diagram(result.model)
    if result.end_time <= result.warmup:
        return pictures
    if has_records(result) or has_periods(result):
        pictures.append(("How many are waiting", partial(plot.queue_length, result, **wording.for_moments)))
    if has_periods(result):
        pictures.append(("The mean wait, by period of arrival", partial(plot.periods, result, **wording.for_moments)))
    if result.wait.count:
        kinds = result.sources if 1 < len(result.sources) <= _MOST_CURVES else result
        pictures.append(("How long customers wait", partial(plot.waits, kinds, unit=wording.unit)))
    if has_records(result) and isinstance(result._node, Station) and result.wait.count:
        came, enough = result.records["arrival"], _BARS_A_SERVER * len(result.servers)
        cut = len(result.servers) <= _MOST_PARTS and len(came) > 3 * enough and came[enough] > result.warmup
        caption = "When each server is busy" + (", at the start of the run" if cut else "")
        end = float(came[enough]) if cut else None
        pictures.append((caption, partial(plot.timeline, result, end=end, **wording.for_moments)))
    return pictures


def _times(waits: Mapping[str, Summary], figures: Figures, wording: Wording) -> Table:
    times = {**waits, "Time in the system": figures.time_in_system, "Wait before giving up": figures.reneged_wait}
    rows = [
        (name, *map(wording.duration, (each.mean, each.quantile(0.5), each.quantile(0.95), each.max)))
        for name, each in times.items()
        if each.count or name in waits
    ]
    return table("Times", ("", "Mean", "Median", "95% within", "Longest"), rows)


def _value(part: object, figure: str, wording: Wording) -> str:
    return wording.value(figure, attrgetter(figure)(part))


def _totals(figures: Figures, wording: Wording) -> Table:
    names = ["arrived", "served", *(name for name in _IF_ANY if getattr(figures, name)), *_WHOLE]
    return table("Totals", ("", "Value"), [(capital(wording.name(n)), _value(figures, n, wording)) for n in names])


def _parts(
    what: str, parts: Sequence[tuple[str, object]], figures: Sequence[str], wording: Wording, most: int = _MOST_PARTS
) -> Table:
    shown = [name for name in figures if name not in _IF_ANY or any(getattr(part, name) for _, part in parts)]
    rows = [(name, *(_value(part, figure, wording) for figure in shown)) for name, part in parts[:most]]
    rows += [("",) * (1 + len(shown))] * (len(parts) - most)  # they are only counted
    return table(f"By {what.lower()}", (what, *(COLUMNS[figure] for figure in shown)), rows, most)


def of_replay(replay: Replay, wording: Wording) -> Section:
    log, seen = replay.log, replay.observed_wait
    answer = (
        f"With {replay.layout}, the log's {counted(replay.arrived, 'customer')} would wait "
        f"{wording.duration(replay.wait.mean)} on average"
        + ("." if seen is None else f"; in the log they waited {wording.duration(seen.mean)}.")
    )
    if not replay.wait.count:
        answer = f"With {replay.layout}, none of the log's customers would be served."
    if replay.reneged or log.abandoned.any():
        answer += f" Of them {replay.reneged:,} would give up, against {int(log.abandoned.sum()):,} in the log."
    waits = {"Wait": replay.wait} if seen is None else {"Simulated wait": replay.wait, "Observed wait": seen}
    tables = [_times(waits, replay, wording), _totals(replay, wording)]
    if len(log.groups) > 1:
        rows = [
            (name, size, wording.duration(wait), "" if seen is None else wording.duration(observed))
            for name, size, wait, observed in by_group(replay)
        ]
        tables.append(table("By group", ("Group", "Arrived", "Mean wait", "Observed"), rows))
    caption = "How long customers wait" + ("" if seen is None else ", simulated and observed")
    return Section(
        "Replay of a log",
        answer,
        "This is a single run of these very customers, so it has no measure of uncertainty. Other days will differ.",
        [(caption, partial(plot.waits, replay, unit=wording.unit))],
        tables,
        [*assumptions.of_model(replay.model, wording, recorded=True), *replay.notes],
        replay.seed,
    )
