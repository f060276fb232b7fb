"""Routes and plans, with their stations under other names."""

from __future__ import annotations

from collections.abc import Mapping

from queuekit.components.state import copied
from queuekit.models.network.routers import BySource, CheckedRoute, Router
from queuekit.models.network.steps import Release, Step, Take, Visit


def rewritten_route(route: CheckedRoute, names: Mapping[str, str]) -> CheckedRoute:
    if isinstance(route, str):
        return names.get(route, route)
    if isinstance(route, dict):
        return {names.get(target, target): chance for target, chance in route.items()}
    if isinstance(route, BySource):
        routes = {kind: rewritten_route(inner, names) for kind, inner in route.routes.items()}
        return BySource(routes, otherwise=rewritten_route(route.otherwise, names))
    if isinstance(route, Router) and route.targets is not None:
        targets = tuple(names.get(target, target) for target in route.targets)
        route = copied(route)
        route.targets = targets
    return route


def rewritten_plan(plan: Step, names: Mapping[str, str]) -> Step:
    plan = copied(plan)
    for step in {id(step): step for step in plan._all()}.values():
        if isinstance(step, Visit | Take | Release) and isinstance(step.station, str):
            step.station = names.get(step.station, step.station)
    return plan
