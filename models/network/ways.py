"""Routes as a run uses them: from a customer to the number of a station or junction."""

from __future__ import annotations

from itertools import accumulate
from typing import TYPE_CHECKING, Final, cast, final

from mypy_extensions import i64

from queuekit.components import checks
from queuekit.components.distributions import Uniform
from queuekit.components.entity import Entity
from queuekit.components.state import Stateful
from queuekit.models.network.routers import BySource, CheckedRoute, Router, ask

if TYPE_CHECKING:
    from queuekit.models.network.floor import Floor
    from queuekit.models.network.network import Network

EXIT: Final = -1


class Way(Stateful):
    """Always the same way."""

    def __init__(self, point: i64) -> None:
        self.point = point

    def pick(self, entity: Entity) -> i64:
        return self.point


@final
class ByChance(Way):
    def __init__(self, floor: Floor, name: str, chances: dict[str, float]) -> None:
        self.points: list[i64] = [*[floor.points[target] for target in chances], EXIT]
        self.bounds: list[float] = list(accumulate(chances.values()))
        self.lots = floor.streams.sampler(Uniform(low=0, high=1), "route", name)

    def pick(self, entity: Entity) -> i64:
        lot = self.lots.next()
        low: i64 = 0
        high: i64 = len(self.bounds)
        while low < high:
            middle = (low + high) >> 1
            if lot < self.bounds[middle]:
                high = middle
            else:
                low = middle + 1
        return self.points[low]


@final
class ByKind(Way):
    def __init__(self, ways: list[Way]) -> None:
        self.ways = ways

    def pick(self, entity: Entity) -> i64:
        return self.ways[entity._kind].pick(entity)


@final
class ByRouter(Way):
    def __init__(self, floor: Floor, name: str, router: Router) -> None:
        self.floor = floor
        self.name = name
        self.router = router

    def pick(self, entity: Entity) -> i64:
        points = self.floor.points
        chosen = ask(self.router, entity, cast("Network", self.floor.model))
        if chosen is None:
            return EXIT
        if not isinstance(chosen, str) or chosen not in points:
            raise ValueError(
                f"the route from {self.name!r} chose {chosen!r}, which is no station; {checks.suggest(chosen, points)}"
            )
        return points[chosen]


def way_for(floor: Floor, name: str, route: CheckedRoute) -> Way:
    if route is None or isinstance(route, str):
        return Way(EXIT if route is None else floor.points[route])
    if isinstance(route, dict):
        return ByChance(floor, name, route)
    if isinstance(route, BySource):
        kinds = floor.world.kinds
        return ByKind([way_for(floor, f"{name}/{kind}", route.routes.get(kind, route.otherwise)) for kind in kinds])
    return ByRouter(floor, name, route)
