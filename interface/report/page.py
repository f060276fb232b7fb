"""A report as one HTML page."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, TypeAlias

from queuekit.components import checks
from queuekit.components.extras import require
from queuekit.components.files import write_atomically
from queuekit.components.profile import RateProfile
from queuekit.logs.log import Log
from queuekit.models.results.result import Result
from queuekit.replaying import Replay
from queuekit.studies import Comparison, Staffing, Study
from queuekit.studies.fitting import Fit, PatienceFit

if TYPE_CHECKING:
    from queuekit.plot.wording import Unit

Reportable: TypeAlias = Result | Replay | Study | Comparison | Staffing | Fit | PatienceFit | RateProfile


def write_report(
    path: str | os.PathLike[str],
    *outcomes: Reportable | Mapping[str, Reportable],
    log: Log | None = None,
    title: str | None = None,
    unit: Unit | None = None,
    clock: float | None = None,
) -> None:
    """Write one HTML page, with no scripts and no outside requests. It needs the `plot` extra.

    Each outcome gets its answer in a sentence with its uncertainty, then plots, tables and assumptions. The seed and
    the version close the page.

    Args:
        path: the file, which is replaced in one step.
        *outcomes: results, replays, studies, comparisons, staffing plans, fits and rate profiles. A dict of them gives
            each its heading.
        log: where the data came from; by default a replay's. The page says how it was read.
        title: the page's heading.
        unit: the model's unit of time, "s", "min", "h" or "day"; by default the log's. Times then read "2 min 5 s".
        clock: the time of day at the model's time 0, in that unit, so that periods read "09:30 to 10:00". By default
            it is found from the log, where that can be done.
    """
    require("matplotlib", "plot")
    from queuekit.plot.wording import Wording
    from queuekit.report import contents, inputs, markup

    if not isinstance(path, str | os.PathLike):
        raise TypeError(f'the file comes first, as in write_report("report.html", result), not a {type(path).__name__}')
    named: list[tuple[str | None, object]] = []
    for given in outcomes:
        named += given.items() if isinstance(given, Mapping) and not isinstance(given, Study) else [(None, given)]
    if not named:
        raise TypeError("write_report has nothing to report; give it a result or a study after the path")
    if log is None:
        log = next((outcome.log for _, outcome in named if isinstance(outcome, Replay)), None)
    else:
        checks.instance("log", log, Log)
    sections = []
    for heading, outcome in named:
        if log is None or unit not in (None, log.unit):
            wording = Wording(unit, clock)
        else:
            wording = Wording(log.unit, contents.clock_of(outcome, log) if clock is None else clock)
        sections.append(section := contents.section_of(outcome, wording))
        section.heading = section.heading if heading is None else str(heading)
    if title is None:
        title = sections[0].heading if len(sections) == 1 else "Report"
    page = markup.page(checks.text("title", title), sections, [] if log is None else inputs.about_log(log))
    write_atomically(path, page)
