"""Warns of a station that is sent more work than it can do."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING, cast

from queuekit.components.distributions import Distribution
from queuekit.models.engine import consistency
from queuekit.models.engine.inflow import Inflow
from queuekit.models.engine.stage import Stage
from queuekit.models.network.composite import Composite
from queuekit.models.network.plan import Plan
from queuekit.models.network.routers import CheckedRoute, for_kind
from queuekit.models.network.steps import Attribute, Step, Visit

if TYPE_CHECKING:
    from queuekit.models.network.network import Network

_MOST_STEPS = 20_000


def warn_of_overload(network: Network, inflows: list[Inflow]) -> None:
    """Follows only the flow that is certain: routes, probabilities and steps, through stations that shed nobody."""
    if network.components:
        return  # they may change the staff or the flow
    stages = {name: station for name, station in network.stations.items() if isinstance(station, Stage)}
    capacity = {name: consistency.capacity_for_work(stage) for name, stage in stages.items()}
    opaque = {name for name, station in network.stations.items() if isinstance(station, Composite)}
    opaque |= {name for name in stages if math.isnan(capacity[name])}
    work: dict[str, float] = defaultdict(float)
    steps = 0
    for inflow in filter(consistency.stays, inflows):
        rate, own = inflow.source.long_run_rate, inflow.source.service
        flows, first = {inflow.path[0]: rate} if inflow.path else {}, True
        for visit in () if inflow.path else _sure_visits(cast(Step, inflow.source.plan)):
            if isinstance(visit.station, Attribute) or visit.station in opaque:
                break
            if visit.station in stages:
                usual = stages[visit.station]._settings.service_of(inflow.name)
                time = visit.service or (own if first else None) or usual or own
                work[visit.station] += rate * (time.mean if isinstance(time, Distribution) else 0.0)
                first = False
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


def _sure_visits(step: Step) -> Iterator[Visit]:
    if type(step) is Visit:
        yield step
    elif type(step) is Plan:
        for inner in step.steps:
            yield from _sure_visits(inner)


def _chances(route: CheckedRoute, kind: str) -> dict[str, float]:
    route = for_kind(route, kind)
    return {route: 1.0} if isinstance(route, str) else route if isinstance(route, dict) else {}
