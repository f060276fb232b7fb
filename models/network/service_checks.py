"""Whether the stations that a customer comes to can serve it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import cast

from queuekit.models.engine.consistency import times_itself
from queuekit.models.engine.inflow import Inflow
from queuekit.models.engine.model import Model
from queuekit.models.engine.stage import Stage
from queuekit.models.network import routers
from queuekit.models.network.composite import Composite, Path, models_in
from queuekit.models.network.steps import Step, Visit


def no_service_times(path: Path, kind: str) -> TypeError:
    return TypeError(
        f"station {'/'.join(path)!r} has no service times for {kind!r}; give service= to it, the source or the Visit"
    )


def check_service(network: Composite, inflows: list[Inflow]) -> None:
    """Follows only the routes that are sure to be taken; what functions choose is checked as it happens."""
    for inflow in inflows:
        supplied = inflow.has_service or inflow.source.entity is not None
        for kind in inflow.kinds:
            for path, stage in _routed_to(network, inflow.path, kind) if inflow.source.plan is None else ():
                if not supplied and stage._settings.service_of(kind) is None and not times_itself(stage):
                    raise no_service_times(path, kind)
                if not any(server.skills is None or kind in server.skills for server in stage.servers):
                    raise ValueError(
                        f"{kind!r} is routed to {'/'.join(path)!r}, where no server has the skill for it; "
                        f"add {kind!r} to one's skills, or route by source"
                    )
        if inflow.source.plan is not None and not supplied:
            _check_visits(dict(models_in(network)), inflow)


def _check_visits(models: dict[Path, Model], inflow: Inflow) -> None:
    for step in cast(Step, inflow.source.plan)._all():
        if isinstance(step, Visit) and step.service is None and isinstance(step.station, str):
            path = (*inflow.path, step.station)
            stage = models[path]
            if not isinstance(stage, Stage) or times_itself(stage):
                continue
            if stage._settings.service is None and stage._settings.service_by_source is None:
                raise no_service_times(path, inflow.name)


def _routed_to(model: Model, door: Path, kind: str) -> Iterator[tuple[Path, Stage]]:
    if isinstance(model, Stage):
        yield (), model
    if not isinstance(model, Composite):
        return
    network = model._network
    first = door[0] if door else network.entry
    names, seen = [first], {first}
    for name in names:
        if name in network.stations:
            for path, stage in _routed_to(network.stations[name], door[1:] if name == first else (), kind):
                yield (name, *path), stage
        for ahead in routers.sure_targets(network.routes.get(name), kind):
            if ahead not in seen:
                seen.add(ahead)
                names.append(ahead)
