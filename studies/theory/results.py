"""What the formulas return."""

from collections.abc import Mapping
from dataclasses import dataclass

from queuekit.components.tables import Table, Tabular

_MEANS = ("wait", "time_in_system", "queue_length", "in_system", "utilization", "throughput")


@dataclass(frozen=True, kw_only=True, repr=False)
class Figures(Tabular):
    """The long-run figures of one station, with the meanings that they have in a simulation's result.

    Attributes:
        formula: The model that was solved, such as "M/M/3".
        exact: False for an approximation.
        wait: Mean time from arrival to the first start of service, of those who start.
        time_in_system: Mean time from arrival to departure, of those who are served.
        queue_length: Mean number waiting.
        in_system: Mean number waiting or in service.
        utilization: Share of the servers' time spent serving.
        throughput: Customers served per unit of time.
        share_lost: Share of arrivals who find no room.
        share_reneged: Share of arrivals whose patience runs out.
    """

    formula: str
    exact: bool = True
    wait: float
    time_in_system: float
    queue_length: float
    in_system: float
    utilization: float
    throughput: float
    share_lost: float = 0.0
    share_reneged: float = 0.0

    def _rows(self) -> list[tuple[str, float]]:
        shed = [name for name in ("share_lost", "share_reneged") if getattr(self, name)]
        return [(name, getattr(self, name)) for name in (*_MEANS, *shed)]

    def tables(self) -> list[Table]:
        return [Table(["figure", "exact" if self.exact else "approximate"], self._rows(), self.formula)]


@dataclass(frozen=True, kw_only=True, repr=False)
class PriorityFigures(Figures):
    """The figures over all customers, and in `sources` those of each priority, the highest first."""

    sources: tuple[Figures, ...]

    def tables(self) -> list[Table]:
        return [*super().tables(), _breakdown("priority", dict(enumerate(self.sources)))]


@dataclass(frozen=True, kw_only=True, repr=False)
class NetworkFigures(Tabular):
    """The long-run figures of a network.

    Attributes:
        formula: The model that was solved.
        stations: Each station's figures. Its times are those of one visit.
        visits: Mean visits to each station by one customer (in a closed network, in one cycle).
        time_in_system: Mean time from entering to leaving (in a closed network, of one cycle).
        in_system: Mean number in the network.
        throughput: Customers leaving (in a closed network, cycles completed) per unit of time.
    """

    formula: str
    stations: Mapping[str, Figures]
    visits: Mapping[str, float]
    time_in_system: float
    in_system: float
    throughput: float

    def tables(self) -> list[Table]:
        rows = [(name, getattr(self, name)) for name in ("time_in_system", "in_system", "throughput")]
        return [Table(["figure", "exact"], rows, self.formula), _breakdown("station", self.stations)]


def _breakdown(kind: str, parts: Mapping[str, Figures] | Mapping[int, Figures]) -> Table:
    return Table([kind, *_MEANS], [[key, *(getattr(part, name) for name in _MEANS)] for key, part in parts.items()])


def figures_from_wait(
    formula: str, *, servers: float, arrival_rate: float, mean_service: float, wait: float, exact: bool = True
) -> Figures:
    """What Little's law makes of a mean wait, where everyone is served without interruption."""
    return Figures(
        formula=formula,
        exact=exact,
        wait=wait,
        time_in_system=wait + mean_service,
        queue_length=arrival_rate * wait,
        in_system=arrival_rate * (wait + mean_service),
        utilization=arrival_rate * mean_service / servers,
        throughput=arrival_rate,
    )
