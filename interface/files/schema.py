"""The table of every type that a file may name. Its keys are the constructors' own keywords."""

from __future__ import annotations

from collections.abc import Iterable

from queuekit import components as c
from queuekit import models as m
from queuekit.components import checks
from queuekit.components.distributions import Distribution, as_distribution
from queuekit.files import shapes
from queuekit.files.builder import Builder, Kind
from queuekit.files.forms import Forms, Table
from queuekit.files.kinds import (
    ByName,
    Many,
    Of,
    Random,
    anything,
    distribution,
    flag,
    number,
    number_or,
    one,
    one_or_by_name,
    over_time,
    rate,
    text,
    text_or,
    time,
    timeless,
)
from queuekit.files.tree import Fault, Node, blaming
from queuekit.files.units import parse_duration, read_number
from queuekit.studies.experiment import Experiment
from queuekit.studies.paths import with_times


def _warmup(builder: Builder, node: Node) -> object:
    return node.value if node.value == "auto" else time(builder, node)


def _pilot(builder: Builder, node: Node) -> object:
    return builder.read(node, _RULES, "a pilot")


def figures(builder: Builder, node: Node) -> object:
    """Names of figures, or a table that labels them. The time in `service_level(20 s)` may have a unit."""

    def converted(time: str) -> object:
        return time if read_number(time) is not None else parse_duration(time, builder.unit)

    if isinstance(node.value, list | dict):
        return (Many(figures) if isinstance(node.value, list) else ByName(figures))(builder, node)
    with blaming(node):
        return with_times(str(node.value), converted)


_names = Many(text)
_components = Many(Of((c.Component,)))
_place = text_or(m.Attribute)
_duration = Random((m.Attribute,))

_RULES: dict[str, Kind] = {
    "until": time,
    "customers": number,
    "drain": flag,
    "warmup": _warmup,
    "period": time,
    "seed": number,
    "ties": text,
    "max_in_system": number,
}
_STAGE: dict[str, Kind] = {
    "servers": shapes.servers,
    "queues": shapes.queues,
    "arrivals": shapes.arrivals,
    "service": one_or_by_name(distribution),
    "initial": one_or_by_name(shapes.waiting),
    "preemption": text,
    "jockeying": flag,
    "batch_service": one(m.BatchService),
    "sharing": Of((m.ProcessorSharing, m.TimeSlices)),
    "server_policy": Of((m.ServerPolicy,)),
    "queue_policy": Of((m.QueuePolicy,)),
    "next_queue_policy": Of((m.NextQueuePolicy,)),
    "correspondence": text,
    "components": _components,
}
_VIEW: dict[str, Kind] = {"model": shapes.model, "groups": shapes.groups, "only": _names}

TABLE: Table = {
    # The first key of each is the one that a short form may leave unnamed.
    c.Constant: {"value": time},
    c.Exponential: {"mean": time, "rate": rate},
    c.Gamma: {"mean": time, "shape": number, "std": time},
    c.Erlang: {"mean": time, "k": number},
    c.Lognormal: {"mean": time, "std": time},
    c.HyperExponential: {"mean": time, "scv": number},
    c.Uniform: {"low": time, "high": time},
    c.Triangular: {"low": time, "mode": time, "high": time},
    c.Weibull: {"mean": time, "shape": number, "scale": time},
    c.Empirical: {"values": Many(time), "weights": Many(number)},
    c.Trace: {
        "arrival": Many(time),
        "service": Many(time),
        "priority": Many(number),
        "patience": Many(time),
        "source": _names,
    },
    c.RateProfile: {"rates": over_time(rate, "rate"), "repeat": time, "busyness": timeless},
    c.Source: {
        "arrivals": shapes.process,
        "name": text,
        "service": distribution,
        "entity": shapes.entity,
        "priority": number_or(c.Aging, c.Aging),
        "patience": distribution,
        "balk": number,
        "retry": one(c.Retry),
        "batch": timeless,
        "queue": number,
        "plan": shapes.plan,
    },
    c.Retry: {"delay": distribution, "attempts": number, "probability": number},
    c.Aging: {"priorities": over_time(number, "priority")},
    c.Server: {"speed": number, "skills": _names, "breakdowns": one(c.Breakdowns), "name": text},
    c.Breakdowns: {"uptime": distribution, "repair": distribution, "on_failure": text},
    c.Schedule: {"counts": over_time(number, "count"), "repeat": time, "on_shift_end": text, "server": one(c.Server)},
    c.SimQueue: {"capacity": number, "discipline": text, "name": text},
    c.Component: {"name": text},
    **dict.fromkeys((m.Stage, *m.STAGES), _STAGE),
    m.BatchService: {"most": number, "least": number, "timeout": time},
    m.ProcessorSharing: {"limit": number},
    m.TimeSlices: {"quantum": time},
    **{policy: {} for policy in (m.LongestIdle, m.Fastest, m.RandomQueue, m.LongestWaiting, m.LongestQueue)},
    m.BestOf: {"d": number},
    m.FixedOrder: {"order": Many(number)},
    m.Network: {
        "stations": ByName(shapes.station),
        "arrivals": shapes.network_arrivals,
        "routes": ByName(shapes.route),
        "population": ByName(shapes.population),
        "entry": text,
        "when_full": one_or_by_name(text),
        "components": _components,
    },
    **{router: {"stations": _names} for router in (m.RoundRobin, m.ShortestQueue, m.FewestInSystem)},
    m.BySource: {"routes": ByName(shapes.route), "otherwise": shapes.route},
    m.Plan: {"steps": shapes.steps, "needs": _names},
    m.Visit: {"station": _place, "service": _duration},
    m.Take: {"station": _place},
    m.Release: {"station": _place},
    m.Delay: {"time": _duration},
    m.Tell: {"steps": shapes.steps, "name": text},
    m.Join: {"names": _names},
    m.Set: {"name": text, "value": anything},
    m.Branch: {"condition": shapes.condition, "then": shapes.steps, "otherwise": shapes.steps},
    m.Repeat: {"steps": shapes.steps, "times": number_or(m.Attribute), "until": shapes.condition},
    m.Attribute: {"name": text},
    m.StructuralView: _VIEW,
    m.BehaviouralView: _VIEW,
    m.SimplifiedView: _VIEW | {"delay": one_or_by_name(distribution), "pilot": _pilot},
    m.Cluster: {"among": shapes.among, "of": text},
    m.Relation: {"name": text, "links": ByName(_names), "inverse": text},
    Experiment: _RULES
    | {
        "replications": number,
        "precision": number,
        "max_replications": number,
        "confidence": number,
        "carry_on": flag,
        "days": shapes.days,
    },
}


def forms(classes: Iterable[type] = ()) -> Forms:
    return Forms(TABLE, (m.Stage, c.Component, Experiment), classes)


def parse_distribution(text: str | float, unit: str | None = "s", *, classes: Iterable[type] = ()) -> Distribution:
    """The distribution that a short form describes, with its times in `unit` as for `parse_duration`.

    `"exponential:2.5"` has that mean; a number or a duration is a constant; a rate such as `"100/h"` is exponential.
    Others take their parameters by name, as in `"lognormal:mean=3 min,std=1 min"`. `classes` are the user's own.
    """
    if isinstance(text, bool) or not isinstance(text, str | int | float):
        raise TypeError(f"a distribution is written as text, such as 'exponential:2.5', not {checks.show(text)}")
    try:
        made = distribution(Builder(forms(classes), unit), Node(text))
    except Fault as fault:
        raise ValueError(str(fault)) from None
    return made if isinstance(made, Distribution) else as_distribution("a time", checks.real("a time", made))
