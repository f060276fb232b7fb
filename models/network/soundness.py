"""Finds what is wrong with a network before it runs."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

import numpy as np

from queuekit.components import checks
from queuekit.components.entity import Entity
from queuekit.components.lineage import is_ours
from queuekit.components.source import Source
from queuekit.models.engine import consistency
from queuekit.models.engine.factories import wants_rng
from queuekit.models.engine.inflow import Inflow
from queuekit.models.engine.model import Model
from queuekit.models.engine.stage import Stage
from queuekit.models.network import routers
from queuekit.models.network.composite import Composite, models_in
from queuekit.models.network.service_checks import check_service
from queuekit.models.network.steps import Attribute, Join, Release, Step, Take, Tell, Visit, needs_of

if TYPE_CHECKING:
    from queuekit.models.network.network import Network


def check_layout(network: Network) -> None:
    points = dict.fromkeys([*network.stations, *network.routes])
    _known("arrivals", [place for place, _ in network._arrivals if place], points)
    _known("population", [place for place, _, _ in network._population], points)
    _known("entry", [network.entry], points)
    _known("when_full", list(network.when_full) if isinstance(network.when_full, dict) else [], network.stations)
    for name, route in network.routes.items():
        for part in routers.within(route):
            among = network.stations if isinstance(part, routers.ShortestQueue | routers.FewestInSystem) else points
            _known(f"the route from {name!r}", routers.mentioned(part), among)
    for name, station in network.stations.items():
        if station._never_empties():
            raise ValueError(f"{name!r} has a fixed population, so cannot be a station; give it to the outer network")
    for _, source, _ in network._population:
        if source.arrivals is not None:
            raise ValueError("the source of a population has no arrivals; write Source(None, name=...)")
    for _, source in network._entering():
        if source.plan is not None:
            _check_plan(network, checks.instance("plan", source.plan, Step), source)
    _check_reach(network)
    # A source with no name may be given another if this network becomes a station, so names cannot be judged yet.
    inflows = network._inflows()
    by_name = any(_tells_sources_apart(model) for _, model in models_in(network))
    check_service(network, [inflow for inflow in inflows if inflow.source.name or not by_name])


def _tells_sources_apart(model: Model) -> bool:
    if isinstance(model, Composite):
        return any(isinstance(route, routers.BySource) for route in model._network.routes.values())
    return isinstance(model, Stage) and any([model._settings.service_by_source, *(s.skills for s in model.servers)])


def check_sources(network: Network, inflows: list[Inflow]) -> None:
    """What can be judged only once every source is known: a network may yet become a station of another."""
    kinds = [kind for inflow in inflows for kind in inflow.kinds]
    for path, model in models_in(network):
        if isinstance(model, Stage):
            consistency.check_names(model, kinds)
        elif isinstance(model, Composite):
            check_layout(model._network)  # it may have been changed since it was made
            for name, route in model._network.routes.items():
                for part in routers.within(route):
                    if isinstance(part, routers.BySource):
                        _known(f"BySource at {'/'.join((*path, name))!r}", list(part.routes), dict.fromkeys(kinds))
    check_service(network, inflows)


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
    if needs := needs_of(plan):
        factory = source.entity or Entity
        arguments = [np.random.default_rng(0)] if source.entity is not None and wants_rng(factory) else []
        sample = factory(*arguments)
        if missing := sorted(name for name in needs if not hasattr(sample, name)):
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
        if station._sources() or station._initial_kinds():
            reached.add(name)
    if network._entry_given or not network._sources():  # the network around sends customers there
        reached.add(network.entry)
    waiting = list(reached)
    while waiting:
        ahead = routers.destinations(network.routes.get(waiting.pop()))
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
            f"nobody can reach {', '.join(map(repr, stranded[:10]))}; "
            "add a route, arrivals or a step that leads there, or name it as entry="
        )
