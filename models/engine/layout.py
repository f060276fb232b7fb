"""Turns `servers=` and `queues=` into servers and queues, as far as each stage allows."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import cast

from queuekit.components import checks
from queuekit.components.schedule import Schedule
from queuekit.components.server import Server
from queuekit.components.sim_queue import SimQueue
from queuekit.components.spec import Spec
from queuekit.components.state import copied
from queuekit.models.correspondence import Correspondence
from queuekit.models.errors import warn


class Team(Spec):
    """The servers that follow one schedule, by their numbers."""

    def __init__(self, schedule: Schedule, members: range) -> None:
        self.schedule = schedule
        self.members = list(members)


class Layout:
    def __init__(self, stage: str, options: Mapping[str, object]) -> None:
        self._stage = stage
        self._options = options
        self.servers: list[Server] = []
        self.queues: list[SimQueue] = []
        self.teams: list[Team] = []
        self.correspondence = Correspondence.MANY_TO_MANY
        self.takes_correspondence = False
        self.just_one_server = False

    @property
    def _unlimited(self) -> bool:
        return any(math.inf in team.schedule.counts for team in self.teams)

    def one_server(self) -> None:
        self.just_one_server = True
        self._hire(self._options.get("servers", 1))
        if len(self.servers) > 1 or self._unlimited:
            raise ValueError(f"{self._stage} has one server; for {self._given('servers')} use MServersOneQueue")

    def many_servers(self) -> None:
        self._hire(self._required("servers"))

    def one_queue(self) -> None:
        self._line_up(self._options.get("queues", 1))
        if len(self.queues) > 1:
            raise ValueError(f"{self._stage} has one queue; for {self._given('queues')} use MServersNQueues")

    def queue_each(self) -> None:
        if self._unlimited:
            raise ValueError("infinitely many servers cannot have a queue each; use MServersOneQueue")
        self._line_up(self._options.get("queues", len(self.servers)))
        if len(self.queues) != len(self.servers):
            raise ValueError(
                f"{self._stage} has a queue for each of its {len(self.servers)} servers; "
                f"for {self._given('queues')} use MServersNQueues"
            )
        self.correspondence = Correspondence.ONE_TO_ONE

    def shared_queues(self) -> None:
        self._line_up(self._required("queues"))

    def choose_correspondence(self) -> Correspondence:
        self.takes_correspondence = True
        given = self._options.get("correspondence", Correspondence.MANY_TO_MANY)
        asked = Correspondence(checks.choice("correspondence", given, [kind.value for kind in Correspondence]))
        self.shared_queues()
        if asked is Correspondence.ONE_TO_ONE and (self._unlimited or len(self.queues) != len(self.servers)):
            warn(
                f"one-to-one needs as many queues as servers, not {len(self.queues)} for "
                f"{math.inf if self._unlimited else len(self.servers)}; running many-to-many"
            )
            return Correspondence.MANY_TO_MANY
        return asked

    def _given(self, name: str) -> str:
        return f"{name}={checks.show(self._options[name])}"

    def _required(self, name: str) -> object:
        if name not in self._options:
            raise TypeError(f"{self._stage} needs to know how many {name}; add {name}=2, say")
        return self._options[name]

    def _hire(self, given: object) -> None:
        if isinstance(given, Schedule):
            given = [given]
        elif not _is_list(given):
            count = checks.limit("servers", _not_bare("servers", given), least=1, most=checks.MOST_PARTS)
            given = [Schedule([(0, count)])] if math.isinf(count) else [Server() for _ in range(int(count))]
        for item in _listed("servers", given):
            if isinstance(item, Schedule):
                size = int(max(1, *(count for count in item.counts if count < math.inf), 0))
                checks.count("servers", len(self.servers) + size, most=checks.MOST_PARTS)
                self.teams.append(Team(item, range(len(self.servers), len(self.servers) + size)))
                self.servers += [copied(item.server or Server()) for _ in range(size)]
            elif _is_list(item):
                raise TypeError(f"for counts that change over time write servers=Schedule({checks.show(given)})")
            else:
                self.servers.append(checks.instance("each of servers", item, Server))
        self.servers = _distinct(self.servers)
        for number, server in enumerate(self.servers):
            server._check()
            server.number = number

    def _line_up(self, given: object) -> None:
        if not _is_list(given):
            count = checks.count("queues", _not_bare("queues", given), least=1, most=checks.MOST_PARTS)
            given = [SimQueue() for _ in range(count)]
        self.queues = _distinct(
            [checks.instance("each of queues", item, SimQueue) for item in _listed("queues", given)]
        )
        for number, queue in enumerate(self.queues):
            queue._check()
            queue.number = number
            if queue:
                raise ValueError(f"queue {number} is not empty; give those who wait at the start as initial=")


def _is_list(given: object) -> bool:
    return isinstance(given, list | tuple)


def _not_bare(name: str, given: object) -> object:
    if isinstance(given, Server | SimQueue):
        raise TypeError(f"{name} takes a count or a list; write {name}=[{type(given).__name__}(...)]")
    return given


def _listed(name: str, given: object) -> Sequence[object]:
    items = cast("Sequence[object]", given)
    checks.count(f"the number of {name}", len(items), least=1, most=checks.MOST_PARTS)
    return items


def _distinct(parts: list[checks.T]) -> list[checks.T]:
    """`[Server()] * 3` means three servers."""
    seen: set[int] = set()
    result = []
    for part in parts:
        result.append(copied(part) if id(part) in seen else part)
        seen.add(id(part))
    return result
