"""Recognises the models that have an exact formula."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from queuekit.components.distributions import Distribution, Exponential
from queuekit.components.lineage import is_ours
from queuekit.components.source import Source
from queuekit.models.engine.inflow import Inflow
from queuekit.models.engine.model import Model
from queuekit.models.engine.stage import Stage
from queuekit.models.network.network import Network
from queuekit.studies import theory
from queuekit.studies.paths import FigureError, Path, parse

_MEANS = ("wait", "time_in_system", "queue_length", "in_system")
_PLAIN = ("utilization", "throughput", "share_lost", "share_reneged")
_STAGE_OPTIONS = ("jockeying", "batch_service", "sharing", "queue_policy", "next_queue_policy")
_SOURCE_OPTIONS = ("entity", "balk", "retry", "batch", "queue", "plan")


@dataclass(frozen=True)
class LongRun:
    """A formula's answers under the names of simulated figures. Unless `in_order`, only its means apply."""

    figures: theory.Figures | theory.NetworkFigures
    in_order: bool = True
    parts: Mapping[tuple[str, str | int | None], LongRun] = field(default_factory=dict)

    def value(self, name: str) -> float | None:
        try:
            return self._at(parse(name))
        except FigureError:
            return None

    def _at(self, path: Path) -> float | None:
        first, last, figures = path[0], path[-1], self.figures
        names = tuple(step.name for step in path)
        if first.key is not None:
            part = self.parts.get((first.name, first.key))
            return part._at(path[1:]) if part and path[1:] else None
        if (names[0] in _MEANS and names[1:] == ("mean",)) or (names[0] in _PLAIN and len(names) == 1):
            return getattr(figures, first.name, None)
        if not self.in_order or not isinstance(figures, theory.MarkovFigures) or last.argument is None:
            return None
        if names == ("wait", "quantile"):
            return figures.wait_quantile(last.argument) if last.argument < 1 else None
        if names == ("wait", "share_at_most"):
            return figures.service_level(last.argument) / (1 - figures.share_lost - figures.share_reneged)
        return figures.service_level(last.argument) if names == ("service_level",) else None


def long_run(model: Model) -> LongRun | None:
    """The exact long-run figures of `model`, if it is stable and has a formula."""
    inflows = model._inflows()
    poisson = all(type(inflow.source.arrivals) is Exponential and bare(inflow.source) for inflow in inflows)
    if not inflows or not poisson:
        return None
    try:
        if isinstance(model, Stage) and _regular(model):
            return _one_kind(model, inflows[0]) if len(inflows) == 1 else _priorities(model, inflows)
        return _jackson(model, inflows) if type(model) is Network and not model.components else None
    except ValueError:  # it is unstable
        return None


def stock(stage: Stage) -> bool:
    """Whether nothing in `stage` is the user's own code, nor an option that changes how service goes."""
    return (
        all(is_ours(type(part)) for part in (stage, *stage.servers, *stage.queues))
        and not stage.components
        and not any(getattr(stage._settings, name) for name in _STAGE_OPTIONS)
        and not any(server.breakdowns for server in stage.servers)
        and all(queue.discipline == "fifo" for queue in stage.queues)
    )


def bare(source: Source) -> bool:
    """Whether its customers have at most a service time, a priority and a patience."""
    return all(getattr(source, name) is None for name in _SOURCE_OPTIONS)


def _regular(stage: Stage) -> bool:
    """Like servers, always on duty, none of them idle while anyone waits."""
    settings = stage._settings
    return (
        stock(stage)
        and (not settings.teams or _servers(stage) == math.inf)
        and (not settings.owned or len(stage.servers) == 1)
        and all(server.speed == 1 and server.skills is None for server in stage.servers)
        and (len(stage.queues) == 1 or _endless_room(stage))
    )


def _servers(stage: Stage) -> float:
    unlimited = any(team.schedule.counts == (math.inf,) for team in stage._settings.teams)
    return math.inf if unlimited else len(stage.servers)


def _endless_room(stage: Stage) -> bool:
    return all(queue.capacity == math.inf for queue in stage.queues)


