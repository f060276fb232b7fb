"""The replaceable parts of a run: what each assumes and suits, and how "auto" chooses among them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from queuekit.components import checks
from queuekit.components.event_set import EventSet, Heap, SortedList
from queuekit.components.lineage import is_ours
from queuekit.components.source import Aging, Trace
from queuekit.components.state import copied
from queuekit.models.engine.model import Model
from queuekit.models.engine.overrides import overrides
from queuekit.models.engine.rules import Rules
from queuekit.models.engine.stage import Stage


class Description(NamedTuple):
    assumes: str
    suits: str


ENGINES = {
    "kernel": Description(
        assumes="a stock stage with one source, identical servers and plain first-come-first-served queues, unobserved",
        suits="every run that it can take: it gives the same records as the object engine, sooner",
    ),
    "objects": Description(
        assumes="nothing; each customer and each event is an object",
        suits="options, hooks, networks, components, observers, and runs that are paused or saved",
    ),
}
TIE_RULES = {
    "default": Description(
        assumes="at one instant come departures, then staffing changes, then patience running out, then arrivals",
        suits="most models: a server or a place that is freed at an instant is there for whoever comes then",
    ),
    "scheduled": Description(
        assumes="events of one instant happen in the order in which they were scheduled, whatever their kind",
        suits="comparing with a simulator that orders its events so",
    ),
    "random": Description(
        assumes="any order at one instant is as likely as another; the seed fixes which is drawn",
        suits="times that were rounded, so that the true order is unknown",
    ),
}
EVENT_SETS: dict[str, type[EventSet]] = {"heap": Heap, "sorted": SortedList}
FEW_EVENTS = 16  # benchmarks/event_sets.py shows where the heap overtakes the sorted list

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


def beyond_the_kernel(model: Model, rules: Rules, observers: Sequence[object]) -> list[str]:
    """Everything that keeps this run off the kernel."""
    found = _beyond_a_plain_stage(model) if isinstance(model, Stage) else ["a network"]
    if rules.ties != "default":
        found.append(f"ties={rules.ties!r}")
    if rules.event_set != "auto":
        found.append("a chosen event_set")
    if rules.period is not None:
        found.append("period")
    if observers:
        found.append("observers")
    return list(dict.fromkeys(found))


def _beyond_a_plain_stage(model: Stage) -> list[str]:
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
    return found


def choose_engine(model: Model, rules: Rules, observers: Sequence[object], asked: str) -> str:
    if checks.choice("engine", asked, ("auto", *ENGINES)) == "objects":
        return asked
    obstacles = beyond_the_kernel(model, rules, observers)
    if obstacles and asked == "kernel":
        raise ValueError(
            f'the kernel runs only plain stages, and this run has {"; ".join(obstacles)}; use engine="auto"'
        )
    return "objects" if obstacles else "kernel"


def choose_event_set(model: Model, rules: Rules, steered: bool) -> tuple[EventSet, str]:
    """An empty event set for this run, and the reason for it."""
    asked = rules.event_set
    if asked != "auto":
        return copied(asked) if isinstance(asked, EventSet) else EVENT_SETS[asked](), "you asked for it"
    # The sorted list gains little when it wins and loses much when it does not, so it needs a bound that is certain.
    if steered or not isinstance(model, Stage):
        return Heap(), "the number of pending events is not known beforehand"
    if len(model.servers) + len(model._settings.sources) > FEW_EVENTS:
        return Heap(), f"it has more than {FEW_EVENTS} servers and sources, each with an event pending"
    if not _one_event_each(model):
        return Heap(), "its options or your own code may keep any number of events pending"
    return SortedList(), f"it has at most {FEW_EVENTS} servers and sources, and only they keep events pending"


def name_of(events: EventSet) -> str:
    return next((name for name, kind in EVENT_SETS.items() if type(events) is kind), type(events).__name__)


def _one_event_each(stage: Stage) -> bool:
    settings = stage._settings
    if stage.components or settings.teams or settings.sharing or settings.batch_service:
        return False
    for source in settings.sources:
        recorded = isinstance(source.arrivals, Trace) and source.arrivals.patience is not None
        if recorded or source.patience or source.retry or source.entity or isinstance(source.priority, Aging):
            return False
    return all(map(is_ours, {type(part) for part in (stage, *stage.servers, *stage.queues)}))


def hides_its_entities(model: Model) -> bool:
    """Whether no code of the user's is ever handed one of this model's entities, and none needs a timer."""
    if not isinstance(model, Stage) or not _one_event_each(model):
        return False
    settings = model._settings
    policies = settings.queue_policy, settings.next_queue_policy, settings.server_policy
    ours = all(policy is None or is_ours(type(policy)) for policy in policies)
    return ours and not any(callable(queue.discipline) for queue in model.queues)
