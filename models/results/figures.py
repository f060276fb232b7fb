"""The figures of a whole run, or of one source, queue or server in it."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from queuekit.components import checks
from queuekit.components.entity import BLOCKED, IN_SERVICE, LOST, RENEGED, SERVED
from queuekit.components.groups import QUEUE, SERVER, SOURCE, ExactGroups
from queuekit.components.level import Level
from queuekit.components.server import Server
from queuekit.components.sim_queue import SimQueue
from queuekit.components.summary import Summary, TimeAverage
from queuekit.components.tables import Table, Tabular
from queuekit.components.tally import Tally
from queuekit.models.engine.ledger import label
from queuekit.models.engine.node import Node

COUNTS = ("arrived", "served", "lost", "reneged", "waiting", "in_service")
QUANTILES = {"p50": 0.5, "p90": 0.9, "p95": 0.95, "p99": 0.99}


def plain(value: object) -> object:
    """A figure as JSON takes it: NaN becomes `None`."""
    if isinstance(value, Summary):
        shown = {name: getattr(value, name) for name in ("count", "mean", "std", "min", "max")}
        shown |= {name: value.quantile(p) if value._has_quantiles else None for name, p in QUANTILES.items()}
        return {name: plain(figure) for name, figure in shown.items()}
    if isinstance(value, TimeAverage):
        return {"mean": plain(value.mean), "max": value.max}
    return None if isinstance(value, float) and not math.isfinite(value) else value


class Figures(Tabular):
    """What became of some customers. Always, `arrived == served + lost + reneged + waiting + in_service`."""

    _shown: tuple[str, ...] = (*COUNTS, "wait", "time_in_system", "reneged_wait", "throughput")

    def _started(self) -> Summary:
        raise NotImplementedError

    def _ended(self, outcome: int) -> Summary:
        raise NotImplementedError

    def _remaining(self, in_service: bool) -> int:
        raise NotImplementedError

    @property
    def arrived(self) -> int:
        """How many came."""
        return self.served + self.lost + self.reneged + self.waiting + self.in_service

    @property
    def served(self) -> int:
        """How many were served to the end."""
        return self.time_in_system.count

    @property
    def lost(self) -> int:
        """How many balked or were turned away."""
        return self._ended(LOST).count

    @property
    def reneged(self) -> int:
        """How many gave up waiting."""
        return self.reneged_wait.count

    @property
    def waiting(self) -> int:
        """How many were in a queue or between tries at the end."""
        return self._remaining(False)

    @property
    def in_service(self) -> int:
        """How many were on a server at the end."""
        return self._remaining(True)

    @cached_property
    def wait(self) -> Summary:
        """From arrival to the first start of service, of all who started."""
        return self._started()

    @cached_property
    def time_in_system(self) -> Summary:
        """From arrival to departure, of those served."""
        return self._ended(SERVED)

    @cached_property
    def reneged_wait(self) -> Summary:
        """From arrival to giving up, of those who reneged."""
        return self._ended(RENEGED)

    @property
    def share_lost(self) -> float:
        """The share who were lost, among those who started, reneged or were lost."""
        return self._share(self.lost)

    @property
    def share_reneged(self) -> float:
        """The share who reneged, among those who started, reneged or were lost."""
        return self._share(self.reneged)

    def _share(self, count: float) -> float:
        decided = self.wait.count + self.reneged + self.lost
        return count / decided if decided else math.nan

    def service_level(self, within: float) -> float:
        """The share who started `within` this time, among those who started, reneged or were lost."""
        within = checks.number("within", within, infinite=True)
        return self._share(self.wait._count_at_most(within) if self.wait.count else 0)

    def to_dict(self) -> dict[str, object]:
        """The figures as plain data, with `None` for NaN."""
        return {name: plain(getattr(self, name)) for name in self._shown}

    def tables(self) -> list[Table]:
        figures = {name.replace("_", " "): getattr(self, name) for name in self._shown}
        times = [
            (name, f.mean, f.std, *(f.quantile(p) if f._has_quantiles else math.nan for p in (0.5, 0.95)), f.max)
            for name, f in figures.items()
            if isinstance(f, Summary) and (f.count or name != "reneged wait")
        ]
        times += [(name, f.mean, "", "", "", f.max) for name, f in figures.items() if isinstance(f, TimeAverage)]
        rest = [(name, f) for name, f in figures.items() if isinstance(f, int | float)]
        header = ("", "mean", "std", "median", "95%", "max")
        return [Table(header, times, figures.get("name", "")), Table(("", "value"), rest)]


class Books:
    """One node's ledger at the end of a run, with those who are still inside."""

    def __init__(self, node: Node) -> None:
        self.node = node
        self.ledger = node.ledger
        self.now = node.clock.now
        self.counting = self.now >= node.world.warmup
        self.duration = self.now - node.world.warmup

    @cached_property
    def inside(self) -> ExactGroups:
        """1 for each on a server, and 0 for each who waits."""
        counted = [entity for entity in self.node.inside() if entity._counted]
        return ExactGroups(
            np.array([float(entity._place in (IN_SERVICE, BLOCKED)) for entity in counted]),
            np.array([label(entity._kind, entity.queue, entity.server) for entity in counted], dtype=np.int64),
        )

    def average(self, level: Level) -> TimeAverage:
        return level.average(self.now) if self.counting else TimeAverage(math.nan, 0)