def _service(stage: Stage, inflow: Inflow) -> Distribution | None:
    service = inflow.source.service or stage._settings.service_of(inflow.name)
    return service if service and 0 < service.mean < math.inf else None


def _one_kind(stage: Stage, inflow: Inflow) -> LongRun | None:
    source, service = inflow.source, _service(stage, inflow)
    if service is None or not isinstance(source.priority, float | None):
        return None
    servers, rate, mean, room = _servers(stage), source.long_run_rate, service.mean, stage.queues[0].capacity
    markov, one_queue = type(service) is Exponential, len(stage.queues) == 1
    if servers == math.inf or (markov and source.patience is None and room == math.inf):
        return LongRun(theory.mmc(servers=servers, arrival_rate=rate, mean_service=mean), in_order=one_queue)
    count, places = int(servers), None if room == math.inf else int(room)
    if source.patience is not None:
        if not (markov and one_queue and type(source.patience) is Exponential):
            return None
        patience = source.patience.mean
        return LongRun(
            theory.erlang_a(
                servers=count, arrival_rate=rate, mean_service=mean, mean_patience=patience, capacity=places
            )
        )
    if places is not None:
        if not markov and places:  # with no waiting room, only the mean of the service times matters
            return None
        return LongRun(theory.mmck(servers=count, arrival_rate=rate, mean_service=mean, capacity=places))
    if count == 1:
        return LongRun(theory.mg1(arrival_rate=rate, mean_service=mean, service_scv=service.variance / mean**2))
    return None


def _priorities(stage: Stage, inflows: Sequence[Inflow]) -> LongRun | None:
    ranks = [inflow.source.priority or 0.0 for inflow in inflows]
    by_rank = {rank: inflow for rank, inflow in zip(ranks, inflows, strict=True) if isinstance(rank, float)}
    ordered = [by_rank[rank] for rank in sorted(by_rank)]
    services = [service for inflow in ordered if (service := _service(stage, inflow)) and not inflow.source.patience]
    if len(services) < len(inflows) or len(stage.queues) > 1 or not _endless_room(stage) or stage._settings.teams:
        return None
    rates, means = [inflow.source.long_run_rate for inflow in ordered], [service.mean for service in services]
    preemption = stage._settings.preemption
    if len(stage.servers) == 1 and preemption in (None, "resume"):
        figures = theory.mg1_priority(
            arrival_rate=rates,
            mean_service=means,
            service_scv=[service.variance / service.mean**2 for service in services],
            preemption="resume" if preemption else None,
        )
    elif preemption is None and len(set(means)) == 1 and all(type(service) is Exponential for service in services):
        figures = theory.mmc_priority(servers=len(stage.servers), arrival_rate=rates, mean_service=means[0])
    else:
        return None
    each = zip(ordered, figures.sources, strict=True)
    return LongRun(figures, parts={("sources", inflow.name): LongRun(part) for inflow, part in each})


def _jackson(network: Network, inflows: Sequence[Inflow]) -> LongRun | None:
    means, servers = {}, {}
    for name, station in network.stations.items():
        if not (isinstance(station, Stage) and _regular(station) and _endless_room(station)):
            return None
        if type(station._settings.service) is not Exponential:
            return None
        means[name], servers[name] = station._settings.service.mean, _servers(station)
    rates = dict.fromkeys(means, 0.0)
    for inflow in inflows:
        source = inflow.source
        if source.service or source.patience or source.priority is not None or inflow.path[0] not in rates:
            return None
        rates[inflow.path[0]] += source.long_run_rate
    routes = {name: route for name, route in network.routes.items() if isinstance(route, str | dict)}
    if len(routes) < sum(route is not None for route in network.routes.values()):
        return None
    figures = theory.jackson(arrival_rate=rates, mean_service=means, routes=routes, servers=servers)
    # A customer who comes back to a station does not see it at a random moment, so only the means are claimed.
    parts = {name: LongRun(station, in_order=False) for name, station in figures.stations.items()}
    return LongRun(figures, parts={("stations", name): part for name, part in parts.items()})
