"""Figures for each interval of a run."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import TYPE_CHECKING, overload

import numpy as np

from queuekit.components.entity import IN_SERVICE, SERVED, WAITING
from queuekit.components.summary import Summary, TimeAverage
from queuekit.components.tables import Table, Tabular
from queuekit.models.engine.node import Node
from queuekit.models.engine.period_marks import Mark, PeriodMarks, read_mark, utilization
from queuekit.models.results.figures import Figures
from queuekit.models.results.records import Columns, columns_of

if TYPE_CHECKING:
    import pandas as pd


class Period(Figures):
    """What became of those who arrived from `start` to `end`, and the time averages of that interval.

    Attributes:
        start: when it begins.
        end: when it ends.
        queue_length: how many stood in the queues, over time.
        in_system: how many were inside, over time.
        utilization: busy time over time on duty plus overtime.
        throughput: services completed in it per unit of time.
    """

    _shown = ("start", "end", *Figures._shown, "queue_length", "in_system", "utilization")

    def __init__(self, rows: Columns, first: Mark, last: Mark, completed: int) -> None:
        self._rows = rows
        self.start, self.end = first.time, last.time
        span = self.end - self.start
        self.queue_length = TimeAverage((last.queue_area - first.queue_area) / span, last.queue_peak)
        self.in_system = TimeAverage((last.system_area - first.system_area) / span, last.system_peak)
        self.utilization = utilization(first, last)
        self.throughput = completed / span

    def _started(self) -> Summary:
        waits = self._rows["start"] - self._rows["arrival"]
        return Summary(waits[~np.isnan(waits)])

    def _ended(self, outcome: int) -> Summary:
        return Summary((self._rows["departure"] - self._rows["arrival"])[self._rows["outcome"] == outcome])

    def _remaining(self, in_service: bool) -> int:
        return int(np.count_nonzero(self._rows["outcome"] == (IN_SERVICE if in_service else WAITING)))


class Periods(Tabular, Sequence[Period]):
    """The periods of a run, in order."""

    def __init__(self, periods: list[Period]) -> None:
        self._periods = periods

    @overload
    def __getitem__(self, index: int) -> Period: ...
    @overload
    def __getitem__(self, index: slice) -> Periods: ...
    def __getitem__(self, index: int | slice) -> Period | Periods:
        return Periods(self._periods[index]) if isinstance(index, slice) else self._periods[index]

    def __len__(self) -> int:
        return len(self._periods)

    def to_pandas(self, *, within: float | None = None) -> pd.DataFrame:
        """A row a period. With `within`, there is a column for the service level too."""
        import pandas as pd

        frame = pd.json_normalize([period.to_dict() for period in self])
        frame = frame.astype({name: float for name in frame if frame[name].dtype == object})
        if within is not None:
            frame["service_level"] = [period.service_level(within) for period in self]
        return frame

    def tables(self) -> list[Table]:
        header = ("from", "to", "arrived", "lost", "reneged", "mean wait", "queue length", "utilization")
        rows = [
            (
                f"{p.start:g}",
                f"{p.end:g}",
                p.arrived,
                p.lost,
                p.reneged,
                p.wait.mean,
                p.queue_length.mean,
                p.utilization,
            )
            for p in self
        ]
        return [Table(header, rows)]


def periods_of(node: Node, taken: PeriodMarks) -> Periods:
    marks = [Mark(time=node.world.warmup)]
    for mark in (*map(Mark._make, taken.marks[node.world.nodes.index(node)]), read_mark(node)):
        if mark.time > marks[-1].time:
            marks.append(mark)
    columns = columns_of(node)
    inner = [mark.time for mark in marks[1:-1]]
    edges = [0, *columns["arrival"].searchsorted(inner).tolist(), len(columns["arrival"])]
    carried_over = node.ledger.carried_over._exact().values
    done = np.concatenate([columns["departure"][columns["outcome"] == SERVED], carried_over])
    completed = np.bincount(np.searchsorted(inner, done, side="right"), minlength=len(marks)).tolist()
    return Periods(
        [
            Period({name: column[edges[i] : edges[i + 1]] for name, column in columns.items()}, *pair, completed[i])
            for i, pair in enumerate(itertools.pairwise(marks))
        ]
    )
