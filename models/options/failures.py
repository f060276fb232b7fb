"""Servers that break down and are repaired."""

from __future__ import annotations

from typing import final

from mypy_extensions import i64

from queuekit.components.breakdowns import Breakdowns
from queuekit.components.event import STAFFING, Event
from queuekit.components.server import Server
from queuekit.models.engine.part import Part
from queuekit.models.engine.station import Station


@final
class Failures(Part):
    def prepare(self) -> None:
        for server in self.station.servers:
            self.hired(server)

    def hired(self, server: Server) -> None:
        if server.breakdowns is not None:
            FailureOrRepair(self.station, server, server.breakdowns).book()


@final
class FailureOrRepair(Event[None]):
    rank: i64 = STAFFING

    def __init__(self, station: Station, server: Server, breakdowns: Breakdowns) -> None:
        self.station = station
        self.server = server
        self.how: str = breakdowns.on_failure
        self.uptime = station.streams.sampler(breakdowns.uptime, "uptime", f"server {server.number}")
        self.repair = station.streams.sampler(breakdowns.repair, "repair time", f"server {server.number}")

    def book(self) -> None:
        station = self.station
        station.calendar._add(self, station.clock.now + (self.repair if self.server.broken else self.uptime).next())

    def fire(self) -> None:
        station, server = self.station, self.server
        server._account(station.clock.now)
        server.broken = not server.broken
        server.failures += i64(server.broken)
        self.book()
        station.refresh(server)
        if not server.broken:
            for part in station.parts:  # its team may now have a head too many
                part.vacated(server, True)
            station.serve_next(server)
            return
        stopped = [entity for entity in server.entities if station.interruptible(entity, server)]
        for entity in stopped:
            station.interrupt(entity, server, self.how)
        for entity in stopped:
            station.offer(entity)
