"""Chooses between the array kernel and the object engine."""

from __future__ import annotations

import math
from collections.abc import Sequence

from queuekit.components import checks
from queuekit.components.source import Trace
from queuekit.models.engine.model import Model
from queuekit.models.engine.overrides import is_ours, overrides
from queuekit.models.engine.rules import Rules
from queuekit.models.engine.stage import Stage

_STAGE_OPTIONS = (
    "initial",
    "preemption",
    "jockeying",
    "batch_service",
    "sharing",
    "server_policy",
    "queue_policy",
    "next_queue_policy",
)
_SOURCE_OPTIONS = ("entity", "priority", "patience", "balk", "retry", "queue")


def beyond_the_kernel(model: Model, rules: Rules) -> list[str]:
    """Everything that keeps this run off the kernel."""
    if not isinstance(model, Stage):
        return ["a network"]
    settings = model._settings
    found = [f"its own {name}" for name in overrides(model)]
    found += [name for name in _STAGE_OPTIONS if getattr(settings, name)]
    if model.components:
        found.append("components")
    if settings.teams:
        found.append("a schedule or infinitely many servers")
    if len(settings.sources) > 1:
        found.append("several sources")
    for source in settings.sources:
        found += [name for name in _SOURCE_OPTIONS if getattr(source, name) is not None]
        trace = source.arrivals
        if isinstance(trace, Trace):
            columns = {"priority": trace.priority, "patience": trace.patience, "source": trace._kinds}
            found += [f"the trace's {name} column" for name, column in columns.items() if column is not None]
        elif trace is None:
            found.append("a source with no arrivals")
    if any(not is_ours(type(s)) or s.speed != 1 or s.skills is not None or s.breakdowns for s in model.servers):
        found.append("servers with a speed, skills, breakdowns or a class of their own")
    if any(not is_ours(type(q)) or q.capacity < math.inf or q.discipline != "fifo" for q in model.queues):
        found.append("queues with a capacity, a discipline or a class of their own")
    if rules.ties != "default":
        found.append(f"ties={rules.ties!r}")
    if rules.period is not None:
        found.append("period")
    return list(dict.fromkeys(found))


def uses_kernel(model: Model, rules: Rules, observers: Sequence[object], engine: str) -> bool:
    if checks.choice("engine", engine, ("auto", "objects", "kernel")) == "objects":
        return False
    obstacles = beyond_the_kernel(model, rules) + (["observers"] if observers else [])
    if obstacles and engine == "kernel":
        raise ValueError(
            f'the kernel runs only plain stages, and this run has {"; ".join(obstacles)}; use engine="auto"'
        )
    return not obstacles
