"""`queuekit staff`."""

import re
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated

from queuekit.cli.flags import chosen, option
from queuekit.cli.log_flags import LogFlags
from queuekit.cli.output import Answer, Output
from queuekit.cli.run_flags import LayoutFlags, RunFlags, StudyFlags
from queuekit.cli.terminal import Terminal
from queuekit.cli.values import Times, blaming, share
from queuekit.cli.workload import WorkloadFlags
from queuekit.components import checks
from queuekit.components.profile import RateProfile
from queuekit.components.tables import Table
from queuekit.files import units
from queuekit.models.general_m_servers_n_queues import GeneralMServersNQueues
from queuekit.studies import staffing
from queuekit.studies.phrases import time_of_day
from queuekit.studies.staffing import Staffing, Target

if TYPE_CHECKING:
    import pandas as pd

_TARGET = "Targets: one or more, all to be met"
_LIMITS = "Head counts"


@dataclass(frozen=True, kw_only=True)
class TargetFlags:
    """What the servers must achieve."""

    service_level: Annotated[str | None, option("This share, such as 80%, must start...", _TARGET, "SHARE")] = None
    within: Annotated[str | None, option("...within this time, such as 20s.", _TARGET, "TIME")] = None
    mean_wait: Annotated[str | None, option("The longest mean wait.", _TARGET, "TIME")] = None
    share_reneged: Annotated[str | None, option("The largest share who may give up.", _TARGET, "SHARE")] = None
    target: Annotated[
        list[str] | None, option('Any other, such as "wait.p95 <= 1min". Repeatable.', _TARGET, "BOUND")
    ] = None

    def check(self) -> None:
        if (self.service_level is None) != (self.within is None):
            raise ValueError("--service-level and --within go together, as in --service-level 80% --within 20s")
        if not any(vars(self).values()):
            raise ValueError("say what to staff for, as in --service-level 80% --within 20s, or --mean-wait 1min")

    def targets(self, times: Times) -> list[Target]:
        targets = []
        if (within := times.duration("--within", self.within)) is not None:
            figure = f"service_level({checks.number('--within', within)})"
            targets.append(Target(figure, at_least=share("--service-level", self.service_level)))
        if (wait := times.duration("--mean-wait", self.mean_wait)) is not None:
            targets.append(Target("wait.mean", at_most=checks.number("--mean-wait", wait)))
        if self.share_reneged is not None:
            targets.append(Target("share_reneged", at_most=share("--share-reneged", self.share_reneged)))
        return targets + [_target(text, times) for text in self.target or []]


def staff(
    terminal: Terminal,
    *,
    customers_from: WorkloadFlags,
    goals: TargetFlags,
    shrinkage: Annotated[str | None, option("Rostered time lost to breaks, such as 30%.", _LIMITS, "SHARE")] = None,
    min_servers: Annotated[int | None, option("The fewest to consider.", _LIMITS, "N")] = None,
    max_servers: Annotated[int | None, option("The most to consider.", _LIMITS, "N")] = None,
    layout: LayoutFlags,
    rules: RunFlags,
    study: StudyFlags,
    output: Output,
    reading: LogFlags,
) -> None:
    """Find the fewest servers that meet a target: one count, or with --period a count for each period.

    For example: queuekit staff calls.csv --service-level 80% --within 20s --period 1h
    """
    output.prepare(terminal, customers_from.path)
    goals.check()
    if layout.correspondence == "one-to-one" and layout.queues is not None:
        raise ValueError("one-to-one gives each server a queue, however many there are; drop --queues")
    log, times = customers_from.read(terminal, reading)
    targets = goals.targets(times)
    given = rules.keywords(times) | study.keywords(times)
    workload = customers_from.workload(log, reading, times, given.get("period"))
    if goals.share_reneged is not None and not workload.impatient:
        raise ValueError("nobody here ever gives up, so --share-reneged is always 0; say when they do with --patience")
    usual = chosen(period=workload.interval) if isinstance(workload.arrivals, RateProfile) else workload.experiment
    limits = chosen(shrinkage=share("--shrinkage", shrinkage), min_servers=min_servers, max_servers=max_servers)
    model: GeneralMServersNQueues = GeneralMServersNQueues(**layout.keywords(1), **workload.keywords())
    try:
        found = staffing.staff(model, targets, **limits, **usual | given)
    except KeyboardInterrupt:  # it carries the study of one trial, which is no answer
        raise KeyboardInterrupt from None
    found.notes = (*workload.notes, _layout_note(layout), *found.notes, *times.notes)
    answer = Answer.of(found) if workload.clock is None or found.curve else _by_the_clock(found)
    output.deliver(terminal, answer, log=log, unit=times.unit, clock=workload.clock)


def _target(text: str, times: Times) -> Target:
    match = re.fullmatch(r"\s*(.+?)\s*([<>])=\s*(.+?)\s*", text)
    if match is None:
        raise ValueError(
            f'--target takes a figure, <= or >=, and a bound, as in "wait.p95 <= 60"; not {checks.show(text)}'
        )
    figure, sign, bound = match.groups()
    if re.search(r"(wait|time_in_system)\.(?!share_at_most|count)", figure):
        value = times.duration("--target", bound)
    elif (value := units.read_percentage(bound) if "%" in bound else units.read_number(bound)) is None:
        raise ValueError(f"--target: the bound of {figure} must be a number, not {checks.show(bound)}")
    figure = times.figure("--target", figure)
    with blaming("--target"):
        try:
            return Target(figure, at_most=value) if sign == "<" else Target(figure, at_least=value)
        except ValueError as error:
            raise ValueError(str(error).replace("at_least=", ">=").replace("at_most=", "<=")) from None


def _layout_note(layout: LayoutFlags) -> str:
    if layout.correspondence == "one-to-one":
        return "Each server has a queue of its own."
    return "The servers share " + ("one queue." if layout.queues in (None, 1) else f"{layout.queues:,} queues.")


def _by_the_clock(found: Staffing) -> Answer:
    """The plan with times of day for seconds."""
    (table,) = found.tables()
    staffed = [period for period in found.periods if period.servers]
    rows = [(time_of_day(p.start), *row[2:]) for p, row in zip(staffed, table.rows, strict=True)]
    summary = re.sub(
        r"from ([\d,.]*\d),", lambda at: f"from {time_of_day(float(at[1].replace(',', '')))},", found.summary()
    )

    def frame() -> "pd.DataFrame":
        plan = found.to_pandas().round({"arrivals": 6})
        spans = zip(plan["start"], plan["end"], strict=True)
        plan.insert(0, "period", [f"{time_of_day(start)} to {time_of_day(end)}" for start, end in spans])
        return plan

    blocks: list[Table | list[str]] = [[summary], Table(["from", *table.header[2:]], rows, table.title)]
    return replace(Answer.of(found), blocks=blocks, frame=frame)
