"""Where a customer goes next."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, TypeAlias

from queuekit.components import checks
from queuekit.components.entity import E, Entity
from queuekit.components.spec import Spec

if TYPE_CHECKING:
    from queuekit.models.engine.model import Model
    from queuekit.models.network.network import Network


class Router(Spec):
    """Chooses the next station. For one of your own, override `choose`.

    Attributes:
        targets: the names that it may choose, so that they can be checked; `None` if they are not known.
    """

    targets: tuple[str, ...] | None = None

    def choose(self, entity: Entity, network: Network) -> str | None:
        """The name of the next station, or `None` to leave. `network` is the running copy."""
        raise NotImplementedError(f"{type(self).__name__} must define choose(self, entity, network)")


class _Among(Router):
    targets: tuple[str, ...]

    def __init__(self, *stations: str) -> None:
        given = stations[0] if len(stations) == 1 else stations  # one list is as good as several names
        self.targets = checks.names("stations", given)
        if not self.targets:
            raise ValueError(f"{type(self).__name__} needs the names of the stations to choose among")


class RoundRobin(_Among):
    """Each of `stations` in turn. Routes that are given the same object share its turn."""

    _sent = 0

    def choose(self, entity: Entity, network: Network) -> str | None:
        self._sent += 1
        return self.targets[(self._sent - 1) % len(self.targets)]


class _Least(_Among):
    def _crowding(self, station: Model) -> tuple[int, ...]:
        raise NotImplementedError

    def choose(self, entity: Entity, network: Network) -> str | None:
        stations = network.stations
        return min(self.targets, key=lambda name: (not stations[name].staffed, *self._crowding(stations[name])))


class ShortestQueue(_Least):
    """Of `stations`, the one with the fewest waiting; on ties one with a free server, and then the first named.

    It picks a station with nobody on duty only if all are so.
    """

    def _crowding(self, station: Model) -> tuple[int, ...]:
        return station.waiting, not station._has_free_server()


class FewestInSystem(_Least):
    """Of `stations`, the one with the fewest waiting or in service, and the first named on ties.

    It picks a station with nobody on duty only if all are so.
    """

    def _crowding(self, station: Model) -> tuple[int, ...]:
        return (station.in_system,)


class BySource(Spec):
    """A route for each source, by name. Those not named take `otherwise`, which by default is to leave."""

    def __init__(self, routes: Mapping[str, Route[E]], *, otherwise: Route[E] = None) -> None:
        if not isinstance(routes, Mapping):
            raise TypeError(f"BySource takes {{source: route}}, not {checks.show(routes)}")
        self.routes = {name: as_route(f"the route for {name!r}", route) for name, route in routes.items()}
        self.otherwise = as_route("otherwise", otherwise)


class FunctionRouter(Router):
    def __init__(self, function: Callable[..., str | None]) -> None:
        self.function = function

    def choose(self, entity: Entity, network: Network) -> str | None:
        return self.function(entity, network)


Route: TypeAlias = "str | Mapping[str, float] | Router | BySource | Callable[[E, Network], str | None] | None"
CheckedRoute: TypeAlias = str | dict[str, float] | Router | BySource | None


def as_route(name: str, route: object) -> CheckedRoute:
    if route is None or isinstance(route, str | Router | BySource):
        return route
    if isinstance(route, Mapping):
        chances = {
            checks.text(f"each station in {name} (the rest leave)", target): checks.probability(
                f"the probability of {target!r} in {name}", chance
            )
            for target, chance in route.items()
        }
        if (total := math.fsum(chances.values())) > 1 + 1e-9:
            raise ValueError(f"the probabilities in {name} add up to {total:.10g}; they must come to 1 or less")
        return chances
    if callable(route) and not isinstance(route, type):
        return FunctionRouter(route)
    raise TypeError(
        f"{name} cannot be {checks.show(route)}; give a station's name, {{name: probability}}, a router such as "
        "ShortestQueue(...), or a function of the entity and the network"
    )


def within(route: CheckedRoute) -> Iterator[CheckedRoute]:
    """`route`, and the routes that it chooses among."""
    yield route
    if isinstance(route, BySource):
        for inner in (*route.routes.values(), route.otherwise):
            yield from within(inner)


def destinations(route: CheckedRoute) -> list[str] | None:
    """Every name that `route` mentions, or `None` if it may lead anywhere."""
    names: list[str] = []
    for part in within(route):
        if isinstance(part, Router) and part.targets is None:
            return None
        names += mentioned(part)
    return names


def mentioned(route: CheckedRoute) -> list[str]:
    if isinstance(route, Router):
        return list(route.targets or ())
    return [route] if isinstance(route, str) else list(route) if isinstance(route, dict) else []


def ask(router: Router, entity: Entity, network: Network) -> object:
    """What `router` chooses, untyped so that compiled code lets a wrong answer through to our own check."""
    return router.choose(entity, network)
