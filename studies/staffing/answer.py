"""A staffing plan, with the evidence for it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from queuekit.components.schedule import Schedule
from queuekit.components.tables import Table
from queuekit.models.results.figures import plain
from queuekit.studies.estimate import Estimate
from queuekit.studies.experiment import Experiment
from queuekit.studies.outcome import Outcome
from queuekit.studies.phrases import assumptions, counted, digits, listing, percent, runs, sentence
from queuekit.studies.staffing.target import Target, is_share
from queuekit.studies.study import Study, doubts_about

if TYPE_CHECKING:
    import pandas as pd

_COUNTS = ("start", "end", "arrivals", "formula", "servers", "rostered")


@dataclass(frozen=True, kw_only=True)
class StaffedPeriod:
    """The head count for one stretch of time.

    Attributes:
        start: when it begins.
        end: when it ends; `math.inf` if it has no set end.
        arrivals: how many come in it, on average.
        formula: the count that Erlang C gives (Erlang A, if customers have a patience), or `None`.
        servers: how many must be on duty.
        rostered: how many to roster so that, after shrinkage, that many are.
        achieved: each target's figure on fresh seeds, by name; empty if nobody comes.
        one_fewer: the same with one server fewer; empty if there cannot be fewer.
    """

    start: float
    end: float
    arrivals: float
    formula: int | None
    servers: int
    rostered: int
    achieved: Mapping[str, Estimate]
    one_fewer: Mapping[str, Estimate]


@dataclass(frozen=True)
class Findings:
    periods: Sequence[StaffedPeriod]
    study: Study
    remarks: Sequence[str]
    repeat: float | None = None
    curve: Mapping[int, Mapping[str, Estimate]] = field(default_factory=dict)


def as_schedule(starts: Sequence[float], counts: Sequence[int], repeat: float | None) -> Schedule:
    """One that does not repeat ends with its last staffed period, whose servers finish whoever is left."""
    last = len(counts) if repeat else max(number for number, count in enumerate(counts) if count) + 1
    return Schedule(zip(starts[:last], counts[:last], strict=True), repeat=repeat)


class Staffing(Outcome):
    """The fewest servers that meet the targets.

    Attributes:
        targets: what had to be met.
        servers: how many must be on duty; for a schedule, at the peak.
        rostered: the same, raised to allow for `shrinkage`.
        shrinkage: the share of rostered time that is not spent on duty.
        periods: a `StaffedPeriod` for each period, or one for the whole run.
        schedule: the servers on duty, as a model takes them.
        roster: the same, raised to allow for `shrinkage`.
        curve: for one head count, the targets' figures at the counts around it, by count and name; else empty.
        study: all the figures of the model with these servers, on fresh seeds.
    """

    _format = "queuekit.staffing"

    def __init__(self, findings: Findings, targets: Sequence[Target], shrinkage: float, experiment: Experiment) -> None:
        self.targets = tuple(targets)
        self.shrinkage = shrinkage
        # Without the rounding, 14 / (1 - 0.3) is a hair over 20.
        self.periods = tuple(
            replace(period, rostered=math.ceil(round(period.servers / (1 - shrinkage), 9)))
            for period in findings.periods
        )
        self.servers = max(period.servers for period in self.periods)
        self.rostered = max(period.rostered for period in self.periods)
        starts = [period.start for period in self.periods]
        self.schedule = as_schedule(starts, [period.servers for period in self.periods], findings.repeat)
        self.roster = as_schedule(starts, [period.rostered for period in self.periods], findings.repeat)
        self.curve = findings.curve
        self.study = findings.study
        self.experiment = experiment
        method = "the figures are from seeds that the search did not use, and are of all the runs' customers together"
        if len(experiment.days) > 1:
            method = (
                "the target is met over the recorded days together; the intervals are of the variation between them"
            )
        elif self.study.replications == 1:
            method = "the figures are of a single run, and say nothing of other days"
        remarks = [method, *findings.remarks, *doubts_about(self.study)]
        self.notes = (assumptions(replace(self.study.experiment, seed=experiment.seed)), *map(sentence, remarks))

    def summary(self) -> str:
        first = self.targets[0]
        goal = f"To have {listing([str(target) for target in self.targets])}"
        rostered = f" ({self.rostered:,} with {percent(self.shrinkage)} shrinkage)" if self.shrinkage else ""
        if self.curve:
            period = self.periods[0]
            fewer = f", and with one fewer {period.one_fewer[first.figure]}" if period.one_fewer else ""
            achieved = period.achieved[first.figure]
            exact = "" if achieved.exact is None else f"; in the long run it is {digits(achieved.exact)}"
            if exact and period.one_fewer and (other := period.one_fewer[first.figure].exact) is not None:
                exact += f" and {digits(other)}"
            return f"{goal} takes {counted(self.servers, 'server')}{rostered}: it is then {achieved}{fewer}{exact}."
        staffed = [period for period in self.periods if period.achieved]
        seen = [period for period in staffed if not math.isnan(period.achieved[first.figure].mean)] or staffed
        worst = min(seen, key=lambda period: period.achieved[first.figure].mean * (1 if first._floor else -1))
        fewest = min(period.servers for period in staffed)
        return (
            f"{goal} in each period takes {f'{fewest:,} to ' if fewest < self.servers else ''}"
            f"{counted(self.servers, 'server')}{rostered}; in the worst period, from {worst.start:,.10g}, "
            f"it is {worst.achieved[first.figure]}."
        )

    def tables(self) -> list[Table]:
        level = percent(self.experiment.confidence)
        if self.curve:
            return [self._curve(target, level) for target in self.targets]
        header = ["from", "to", "arrivals", "formula", "servers", "rostered"][: 6 if self.shrinkage else 5]
        rows = []
        for p in self.periods:
            row = [f"{p.start:,.10g}", f"{p.end:,.10g}", digits(p.arrivals), p.formula or "", p.servers, p.rostered]
            figures = [side.get(t.figure) for t in self.targets for side in (p.achieved, p.one_fewer)]
            if p.servers:
                rows.append([*row[: len(header)], *(estimate._brief() if estimate else "" for estimate in figures)])
        header += [name for target in self.targets for name in (target.figure, "one fewer")]
        return [Table(header, rows, f"{runs(self.experiment, self.study.replications)}, {level} intervals")]

    def _curve(self, target: Target, level: str) -> Table:
        each = {count: estimates[target.figure] for count, estimates in self.curve.items()}
        width = 6 if any(estimate.exact is not None for estimate in each.values()) else 5
        least, most = (0.0, 1.0) if is_share(target) else (-math.inf, math.inf)
        rows = [
            (
                f"{count:,}{' (answer)' if count == self.servers else ''}",
                *(len(e.values), e.mean, max(e.low, least), min(e.high, most), "" if e.exact is None else e.exact),
            )[:width]
            for count, e in each.items()
        ]
        header = ("servers", "days" if len(self.experiment.days) > 1 else "runs", "mean", "low", "high", "long run")
        return Table(header[:width], rows, f"{target}, {level} intervals")

    def to_pandas(self) -> pd.DataFrame:
        """A row for each period and target.

        The columns are `start, end, arrivals, formula, servers, rostered, figure, mean, low, high`, and
        `one_fewer_mean, one_fewer_low, one_fewer_high`.
        """
        import pandas as pd

        rows = []
        for period in self.periods:
            for target in self.targets:
                row = {name: getattr(period, name) for name in _COUNTS} | {"figure": target.figure}
                for prefix, side in (("", period.achieved), ("one_fewer_", period.one_fewer)):
                    for end in ("mean", "low", "high"):
                        row[prefix + end] = getattr(side.get(target.figure), end, math.nan)
                rows.append(row)
        return pd.DataFrame(rows).astype({"formula": "Int64"})

    def _contents(self) -> dict[str, object]:
        return {
            "targets": [{"figure": t.figure, "at_least": t.at_least, "at_most": t.at_most} for t in self.targets],
            "servers": self.servers,
            "rostered": self.rostered,
            "shrinkage": self.shrinkage,
            "repeat": self.schedule.repeat,
            "periods": [
                {name: plain(getattr(period, name)) for name in _COUNTS}
                | {"achieved": _plain(period.achieved), "one_fewer": _plain(period.one_fewer)}
                for period in self.periods
            ],
            "curve": [{"servers": count, "figures": _plain(estimates)} for count, estimates in self.curve.items()],
        }


def _plain(estimates: Mapping[str, Estimate]) -> dict[str, object]:
    return {name: estimate.to_dict() for name, estimate in estimates.items()}
