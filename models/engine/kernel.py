"""The array kernel: the five stock stages, first come first served, with no object made for a customer or event.

It fills the same books as the object engine, with the same arithmetic, so the results are the same to the last bit.
"""

from __future__ import annotations

import math
from typing import Final, final

from librt.vecs import extend, vec
from mypy_extensions import i64

from queuekit.components.entity import IN_SERVICE, SERVED, Entity
from queuekit.components.groups import QUEUE
from queuekit.components.index_set import IndexSet
from queuekit.components.level import Level
from queuekit.components.sampler import Sampler
from queuekit.models.engine.station import Station

_MOST_ARRIVALS: Final = 8192  # in one stretch, between two looks for Ctrl-C
_NOBODY: Final[i64] = -1


@final
class Kernel:
    def __init__(self, station: Station, until: float) -> None:
        world = station.world
        feed = world.feeds[0]
        work = feed.maker.work[0]
        assert work is not None
        self.station = station
        self.until = until
        self.stop = math.inf if world.closing < math.inf else until
        self.warming = world.warmup > 0
        self.uncounted: i64 = 0  # a counted customer's row is its id less this

        # The customers who are next to come, from `at` on.
        self.time_supply: Sampler = feed.times
        self.work_supply: Sampler = work
        self.times = vec[float]()
        self.works = vec[float]()
        self.at: i64 = 0

        # Each customer inside has a place. The places of those who wait are chained into a list for each queue.
        queues: i64 = len(station.queues)
        self.ids = vec[i64]()
        self.came = vec[float]()
        self.work = vec[float]()
        self.behind = vec[i64]()
        self.spare = _NOBODY
        self.heads = vec[i64]([_NOBODY] * queues)
        self.tails = vec[i64]([_NOBODY] * queues)
        self.lengths: list[Level] = [queue._level for queue in station.queues]
        self.by_length = station.lines._by_length
        self.non_empty = IndexSet()
        self.last_served: i64 = -1

        # For each server: whom it serves, since when and from where, and its accounts as `Server` keeps them.
        servers: i64 = len(station.servers)
        self.serving = vec[i64]([_NOBODY] * servers)
        self.began = vec[float]([0.0] * servers)
        self.labels = vec[i64]([0] * servers)
        self.since = vec[float]([0.0] * servers)
        self.busy_time = vec[float]([0.0] * servers)
        self.free = IndexSet()
        for number in range(servers):
            self.free.put(number, True)

        # A knock-out tournament for who finishes first, with the winner at node 1. An idle server never finishes.
        leaves: i64 = 1
        while leaves < servers:
            leaves *= 2
        self.ends = vec[float]([math.inf] * (2 * leaves))
        self.enders = vec[i64]([0] * (2 * leaves))
        self.turns = vec[i64]([0] * servers)  # in what order they started, which settles ties
        self.busy: i64 = 0
        self.starts: i64 = 0

    def proceed(self) -> bool:
        """Run a stretch, and say whether there is more."""
        world, clock = self.station.world, self.station.clock
        if self.at == len(self.times):
            self._draw()
        stop = world.warmup if self.warming else self.stop
        coming = min(self.ends[1], self.times[self.at])
        if coming < stop:
            self._run(stop)
            return world.inside <= world.most_inside
        if coming == math.inf and (self.until == math.inf or world.came == world.to_come):
            return False
        if not self.warming:
            clock.now = max(clock.now, self.until)
            return False
        clock.now = stop
        self.warming = False
        self.uncounted = world.made
        world.end_warmup()
        for number in range(len(self.since)):
            self.since[number] = stop
            self.busy_time[number] = 0.0
        return True

    def _draw(self) -> None:
        world = self.station.world
        times = self.time_supply.take(min(world.to_come - world.came, _MOST_ARRIVALS), False)
        count = len(times)
        while count and times[count - 1] >= world.closing:
            count -= 1
        self.times = times if count == len(times) else times[:count]
        if count == 0:
            self.times = vec[float]([math.inf])
        self.works = self.work_supply.take(count, True)
        self.at = 0

    def _run(self, stop: float) -> None:
        """The event loop. It is one piece, over local names, because that is three times as fast as calls."""
        station = self.station
        world, ledger = station.world, station.ledger
        logbook, counts_from, uncounted = ledger.logbook, ledger.counts_from, self.uncounted
        times, works, at = self.times, self.works, self.at
        present = world.inside + len(times) - at  # at most, at some time in this stretch
        events = min(4 * _MOST_ARRIVALS, 2 * present)
        self._add_places(present)
        ids, came, work, behind, spare = self.ids, self.came, self.work, self.behind, self.spare
        heads, tails, serving, began, labels = self.heads, self.tails, self.serving, self.began, self.labels
        since, busy_time, free = self.since, self.busy_time, self.free
        ends, enders, turns, busy, starts = self.ends, self.enders, self.turns, self.busy, self.starts
        several, owned, servers = len(heads) > 1, station.lines.owned, len(serving)
        waits, stays = ledger.waits, ledger.stays[SERVED]
        waits._make_room(min(events, present))
        stays._make_room(min(events, present))
        wait_values, wait_labels, waited = waits._values, waits._labels, waits._count
        stay_values, stay_labels, stayed = stays._values, stays._labels, stays._count
        system, line = ledger.in_system, ledger.queue_length
        inside, system_peak, waiting, line_peak = (
            float(system.value),
            float(system._peak),
            float(line.value),
            float(line._peak),
        )
        system_area, system_since, line_area, line_since = system._area, system._since, line._area, line._since
        first_id, most_inside = world.made - at, float(world.most_inside)
        next_arrival = times[at]

        while events > 0:
            events -= 1
            now = ends[1]
            queue = _NOBODY
            if now <= next_arrival:  # a departure
                if now >= stop:
                    break
                system_area += inside * (now - system_since)
                system_since = now
                inside -= 1
                server = enders[1]
                place = serving[server]
                if came[place] >= counts_from:
                    stay_values[stayed] = now - came[place]
                    stay_labels[stayed] = labels[server]
                    stayed += 1
                    if logbook is not None:
                        row, joined = ids[place] - uncounted, (labels[server] >> QUEUE) - 1
                        logbook.write(row, began[server], now, server, joined, SERVED)
                elif now >= counts_from:
                    ledger.carried_over._note(now, labels[server])
                behind[place] = spare
                spare = place
                busy_time[server] += now - since[server]

                place = _NOBODY
                if waiting > 0.0:
                    queue = 0
                    if several:
                        queue = server if owned else self.non_empty.first_from(self.last_served + 1)
                    place = heads[queue]
                if place == _NOBODY:
                    serving[server] = _NOBODY
                    began[server] = now
                    free.put(server, True)
                    busy -= 1
                    _replay(ends, enders, turns, server, math.inf)
                    continue
                heads[queue] = behind[place]
                line_area += waiting * (now - line_since)
                line_since = now
                waiting -= 1
                if several:
                    self.last_served = queue
                    self._change_length(queue, now, -1, owned)
            else:  # an arrival
                now = next_arrival
                if now >= stop:
                    break
                system_area += inside * (now - system_since)
                system_since = now
                inside += 1
                system_peak = inside if inside > system_peak else system_peak
                place = spare
                spare = behind[place]
                came[place] = now
                work[place] = works[at]
                ids[place] = first_id + at
                if logbook is not None and now >= counts_from:
                    logbook.add(first_id + at, 0, now)
                at += 1
                if at == len(times) or inside > most_inside:
                    events = 0
                else:
                    next_arrival = times[at]
                if busy == servers:
                    queue = 0
                    if several:
                        queue = self.by_length.best()
                        self._change_length(queue, now, 1, owned)
                    behind[place] = _NOBODY
                    if heads[queue] == _NOBODY:
                        heads[queue] = place
                    else:
                        behind[tails[queue]] = place
                    tails[queue] = place
                    line_area += waiting * (now - line_since)
                    line_since = now
                    waiting += 1
                    line_peak = waiting if waiting > line_peak else line_peak
                    continue
                server = free.first()
                free.put(server, False)
                busy += 1

            # Either way, a service starts.
            turns[server] = starts
            starts += 1
            if servers == 1:
                ends[1] = now + work[place]
            else:
                _replay(ends, enders, turns, server, now + work[place])
            serving[server] = place
            began[server] = since[server] = now
            labels[server] = label = (queue + 1) << QUEUE | (server + 1)
            if came[place] >= counts_from:
                wait_values[waited] = now - came[place]
                wait_labels[waited] = label
                waited += 1

        station.clock.now = system_since
        world.made += at - self.at
        world.came, world.inside = world.made, i64(inside)
        ledger.arrived = 0 if self.warming else world.made - uncounted
        self.at, self.spare, self.busy, self.starts = at, spare, busy, starts
        waits._count, stays._count = waited, stayed
        system.value, system._area, system._since, system._peak = (
            i64(inside),
            system_area,
            system_since,
            i64(system_peak),
        )
        for level in [line] if several else [line, self.lengths[0]]:
            level.value, level._area, level._since, level._peak = i64(waiting), line_area, line_since, i64(line_peak)

    def _add_places(self, needed: i64) -> None:
        had = len(self.behind)
        if needed > had:
            more = max(needed - had, had >> 2)
            self.ids = extend(self.ids, vec[i64]([0] * more))
            self.came = extend(self.came, vec[float]([0.0] * more))
            self.work = extend(self.work, vec[float]([0.0] * more))
            self.behind = behind = extend(self.behind, vec[i64]([self.spare] * more))
            for place in range(had, had + more - 1):
                behind[place] = place + 1
            self.spare = had

    def _change_length(self, queue: i64, now: float, by: i64, owned: bool) -> None:
        length = self.lengths[queue]
        length.change(now, by)
        self.by_length.set(queue, float(length.value))
        if not owned:
            self.non_empty.put(queue, length.value > 0)

    def hand_over(self) -> None:
        """Put those who are still inside into the model's own servers and queues, where results look for them."""
        station = self.station
        now = station.clock.now
        for number, server in enumerate(station.servers):
            server._busy_since, server._busy_time = self.since[number], self.busy_time[number]
            server.idle_since = self.began[number]
            if self.serving[number] != _NOBODY:
                entity = self._entity(self.serving[number])
                entity.start = self.began[number]
                entity.server = number
                entity.queue = (self.labels[number] >> QUEUE) - 1
                entity._place = IN_SERVICE
                server._seat(entity)
        for number, queue in enumerate(station.queues):
            place = self.heads[number]
            if place != _NOBODY:
                station.ledger.queue_length.change(now, -queue._level.value)
                queue._level.change(now, -queue._level.value)
            while place != _NOBODY:
                queue.push(self._entity(place))
                place = self.behind[place]

    def _entity(self, place: i64) -> Entity:
        entity = Entity()
        entity.id = self.ids[place]
        entity.source = self.station.world.kinds[0]
        entity.arrival = self.came[place]
        entity.work = self.work[place]
        entity._counted = entity.arrival >= self.station.ledger.counts_from
        entity._row = entity.id - self.uncounted
        return entity


def _replay(ends: vec[float], enders: vec[i64], turns: vec[i64], server: i64, end: float) -> None:
    """Give `server` a new end, and play its matches again. Unlike a heap's, the steps do not depend on the times."""
    node = (len(ends) >> 1) + server
    while node > 1:
        ends[node] = end
        enders[node] = server
        other_end, other = ends[node ^ 1], enders[node ^ 1]
        beaten = i64(other_end < end)
        if abs(other_end - end) <= 0.0:  # a tie, which two infinities are not
            beaten = i64(turns[other] < turns[server])
        server ^= (server ^ other) & -beaten
        end = other_end if other_end < end else end
        node >>= 1
    ends[1] = end
    enders[1] = server
