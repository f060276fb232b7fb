"""Open Jackson networks."""

from collections.abc import Mapping

import numpy as np

from queuekit.components import checks
from queuekit.studies.theory.erlang import require_stable
from queuekit.studies.theory.layout import ROUNDING, Layout, Routes, reachable
from queuekit.studies.theory.markov import mmc
from queuekit.studies.theory.results import NetworkFigures


def jackson(
    *,
    arrival_rate: Mapping[str, float],
    mean_service: Mapping[str, float],
    routes: Routes,
    servers: Mapping[str, float] | None = None,
) -> NetworkFigures:
    """An open network of M/M/c stations with random routing. Raises ValueError if a station is unstable.

    Args:
        arrival_rate: The Poisson rate from outside, for each station that has one.
        mean_service: The mean of the exponential service time, for every station.
        routes: For a station, the next one, or the share that goes to each. The rest leave.
        servers: A count or `math.inf`, for each station that has more than one.
    """
    layout = Layout(mean_service, servers)
    outside = np.array(layout.per_station("arrival_rate", arrival_rate, checks.number))
    if not outside.any():
        raise ValueError(f"arrival_rate={arrival_rate!r} brings nobody in: give a rate above 0, or use mva()")
    routing = layout.routing(routes)
    visited = reachable(routing, outside > 0)
    trapped = visited & ~reachable(routing.T, routing.sum(axis=1) < 1 - ROUNDING)
    if trapped.any():
        raise ValueError(
            f"the network is unstable: nobody who reaches {layout.listing(trapped)} ever leaves. "
            "Let the shares in one of their routes add up to less than 1"
        )
    rates = np.zeros_like(outside)
    rates[visited] = np.linalg.solve(np.eye(visited.sum()) - routing[np.ix_(visited, visited)].T, outside[visited])

    stations = {}
    for name, rate, mean, count in zip(layout.names, rates.tolist(), layout.means, layout.servers, strict=True):
        require_stable(count, rate * mean, f"station {name!r}")
        stations[name] = mmc(servers=count, arrival_rate=rate, mean_service=mean)
    throughput = float(outside.sum())
    in_system = sum(station.in_system for station in stations.values())
    return NetworkFigures(
        formula="Jackson network",
        stations=stations,
        visits={name: station.throughput / throughput for name, station in stations.items()},
        time_in_system=in_system / throughput,
        in_system=in_system,
        throughput=throughput,
    )
