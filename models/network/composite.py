"""Models that are made of stations: networks, and views of them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, TypeAlias

from queuekit.models.engine.model import Model

if TYPE_CHECKING:
    from queuekit.models.network.network import Network

Path: TypeAlias = tuple[str, ...]

MOST_NESTED = 30


class Composite(Model):
    @property
    def _network(self) -> Network:
        """The network that runs: itself, or the one beneath a view."""
        raise NotImplementedError


def models_in(model: Model, path: Path = ()) -> Iterator[tuple[Path, Model]]:
    """`model` and every station in it, however deep, each with its path. Views are seen through."""
    if len(path) > MOST_NESTED:
        raise ValueError(f"networks nest at most {MOST_NESTED} deep; flatten {'/'.join(path[:3])}/...")
    if not isinstance(model, Composite):
        yield path, model
        return
    yield path, model._network
    for name, station in model._network.stations.items():
        yield from models_in(station, (*path, name))
