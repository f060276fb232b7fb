"""Notes the time averages at the end of each period."""

from __future__ import annotations

import math
from typing import NamedTuple

from queuekit.components.errors import Stuck
from queuekit.components.event import FIRST, Event
from queuekit.models.engine.node import Node
from queuekit.models.engine.rules import MOST_PERIODS
from queuekit.models.engine.world import World


class Mark(NamedTuple):
    """Running totals at one moment, and the peaks since the mark before."""

    time: float = 0.0
    queue_area: float = 0.0
    queue_peak: int = 0
    system_area: float = 0.0
    system_peak: int = 0
    busy: float = 0.0
    duty: float = 0.0
    unlimited: float = 0.0


def read_mark(node: Node) -> Mark:
    now, ledger = node.clock.now, node.ledger
    queue, system = ledger.queue_length, ledger.in_system
    return Mark(now, queue._area_at(now), queue._peak, system._area_at(now), system._peak, *node.worked())


def utilization(start: Mark, end: Mark) -> float:
    if end.unlimited > start.unlimited:
        return 0.0
    return min((end.busy - start.busy) / (end.duty - start.duty), 1.0) if end.duty > start.duty else math.nan


class PeriodMarks(Event[None]):
    """Periods are counted from time 0; those within the warm-up are left out."""

    def __init__(self, world: World, length: float) -> None:
        self.rank = FIRST
        self.world = world
        self.length = length
        self.number = math.floor(world.warmup / length)
        self.marks: list[list[tuple[float, ...]]] = [[] for _ in world.nodes]

    def begin(self) -> None:
        self.number += 1
        self.world.calendar._add(self, max(self.number * self.length, self.world.warmup))

    def fire(self) -> None:
        if len(self.marks[0]) >= MOST_PERIODS:
            raise Stuck(f"the run has passed {MOST_PERIODS:,} periods of {self.length:g}; make period= longer")
        for node, marks in zip(self.world.nodes, self.marks, strict=True):
            marks.append(tuple(read_mark(node)))
            node.ledger.queue_length._lap()
            node.ledger.in_system._lap()
        self.begin()
