"""The customers that `compare` and `staff` work with: from a log, a table of counts or distributions."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from queuekit.cli import fitted
from queuekit.cli.flags import option
from queuekit.cli.log_flags import LogFlags
from queuekit.cli.run_flags import Arrivals, Patience
from queuekit.cli.terminal import Terminal
from queuekit.cli.values import Times
from queuekit.components.distributions import Distribution, Empirical
from queuekit.components.profile import RateProfile
from queuekit.components.source import Source, Trace
from queuekit.logs.log import Log
from queuekit.studies.phrases import counted, digits

_HALF_HOUR = 1800  # the period for a table whose intervals are too short to roster by
_DAYS_FOR_PERIODS = 20  # with fewer, a head count for each period would follow the accidents of the recorded days


@dataclass(frozen=True, kw_only=True)
class Workload:
    """Who comes, and what they need.

    Attributes:
        experiment: what the customers settle about each run, such as its length.
        interval: the period to staff by if none is given; `None` for the rates' own.
        notes: where the customers come from.
        clock: 0 if time 0 is midnight.
    """

    arrivals: Distribution | RateProfile | Trace
    service: Distribution | None
    patience: Distribution | None
    experiment: dict[str, Any] = field(default_factory=dict)
    interval: float | None = None
    notes: tuple[str, ...] = ()
    clock: float | None = None

    @property
    def impatient(self) -> bool:
        """Whether anyone may give up."""
        return self.patience is not None or (isinstance(self.arrivals, Trace) and self.arrivals.patience is not None)

    def keywords(self) -> dict[str, Any]:
        """Those of a stage."""
        return {"arrivals": Source(self.arrivals, patience=self.patience), "service": self.service}


@dataclass(frozen=True, kw_only=True)
class WorkloadFlags:
    """Where the customers come from."""

    path: Annotated[
        Path | None, typer.Argument(help="A log of customers, or a table of counts per interval.", metavar="LOG")
    ] = None
    arrivals: Arrivals = None
    patience: Patience = None
    recorded: Annotated[
        bool | None,
        option("Replay the log's days, or draw days like them; by default as suits it.", name="--recorded/--fitted"),
    ] = None

    def read(self, terminal: Terminal, reading: LogFlags) -> tuple[Log | None, Times]:
        """The log, if there is one, and the unit that goes with it."""
        if self.path is None:
            reading.refuse_without_log()
            return None, Times(reading.unit)
        if self.arrivals is not None:
            raise ValueError("the log gives the arrivals, so drop --arrivals; to name their column, write --arrival")
        log = reading.read(terminal, self.path, by_day=True)
        return log, Times(reading.unit, log)

    def workload(self, log: Log | None, reading: LogFlags, times: Times, period: float | None = None) -> Workload:
        """With a `period`, the customers keep their times of day."""
        service = times.distribution("--service", reading.service if log is None else reading.drawn_service)
        patience = times.distribution("--patience", self.patience)
        if (log is None or log.profile is not None) and self.recorded is not None:
            raise ValueError("--recorded and --fitted choose how to use a log of customers, and there is none")
        if service is None and (log is None or log.service is None or np.isnan(log.service).all()):
            column = "" if log is None or log.profile else "name their column with --service, or --start and --end, or "
            raise ValueError(f"service times are needed: {column}give a distribution, as in --service exponential:240")
        if log is None:
            if (gaps := times.distribution("--arrivals", self.arrivals)) is None:
                raise ValueError("arrivals are needed: name a log, or give a rate or gaps, as in --arrivals 100/h")
            return Workload(arrivals=gaps, service=service, patience=patience)
        if log.profile is not None:
            note = f"Arrivals are Poisson at the table's rates, and service times are {service!r}."
            too_fine = log.on_clock and np.diff(log.profile.times).min(initial=_HALF_HOUR) < _HALF_HOUR / 2
            interval = _HALF_HOUR if too_fine else None
            workload = Workload(arrivals=log.profile, service=service, patience=patience, interval=interval)
            return _over_a_day(log.profile, workload, note)
        recorded = self.recorded
        if recorded is None:
            recorded = len(log.groups) >= (2 if period is None else _DAYS_FOR_PERIODS)
        return (_recorded if recorded else _fitted)(log, service, patience, period)


def _over_a_day(profile: RateProfile, workload: Workload, *notes: str) -> Workload:
    experiment = {"until": profile.repeat or profile.times[-1], "drain": True}
    return replace(workload, experiment=experiment, notes=notes, clock=0 if profile.repeat == fitted.DAY else None)


def _recorded(log: Log, service: Distribution | None, patience: Distribution | None, period: float | None) -> Workload:
    days = [
        Trace(
            trace.arrival if period is None else times,
            trace.service,
            priority=trace.priority,
            patience=trace.patience if patience is None else None,
            source=trace.source,
        )
        for trace, times in zip(log.traces(), fitted.arrivals_by_group(log), strict=True)
    ]
    notes = [
        f"The customers are as recorded, in {counted(len(days), 'day')} of the log, each from empty; "
        "--fitted draws many days like them instead."
    ]
    if service is not None:
        notes.append(f"Service times are {service!r}.")
    if patience is not None:
        notes.append(f"Patience is {patience!r}.")
    elif log.abandoned.any():
        notes.append("Those who abandoned keep the patience they showed, and that of the others is drawn from the log.")
    drawn = service is not None or patience is not None
    return Workload(
        arrivals=days[0],
        service=service,
        patience=patience,
        experiment={"days": days} | ({} if drawn else {"replications": 1}),
        notes=tuple(notes),
        clock=0 if log.on_clock and period is not None else None,
    )


def _fitted(log: Log, service: Distribution | None, patience: Distribution | None, period: float | None) -> Workload:
    services = f"service times are {service!r}"
    if service is None:
        assert log.service is not None
        service = Empirical(log.service[~np.isnan(log.service)])
        services = f"service times are drawn from its own (mean {digits(service.mean)})"
    notes = []
    if patience is None and log.abandoned.any():
        ranking = fitted.patience_fit(log)
        patience = None if ranking is None else ranking.best
        notes.append(
            f"Patience is fitted to the waits: {patience!r}."
            if patience is not None
            else "The log does not show how long people wait before abandoning, so nobody does; give --patience."
        )
    elif patience is not None:
        notes.append(f"Patience is {patience!r}.")
    if log.priority is not None:
        notes.append("The fitted customers have no priorities; --recorded keeps them.")
    lead = "The customers are fitted to the log: {}, and " + services + "; --recorded replays it instead."
    gaps = fitted.steady_gaps(log)
    if gaps is not None and period is None:
        length = float(np.mean([times[-1] - times[0] for times in fitted.arrivals_by_group(log)]))
        return Workload(
            arrivals=Empirical(gaps),
            service=service,
            patience=patience,
            experiment={"until": length, "drain": True},
            notes=(lead.format("arrivals look steady, so gaps are drawn from its own"), *notes),
        )
    # A rate for each short period would be mostly noise, which the staffing would then follow.
    interval = fitted.usual_interval(log)
    profile = fitted.rate_profile(log, interval)
    note = lead.format(f"arrivals are Poisson at its rate in each interval of {interval:,g}{' s' if log.unit else ''}")
    workload = Workload(arrivals=profile, service=service, patience=patience, interval=interval)
    return replace(_over_a_day(profile, workload, note, *notes), clock=0 if log.on_clock else None)
