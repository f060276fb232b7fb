"""Keeps a team of servers at its head count."""

from __future__ import annotations

import math
from typing import cast, final

from queuekit.components import checks
from queuekit.components.entity import BLOCKED, WAITING, Entity
from queuekit.components.event import FIRST, STAFFING, Event
from queuekit.components.ranking import ABSENT, Ranking
from queuekit.components.schedule import Schedule
from queuekit.components.server import Server
from queuekit.components.state import copied
from queuekit.models.engine.part import Part
from queuekit.models.engine.station import Station


@final
class Roster(Part):
    def __init__(self, station: Station, number: int, schedule: Schedule, members: list[int]) -> None:
        super().__init__(station)
        self.number = number
        self.schedule = schedule
        self.team = [station.servers[member] for member in members]
        for server in self.team:
            server._team = number
        self.count = float(len(members))
        self._change = ShiftChange(self)
        self._overtime: list[Server] = []
        # While the count is infinite, one server is always kept idle.
        self._idle: set[int] = set()
        self._off = Ranking()
        self._calling = False
        self._unlimited_before = 0.0
        self._unlimited_since = 0.0

    def prepare(self) -> None:
        self.set_count(self.schedule.counts[0])
        self._change.book()

    def set_by_hand(self, count: object) -> None:
        station = self.station
        most = len(self.team) if station.lines.owned or station.stage._settings.one_server else checks.MOST_PARTS
        if checks.real("count", count) > most and (most < checks.MOST_PARTS or count != math.inf):
            raise ValueError(f"this stage has places for {most:,} servers, not {count}; build it with more")
        self.set_count(checks.limit("count", count))
        self._change.book()

    def set_count(self, count: float) -> None:
        self._unlimited_before = self.unlimited_time()
        self._unlimited_since = self.station.clock.now
        self.count = count
        on_duty = [server for server in self.team if server.on_duty]
        if count < len(on_duty):
            self._cut(on_duty, len(on_duty) - int(count))
            return
        self._idle = {server.number for server in on_duty if server.free and not server.busy}
        joining: list[Server] = []
        while len(on_duty) + len(joining) < count and (count < math.inf or self._overtime):
            joining.append(self._call_in())
        if count == math.inf:
            self._keep_one_idle()
        for server in joining:
            self._put_to_work(server)
        if joining or count == math.inf:
            self._wake()

    def changed(self, server: Server) -> None:
        if self.count == math.inf and server._team == self.number:
            if server.free and not server._load:
                self._idle.add(server.number)
            else:
                self._idle.discard(server.number)
                self._keep_one_idle()

    def vacated(self, server: Server, served: bool) -> None:
        if server._team != self.number or server._load or not self._overtime:
            return
        if not server.on_duty:
            self._overtime = [other for other in self._overtime if other is not server]
            self._close_line(server)
        elif served:
            # A head count: whoever finishes first goes home, and one who is still busy stays in their place.
            for other in self._overtime:
                if not self._finishing(other):
                    self._set_duty(other, True)
                    self._set_duty(server, False)
                    self._close_line(server)
                    self._put_to_work(other)
                    return

    def may_free_a_place(self) -> bool:
        return self._change.pending and max(self.schedule.counts) > sum([server.busy for server in self.team])

    def end_warmup(self) -> None:
        self._unlimited_before = 0.0
        self._unlimited_since = self.station.clock.now

    def unlimited_time(self) -> float:
        running = self.station.clock.now - self._unlimited_since if self.count == math.inf else 0.0
        return self._unlimited_before + running

    def _cut(self, on_duty: list[Server], excess: int) -> None:
        station = self.station
        on_duty.reverse()
        leaving = sorted(on_duty, key=lambda server: not self._finishing(server))[:excess]
        for server in leaving:
            self._set_duty(server, False)
        sent_back: list[Entity] = []
        if self.schedule.on_shift_end != "finish":
            for server in leaving:
                for entity in server.entities:
                    if station.interruptible(entity, server):
                        station.interrupt(entity, server, self.schedule.on_shift_end)
                        sent_back.append(entity)
        for server in leaving:
            if not server.busy:
                self._close_line(server)
        for entity in sent_back:
            station.offer(entity)

    def _finishing(self, server: Server) -> bool:
        """Whether it is idle, or will be at this very instant."""
        for entity in server.entities:
            if entity._place == BLOCKED or entity._holding or self.station.interruptible(entity, server):
                return False
        return True

    def _call_in(self) -> Server:
        """One more on duty: someone on overtime, or else the lowest-numbered who is off, or else a new server."""
        station = self.station
        if self._overtime:
            server = self._overtime[0]
        elif self._off.best() >= 0:
            server = station.servers[self._off.best()]
        else:
            server = copied(self.schedule.server or Server())
            server._team = self.number
            server.on_duty = False
            self.team.append(server)
            station.servers.append(server)
            station.enrol(server, len(station.servers) - 1)
            for part in station.parts:
                part.hired(server)
        self._set_duty(server, True)
        return server

    def _put_to_work(self, server: Server) -> None:
        """`server` has come on duty. If that is from overtime, its customer is no longer safe from preemption."""
        station = self.station
        from_overtime = server.busy
        station.serve_next(server)
        starts = -1
        while from_overtime and station.stage._settings.preemption is not None and starts != station.starts:
            starts = station.starts
            for queue in [station.queues[server.number]] if station.lines.owned else station.queues:
                head = queue._first_among(server.skills)
                if head is not None:
                    station.offer(cast(Entity, head.item))

    def _set_duty(self, server: Server, on_duty: bool) -> None:
        station = self.station
        server._account(station.clock.now)
        server.on_duty = on_duty
        if on_duty:
            self._overtime = [other for other in self._overtime if other is not server]
            if not server.busy:
                server.idle_since = station.clock.now
        elif server.busy:
            self._overtime.append(server)
        self._off.set(server.number, ABSENT if on_duty else 0.0)
        station.lines.staffing_changed(server)
        station.refresh(server)

    def _keep_one_idle(self) -> None:
        if self._calling:
            return
        self._calling = True
        while not self._idle:
            self._call_in()
        self._calling = False

    def _wake(self) -> None:
        """New servers are on duty: give them the work that was waiting for them."""
        station = self.station
        if station.lines.owned:
            for server in station.servers:
                if not server.on_duty and not server.busy:
                    self._close_line(server)
            return
        starts = -1
        while self.count == math.inf and starts != station.starts:
            starts = station.starts
            for number in sorted(self._idle):
                station.serve_next(station.servers[number])

    def _close_line(self, server: Server) -> None:
        """Those who queued for a server that has gone move to one that is there, if they may."""
        station = self.station
        if not station.lines.owned:
            return
        queue = station.queues[server.number]
        for entity in list(queue):
            if entity._place == WAITING and station.pins[entity._kind] < 0:
                other = station.lines.fewest_waiting(entity)
                if station.servers[other.number].on_duty:
                    queue.remove(entity)
                    free = station.first_free_server(entity)
                    station.put(entity, other if free is None else station.queues[free.number])
                    station.offer(entity)


@final
class ShiftChange(Event[None]):
    """A cut comes before anything else at its instant, so that a server whose shift ends starts nothing then."""

    def __init__(self, roster: Roster) -> None:
        self.roster = roster
        self.step = 1

    def book(self) -> None:
        schedule = self.roster.schedule
        cycle, at = divmod(self.step, len(schedule.times))
        self.cancel()
        if cycle == 0 or schedule.repeat is not None:
            self.rank = FIRST if schedule.counts[at] < self.roster.count else STAFFING
            time = cycle * (schedule.repeat or 0.0) + schedule.times[at]
            calendar = self.roster.station.calendar
            calendar._add(self, max(time, calendar.now))

    def fire(self) -> None:
        counts = self.roster.schedule.counts
        count = counts[self.step % len(counts)]
        self.step += 1
        self.roster.set_count(count)
        self.book()
