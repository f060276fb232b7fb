"""Stations joined by routes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Literal, cast

from queuekit.components import checks
from queuekit.components.component import Component
from queuekit.components.distributions import Distribution
from queuekit.components.entity import E
from queuekit.components.server import Server
from queuekit.components.sim_queue import SimQueue
from queuekit.components.source import Source
from queuekit.components.state import copied
from queuekit.components.streams import Streams
from queuekit.models.engine.inflow import Arrivals, Inflow, as_sources
from queuekit.models.engine.model import Model
from queuekit.models.engine.node import Node
from queuekit.models.engine.stage import Stage
from queuekit.models.engine.world import World
from queuekit.models.network import soundness, traffic
from queuekit.models.network.composite import Composite, models_in
from queuekit.models.network.floor import Floor
from queuekit.models.network.pause import Pause
from queuekit.models.network.routers import CheckedRoute, Route, as_route
from queuekit.models.network.steps import Delay, Step, Visit

WhenFull = Literal["block", "lose"]


class Network(Composite):
    """Stations joined by routes, or by their customers' plans.

    Args:
        stations: by name, any stage or subclass of one, a `Delay`, or another network. Arrivals that a station has of
            its own come in there.
        arrivals: by the station where they come in, whatever a stage takes as arrivals. Those given without a station
            come in at `entry`, or begin their source's plan.
        routes: by station, where customers go from it: a name, `{name: probability}` (the rest leave), a router, or a
            function of the entity and the running network that returns a name or `None`. With no route they leave.
            A name here that is not a station is a junction: customers sent to it are routed on at once.
        population: by station, how many are there from the start, or `{source: count}`. Each who leaves is replaced
            there at once, so the end-to-end figures are those of a cycle.
        entry: where customers come in if nothing says otherwise; the first station by default.
        when_full: whether a station with no room is to "block" the one before it, whose server stays held, or "lose"
            the customer; one word for all, or by station. Arrivals from outside that find no room are lost.
        components: automata and other machinery that run beside the stations.

    Attributes:
        stations: the stations by name. They may be changed or replaced; the network is checked again when it is run.
        routes: the routes by station, likewise.
    """

    def __init__(
        self,
        *,
        stations: Mapping[str, Model | Delay],
        arrivals: Mapping[str, Arrivals[E]] | Arrivals[E] | None = None,
        routes: Mapping[str, Route[E]] | None = None,
        population: Mapping[str, int | Mapping[Source[E], int]] | None = None,
        entry: str | None = None,
        when_full: WhenFull | Mapping[str, WhenFull] = "block",
        components: Sequence[Component] = (),
    ) -> None:
        self.stations = _stations(stations)
        self.routes = _routes(routes)
        self.entry = next(iter(self.stations)) if entry is None else checks.text("entry", entry)
        self._entry_given = entry is not None
        by_place = arrivals if isinstance(arrivals, Mapping) else {"": arrivals}
        self._arrivals = [(place, source) for place, given in by_place.items() for source in as_sources(given)]
        self._population = [
            (place, checks.instance("each key of a population", source, Source), checks.count("population", count))
            for place, given in _mapping("population", population).items()
            for source, count in (given if isinstance(given, Mapping) else {Source(None): given}).items()
        ]
        self.when_full = _when_full(when_full)
        self._keep_components(components)
        soundness.check_layout(self)

    @property
    def _network(self) -> Network:
        return self

    def _settle(self) -> None:
        """Take whatever has been assigned since it was made as the constructor would have."""
        for _, model in models_in(self):
            if isinstance(model, Network) and model._node is None:
                model.stations.update(_stations(model.stations))
                model.routes.update(_routes(model.routes))
                _when_full(model.when_full)

    def _separate(self) -> None:
        """One object under two names makes two stations alike. Only the copy that runs is parted."""
        seen: set[int] = set()
        for name, station in self.stations.items():
            parts = _changing_parts(station)
            if not seen.isdisjoint(parts):
                self.stations[name] = station = copied(station)
            seen |= parts
            if isinstance(station, Composite):
                station._network._separate()

    def _inflows(self) -> list[Inflow]:
        self._settle()
        return super()._inflows()

    def _entering(self) -> list[tuple[str, Source]]:
        """This network's own sources, each with its place; "" for the entry, and for all who have a plan."""
        given = self._arrivals + [(place, source) for place, source, _ in self._population]
        return [(place if source.plan is None else "", source) for place, source in given]

    def _sources(self) -> list[tuple[tuple[str, ...], Source]]:
        own = [((place or self.entry,) if source.plan is None else (), source) for place, source in self._entering()]
        inner = [
            ((name, *path), source) for name, station in self.stations.items() for path, source in station._sources()
        ]
        return [*own, *inner]

    def _initial_kinds(self) -> list[str]:
        return [kind for station in self.stations.values() for kind in station._initial_kinds()]

    def _never_empties(self) -> bool:
        return bool(self._population)

    def _check(self, inflows: list[Inflow]) -> None:
        soundness.check_sources(self, inflows)
        traffic.warn_of_overload(self, inflows)

    def _open(self, world: World, streams: Streams) -> Node:
        self._separate()
        for _, source in self._entering():
            for step in cast(Step, source.plan)._all() if source.plan else ():
                if isinstance(step, Visit | Delay):
                    step._lasting = True
        floor = Floor(self, world, streams)
        # The only station draws what it would draw alone.
        alone = len(self.stations) == 1
        for name, station in self.stations.items():
            first = len(world.nodes)
            node = station._open(world, streams if alone else streams.within(name))
            for opened in world.nodes[first:]:
                opened.path = (name, *opened.path)
            word = self.when_full if isinstance(self.when_full, str) else self.when_full.get(name, "block")
            floor.add(name, node, word == "block")
        floor.join_up()
        return floor

    def __repr__(self) -> str:
        return f"{type(self).__name__}({checks.show(list(self.stations))})"


