"""The result of a run."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Generic, cast

from queuekit.components import checks
from queuekit.components.tables import Table
from queuekit.components.version import VERSION
from queuekit.models.engine.node import Node
from queuekit.models.engine.period_marks import Mark, read_mark, utilization
from queuekit.models.engine.running import M_co
from queuekit.models.engine.simulation import Simulation
from queuekit.models.engine.station import Station
from queuekit.models.results.figures import Books, QueueFigures, ServerFigures, SourceFigures
from queuekit.models.results.periods import Periods, periods_of
from queuekit.models.results.records import Records, journeys, visits

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1
_MOST_ROWS = 20  # of servers, queues or the like in a printed result


class Named(dict[str, checks.T]):
    """A mapping that suggests the name you meant."""

    def __missing__(self, name: str) -> checks.T:
        raise KeyError(f"there is no {name!r}; {checks.suggest(name, self)}")


class Result(SourceFigures, Generic[M_co]):
    """The figures of a run. A network's are end to end, with each station's in `stations`.

    Attributes:
        model: the copy of the model that ran, as it was at the end.
        seed: the seed, with which the run can be repeated.
        engine: which ran, "kernel" or "objects".
        warmup: when the figures begin.
        end_time: when the run ended.
    """

    _shown = (*SourceFigures._shown, "utilization")

    def __init__(self, simulation: Simulation[M_co], node: Node | None = None) -> None:
        self._simulation = simulation
        self._node = simulation.root if node is None else node
        super().__init__(Books(self._node), None)
        self.model = simulation.model if self._node is simulation.root else cast(M_co, self._node.model)
        self.seed = simulation.rules.seed
        self.engine = simulation.engine
        self.warmup = simulation.rules.warmup
        self.end_time = simulation.now

    @property
    def utilization(self) -> float:
        """Busy time over time on duty plus overtime, of all the servers together; 0 with infinitely many."""
        return utilization(Mark(), read_mark(self._node)) if self._books.counting else math.nan

    @property
    def overtime(self) -> float:
        """How long servers worked after their shifts, in all."""
        servers = [server for station in self._node.stations() for server in station.servers]
        return math.fsum(server._totals()[0] for server in servers) if self._books.counting else 0.0

    @cached_property
    def servers(self) -> Sequence[ServerFigures]:
        """The figures of each server, by number."""
        node = self._node
        return [ServerFigures(self._books, server) for server in node.servers] if isinstance(node, Station) else []

    @cached_property
    def queues(self) -> Sequence[QueueFigures]:
        """The figures of each queue, by number."""
        node = self._node
        return [QueueFigures(self._books, queue) for queue in node.queues] if isinstance(node, Station) else []

    @cached_property
    def sources(self) -> Mapping[str, SourceFigures]:
        """The figures of each kind of customer, by name."""
        return Named({name: SourceFigures(self._books, number) for number, name in enumerate(self._node.world.kinds)})

    @cached_property
    def stations(self) -> Mapping[str, Result]:
        """The result of each station of a network, by name. Its counts are of visits."""
        return Named({name: Result(self._simulation, node) for name, node in self._node.shown().items()})

    @cached_property
    def periods(self) -> Periods:
        """The figures of each interval, if the run was given `period=`."""
        if self._simulation.marks is None:
            raise ValueError("this run has no periods; simulate with period=60, say")
        return periods_of(self._node, self._simulation.marks)

    @cached_property
    def records(self) -> Records:
        """A row for each customer who came after the warm-up, if the run was given `records=True`.

        The columns are `id, source, arrival, start, departure, server, queue, outcome`. A network has a row for each
        visit, and the column `station` too.
        """
        self._need_records()
        return visits(self._node)

    @cached_property
    def journeys(self) -> Records:
        """A row for each customer from end to end: `id, source, arrival, wait, departure, outcome`."""
        self._need_records()
        return journeys(self._node)

    def _need_records(self) -> None:
        if not self._simulation.rules.records:
            raise ValueError("this run kept no records; simulate with records=True")

    def to_pandas(self) -> pd.DataFrame:
        """The records as a DataFrame."""
        return self.records.to_pandas()

    def to_dict(self) -> dict[str, object]:
        """Everything as plain data that `json.dumps` takes, with `None` for NaN and a format version."""
        about = {
            "format": "queuekit.result",
            "format_version": FORMAT_VERSION,
            "queuekit": VERSION,
            "seed": self.seed,
            "engine": self.engine,
            "warmup": self.warmup,
            "end_time": self.end_time,
        }
        records = {"records": self.records._to_dict()} if self._simulation.rules.records else {}
        return about | self._figures() | records

    def _figures(self) -> dict[str, object]:
        figures = {"model": type(self.model).__name__} | super().to_dict()
        figures["overtime"] = self.overtime
        figures["servers"] = [server.to_dict() for server in self.servers]
        figures["queues"] = [queue.to_dict() for queue in self.queues]
        figures["sources"] = {name: source.to_dict() for name, source in self.sources.items()}
        if self.stations:
            figures["stations"] = {name: station._figures() for name, station in self.stations.items()}
        if self._simulation.marks is not None:
            figures["periods"] = [period.to_dict() for period in self.periods]
        return figures

    def tables(self) -> list[Table]:
        times, counts = super().tables()
        title = f"{type(self.model).__name__}, time {self.warmup:,g} to {self.end_time:,g}, seed {self.seed}"
        tables = [Table(times.header, times.rows, title), counts]
        by_server = ("served", "utilization")
        by_queue = ("arrived", "wait.mean", "queue_length.mean", "queue_length.max")
        by_source = ("arrived", "served", "lost", "reneged", "wait.mean", "time_in_system.mean")
        by_station = ("arrived", "lost", "reneged", "wait.mean", "queue_length.mean", "utilization")
        for what, parts, figures, least in (
            ("station", list(self.stations.items()), by_station, 1),
            ("source", list(self.sources.items()), by_source, 2),
            ("server", [(server.name, server) for server in self.servers], by_server, 2),
            ("queue", [(queue.name, queue) for queue in self.queues], by_queue, 2),
        ):
            if len(parts) >= least:
                tables.append(_by_part(what, parts, figures))
        if self._simulation.marks is not None:
            tables += self.periods.tables()
        return tables

    def __reduce__(self) -> tuple[object, ...]:
        return Result, (self._simulation, self._node)


def _by_part(what: str, parts: Sequence[tuple[str, object]], figures: tuple[str, ...]) -> Table:
    from operator import attrgetter

    header = [what, *(" ".join(reversed(figure.replace("_", " ").split("."))) for figure in figures)]
    rows: list[Sequence[object]] = [(name, *attrgetter(*figures)(part)) for name, part in parts[:_MOST_ROWS]]
    if len(parts) > _MOST_ROWS:
        rows.append([f"and {len(parts) - _MOST_ROWS:,} more", *[""] * len(figures)])
    return Table(header, rows)
