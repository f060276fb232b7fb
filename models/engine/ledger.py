"""The books of one station or network."""

from __future__ import annotations

import math
from typing import final

from mypy_extensions import i64

from queuekit.components.clock import Clock
from queuekit.components.entity import SERVED, Entity
from queuekit.components.groups import QUEUE, SOURCE
from queuekit.components.level import Level
from queuekit.components.state import Stateful
from queuekit.components.tally import Tally
from queuekit.models.engine.logbook import Logbook


def label(kind: i64, queue: i64, server: i64) -> i64:
    return kind << SOURCE | (queue + 1) << QUEUE | (server + 1)


@final
class Account(Stateful):
    """What is kept for each source, where there are several."""

    def __init__(self, start: float) -> None:
        self.arrived: i64 = 0
        self.in_system = Level(start)
        self.queue_length = Level(start)


@final
class Ledger(Stateful):
    def __init__(self, clock: Clock, kinds: i64, warmup: float, keep: bool) -> None:
        self.clock = clock
        self.parent: Ledger | None = None  # that of the network around
        self.counts_from = warmup if warmup > 0 else -math.inf
        self.since = 0.0
        self.arrived: i64 = 0
        self.in_system = Level()
        self.queue_length = Level()
        self.waits = Tally(keep=keep)
        # Time from arrival to leaving, by outcome: served, lost, reneged.
        self.stays = [Tally(keep=keep), Tally(keep=keep), Tally(keep=keep)]
        # When those left who came during the warm-up and were served after it. They count towards throughput alone.
        self.carried_over = Tally(keep=keep)
        self.accounts: list[Account | None] = [None] * int(kinds) if kinds > 1 else []
        self.logbook = Logbook() if keep else None

    def account(self, kind: i64) -> Account:
        account = self.accounts[kind]
        if account is None:
            self.accounts[kind] = account = Account(self.since)
        return account

    def arrive(self, entity: Entity, came: float) -> None:
        now = self.clock.now
        entity.arrival = came
        entity._counted = counted = came >= self.counts_from
        self.in_system.change(now, 1)
        if self.accounts:
            account = self.account(entity._kind)
            account.in_system.change(now, 1)
            account.arrived += i64(counted)
        if counted:
            self.arrived += 1
            if self.logbook is not None:
                entity._row = self.logbook.add(entity.id, entity._kind, came)

    def change_queue(self, kind: i64, by: i64) -> None:
        self.queue_length.change(self.clock.now, by)
        if self.accounts:
            self.account(kind).queue_length.change(self.clock.now, by)
        if self.parent is not None:
            self.parent.change_queue(kind, by)

    def start(self, entity: Entity, wait: float) -> None:
        if entity._counted:
            self.waits._note(wait, label(entity._kind, entity.queue, entity.server))

    def leave(self, entity: Entity, outcome: i64) -> None:
        now = self.clock.now
        entity.departure = now
        entity._place = outcome
        self.in_system.change(now, -1)
        if self.accounts:
            self.account(entity._kind).in_system.change(now, -1)
        if entity._counted:
            queue = entity.queue if entity.queue >= 0 else entity._refuser
            self.stays[outcome]._note(now - entity.arrival, label(entity._kind, queue, entity.server))
            if self.logbook is not None:
                self.logbook.write(entity._row, entity.start, now, entity.server, entity.queue, outcome)
        elif outcome == SERVED and now >= self.counts_from:
            self.carried_over._note(now, label(entity._kind, entity.queue, entity.server))

    def restart(self) -> None:
        self.since = now = self.clock.now
        self.in_system._restart(now)
        self.queue_length._restart(now)
        for account in self.accounts:
            if account is not None:
                account.in_system._restart(now)
                account.queue_length._restart(now)
