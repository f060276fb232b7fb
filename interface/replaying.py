"""A log's own customers, run through a stage."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple, Unpack

import numpy as np
from numpy.typing import NDArray

from queuekit.components import checks
from queuekit.components.checks import Floats
from queuekit.components.entity import OUTCOMES, Entity
from queuekit.components.summary import Summary, TimeAverage
from queuekit.components.tables import Table
from queuekit.components.version import VERSION
from queuekit.logs.log import Log
from queuekit.models.correspondence import Correspondence
from queuekit.models.engine.settings import GeneralOptions
from queuekit.models.general_m_servers_n_queues import GeneralMServersNQueues
from queuekit.models.results.figures import Figures, plain
from queuekit.models.results.result import Result
from queuekit.studies.experiment import seed_for
from queuekit.studies.phrases import counted, digits
from queuekit.studies.variants import with_arrivals

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1
_MOST_ROWS = 10  # of groups in a printed replay


class _Group(NamedTuple):
    """What is kept of one group's run. Its result would hold a whole model."""

    columns: Mapping[str, np.ndarray]
    length: float
    queue_length: TimeAverage
    in_system: TimeAverage
    busy: float
    duty: float

    @classmethod
    def of(cls, result: Result) -> _Group:
        busy, duty, unlimited = result._node.worked()
        names = ("arrival", "start", "departure", "server", "queue", "outcome")
        columns = {name: result.records._columns[name] for name in names}
        duty = math.inf if unlimited else duty
        return cls(columns, result.end_time, result.queue_length, result.in_system, busy, duty)


class Replay(Figures):
    """The figures of a replayed log, pooled over its groups, under the names that a `Result` gives them.

    Attributes:
        log: what was replayed.
        model: the stage, without arrivals.
        seed: the seed of whatever the log did not give, such as the patience of those who were served.
        waits: each customer's simulated wait, in the order of the log's arrays; NaN for those who did not start.
        observed_waits: the same as the log recorded them; `None` if it has no waits.
        observed_wait: the `Summary` of those, to set beside `wait`; `None` likewise.
        utilization: busy time over time on duty, each group running from its first arrival to its last departure.
        throughput: services per unit of that time.
        queue_length: how many stood in the queues, over that time.
        in_system: how many were inside, over that time.
        notes: sentences on what was assumed.
    """

    _shown = (*Figures._shown, "queue_length", "in_system", "utilization")

    def __init__(self, log: Log, model: GeneralMServersNQueues, seed: int, groups: Sequence[_Group]) -> None:
        self.log, self.model, self.seed = log, model, seed
        self._columns = {name: np.concatenate([group.columns[name] for group in groups]) for name in groups[0].columns}
        self.waits: Floats = self._columns["start"] - self._columns["arrival"]
        self.observed_waits: Floats | None = None
        self.observed_wait: Summary | None = None
        if log.wait is not None and not np.isnan(log.wait[~log.abandoned]).all():
            self.observed_waits = np.where(log.abandoned, math.nan, log.wait)
            self.observed_wait = _known(self.observed_waits)
        lengths = [group.length for group in groups]
        self.utilization = _ratio(sum(group.busy for group in groups), sum(group.duty for group in groups))
        self.throughput = _ratio(self.served, sum(lengths))
        self.queue_length = _pooled([group.queue_length for group in groups], lengths)
        self.in_system = _pooled([group.in_system for group in groups], lengths)
        self.notes = tuple(self._remarks())

    def _started(self) -> Summary:
        return _known(self.waits)

    def _ended(self, outcome: int) -> Summary:
        stays = self._columns["departure"] - self._columns["arrival"]
        return Summary(stays[self._columns["outcome"] == outcome])

    def _remaining(self, in_service: bool) -> int:
        return 0

    def _remarks(self) -> list[str]:
        log, remarks = self.log, []
        if len(log.groups) > 1:
            remarks.append(f"Each of the {len(log.groups):,} groups starts empty, and the figures pool them.")
        if log.service is None:
            remarks.append(f"Service times are drawn from {self.model._settings.service!r}, with seed {self.seed}.")
        if log.abandoned.any():
            remarks.append(
                "The waits are of those who were served. What the log cannot show, the patience of the served and "
                f"the service of those who abandoned, is drawn from the other customers with seed {self.seed}."
            )
        return remarks

    @property
    def layout(self) -> str:
        """The servers and queues in words, such as "3 servers and a queue each"."""
        model = self.model
        servers = "scheduled servers" if model._settings.teams else counted(len(model.servers), "server")
        if model._settings.teams and all(team.schedule.counts == (math.inf,) for team in model._settings.teams):
            servers = "unlimited servers"
        if len(model.queues) == 1:
            return f"{servers} and one queue"
        owned = model.correspondence is Correspondence.ONE_TO_ONE
        return f"{servers} and {'a queue each' if owned else f'{len(model.queues):,} shared queues'}"

    def summary(self) -> str:
        """The mean wait in one sentence, beside the log's own."""
        unit = " s" if self.log.unit else ""
        seen = f"; in the log it is {digits(self.observed_wait.mean)}{unit}" if self.observed_wait else ""
        customers = counted(self.arrived, "customer")
        return f"With {self.layout}, the mean wait of the log's {customers} is {digits(self.wait.mean)}{unit}{seen}."

    def tables(self) -> list[Table]:
        times, counts = super().tables()
        rows = list(times.rows)
        if (seen := self.observed_wait) is not None:
            rows.insert(1, ("observed wait", seen.mean, seen.std, seen.quantile(0.5), seen.quantile(0.95), seen.max))
        totals = [row for row in counts.rows if row[0] not in ("waiting", "in service")]
        if self.log.abandoned.any():
            totals.insert(4, ("observed reneged", int(self.log.abandoned.sum())))
        title = self.layout + (", times in seconds" if self.log.unit else "")
        tables = [Table(times.header, rows, title), Table(counts.header, totals)]
        if len(self.log.groups) > 1:
            header = ("group", "arrived", "mean wait", "observed mean wait")[: 3 if seen is None else 4]
            groups: list[Sequence[object]] = [row[: len(header)] for row in by_group(self)]
            if len(groups) > _MOST_ROWS:
                groups[_MOST_ROWS:] = [[f"and {len(groups) - _MOST_ROWS:,} more", *[""] * (len(header) - 1)]]
            tables.append(Table(header, groups))
        return tables

    def to_pandas(self) -> pd.DataFrame:
        """A row a customer, with times on the log's clock.

        The columns are `line, group, source, arrival, start, departure, server, queue, outcome, wait, observed_wait`.
        """
        import pandas as pd

        log, columns = self.log, self._columns
        return pd.DataFrame(
            {
                "line": log.line,
                "group": np.array(log.groups, dtype=object)[log.group],
                "source": "" if log.kind is None else log.kind,
                "arrival": log.arrival,
                "start": log.arrival + self.waits,
                "departure": log.arrival + (columns["departure"] - columns["arrival"]),
                "server": columns["server"],
                "queue": columns["queue"],
                "outcome": np.array(OUTCOMES, dtype=object)[columns["outcome"]],
                "wait": self.waits,
                "observed_wait": math.nan if self.observed_waits is None else self.observed_waits,
            }
        )

    def to_dict(self) -> dict[str, object]:
        """Everything but the customers as plain data that `json.dumps` takes, with `None` for NaN and a version."""
        about = {
            "format": "queuekit.replay",
            "format_version": FORMAT_VERSION,
            "queuekit": VERSION,
            "seed": self.seed,
            "layout": self.layout,
            "unit": self.log.unit,
            "summary": self.summary(),
            "notes": list(self.notes),
        }
        groups = [
            {"name": name, "arrived": size, "wait": {"mean": plain(wait)}, "observed_wait": {"mean": plain(observed)}}
            for name, size, wait, observed in by_group(self)
        ]
        observed = {"observed_wait": plain(self.observed_wait), "observed_reneged": int(self.log.abandoned.sum())}
        return about | super().to_dict() | observed | {"skipped": len(self.log.skipped), "groups": groups}