class LedgerFigures(Figures):
    def __init__(self, books: Books, field: int | None = None, number: int = 0) -> None:
        self._books = books
        self._field = field
        self._number = number

    def _select(self, tally: Tally) -> Summary:
        return tally._read().summary(self._field, self._number)

    def _started(self) -> Summary:
        return self._select(self._books.ledger.waits)

    def _ended(self, outcome: int) -> Summary:
        return self._select(self._books.ledger.stays[outcome])

    def _remaining(self, in_service: bool) -> int:
        inside = self._books.inside.summary(self._field, self._number)
        waiting = int(inside._count_at_most(0))
        return inside.count - waiting if in_service else waiting

    @property
    def throughput(self) -> float:
        """Services completed per unit of time since the warm-up, whenever their customers came."""
        completed = self.served + self._select(self._books.ledger.carried_over).count
        return completed / self._books.duration if self._books.duration > 0 else math.nan


class SourceFigures(LedgerFigures):
    """The figures of one kind of customer."""

    _shown = (*Figures._shown, "queue_length", "in_system")

    def __init__(self, books: Books, number: int | None) -> None:
        super().__init__(books, None if number is None else SOURCE, number or 0)
        ledger = books.ledger
        self._account = ledger.account(number) if number is not None and ledger.accounts else ledger

    @property
    def arrived(self) -> int:
        """How many came."""
        return self._account.arrived

    @property
    def queue_length(self) -> TimeAverage:
        """How many stood in the queues, over time."""
        return self._books.average(self._account.queue_length)

    @property
    def in_system(self) -> TimeAverage:
        """How many were inside, over time."""
        return self._books.average(self._account.in_system)


class QueueFigures(LedgerFigures):
    """The figures of one queue. They cover those who joined it last or were lost at it, not those served at once."""

    _shown = ("name", *Figures._shown, "queue_length")

    def __init__(self, books: Books, queue: SimQueue) -> None:
        super().__init__(books, QUEUE, queue.number)
        self.name = queue.name or str(queue.number)
        self._queue = queue

    @property
    def queue_length(self) -> TimeAverage:
        """How many stood in it, over time."""
        return self._books.average(self._queue._level)


class ServerFigures(LedgerFigures):
    """The figures of one server, and of those whom it took.

    Attributes:
        busy_time: how long it held a customer.
        overtime: how much of that was after its shift.
        blocked_time: how much of that its customer was done, but could not move on.
        downtime: how long it was broken while it should have been working.
        failures: how often it broke down.
        utilization: busy time over time on duty plus overtime.
    """

    _shown = ("name", *Figures._shown, "utilization", "busy_time", "overtime", "blocked_time", "downtime", "failures")

    def __init__(self, books: Books, server: Server) -> None:
        super().__init__(books, SERVER, server.number)
        self.name = server.name or str(server.number)
        totals = server._totals() if books.counting else (0.0,) * 5
        self.overtime, self.downtime, self.blocked_time, self.busy_time, duty = totals
        self.utilization = self.busy_time / duty if duty else math.nan
        self.failures: int = server.failures if books.counting else 0
