"""Turns what happens at a station into signals and a status."""

from __future__ import annotations

from queuekit.components.entity import Entity
from queuekit.components.server import Server
from queuekit.components.signals.switchboard import Switchboard
from queuekit.components.state import Stateful
from queuekit.models.engine.station import Station
from queuekit.models.live.station_signals import Arrived, Interrupted, Left, Queued, Started, StationSignal

KINDS = (Arrived, Queued, Started, Interrupted, Left)


class Voice(Stateful):
    # What only observers need is worked out again when one is attached, so a copy of the run does not hold it.
    _watched: frozenset[type[StationSignal]] = frozenset()
    _roll: tuple[set[int], set[int]] | None = None  # the servers that are busy, and those on duty

    def __init__(self, station: Station, switchboard: Switchboard) -> None:
        self.station = station
        self.switchboard = switchboard
        self.path = "/".join(station.path)
        self.subscribers = {
            kind.__name__: [
                port for port in switchboard._routing.subscribers(kind, station.path) if issubclass(kind, port.kind)
            ]
            for kind in KINDS
        }

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in super().__getstate__().items() if name not in ("_watched", "_roll")}

    def heard(self) -> bool:
        return bool(self.switchboard._readers or self._watched or any(self.subscribers.values()))

    def face_observers(self) -> None:
        self._watched = frozenset(kind for kind in KINDS if self.switchboard._watches(kind))
        if self.switchboard._readers:
            servers = self.station.servers
            self._roll = {s.number for s in servers if s.busy}, {s.number for s in servers if s.on_duty}
            self._post_servers(*self._roll)
            self.post_customers()

    def say(self, kind: type[StationSignal], entity: Entity) -> None:
        subscribers = self.subscribers[kind.__name__]
        if subscribers or kind in self._watched:
            ledger = self.station.ledger
            signal = kind(entity, ledger.queue_length.value, ledger.in_system.value)
            signal.time, signal.sender = self.station.clock.now, self.path
            for port in subscribers:
                port._component()._accept(signal, port)
            self.switchboard._show(signal)

    def post_customers(self) -> None:
        if self._roll is not None:
            ledger = self.station.ledger
            status = {"waiting": ledger.queue_length.value, "in_system": ledger.in_system.value}
            self.switchboard._post(self.path, status)

    def post_server(self, server: Server) -> None:
        if self._roll is not None:
            for numbers, belongs in zip(self._roll, (server.busy, server.on_duty), strict=True):
                if belongs:
                    numbers.add(server.number)
                else:
                    numbers.discard(server.number)
            self._post_servers(*self._roll)

    def _post_servers(self, busy: set[int], on_duty: set[int]) -> None:
        self.switchboard._post(self.path, {"busy": len(busy), "on_duty": len(on_duty)})