def replay(
    log: Log,
    *,
    seed: int = 0,
    progress: Callable[[float], object] | None = None,
    **stage: Unpack[GeneralOptions[Entity]],
) -> Replay:
    """Run a log's customers through a stage, each of its groups from empty, and finish them all.

    Args:
        log: from `read_log`.
        seed: fixes what the log does not give; see `Log.traces`.
        progress: called now and then with the share that is done.
        **stage: the keywords of `GeneralMServersNQueues`, less `arrivals` and `initial`. `queues` is 1 unless given,
            or one for each server if `correspondence` is "one-to-one". `service` replaces the log's service times.
    """
    if not isinstance(log, Log):
        raise TypeError(f"log must be a Log, not {checks.show(log)}; write replay(read_log(path), servers=2), say")
    for name in stage.keys() & {"arrivals", "initial"}:
        raise TypeError(f"replay takes its customers from the log; drop {name}=")
    if stage.get("service") is not None:
        log = replace(log, service=None)
    traces = log.traces(seed=checks.count("seed", seed))
    if traces[0].service is None and stage.get("service") is None:
        raise ValueError(
            "the log has no service times: name their column with --service, or --start and --end; "
            "or draw them, with --service exponential:240, say (service=Exponential(mean=240) in Python)"
        )
    stage.setdefault("queues", queues_for(stage.get("servers"), stage.get("correspondence")))
    model: GeneralMServersNQueues = GeneralMServersNQueues(**stage)
    groups, done = [], 0

    def report(share: float) -> None:
        if progress is not None:
            progress((done + share * len(trace)) / len(log.arrival))

    for number, trace in enumerate(traces):
        day = with_arrivals(model, trace)
        groups.append(_Group.of(day.simulate(records=True, seed=seed_for(seed, "replay", number), progress=report)))
        done += len(trace)
    return Replay(log, model, seed, groups)


def by_group(replayed: Replay) -> list[tuple[str, int, float, float]]:
    """Each group's name, size, and mean simulated and observed wait."""
    group = replayed.log.group
    observed = np.full(len(group), math.nan) if replayed.observed_waits is None else replayed.observed_waits
    sizes = np.bincount(group).tolist()
    means = _means(replayed.waits, group), _means(observed, group)
    return list(zip(replayed.log.groups, sizes, *means, strict=True))


def queues_for(servers: object, correspondence: object) -> int:
    """How many queues there are when nobody says."""
    if correspondence != Correspondence.ONE_TO_ONE:
        return 1
    return len(servers) if isinstance(servers, list | tuple) else servers if isinstance(servers, int) else 1


def _known(values: Floats) -> Summary:
    return Summary(values[~np.isnan(values)])


def _ratio(part: float, whole: float) -> float:
    return part / whole if whole else math.nan


def _pooled(averages: Sequence[TimeAverage], lengths: Sequence[float]) -> TimeAverage:
    area = math.fsum(average.mean * length for average, length in zip(averages, lengths, strict=True) if length)
    return TimeAverage(_ratio(area, sum(lengths)), max(average.max for average in averages))


def _means(values: Floats, group: NDArray[np.int64]) -> list[float]:
    totals, counts = np.bincount(group, np.nan_to_num(values)), np.bincount(group, ~np.isnan(values))
    return list(map(_ratio, totals.tolist(), counts.tolist()))
