"""The keys that take one of several shapes, such as `servers`: a count, a schedule or a list."""

from __future__ import annotations

import math

from queuekit.components import checks
from queuekit.components.distributions import Distribution
from queuekit.components.entity import Entity
from queuekit.components.profile import RateProfile
from queuekit.components.schedule import Schedule
from queuekit.components.server import Server
from queuekit.components.sim_queue import SimQueue
from queuekit.components.source import Source, Trace
from queuekit.files import kinds
from queuekit.files.builder import Builder
from queuekit.files.recorded import from_log, is_log
from queuekit.files.tree import Fault, Node, blaming
from queuekit.models.engine.model import Model
from queuekit.models.general_m_servers_n_queues import GeneralMServersNQueues
from queuekit.models.m_servers_m_queues import MServersMQueues
from queuekit.models.network.network import Network
from queuekit.models.network.plan import Plan
from queuekit.models.network.routers import BySource, Router, as_route
from queuekit.models.network.steps import Attribute, Delay, Step
from queuekit.models.views.cluster import Cluster
from queuekit.models.views.relation import Relation

_STATIONS = (Model, Delay)


def model(builder: Builder, node: Node, bases: tuple[type, ...] = (Model,)) -> object:
    """With no `type` it is a network if it has stations, or else the general stage, as in `simulate`."""
    builder.count("stations", node)
    outer, stations = builder.stations, node.get("stations")
    builder.stations = () if stations is None else stations.table()
    if not isinstance(node.value, dict) or node.value.keys() & {"type", "stations", "routes"}:
        made = builder.make(node, bases, Network)
    else:
        counts = {key: Node(1, (*node.keys, key), node.line) for key in ("servers", "queues")}
        made = builder.make(node._replace(value=counts | node.value), bases, GeneralMServersNQueues)
    builder.stations = outer
    if isinstance(made, MServersMQueues) and node.get("queues") is None:
        builder.count("queues", node, len(made.queues))
    return made


def station(builder: Builder, node: Node) -> object:
    return model(builder, node, _STATIONS)


def servers(builder: Builder, node: Node) -> object:
    return _counted(builder, node, "servers", (Server, Schedule))


def queues(builder: Builder, node: Node) -> object:
    return _counted(builder, node, "queues", (SimQueue,))


def _counted(builder: Builder, node: Node, what: str, bases: tuple[type, ...]) -> object:
    """A number, or a list in which each table stands for `count` alike."""
    if kinds.is_amount(node):
        builder.count(what, node, given := kinds.number(builder, node))
        return given
    made = []
    for item in node.listed():
        if isinstance(item.value, list) and Schedule in bases:
            raise Fault(node, "for counts that change over time write {counts = [[time, count], ...]}")
        item, count = _less_count(builder, item, least=1)
        part = builder.make(item, bases, bases[-1] if item.get("counts") else bases[0])
        heads = max(n for n in (1, *part.counts) if n < math.inf) if isinstance(part, Schedule) else 1
        builder.count(what, item, copies := count * int(heads))
        pattern = item.get("server") if isinstance(part, Schedule) else item
        builder.count("values in copies of servers and queues", item, copies * pattern.size() if pattern else 0)
        made += [part] * count
    return made


def _less_count(builder: Builder, node: Node, least: int) -> tuple[Node, int]:
    if (count := node.get("count")) is None:
        return node, 1
    with blaming(count):
        return node.without("count"), checks.count("count", kinds.number(builder, count), least=least)


def process(builder: Builder, node: Node) -> object:
    """When the customers of one source come."""
    if is_log(node):
        first, *more = from_log(builder, node)
        if more:
            raise Fault(
                node, f"this log has {len(more) + 1:,} groups that each start empty; give it as experiment.days"
            )
        return first
    if isinstance(node.value, dict) and "type" not in node.value and node.value.keys() & {"rates", "arrival"}:
        return builder.make(node, (), RateProfile if "rates" in node.value else Trace)
    return None if node.value == "none" else kinds.Random((Trace, RateProfile))(builder, node)


def arrivals(builder: Builder, node: Node) -> object:
    """A process, a source, or a list of sources."""
    if isinstance(node.value, list):
        if any(kinds.is_amount(item) or isinstance(item.value, list) for item in node.value):
            raise Fault(
                node, "a list here is of sources; write {arrival = [...]} for times, or {rates = [...]} for rates"
            )
        return kinds.Many(kinds.one(Source))(builder, node)
    if (named := node.get("type")) is not None:
        is_source = issubclass(builder.forms.named(named, (Distribution, Trace, RateProfile, Source)), Source)
    else:
        is_source = isinstance(node.value, dict) and not node.value.keys() & {"rates", "arrival", "log", "mean", "rate"}
    return builder.make(node, (Source,), Source) if is_source else process(builder, node)


def network_arrivals(builder: Builder, node: Node) -> object:
    """As for a stage, or a table of that by station."""
    telling = {"arrivals", "rates", "arrival", "log"}.difference(builder.stations)  # an airport has its "arrivals"
    by_station = isinstance(node.value, dict) and not kinds.is_typed(node) and telling.isdisjoint(node.value)
    return (kinds.ByName(arrivals) if by_station else arrivals)(builder, node)


def days(builder: Builder, node: Node) -> object:
    found: list[object] = []
    for item in node.listed():
        found += from_log(builder, item) if is_log(item) else [builder.make(item, (Trace,), Trace)]
    return found


def entity(builder: Builder, node: Node) -> object:
    return builder.forms.named(node, (Entity,))


def waiting(builder: Builder, node: Node) -> object:
    """How many wait at the start, or when each came."""
    if isinstance(node.value, list):
        return kinds.Many(kinds.time)(builder, node)
    builder.count("customers at the start", node, given := kinds.number(builder, node))
    return given


def population(builder: Builder, node: Node) -> object:
    """A number, or sources that each have a `count`."""
    if kinds.is_amount(node):
        return waiting(builder, node)
    counts = {}
    for item in node.listed():
        item, count = _less_count(builder, item, least=0)
        builder.count("customers at the start", item, count)
        nobody = {"arrivals": item._replace(value="none")}
        counts[builder.make(item._replace(value=nobody | item.table()), (Source,), Source)] = count
    return counts


def route(builder: Builder, node: Node) -> object:
    if kinds.is_typed(node):
        return builder.make(node, (Router, BySource))
    if isinstance(node.value, dict):
        return as_route("this route", kinds.ByName(kinds.number)(builder, node))
    if not isinstance(node.value, str | None):
        raise Fault(node, f"a route is a station's name, a table of probabilities or a router, not {node.shown()}")
    return node.value


def condition(builder: Builder, node: Node) -> object:
    value = node.value if isinstance(node.value, list | dict) else kinds.flag(builder, node)
    return value if isinstance(value, bool) else kinds.number_or(Attribute)(builder, node)


def _step(builder: Builder, node: Node) -> object:
    return plan(builder, node) if isinstance(node.value, list) else builder.make(node, (Step,))


steps = kinds.Many(_step)


def plan(builder: Builder, node: Node) -> object:
    """A list of steps, or a table for a `Plan`."""
    if isinstance(node.value, list):
        node = node._replace(value={"steps": node})
    return builder.make(node, (Step,), Plan)


def groups(builder: Builder, node: Node) -> object:
    if kinds.is_typed(node):
        return builder.make(node, (Relation,))
    return kinds.ByName(among)(builder, node)


among = kinds.Many(kinds.text_or(Cluster))
