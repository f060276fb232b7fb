"""The array kernel: the five stock stages, first come first served, with no object made for a customer or event.

It fills the same books as the object engine, in the same order, so the results are the same to the last bit.
"""

from __future__ import annotations

import math
from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from queuekit.components.entity import IN_SERVICE, SERVED, Entity
from queuekit.components.level import Level
from queuekit.components.ranking import ABSENT, Ranking
from queuekit.components.sampler import Sampler
from queuekit.models.engine.ledger import label
from queuekit.models.engine.station import Station

_STRETCH: Final = 32768  # events between two looks for Ctrl-C
_NOBODY: Final = -1


@final
class Kernel:
    def __init__(self, station: Station, until: float) -> None:
        world = station.world
        feed = world.feeds[0]
        work = feed.maker.work[0]
        assert work is not None
        self.station = station
        self.world = world
        self.ledger = station.ledger
        self.stays = station.ledger.stays[SERVED]
        self.servers = station.servers
        self.times: Sampler = feed.times
        self.work: Sampler = work
        self.until = until
        self.stop = math.inf if world.closing < math.inf else until
        self.warming = world.warmup > 0
        self.next_arrival = math.nan
        self.uncounted: i64 = 0  # a counted customer's row is its id less this

        # Who is on each server.
        count = len(station.servers)
        self.ids = vec[i64]([0] * count)
        self.came = vec[float]([0.0] * count)
        self.began = vec[float]([0.0] * count)
        self.works = vec[float]([0.0] * count)
        self.from_queue = vec[i64]([0] * count)
        self.free = Ranking()
        for number in range(count):
            self.free.set(number, 0.0)

        # The busy servers, in a heap by the time they finish and then by the order they started.
        self.ends = vec[float]([math.inf] * (count + 1))
        self.enders = vec[i64]([0] * (count + 1))
        self.turns = vec[i64]([0] * count)
        self.busy: i64 = 0
        self.starts: i64 = 0

        # Those who wait, in places that are chained into a list for each queue and a list of spare ones.
        queues = len(station.queues)
        self.place_id = vec[i64]()
        self.place_came = vec[float]()
        self.place_work = vec[float]()
        self.behind = vec[i64]()
        self.spare: i64 = _NOBODY
        self.heads = vec[i64]([_NOBODY] * queues)
        self.tails = vec[i64]([_NOBODY] * queues)
        self.lengths: list[Level] = [queue._level for queue in station.queues]
        self.several = queues > 1
        self.owned = station.lines.owned
        self.by_length = station.lines._by_length
        self.non_empty = Ranking()
        self.last_served: i64 = -1

    def proceed(self) -> bool:
        """Run a stretch, and say whether there is more."""
        world = self.world
        clock = self.station.clock
        if self.next_arrival != self.next_arrival:
            self._book_arrival()
        stop = world.warmup if self.warming else self.stop
        for _ in range(_STRETCH):
            end = self.ends[0]
            now = end if end <= self.next_arrival else self.next_arrival
            if now >= stop:
                return self._reach(stop, now < math.inf)
            clock.now = now
            if end <= self.next_arrival:
                self._depart(now)
            else:
                self._arrive(now)
                if world.inside > world.most_inside:
                    return False
        return True

    def _reach(self, stop: float, more_events: bool) -> bool:
        clock = self.station.clock
        timed = self.until < math.inf and self.world.came < self.world.to_come
        if self.warming and (more_events or timed):
            clock.now = stop
            self.warming = False
            self.world.end_warmup()
            return True
        if more_events or timed:
            clock.now = max(clock.now, self.until)
        return False

    def _book_arrival(self) -> None:
        world = self.world
        time = self.times.next() if world.came < world.to_come else math.inf
        self.next_arrival = time if time < world.closing else math.inf

    def _arrive(self, now: float) -> None:
        world = self.world
        ledger = self.ledger
        world.came += 1
        self._book_arrival()
        number = world.made
        world.made = number + 1
        world.inside += 1
        work = self.work.next()
        ledger.in_system.change(now, 1)
        if self.warming:
            self.uncounted += 1
        else:
            ledger.arrived += 1
            if ledger.logbook is not None:
                ledger.logbook.add(number, 0, now)
        if self.busy == len(self.ids):
            self._join(self.by_length.best() if self.several else 0, number, now, work)
            return
        server = self.free.best()
        self.free.set(server, ABSENT)
        teller = self.servers[server]
        teller._account(now)
        teller._load = 1
        self._start(server, number, now, work, _NOBODY, now)
        self._sift_up(now + work, server)

    def _depart(self, now: float) -> None:
        ledger = self.ledger
        server = self.enders[0]
        came = self.came[server]
        self.world.inside -= 1
        ledger.in_system.change(now, -1)
        if came >= ledger.counts_from:
            self.stays._note(now - came, label(0, self.from_queue[server], server))
            if ledger.logbook is not None:
                row = self.ids[server] - self.uncounted
                ledger.logbook.write(row, self.began[server], now, server, self.from_queue[server], SERVED)
        elif not self.warming:
            ledger.carried_over._note(now, label(0, self.from_queue[server], server))
        teller = self.servers[server]
        teller._account(now)
        teller.idle_since = now

        queue: i64 = 0
        if self.owned:
            queue = server
        elif self.several:
            queue = self.non_empty.best_from(self.last_served + 1)
        place = _NOBODY if queue < 0 else self.heads[queue]
        if place == _NOBODY:
            teller._load = 0
            self.free.set(server, 0.0)
            self.busy -= 1
            end, ender = self.ends[self.busy], self.enders[self.busy]
            self.ends[self.busy] = math.inf
            if self.busy:
                self._sift_down(end, ender)
            return
        self.last_served = queue
        self.heads[queue] = self.behind[place]
        self.behind[place] = self.spare
        self.spare = place
        self._change_length(queue, now, -1)
        work = self.place_work[place]
        self._start(server, self.place_id[place], self.place_came[place], work, queue, now)
        self._sift_down(now + work, server)

    def _join(self, queue: i64, number: i64, now: float, work: float) -> None:
        place = self.spare
        if place == _NOBODY:
            place = len(self.behind)
            self.place_id = append(self.place_id, 0)
            self.place_came = append(self.place_came, 0.0)
            self.place_work = append(self.place_work, 0.0)
            self.behind = append(self.behind, _NOBODY)
        self.spare = self.behind[place]
        self.place_id[place] = number
        self.place_came[place] = now
        self.place_work[place] = work
        self.behind[place] = _NOBODY
        if self.heads[queue] == _NOBODY:
            self.heads[queue] = place
        else:
            self.behind[self.tails[queue]] = place
        self.tails[queue] = place
        self._change_length(queue, now, 1)

    def _change_length(self, queue: i64, now: float, by: i64) -> None:
        length = self.lengths[queue]
        length.change(now, by)
        self.ledger.queue_length.change(now, by)
        if self.several:
            self.by_length.set(queue, float(length.value))
            if not self.owned:
                self.non_empty.set(queue, 0.0 if length.value else ABSENT)

    def _start(self, server: i64, number: i64, came: float, work: float, queue: i64, now: float) -> None:
        self.ids[server] = number
        self.came[server] = came
        self.began[server] = now
        self.works[server] = work
        self.from_queue[server] = queue
        self.turns[server] = self.starts
        self.starts += 1
        if came >= self.ledger.counts_from:
            self.ledger.waits._note(now - came, label(0, queue, server))

    def _sift_up(self, end: float, server: i64) -> None:
        # The newcomer started last, so it stays below any that ends with it.
        hole = self.busy
        self.busy = hole + 1
        while hole > 0:
            up = (hole - 1) >> 1
            if self.ends[up] <= end:
                break
            self.ends[hole] = self.ends[up]
            self.enders[hole] = self.enders[up]
            hole = up
        self.ends[hole] = end
        self.enders[hole] = server

    def _sift_down(self, end: float, server: i64) -> None:
        hole: i64 = 0
        down: i64 = 1
        while down < self.busy:
            left, right = self.ends[down], self.ends[down + 1]  # past the last there is an infinity
            if left == right:
                down += i64(self.turns[self.enders[down + 1]] < self.turns[self.enders[down]])
            else:
                down += i64(right < left)
            sooner = self.ends[down]
            if end < sooner or (end == sooner and self.turns[server] < self.turns[self.enders[down]]):
                break
            self.ends[hole] = sooner
            self.enders[hole] = self.enders[down]
            hole = down
            down = 2 * hole + 1
        self.ends[hole] = end
        self.enders[hole] = server

    def hand_over(self) -> None:
        """Put those who are still inside into the model's own servers and queues, where results look for them."""
        station = self.station
        now = station.clock.now
        for number, server in enumerate(self.servers):
            if server._load:
                server._account(now)
                server._load = 0
                entity = self._entity(self.ids[number], self.came[number], self.works[number])
                entity.start = self.began[number]
                entity.server = number
                entity.queue = self.from_queue[number]
                entity._place = IN_SERVICE
                server.start(entity)
        for number, queue in enumerate(station.queues):
            place = self.heads[number]
            if place != _NOBODY:
                self._change_length(number, now, -queue._level.value)
            while place != _NOBODY:
                queue.push(self._entity(self.place_id[place], self.place_came[place], self.place_work[place]))
                place = self.behind[place]

    def _entity(self, number: i64, came: float, work: float) -> Entity:
        entity = Entity()
        entity.id = number
        entity.source = self.world.kinds[0]
        entity.arrival = came
        entity.work = work
        entity._counted = came >= self.ledger.counts_from
        entity._row = number - self.uncounted
        return entity
