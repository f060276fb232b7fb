"""`queuekit fit`."""

import math
import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import numpy as np
import typer

from queuekit.cli import fitted
from queuekit.cli.flags import option
from queuekit.cli.log_flags import LogFlags
from queuekit.cli.output import Answer, Output
from queuekit.cli.terminal import Terminal
from queuekit.cli.values import Times
from queuekit.components import checks
from queuekit.components.checks import Floats
from queuekit.components.distributions import Distribution
from queuekit.components.profile import RateProfile
from queuekit.components.tables import Table
from queuekit.components.version import VERSION
from queuekit.logs.log import Log
from queuekit.models.results.figures import plain
from queuekit.studies import fitting
from queuekit.studies.fitting.ranking import Ranking
from queuekit.studies.phrases import digits, time_of_day

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1
_HEADINGS = {"service": "Service times", "arrivals": "Gaps between arrivals", "patience": ""}
# The library's advice, as it applies here.
_ADVICE = {
    "use Empirical(sample)": "use the log itself, as queuekit compare and staff do",
    ", or for arrivals use fit_rates()": "",
    " If these are arrival times, fit their gaps or use fit_rates().": "",
    "as a Trace": "with queuekit replay",
    " in sample": "",
}


def fit(
    terminal: Terminal,
    *,
    path: Annotated[Path, typer.Argument(help="A log of customers, or a table of counts per interval.", metavar="LOG")],
    interval: Annotated[
        str | None, option("Give an arrival rate for each such time, such as 1h.", None, "TIME")
    ] = None,
    output: Output,
    reading: LogFlags,
) -> None:
    """Fit a log's service times, arrivals and patience.

    Distributions are ranked by AIC. Arrivals that are not steady get a rate for each interval.
    """
    output.prepare(terminal, path)
    if reading.drawn_service:
        raise ValueError(f"--service names a column here, and {reading.service} is a distribution; drop it")
    log = reading.read(terminal, path, by_day=True)
    length = Times(reading.unit, log).duration("--interval", interval)
    fits: dict[str, Ranking] = {}
    notes: list[str] = []
    if (profile := log.profile) is None:
        profile = _fit_customers(log, length, fits, notes)
    elif length is not None:
        raise ValueError("the table has its own intervals; drop --interval")
    rates = [] if profile is None else _rates(profile)
    blocks: list[Table | Sequence[str]] = []
    for name, ranking in fits.items():
        (table,) = ranking.tables()
        blocks.append(Table(table.header, table.rows, ": ".join(filter(None, [_HEADINGS[name], table.title]))))
        form = _short_form(ranking.best)
        blocks.append([f"Best: --{name} {form}" if form else f"Best: {ranking.best!r}", *map(_advised, ranking.notes)])
    blocks += [_rate_table(rates, log)] if profile else []
    data = {
        "format": "queuekit.fit",
        "format_version": FORMAT_VERSION,
        "queuekit": VERSION,
        "unit": log.unit,
        "notes": notes,
        **{name: _plain(fits[name]) if name in fits else None for name in _HEADINGS},
        "rates": [dict(zip(("start", "end", "rate"), map(plain, row), strict=True)) for row in rates],
        "repeat": profile and profile.repeat,
    }
    subject = {**fits, "arrival rates": profile} if profile else fits
    answer = Answer(blocks=blocks, notes=notes, data=lambda: data, frame=lambda: _frame(fits, rates), subject=subject)
    output.deliver(terminal, answer, log=log, clock=0 if log.on_clock else None)


def _fit_customers(log: Log, interval: float | None, fits: dict[str, Ranking], notes: list[str]) -> RateProfile | None:
    """Add what can be fitted to `fits` and what cannot to `notes`, and return the arrival rates if they are needed."""

    def rank(name: str, sample: Floats) -> None:
        try:
            with warnings.catch_warnings(action="ignore", category=fitting.DataWarning):  # its notes say the same
                fits[name] = fitting.fit(sample)
        except ValueError as error:
            notes.append(f"{_HEADINGS[name]} were not fitted: {_advised(str(error))}.")

    gaps = fitted.steady_gaps(log)
    if log.service is None:
        notes.append("The log has no service times; if it should, name their column with --service.")
    else:
        rank("service", log.service[~np.isnan(log.service)])
    if gaps is not None:
        rank("arrivals", gaps)
    else:
        notes.append("The gaps between arrivals do not look steady and independent, so rates are given instead.")
    if (patience := fitted.patience_fit(log)) is not None:
        fits["patience"] = patience
    elif log.abandoned.any():
        notes.append("Patience was not fitted: the log does not show how long anyone waited before abandoning.")
    if interval is not None:
        return fitted.rate_profile(log, checks.number("--interval", interval, positive=True))
    return fitted.rate_profile(log, fitted.usual_interval(log)) if gaps is None else None


def _advised(note: str) -> str:
    for theirs, ours in _ADVICE.items():
        note = note.replace(theirs, ours)
    return note


def _short_form(distribution: Distribution) -> str | None:
    """As a flag or a model file takes it, such as `gamma:mean=3,shape=2`."""
    match = re.fullmatch(r"([A-Z]\w+)\(([^()]*)\)", repr(distribution))
    return match and f"{match[1].lower()}:{match[2].replace(' ', '')}"


def _rates(profile: RateProfile) -> list[tuple[float, float, float]]:
    """The start, end and rate of each stretch in which anyone comes."""
    ends = [*profile.times[1:], profile.repeat or math.inf]
    return [row for row in zip(profile.times, ends, profile.rates, strict=True) if row[2]]


def _rate_table(rates: list[tuple[float, float, float]], log: Log) -> Table:
    moment = time_of_day if log.on_clock else "{:,.10g}".format
    heading, length = ("per hour", 3600) if log.unit else ("rate", 1)
    rows = [(moment(start), moment(end), digits(rate * length)) for start, end, rate in rates]
    return Table(("from", "to", heading), rows, "Arrival rates")


def _candidates(ranking: Ranking) -> list[dict[str, object]]:
    return [
        {
            "family": each.name,
            "distribution": _short_form(each.distribution),
            "mean": plain(each.distribution.mean),
            "std": plain(math.sqrt(each.distribution.variance)),
            **{name: plain(getattr(each, name)) for name in ("aic", "distance", "p_value")},
        }
        for each in ranking.candidates
    ]


def _plain(ranking: Ranking) -> dict[str, object]:
    return {"candidates": _candidates(ranking), "notes": list(map(_advised, ranking.notes))}


def _frame(fits: dict[str, Ranking], rates: list[tuple[float, float, float]]) -> "pd.DataFrame":
    import pandas as pd

    rows = [{"of": name} | row for name, ranking in fits.items() for row in _candidates(ranking)]
    return pd.DataFrame(rows + [{"of": "rates", "start": start, "end": end, "rate": r} for start, end, r in rates])
