"""Closed networks of exponential stations.

The usual mean-value recursion finds the chance that a station of several servers is idle by subtraction, which loses
every digit under load. The same means come here from the product form, as sums of positive terms held in logs.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from queuekit.components import checks
from queuekit.studies.theory.layout import ROUNDING, Layout, Routes, reachable
from queuekit.studies.theory.results import NetworkFigures, figures_from_wait

_Logs = NDArray[np.float64]  # the log of the total weight of the states that hold 0, 1, 2, ... customers


def mva(
    *,
    customers: int,
    mean_service: Mapping[str, float],
    servers: Mapping[str, float] | None = None,
    routes: Routes | None = None,
    visits: Mapping[str, float] | None = None,
) -> NetworkFigures:
    """Exact mean-value analysis of a closed network, in which a fixed number of customers circulate.

    Args:
        customers: How many circulate.
        mean_service: The mean of the exponential service time, for every station.
        servers: A count, for each station that has more than one. `math.inf` makes a delay, such as thinking time.
        routes: For every station, the next one, or the share that goes to each. A cycle then runs from one visit to
            the first station in `mean_service` to the next.
        visits: Instead of `routes`, the mean visits in a cycle, for each station where that is not 1.
    """
    customers = checks.count("customers", customers, least=1)
    layout = Layout(mean_service, servers)
    if routes is not None and visits is not None:
        raise ValueError("routes and visits say the same thing in two ways: give only one")
    if routes is None:
        positive = partial(checks.number, positive=True)
        ratios = layout.per_station("visits", {} if visits is None else visits, positive, default=1.0)
    else:
        ratios = _visits(layout, routes)
    demands = [ratio * mean for ratio, mean in zip(ratios, layout.means, strict=True)]
    # Weights relative to the bottleneck keep the logs small, and so precise.
    unit = max(demand / min(count, customers) for demand, count in zip(demands, layout.servers, strict=True))
    stations = [
        _Station(demand / unit, int(min(count, customers)))
        for demand, count in zip(demands, layout.servers, strict=True)
    ]

    nobody = np.concatenate([[0.0], np.full(customers, -np.inf)])
    others = list(_all_but_each(stations, nobody))
    whole = stations[0].added_to(others[0])
    throughput = math.exp(whole[-2] - whole[-1]) / unit
    figures = {}
    for index, (name, station) in enumerate(zip(layout.names, stations, strict=True)):
        chances = np.exp(station.logs(customers) + others[index][::-1] - whole[-1])
        waiting = float(chances @ np.maximum(np.arange(customers + 1) - station.servers, 0))
        figures[name] = figures_from_wait(
            "mean-value analysis",
            servers=layout.servers[index],
            arrival_rate=throughput * ratios[index],
            mean_service=layout.means[index],
            wait=waiting / (throughput * ratios[index]),
        )
    return NetworkFigures(
        formula="mean-value analysis",
        stations=figures,
        visits=dict(zip(layout.names, ratios, strict=True)),
        time_in_system=customers / throughput,
        in_system=float(customers),
        throughput=throughput,
    )


def _visits(layout: Layout, routes: Routes) -> list[float]:
    routing = layout.routing(routes)
    leaking = routing.sum(axis=1) < 1 - ROUNDING
    if leaking.any():
        raise ValueError(
            f"nobody leaves a closed network: the shares in routes must add up to 1 for {layout.listing(leaking)}"
        )
    first = np.arange(len(routing)) == 0
    apart = ~(reachable(routing, first) & reachable(routing.T, first))
    if apart.any():
        raise ValueError(f"routes must lead from {layout.names[0]!r} to {layout.listing(apart)} and back")
    rest = np.linalg.solve(np.eye(len(routing) - 1) - routing[1:, 1:].T, routing[0, 1:])
    return [1.0, *rest.tolist()]


@dataclass(frozen=True)
class _Station:
    demand: float
    servers: int

    def logs(self, customers: int) -> _Logs:
        busy = np.minimum(np.arange(1, customers + 1), self.servers)
        return np.concatenate([[0.0], np.cumsum(np.log(self.demand / busy))])

    def added_to(self, others: _Logs) -> _Logs:
        """Convolve with this station's weights. They are geometric once its servers are busy: a running sum."""
        size, own = len(others), self.logs(self.servers)
        slope = math.log(self.demand / self.servers) * np.arange(size - self.servers)
        total = np.full(size, -np.inf)
        total[self.servers :] = own[-1] + slope + np.logaddexp.accumulate(others[: len(slope)] - slope)
        for present in range(self.servers):
            total[present:] = np.logaddexp(total[present:], own[present] + others[: size - present])
        return total


def _all_but_each(stations: Sequence[_Station], outside: _Logs) -> Iterator[_Logs]:
    """For each station in turn, `outside` joined with all the others. Halving shares the work between them."""
    if len(stations) == 1:
        yield outside
        return
    left, right = stations[: len(stations) // 2], stations[len(stations) // 2 :]
    for kept, added in ((left, right), (right, left)):
        joined = outside
        for station in added:
            joined = station.added_to(joined)
        yield from _all_but_each(kept, joined)
