"""The waiting line of a simulation."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Final, SupportsFloat, cast, final

from mypy_extensions import i64, mypyc_attr
from typing_extensions import TypeVar

from queuekit.components import checks
from queuekit.components.clock import Clock
from queuekit.components.entity import Entity
from queuekit.components.level import Level
from queuekit.components.line import Line
from queuekit.components.lottery import Lottery
from queuekit.components.priority_queue import check_sortable
from queuekit.components.queue import Queue
from queuekit.components.state import Stateful
from queuekit.components.summary import Summary, TimeAverage
from queuekit.components.tally import Tally
from queuekit.components.ticket import Ticket

T = TypeVar("T", default=Entity)

DISCIPLINES: Final = ("fifo", "lifo", "random", "shortest")


class QueueKeeper(Stateful):
    """Whoever must hear of each change to a queue: in a model, its station."""

    def joined(self, queue: i64, entity: Entity) -> None:
        raise NotImplementedError

    def left(self, queue: i64, entity: Entity) -> None:
        raise NotImplementedError

    def waits(self, queue: i64) -> Summary:
        raise NotImplementedError


@mypyc_attr(allow_interpreted_subclasses=True)
class SimQueue(Queue[T]):
    """A queue that keeps the statistics of its length and waits. Entities of lower `priority` go first.

    Args:
        capacity: waiting places, which may be 0; no limit by default.
        discipline: the order within a priority: "fifo" (the default), "lifo", "random", "shortest" (least work first),
            or a function that gives an item's sort key as it joins.
        name: what results call it.
        clock: the time, when it is used outside a model.

    Attributes:
        number: its place among its stage's queues, from 0.
    """

    capacity: float = math.inf
    discipline: str | Callable[[T], object] = "fifo"
    name: str = ""
    number: i64 = 0

    _fifo: bool = True
    _keeper: QueueKeeper | None = None
    _waits: Tally | None = None
    _lottery: Lottery | None = None
    _lanes: dict[str, Line] | None = None  # the same tickets by source, for servers with skills

    def __init__(
        self,
        items: Iterable[T] = (),
        *,
        capacity: SupportsFloat | None = None,
        discipline: str | Callable[[T], object] | None = None,
        name: str | None = None,
        clock: Clock | None = None,
    ) -> None:
        if capacity is not None:
            self.capacity = checks.real("capacity", capacity)
        if discipline is not None:
            self.discipline = discipline
        if name is not None:
            self.name = name
        self.clock = Clock() if clock is None else clock
        self._level = Level(self.clock.now)
        self._check()
        super().__init__(items)

    @final
    def _check(self) -> None:
        if not hasattr(self, "clock"):
            raise TypeError(f"{type(self).__name__}.__init__ must call super().__init__()")
        if self.capacity != math.inf:
            checks.count("capacity", self.capacity)
        self._fifo = self.discipline == "fifo"
        if not self._fifo and not callable(self.discipline):
            checks.choice("discipline", self.discipline, DISCIPLINES)
            if self.discipline == "random" and self._lottery is None:
                self._lottery = Lottery()

    @property
    def full(self) -> bool:
        """Whether every waiting place is taken."""
        return float(self._size) >= self.capacity

    @property
    def length(self) -> TimeAverage:
        """The time-weighted mean and the greatest length so far."""
        return self._level.average(self.clock.now)

    @property
    def wait(self) -> Summary:
        """How long those who were popped had waited; in a model, those who went on to start service."""
        if self._keeper is not None:
            return self._keeper.waits(self.number)
        return (Tally() if self._waits is None else self._waits).summary()

    def push(self, item: T) -> None:
        """Add `item` in its place. Raises `OverflowError` if the queue is full."""
        ticket = Ticket(item, 0.0, 0.0, self._pushes)
        entity = item if isinstance(item, Entity) else None
        if float(self._size) >= self.capacity and (entity is None or not entity._admitted):
            raise OverflowError(f"all {self.capacity:g} places in the queue are taken; test `queue.full` first")
        if entity is not None:
            ticket.major = entity.priority
            if ticket.major != ticket.major:
                raise ValueError(f"{entity!r} has the priority nan; give a number")
        if entity is not None and entity._ahead:
            ticket.minor = -math.inf
            ticket.key = entity.id
        elif not self._fifo:
            self._rank(ticket, item)
        ticket.since = self.clock.now
        self._file(ticket)
        self._level.change(ticket.since, 1)
        if self._keeper is not None:
            self._keeper.joined(self.number, cast(Entity, entity))

    def pop(self) -> T:
        """Remove and return the next in turn. In random order that need not be the one that `peek` shows."""
        ticket = self._head()
        if self._lottery is not None and ticket.minor == 0.0:
            ticket = self._lottery.draw(ticket.major, "")
        if self._keeper is None:
            if self._waits is None:
                self._waits = Tally()
            self._waits.add(self.clock.now - ticket.since)
        return self._release(ticket)

    @final
    def _rank(self, ticket: Ticket, item: T) -> None:
        discipline = self.discipline
        if not isinstance(discipline, str):
            ticket.key = discipline(item)
            check_sortable(ticket, self._line.first())
        elif discipline == "lifo":
            ticket.order = -ticket.order
        elif discipline == "shortest":
            ticket.minor = item.work if isinstance(item, Entity) else checks.real("an item", item)

    @final
    def _file(self, ticket: Ticket) -> None:
        self._insert(ticket)
        if self._lanes is not None:
            kind = self._kind(ticket.item)
            if kind not in self._lanes:
                self._lanes[kind] = Line()
            self._lanes[kind].add(ticket)
        if self._lottery is not None and ticket.minor == 0.0:
            self._lottery.enter(ticket, self._kind(ticket.item))

    @final
    def _kind(self, item: object) -> str:
        return "" if self._lanes is None else cast(Entity, item).source

    def _release(self, ticket: Ticket) -> T:
        item = self._strike(ticket)
        if self._lanes is not None:
            self._lanes[self._kind(item)].tidy(self._size)
        if self._lottery is not None:
            self._lottery.tidy(ticket, self._kind(item), self._size)
        self._level.change(self.clock.now, -1)
        if self._keeper is not None:
            self._keeper.left(self.number, cast(Entity, item))
        return item

    @final
    def _rerank(self, item: T, priority: float) -> None:
        """Move `item` to another priority, in which it keeps its seniority."""
        old = self._find(item)
        new = Ticket(self._strike(old), priority, old.minor, old.order)
        new.key = old.key
        new.since = old.since
        self._file(new)

    @final
    def _first_among(self, skills: Sequence[str] | None) -> Ticket | None:
        """Whom a server with these skills would take: by priority, then its preference, then the discipline."""
        if skills is None or self._lanes is None:
            return self._line.first()
        best: Ticket | None = None
        for kind in skills:
            lane = self._lanes.get(kind)
            ticket = None if lane is None else lane.first()
            if ticket is not None and (best is None or ticket.major < best.major):
                best = ticket
        return best

    @final
    def _pop_among(self, skills: Sequence[str]) -> T:
        ticket = cast(Ticket, self._first_among(skills))
        if self._lottery is not None and ticket.minor == 0.0:
            ticket = self._lottery.draw(ticket.major, self._kind(ticket.item))
        item = cast(T, ticket.item)
        self.remove(item)
        return item
