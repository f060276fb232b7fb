"""Checks that need a stage and its sources together."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING

from queuekit.components import checks
from queuekit.components.entity import E
from queuekit.components.source import Trace
from queuekit.models.engine.inflow import Inflow
from queuekit.models.engine.overrides import any_overrides, overrides
from queuekit.models.errors import warn

if TYPE_CHECKING:
    from queuekit.models.engine.stage import Stage


def check_names(stage: Stage, kinds: Collection[str]) -> None:
    """Every source that the stage names exists."""
    settings = stage._settings
    named = {
        "skills": {skill for server in stage.servers for skill in server.skills or ()},
        "service": set(settings.service_by_source or ()),
        "initial": set(settings.initial or ()) - {""},
    }
    for option, names in named.items():
        for name in sorted(names.difference(kinds)):
            raise ValueError(f"{option} names {name!r}, but no source is called that; {checks.suggest(name, kinds)}")


def times_itself(stage: Stage[E]) -> bool:
    """Whether the user's own code may say how long service takes."""
    return any_overrides([stage, *stage.servers])


def supplies_service(stage: Stage, inflow: Inflow) -> bool:
    """Whether something gives this source's customers a service time here, a trace apart."""
    return (
        inflow.source.service is not None
        or all(stage._settings.service_of(kind) is not None for kind in inflow.kinds)
        or inflow.source.entity is not None
        or times_itself(stage)
    )


def check_inflow(stage: Stage, inflow: Inflow) -> None:
    """The customers of a source that enters here can be served."""
    source, settings = inflow.source, stage._settings
    if source.plan is not None:
        raise ValueError(f"{inflow.name!r} has a plan, which needs a Network; give it as Network(arrivals=[source])")
    if not inflow.has_service and not supplies_service(stage, inflow):
        raise TypeError(f"{inflow.name!r} has no service times; give service= to the stage or to the source")
    if settings.preemption == "resample" and isinstance(source.arrivals, Trace) and source.arrivals.service is not None:
        raise ValueError('preemption="resample" cannot draw again from a Trace\'s service times; use "restart"')
    if (
        settings.initial is not None
        and not supplies_service(stage, inflow)
        and {"", *inflow.kinds} & set(settings.initial)
    ):
        raise TypeError("those in initial= have no service times, for the trace has none for them; give service= too")
    servers = stage.servers
    if source.queue is not None:
        if source.queue >= len(stage.queues):
            raise ValueError(
                f"{inflow.name!r} must join queue {source.queue}, but the queues are 0 to {len(stage.queues) - 1}"
            )
        if settings.owned:
            servers = [servers[source.queue]]
    for kind in inflow.kinds:
        if not any(server.skills is None or kind in server.skills for server in servers):
            raise ValueError(f"no server that {kind!r} can reach has the skill for it; add {kind!r} to one's skills")


def capacity_for_work(stage: Stage) -> float:
    """Work that the stage can do per unit of time in the long run; NaN where something else may relieve it."""
    settings = stage._settings
    if {"process_arrival", "service_time"} & set(overrides(stage)) or any_overrides(stage.servers):
        return math.nan
    if stage.components or any(queue.capacity < math.inf for queue in stage.queues):
        return math.nan
    rates = []
    for server in stage.servers:
        failing = server.breakdowns
        rates.append(server.speed / (1 + failing.repair.mean / failing.uptime.mean) if failing else server.speed)
    for team in settings.teams:
        share = team.schedule.long_run_count / len(team.members)
        for number in team.members:
            rates[number] *= share
    return sum(rates) * (settings.batch_service.most if settings.batch_service else 1)


def warn_of_load(where: str, work: float, capacity: float) -> bool:
    if overloaded := work > 0 and work >= capacity * (1 - 1e-12):
        warn(
            f"the load {where}is {work / capacity if capacity else math.inf:.3g} and nothing sheds it, so the queue "
            "grows for as long as the run lasts; add servers, or give a capacity or patience"
        )
    return overloaded


def stays(inflow: Inflow) -> bool:
    """Whether its customers come for ever and never give up."""
    source = inflow.source
    return source.endless and source.patience is None and source.balk is None


def offered_work(stage: Stage, inflows: Sequence[Inflow]) -> float:
    work = 0.0
    for inflow in filter(stays, inflows):
        service = inflow.source.service or stage._settings.service_of(inflow.name)
        work += inflow.source.long_run_rate * (service.mean if service else math.nan)
    return work
