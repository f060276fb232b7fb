"""Which section each outcome gets, and what the log says of its times."""

from __future__ import annotations

import numpy as np

from queuekit.components.profile import RateProfile
from queuekit.components.source import Trace
from queuekit.logs.log import Log
from queuekit.models.results.result import Result
from queuekit.plot.wording import DAY, Wording
from queuekit.replaying import Replay
from queuekit.report import estimates, head_counts, inputs, runs
from queuekit.report.section import Section
from queuekit.studies import Comparison, Staffing, Study
from queuekit.studies.fitting import Fit, PatienceFit


def section_of(outcome: object, wording: Wording) -> Section:
    match outcome:
        case Result():
            return runs.of_result(outcome, wording)
        case Replay():
            return runs.of_replay(outcome, wording)
        case Study():
            return estimates.of_study(outcome, wording)
        case Comparison():
            return estimates.of_comparison(outcome, wording)
        case Staffing():
            return head_counts.of_staffing(outcome, wording)
        case Fit() | PatienceFit():
            return inputs.of_fit(outcome, wording)
        case RateProfile():
            return inputs.of_profile(outcome, wording)
    mend = "; pass them one by one, as in write_report(path, *outcomes)" if isinstance(outcome, list | tuple) else ""
    raise TypeError(
        "a report is of a result, a replay, a study, a comparison, a staffing plan, a fit or a RateProfile, "
        f"not a {type(outcome).__name__}{mend}"
    )


def clock_of(outcome: object, log: Log) -> float | None:
    """The time of day at the outcome's time 0, if its arrivals can be placed on the log's clock."""
    daily = log.profile is not None and log.profile.repeat == DAY
    if not (log.unit and (daily or log.first_day is not None)):
        return None
    arrivals = _arrivals(outcome)
    firsts = np.array([each.arrival[0] for each in arrivals if isinstance(each, Trace) and len(each)])
    if not firsts.size or not log.arrival.size:
        return 0.0 if any(isinstance(each, RateProfile) and each.repeat == DAY for each in arrivals) else None
    # Days that each begin with their own first arrival share no clock.
    clock = float((log.arrival[0] - firsts[0]) % DAY)
    bounds = np.flatnonzero(np.diff(log.group, prepend=-1) | (np.diff(log.arrival // DAY, prepend=-1) != 0))
    openings = (log.arrival[bounds] % DAY).round(3)
    placed = ((firsts + clock) % DAY).round(3)
    shared = len(firsts) == 1 or firsts.any() or len(set(openings.tolist())) == 1
    return clock if shared and np.isin(placed, openings).all() else None


def _arrivals(outcome: object) -> list[object]:
    if isinstance(outcome, Staffing):
        return list(outcome.experiment.days) or _arrivals(outcome.study)
    if isinstance(outcome, Study | Result):
        days = outcome.experiment.days if isinstance(outcome, Study) else ()
        return list(days) or [inflow.source.arrivals for inflow in outcome.model._inflows()]
    return [outcome]
