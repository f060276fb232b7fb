"""What everything in one run shares."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Final, final

from mypy_extensions import i64

from queuekit.components.calendar import Calendar
from queuekit.components.event import WARMUP, Event
from queuekit.components.source import Source
from queuekit.components.state import Stateful
from queuekit.components.streams import Streams
from queuekit.models.engine.feed import Feed, Maker
from queuekit.models.engine.inflow import Inflow
from queuekit.models.engine.rules import Rules

if TYPE_CHECKING:
    from queuekit.models.engine.node import Node

_NO_END: Final = 1 << 62


@final
class World(Stateful):
    def __init__(self, rules: Rules, inflows: list[Inflow], calendar: Calendar, streams: Streams) -> None:
        self.calendar = calendar
        self.streams = streams
        self.inflows = inflows
        self.kinds: list[str] = [kind for inflow in inflows for kind in inflow.kinds]
        self.inflow_of: list[Inflow] = [inflow for inflow in inflows for _ in inflow.kinds]
        self.sources: list[Source] = [inflow.source for inflow in self.inflow_of]  # by kind
        self.warmup: float = rules.warmup
        self.keeps_records: bool = rules.records or rules.period is not None
        self.closing: float = rules.until if rules.drain and rules.until is not None else math.inf
        self.to_come: i64 = _NO_END if rules.customers is None else rules.customers
        self.most_inside: i64 = rules.max_in_system
        self.made: i64 = 0
        self.came: i64 = 0  # of those made, the ones that sources sent
        self.inside: i64 = 0
        self.nodes: list[Node] = []
        self.feeds: list[Feed] = []

    def connect(self, root: Node) -> None:
        """Give each source a feed into the node where it enters."""
        for inflow in self.inflows:
            node = root
            for name in inflow.path:
                node = node.children()[name]
            if inflow.source.arrivals is not None:
                self.feeds.append(Feed(self, inflow, Maker(self, inflow, node, self.streams, True)))

    def begin(self) -> None:
        if self.warmup > 0:
            self.calendar._add(EndOfWarmup(self), self.warmup)
        for node in self.nodes:
            node.prepare()
        for feed in self.feeds:
            feed.book_next()

    def end_warmup(self) -> None:
        for node in self.nodes:
            node.end_warmup()


@final
class EndOfWarmup(Event[World]):
    rank: i64 = WARMUP

    def fire(self) -> None:
        self.entity.end_warmup()
