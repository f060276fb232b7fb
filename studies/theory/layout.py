"""The stations and routes of a network formula, checked and put in matrix form."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
from numpy.typing import NDArray

from queuekit.components import checks

Routes = Mapping[str, str | Mapping[str, float]]

ROUNDING = 1e-9  # shares that add up to within this of 1 add up to 1


class Layout:
    """The stations that `mean_service` names, in its order. One that `servers` leaves out has one server."""

    def __init__(self, mean_service: Mapping[str, float], servers: Mapping[str, float] | None) -> None:
        self.names = list(_mapping("mean_service", mean_service))
        if not self.names:
            raise ValueError("mean_service is empty: give each station's name and mean, such as {'desk': 2.0}")
        self.means = self.per_station("mean_service", mean_service, partial(checks.number, positive=True))
        self.servers = self.per_station(
            "servers", {} if servers is None else servers, partial(checks.limit, least=1), default=1
        )

    def per_station(
        self, name: str, values: Mapping[str, float], check: Callable[[str, float], float], default: float = 0.0
    ) -> list[float]:
        """The argument `name` as a checked list, in the order of the stations."""
        listed = [default] * len(self.names)
        for station, value in _mapping(name, values).items():
            listed[self._index(name, station)] = check(f"{name}[{station!r}]", value)
        return listed

    def routing(self, routes: Routes) -> NDArray[np.float64]:
        """The share that goes from each station (row) to each (column)."""
        if not isinstance(routes, Mapping):
            raise TypeError(f"routes must map a station to the next, or to shares by station, not {routes!r}")
        matrix = np.zeros((len(self.names), len(self.names)))
        for station, onward in routes.items():
            name = f"routes[{station!r}]"
            shares = self.per_station(name, {onward: 1.0} if isinstance(onward, str) else onward, checks.probability)
            if sum(shares) > 1 + ROUNDING:
                raise ValueError(f"the shares in {name} add up to {sum(shares):.6g}: make them add up to at most 1")
            matrix[self._index("routes", station)] = shares
        return matrix

    def listing(self, chosen: NDArray[np.bool_]) -> str:
        return ", ".join(repr(name) for name, included in zip(self.names, chosen, strict=True) if included)

    def _index(self, name: str, station: str) -> int:
        if station not in self.names:
            mend = checks.suggest(station, self.names)
            raise ValueError(f"{name} names {station!r}, which is not a station in mean_service; {mend}")
        return self.names.index(station)


def reachable(routing: NDArray[np.float64], start: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The stations that some path leads to from those in `start`, themselves included."""
    while ((further := start | (routing[start] > 0).any(axis=0)) != start).any():
        start = further
    return start


def _mapping(name: str, values: Mapping[str, float]) -> Mapping[str, float]:
    if not isinstance(values, Mapping):
        raise TypeError(f"{name} must map station names to numbers, such as {{'desk': 1}}, not {values!r}")
    return values
