"""What everything in one run shares."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Final, final

from mypy_extensions import i64

from queuekit.components import checks
from queuekit.components.calendar import Calendar
from queuekit.components.entity import Entity
from queuekit.components.event import WARMUP, Event
from queuekit.components.source import Source
from queuekit.components.state import Stateful
from queuekit.components.streams import Streams
from queuekit.models.engine.feed import Feed, Maker, Summons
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
        # Where no code of the user's can have seen an entity, one that has left is used again, which is much quicker.
        self.reuses_entities = False
        self.spares: list[Entity] = []
        self.nodes: list[Node] = []
        self.doors: list[Node] = []  # by inflow
        self.feeds: list[Feed] = []
        self.summoners: dict[str, Maker] = {}

    def connect(self, root: Node) -> None:
        """Give each source a feed into the node where it enters."""
        self.doors = [root.door_at(inflow.path) for inflow in self.inflows]
        for inflow, door in zip(self.inflows, self.doors, strict=True):
            if inflow.source.arrivals is not None:
                self.feeds.append(Feed(self, inflow, Maker(self, inflow, door, self.streams, True)))

    def summon(self, source: str | None) -> None:
        """One more arrival, unless the doors have closed. It draws from streams of its own."""
        name = self.kinds[0] if source is None else checks.choice("source", source, self.kinds)
        inflow = self.inflow_of[self.kinds.index(name)]
        if inflow.name not in self.summoners:
            door = self.doors[self.inflows.index(inflow)]
            self.summoners[inflow.name] = Maker(self, inflow, door, self.streams.within("summoned"), False)
        if self.calendar.now < self.closing:
            self.calendar._add(Summons(self.summoners[inflow.name], inflow.kinds.index(name)), self.calendar.now)

    def count_arrival(self) -> None:
        self.came += 1
        if self.came == self.to_come:
            for feed in self.feeds:
                feed.cancel()

    def begin(self) -> None:
        if self.warmup > 0:
            self.calendar._add(EndOfWarmup(self), self.warmup)
        for node in self.nodes:
            node.prepare()
        for node in self.nodes:
            if node.model is not None:
                node.model.prepare()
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
