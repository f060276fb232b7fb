"""Finds what is wrong with a network before it runs."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, cast

import numpy as np

from queuekit.components import checks
from queuekit.components.entity import Entity
from queuekit.components.source import Source
from queuekit.models.engine import consistency
from queuekit.models.engine.factories import wants_rng
from queuekit.models.engine.inflow import Inflow
from queuekit.models.engine.model import Model
from queuekit.models.engine.overrides import is_ours, overrides
from queuekit.models.engine.stage import Stage
from queuekit.models.network import routers
from queuekit.models.network.steps import Attribute, Join, Release, Step, Take, Tell, Visit

if TYPE_CHECKING:
    from queuekit.models.network.network import Network

MOST_NESTED = 30


def models_in(model: Model, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Model]]:
    """`model` and every station in it, however deep, each with its path."""
    if len(path) > MOST_NESTED:
        raise ValueError(f"networks nest at most {MOST_NESTED} deep; flatten {'/'.join(path[:3])}/...")
    yield path, model
    for name, station in getattr(model, "stations", {}).items() if hasattr(model, "routes") else ():
        yield from models_in(station, (*path, name))


def parts_of(station: Model) -> set[int]:
    """The identities of all in `station` that a run changes, so that two stations never share one."""
    found = set()
    for _, model in models_in(station):
        found.add(id(model))
        if isinstance(model, Stage):
            found.update(map(id, (*model.servers, *model.queues)))
    return found


def check_layout(network: Network) -> None:
    points = dict.fromkeys([*network.stations, *network.routes])
    given_places = [given[0] for given in (*network._arrivals, *network._population) if given[0]]
    _known("arrivals or population", given_places, points)
    _known("entry", [network.entry], points)
    _known("when_full", list(network.when_full), network.stations)
    for name, route in network.routes.items():
        for part in routers.within(route):
            among = network.stations if isinstance(part, routers.ShortestQueue | routers.FewestInSystem) else points
            _known(f"the route from {name!r}", routers.mentioned(part), among)
    for name, station in network.stations.items():
        if getattr(station, "_population", None):
            raise ValueError(f"{name!r} has a fixed population, so cannot be a station; give it to the outer network")
    for _, source, _ in network._population:
        if source.arrivals is not None:
            raise ValueError("the source of a population has no arrivals; write Source(None, name=...)")
    for _, source in network._entering():
        if source.plan is not None:
            _check_plan(network, checks.instance("plan", source.plan, Step), source)
    _check_reach(network)
    if inflows := network._inflows():
        _check_service(network, inflows)


def check_sources(network: Network, inflows: list[Inflow]) -> None:
    """What can be judged only once every source is known: a network may yet become a station of another."""
    kinds = [kind for inflow in inflows for kind in inflow.kinds]
    for path, model in models_in(network):
        if isinstance(model, Stage):
            consistency.check_names(model, kinds)
        for name, route in getattr(model, "routes", {}).items() if not isinstance(model, Stage) else ():
            for part in routers.within(route):
                if isinstance(part, routers.BySource):
                    _known(f"BySource at {'/'.join((*path, name))!r}", list(part.routes), dict.fromkeys(kinds))
    _check_service(network, inflows)


def _known(where: str, names: list[str], known: dict[str, Model] | dict[str, None]) -> None:
    for name in names:
        if name not in known:
            raise ValueError(f"{where} names {name!r}, which is unknown here; {checks.suggest(name, known)}")


def _planned(plan: Step) -> list[str] | None:
    """The stations that a plan goes to, or `None` if that is not known."""
    names = []
    for step in plan._all():
        if not is_ours(type(step)) or isinstance(getattr(step, "station", None), Attribute):
            return None
        if isinstance(step, Visit | Take):
            names.append(cast(str, step.station))
    return names


def _check_plan(network: Network, plan: Step, source: Source) -> None:
    steps = list(plan._all())
    whose = f"the plan of {source.name!r}" if source.name else "the plan"
    for step in steps:
        if isinstance(step, Visit | Take | Release) and isinstance(step.station, str):
            _known(whose, [step.station], network.stations)
            if not isinstance(step, Visit):
                check_holdable(step.station, network.stations[step.station])
    if _planned(plan) is not None:
        taken = dict.fromkeys(cast(str, step.station) for step in steps if isinstance(step, Take))
        for step in steps:
            if isinstance(step, Release) and step.station not in taken:
                raise ValueError(f"{whose} releases {step.station!r} but never takes it; add Take({step.station!r})")
        told = dict.fromkeys(step.name for step in steps if isinstance(step, Tell) and step.name)
        _known(f"a Join in {whose}", [name for step in steps if isinstance(step, Join) for name in step.names], told)
    if plan.needs:
        factory = source.entity or Entity
        arguments = [np.random.default_rng(0)] if source.entity is not None and wants_rng(factory) else []
        sample = factory(*arguments)
        if missing := sorted(name for name in plan.needs if not hasattr(sample, name)):
            raise ValueError(
                f"{whose} needs {', '.join(map(repr, missing))}, which {type(sample).__name__} does not have; "
                "give the source an entity= that has it, or Set it earlier in the plan"
            )


def check_holdable(name: str, station: object) -> None:
    if not isinstance(station, Stage) or station._settings.sharing or station._settings.batch_service:
        raise ValueError(f"{name!r} has no whole server to take; take one of a stage with no sharing or batches")


def _check_reach(network: Network) -> None:
    entering = network._entering()
    reached = {place or network.entry for place, source in entering if source.plan is None}
    for name, station in network.stations.items():
        if station._sources() or (isinstance(station, Stage) and station._settings.initial is not None):
            reached.add(name)
    if not reached and not entering:
        reached.add(network.entry)
    waiting = list(reached)
    while waiting:
        route = network.routes.get(waiting.pop())
        ahead = [name for name, chance in route.items() if chance] if isinstance(route, dict) else None
        ahead = routers.destinations(route) if ahead is None else ahead
        if ahead is None:
            return
        waiting += set(ahead) - reached
        reached.update(ahead)
    for _, source in entering:
        planned = [] if source.plan is None else _planned(cast(Step, source.plan))
        if planned is None:
            return
        reached.update(planned)
    for name in network.routes:
        if name not in reached and name not in network.stations:
            raise ValueError(f"routes names {name!r}, which is unknown here; {checks.suggest(name, network.stations)}")
    if stranded := [name for name in network.stations if name not in reached]:
        raise ValueError(
            f"nobody can reach {', '.join(map(repr, stranded[:10]))}; add a route, arrivals or a step that leads there"
        )


def _check_service(network: Network, inflows: list[Inflow]) -> None:
    if any(inflow.has_service or inflow.source.entity or inflow.source.plan for inflow in inflows):
        return
    for path, model in models_in(network):
        if isinstance(model, Stage) and not overrides(model) and not any(map(overrides, model.servers)):
            settings = model._settings
            if settings.service is None and settings.service_by_source is None:
                raise TypeError(f"station {'/'.join(path)!r} has no service times; give it service=")
