"""Where a customer goes next."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, TypeAlias, cast

from queuekit.components import checks
from queuekit.components.entity import E, Entity
from queuekit.components.lineage import is_ours
from queuekit.components.spec import Spec
from queuekit.models.engine.node import Node
from queuekit.models.engine.station import Station

if TYPE_CHECKING:
    from queuekit.models.engine.model import Model
    from queuekit.models.network.gate import Gate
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
    def _crowding(self, station: Model, coming: int) -> tuple[int, ...]:
        raise NotImplementedError

    def _rank(self, station: Model) -> tuple[int, ...]:
        node = station._running()
        return not station.staffed, _is_full(node), *self._crowding(station, _on_their_way(node))

    def choose(self, entity: Entity, network: Network) -> str | None:
        return min(self.targets, key=lambda name: self._rank(network.stations[name]))


def _on_their_way(node: Node) -> int:
    """Those sent there at this very instant, who are in no figure yet."""
    return cast("Gate", node.outlet).inbound + sum(map(_on_their_way, node.children().values()))


def _is_full(node: Node) -> bool:
    return isinstance(node, Station) and all(q.full for q in node.queues) and not any(s.free for s in node.servers)


class ShortestQueue(_Least):
    """Of `stations`, the one with the fewest waiting; on ties one with a free server, and then the first named.

    It picks a station that is full, or has nobody on duty, only if it must.
    """

    def _crowding(self, station: Model, coming: int) -> tuple[int, ...]:
        if not coming:
            return station.waiting, not station._has_free_server()
        stations = station._running().stations()
        free = sum(server.free for inner in stations for server in inner.servers) if stations else coming + 1
        return station.waiting + max(coming - free, 0), free <= coming


class FewestInSystem(_Least):
    """Of `stations`, the one with the fewest waiting or in service, and the first named on ties.

    It picks a station that is full, or has nobody on duty, only if it must.
    """

    def _crowding(self, station: Model, coming: int) -> tuple[int, ...]:
        return (station.in_system + coming,)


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
    """Every name to which `route` can lead, or `None` if it may lead anywhere."""
    names: list[str] = []
    for part in within(route):
        if isinstance(part, Router) and part.targets is None:
            return None
        names += [name for name in mentioned(part) if not isinstance(part, dict) or part[name]]
    return names


def for_kind(route: CheckedRoute, kind: str) -> CheckedRoute:
    return for_kind(route.routes.get(kind, route.otherwise), kind) if isinstance(route, BySource) else route


def sure_targets(route: CheckedRoute, kind: str) -> list[str]:
    """Where customers of this kind go sooner or later, as far as that can be told without the user's code."""
    route = for_kind(route, kind)
    return [] if isinstance(route, Router) and not is_ours(type(route)) else destinations(route) or []


def mentioned(route: CheckedRoute) -> list[str]:
    if isinstance(route, Router):
        return list(checks.names("a router's targets", route.targets or ()))
    return [route] if isinstance(route, str) else list(route) if isinstance(route, dict) else []


def ask(router: Router, entity: Entity, network: Network) -> object:
    """What `router` chooses, untyped so that compiled code lets a wrong answer through to our own check."""
    return router.choose(entity, network)
