"""Warns of a station that is sent more work than it can do."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import TYPE_CHECKING

from queuekit.models.engine import consistency
from queuekit.models.engine.inflow import Inflow
from queuekit.models.engine.stage import Stage
from queuekit.models.network.composite import Composite
from queuekit.models.network.routers import CheckedRoute, for_kind

if TYPE_CHECKING:
    from queuekit.models.network.network import Network

_MOST_STEPS = 20_000


def warn_of_overload(network: Network, inflows: list[Inflow]) -> None:
    """Follows only the flow that is certain: fixed routes and probabilities, through stations that shed nobody."""
    stages = {name: station for name, station in network.stations.items() if isinstance(station, Stage)}
    capacity = {name: consistency.capacity_for_work(stage) for name, stage in stages.items()}
    opaque = {name for name, station in network.stations.items() if isinstance(station, Composite)}
    opaque |= {name for name in stages if math.isnan(capacity[name])}
    work: dict[str, float] = defaultdict(float)
    steps = 0
    for inflow in filter(consistency.stays, inflows):
        rate, own = inflow.source.long_run_rate, inflow.source.service
        flows, first = {inflow.path[0]: rate} if inflow.path else {}, True
        while flows and steps < _MOST_STEPS:
            onward: dict[str, float] = defaultdict(float)
            steps += len(flows)
            for name, flow in flows.items():
                if name in stages:
                    service = (own if first else None) or stages[name]._settings.service_of(inflow.name) or own
                    work[name] += flow * (service.mean if service else 0.0)
                if name not in opaque and flow > 1e-4 * rate:
                    for target, chance in _chances(network.routes.get(name), inflow.name).items():
                        onward[target] += flow * chance
            flows, first = onward, first and not any(name in stages for name in flows)
    for name in stages:
        if consistency.warn_of_load(f"at {name!r} ", work[name], capacity[name]):
            return  # it holds back what the later ones were to get


def _chances(route: CheckedRoute, kind: str) -> dict[str, float]:
    route = for_kind(route, kind)
    return {route: 1.0} if isinstance(route, str) else route if isinstance(route, dict) else {}