class DelayStation(Model):
    """What a `Delay` becomes among a network's stations."""

    servers: Sequence[Server] = ()
    queues: Sequence[SimQueue] = ()

    def __init__(self, time: Distribution) -> None:
        self.time = time

    def _sources(self) -> list[tuple[tuple[str, ...], Source]]:
        return []

    def _open(self, world: World, streams: Streams) -> Node:
        return Pause(self, world, streams, self.time)

    def __repr__(self) -> str:
        return f"Delay({self.time!r})"


def _mapping(name: str, given: object) -> Mapping[str, object]:
    if not isinstance(given, Mapping | None):
        raise TypeError(f"{name} takes a dict by station name, not {checks.show(given)}")
    return cast("Mapping[str, object]", given or {})


def _stations(given: object) -> dict[str, Model]:
    stations: dict[str, Model] = {}
    for name, station in _mapping("stations", given).items():
        checks.text("each station's name", name)
        if isinstance(station, Delay):
            station = DelayStation(checks.instance(f"the time of station {name!r}", station.time, Distribution))
        if not isinstance(station, Model):
            raise TypeError(f"station {name!r} must be a stage, a Delay or a Network, not {checks.show(station)}")
        if station._node is not None:
            raise ValueError(f"station {name!r} has run already; use the model that this copy came from")
        stations[name] = station
    if not stations:
        raise ValueError("a network needs at least one station; give stations={name: stage}")
    return stations


def _routes(given: object) -> dict[str, CheckedRoute]:
    return {
        checks.text("each name in routes", name): as_route(f"the route from {name!r}", route)
        for name, route in _mapping("routes", given).items()
    }


def _when_full(given: object) -> str | dict[str, str]:
    if isinstance(given, Mapping):
        return {name: checks.choice("when_full", word, ("block", "lose")) for name, word in given.items()}
    return checks.choice("when_full", given, ("block", "lose"))


def _changing_parts(station: Model) -> set[int]:
    """The identities of all in `station` that a run changes."""
    found = {id(station)}
    for _, model in models_in(station):
        found.add(id(model))
        if isinstance(model, Stage):
            found.update(map(id, (*model.servers, *model.queues)))
    return found
