"""Copies of a model with other arrivals or other servers. A subclass keeps its hooks and its own attributes."""

from __future__ import annotations

from typing import Any

from queuekit.components.schedule import Schedule
from queuekit.components.server import Server
from queuekit.components.sim_queue import SimQueue
from queuekit.components.source import Source, Trace
from queuekit.components.state import copied
from queuekit.models.engine.layout import Layout
from queuekit.models.engine.model import Model
from queuekit.models.engine.stage import Stage


def with_arrivals(model: Model, day: Trace) -> Model:
    """`model` with `day` as its arrivals. Its source keeps its other options, such as patience."""
    twin = copied(model)
    sources = [source for _, source in twin._sources()]
    if len(sources) == 1 and sources[0].batch is None:
        sources[0].arrivals = day
    elif not sources and isinstance(twin, Stage):
        twin._settings.sources = [Source(day)]
    else:
        raise ValueError(
            f"days replace the arrivals of a model's only source, and {model!r} has {len(sources)} sources"
            f"{', with batches' if len(sources) == 1 else ''}; give it one, and name the kinds in Trace(source=...)"
        )
    return twin


def with_servers(stage: Stage, servers: int | Schedule) -> Stage:
    """`stage` with this many servers like its own; and, if each has a queue, with as many queues like its own."""
    settings = stage._settings
    if settings.one_server:
        raise TypeError(f"{type(stage).__name__} can have only one server; staff an MServersOneQueue instead")
    if len(settings.teams) > 1 or not _alike(stage.servers) or (settings.owned and not _alike(stage.queues)):
        raise ValueError(
            "this stage's servers or their queues differ, so it is not clear which kind to add; "
            "give staff a function from servers to a model, such as lambda servers: MServersOneQueue(servers=...)"
        )
    twin = copied(stage)
    server = _unnamed(twin.servers[0])
    options: dict[str, object] = {"queues": twin.queues, "correspondence": stage.correspondence}
    if isinstance(servers, Schedule):
        ending: Any = settings.teams[0].schedule.on_shift_end if settings.teams else "finish"
        counts = zip(servers.times, servers.counts, strict=True)
        options["servers"] = Schedule(counts, repeat=servers.repeat, on_shift_end=ending, server=server)
        most = int(max(1, *servers.counts))
    else:
        options["servers"], most = [server] * servers, servers
    if settings.owned:
        options["queues"] = [_unnamed(twin.queues[0])] * most
    layout = Layout(type(stage).__name__, options)
    twin._lay_out(layout)
    twin.servers, twin.queues, twin._settings.teams = layout.servers, layout.queues, layout.teams
    twin._settings.pattern = None if layout.teams else copied(server)
    return twin


def _unnamed(part: Any) -> Any:
    part.name = ""
    return part


def _alike(parts: list[Server] | list[SimQueue]) -> bool:
    traits = ("speed", "skills", "breakdowns", "capacity", "discipline")
    return len({(type(part), *(repr(getattr(part, trait, None)) for trait in traits)) for part in parts}) == 1
