"""Connects a model's components, and a run's observers, once its stations are in place."""

from __future__ import annotations

from collections.abc import Sequence

from queuekit.components.event import FIRST, Event
from queuekit.components.signals.switchboard import Switchboard
from queuekit.models.engine.service import Service
from queuekit.models.engine.station import Station
from queuekit.models.engine.world import World
from queuekit.models.live.open_ended import OpenEnded
from queuekit.models.live.parts import Herald, OpenService
from queuekit.models.live.voice import KINDS, Voice


def wire(world: World, observers: Sequence[object]) -> None:
    """Called once, just before the run begins."""
    _open_services(world)
    hosts = [(node, node.model) for node in world.nodes if node.model is not None and node.model.components]
    if hosts:
        switchboard = Switchboard(world.calendar, seed=world.streams.seed)
        for node, model in hosts:
            switchboard._enrol(model.components, node.path, model, node.streams)
        switchboard._connect()
        _check_deliveries(switchboard)
        world.calendar._add(Preparation(switchboard), 0.0)
        _listen(world, switchboard, observers)
    else:
        attach(world, observers)


def attach(world: World, observers: Sequence[object]) -> None:
    """Let more observers watch a run that is paused. They are given the present status of everything."""
    if isinstance(observers, list | tuple) and not observers:
        return
    switchboard = _switchboard_of(world) or Switchboard(world.calendar, seed=world.streams.seed)
    _listen(world, switchboard, observers)
    for component in switchboard._members:
        if component._seated().prepared:
            component.post()


class Preparation(Event[Switchboard]):
    """Components are prepared once the stations are, so that they can act on them, and before anyone comes."""

    rank = FIRST
    _moves = True

    def fire(self) -> None:
        self.entity._begin()


def _stations(world: World) -> list[Station]:
    return [node for node in world.nodes if isinstance(node, Station)]


def _voice_of(station: Station) -> Voice | None:
    return next((part.voice for part in station.parts if isinstance(part, Herald)), None)


def _switchboard_of(world: World) -> Switchboard | None:
    for node in world.nodes:
        if node.model is not None and node.model.components:
            return node.model.components[0]._seated().switchboard
    return next((voice.switchboard for voice in map(_voice_of, _stations(world)) if voice is not None), None)


def _listen(world: World, switchboard: Switchboard, observers: Sequence[object]) -> None:
    switchboard._watch(observers)
    for station in _stations(world):
        known = _voice_of(station)
        voice = known or Voice(station, switchboard)
        voice.face_observers()
        if known is None and voice.heard():
            # It goes first, to tell of a cause before another part brings on the effect.
            station.parts.insert(0, Herald(voice))


def _check_deliveries(switchboard: Switchboard) -> None:
    for way in switchboard._routing.ways:
        if any(issubclass(kind, way.kind) for kind in KINDS):
            raise ValueError(
                f"stations publish {way.kind.__name__}, so it cannot be {type(way).__name__} too; "
                "use a type of signal of your own"
            )


def _open_services(world: World) -> None:
    of_sources = [inflow.source.service for inflow in world.inflows if isinstance(inflow.source.service, OpenEnded)]
    for station in _stations(world):
        settings = station.stage._settings
        services = (settings.service, *(settings.service_by_source or {}).values())
        own = [service for service in services if isinstance(service, OpenEnded)]
        if own or of_sources:
            if type(station.service) is not Service:
                raise ValueError("OpenEnded() service cannot be in batches or shared; drop batch_service and sharing")
            station.service = OpenService(station)
            for service in own + of_sources:
                service._in_place = True
