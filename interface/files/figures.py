"""Tries a file's figures on its model, so that a misspelt one is found as the file is loaded."""

from __future__ import annotations

import math
from collections.abc import Iterator

from queuekit.components.source import Trace
from queuekit.files import schema
from queuekit.files.builder import Builder
from queuekit.files.tree import Node, blaming
from queuekit.models.engine.model import Model
from queuekit.models.engine.rules import Rules
from queuekit.models.engine.simulation import Simulation
from queuekit.models.errors import collecting_warnings
from queuekit.models.results.result import Result
from queuekit.studies.measures import ByPath
from queuekit.studies.paths import Step, parse
from queuekit.studies.variants import with_arrivals


def try_figures(builder: Builder, figures: Node, model: Model, day: Trace | None, *, has_views: bool) -> None:
    """Refuse a figure that no run of the file could have.

    A run may be given its own `period` and `days`, which decide the periods and sources, and a view has parts of its
    own. So the names of those are left for the run to check.
    """
    try:
        with collecting_warnings():  # the run will give them
            runnable = model if day is None else with_arrivals(model, day)
            blank = Result(Simulation(runnable, Rules(until=1, period=1, seed=0)))
    except (ValueError, TypeError):  # it may yet be given days; if not, the run says what it lacks
        return
    unknown = ("sources", "stations", "servers", "queues") if has_views else ("sources",)
    for node in _names(figures):
        with blaming(node):
            figure = str(schema.figures(builder, node))
            path = tuple(Step(step.name, each=True) if step.name in unknown else step for step in parse(figure))
            measure = ByPath(path, pooled=False, closing=math.inf)
            measure.name = figure  # a fault quotes it as it was written
            measure.try_on(blank)


def _names(node: Node) -> Iterator[Node]:
    if isinstance(node.value, list | dict):
        for child in node.children():
            yield from _names(child)
    elif node.value is not None:
        yield node
