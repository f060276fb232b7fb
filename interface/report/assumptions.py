"""A model and its experiment, in sentences."""

from __future__ import annotations

import math
from functools import partial

from queuekit import plot
from queuekit.components.distributions import Constant, Distribution
from queuekit.components.lineage import is_ours
from queuekit.components.profile import RateProfile
from queuekit.components.source import Trace
from queuekit.models.engine.inflow import DEFAULT_NAME, Inflow
from queuekit.models.engine.model import Model
from queuekit.models.engine.rules import Rules
from queuekit.models.engine.stage import Stage
from queuekit.models.network.composite import Composite, models_in
from queuekit.models.network.network import DelayStation
from queuekit.models.views.simplified import SimplifiedView
from queuekit.plot.diagram import drawable
from queuekit.plot.flows import Flows, head_count
from queuekit.plot.wording import DAY, Wording
from queuekit.report.section import Picture
from queuekit.studies.experiment import Experiment
from queuekit.studies.phrases import counted

MODEL_HAS = "The model has "
_MOST_PARTS = 12
_POLICIES = ("batch_service", "sharing", "server_policy", "queue_policy", "next_queue_policy")


def course(rules: Rules | Experiment, wording: Wording) -> str:
    """How a run begins and ends."""
    warmup = float(rules.warmup)
    warm = f"; the first {wording.duration(warmup)} is a warm-up, and is not counted." if warmup else "."
    if isinstance(rules, Experiment) and rules.carry_on:
        return f"One long run is cut into batches of {wording.duration(rules.until or 0)}{warm}"
    ends = [] if rules.customers is None else [f"after {counted(rules.customers, 'customer')}"]
    if rules.until is not None:
        if wording.clock is not None and rules.until * wording.seconds < DAY:
            ends.append(f"at {wording.moment(rules.until)}")
        else:
            ends.append(f"{'after' if wording.unit else 'at time'} {wording.duration(rules.until, 7)}")
    if not ends:
        return f"A run starts afresh and goes on until everyone has left{warm}"
    if rules.drain or rules.until is None:
        return f"A run starts afresh; arrivals stop {' or '.join(ends)}, and everyone inside is finished{warm}"
    return f"A run starts afresh and stops {' or '.join(ends)}{warm}"


def diagram(model: Model) -> list[Picture]:
    """That of a network, if it is small enough to read."""
    wanted = isinstance(model, Composite) and drawable(Flows(model))
    return [("How customers move between the stations", partial(plot.network, model))] if wanted else []


def of_model(model: Model, wording: Wording, *, recorded: bool = False) -> list[str]:
    """Who comes and who serves them. If `recorded`, the arrivals are a log's, whatever the model has."""
    sources = [] if recorded else [_source(inflow, wording) for inflow in model._inflows()]
    stations = [
        (f"{'/'.join(path)}: " if path else MODEL_HAS) + words + "."
        for path, station in models_in(model)
        if (words := _station(station, wording))
    ]
    simplified = ["Groups of these stations are replaced by simpler ones."] if isinstance(model, SimplifiedView) else []
    return [*_some(sources, "kinds of customer"), *_some(stations, "stations"), *simplified]


def _some(sentences: list[str], noun: str) -> list[str]:
    more = len(sentences) - _MOST_PARTS
    return sentences if more < 2 else [*sentences[:_MOST_PARTS], f"There are {more:,} more {noun}."]


def _times(distribution: Distribution, wording: Wording) -> str:
    if isinstance(distribution, Constant):
        return f"always {wording.duration(distribution.mean)}"
    family = "" if type(distribution).__name__.startswith("_") else f" ({type(distribution).__name__})"
    return f"{wording.duration(distribution.mean)} on average{family}" if distribution.mean >= 0 else repr(distribution)


def _source(inflow: Inflow, wording: Wording) -> str:
    source, arrivals = inflow.source, inflow.source.arrivals
    if isinstance(arrivals, Trace):
        parts = [counted(len(arrivals), "recorded arrival")]
    elif isinstance(arrivals, RateProfile):
        parts = ["arrivals at random, at a rate that changes with the time"]
    elif arrivals is None:
        parts = ["no arrivals from outside"]
    else:
        parts = [f"the time between arrivals is {_times(arrivals, wording)}"]
    for what, times in ("service", source.service), ("patience", source.patience):
        parts += [] if times is None else [f"{what} is {_times(times, wording)}"]
    parts += [f"priority {source.priority:g}"] if isinstance(source.priority, float) and source.priority else []
    for words, option in ("some balk", source.balk), ("some retry", source.retry), ("in groups", source.batch):
        parts += [] if option is None else [words]
    return f"{'Customers' if inflow.name == DEFAULT_NAME else inflow.name}: {'; '.join(parts)}."


def _station(station: Model, wording: Wording) -> str:
    if isinstance(station, DelayStation):
        return f"a delay that is {_times(station.time, wording)}"
    if not isinstance(station, Stage):
        return ""
    settings, queues = station._settings, station.queues
    lines = "one queue" if len(queues) == 1 else "a queue each" if settings.owned else f"{len(queues):,} shared queues"
    parts = [f"{head_count(station)} and {lines}"]
    if math.isfinite(places := sum(queue.capacity for queue in queues)):
        parts.append(counted(int(places), "waiting place"))
    if settings.service is not None:
        parts.append(f"service is {_times(settings.service, wording)}")
    for kind, times in list((settings.service_by_source or {}).items())[:_MOST_PARTS]:
        parts.append(f"service for {kind} is {_times(times, wording)}")
    for words, given in {
        "not served in order of arrival": any(queue.discipline != "fifo" for queue in queues),
        "servers differ in speed or skills": len({(s.speed, repr(s.skills)) for s in station.servers}) > 1,
        "servers break down": any(server.breakdowns is not None for server in station.servers),
        f"a better priority interrupts service ({settings.preemption})": settings.preemption is not None,
        "customers move to a shorter queue": settings.jockeying,
        "some are waiting at the start": settings.initial is not None,
        f"the rules of {type(station).__name__}": not is_ours(type(station)),
    }.items():
        parts += [words] if given else []
    parts += [repr(policy) for name in _POLICIES if (policy := getattr(settings, name)) is not None]
    return "; ".join(parts)
