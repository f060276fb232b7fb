"""A cluster as one of a view's stations."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, cast

from queuekit.components import checks
from queuekit.components.source import Source
from queuekit.models.engine.model import Model
from queuekit.models.network.composite import Path
from queuekit.models.views.catalogue import Catalogue

if TYPE_CHECKING:
    from queuekit.models.views.cluster import Cluster
    from queuekit.models.views.view import View


class Group(Model):
    """Several stations, seen as one.

    A view makes its groups afresh each time that it is asked, and once for a whole run.
    """

    def __init__(self, view: View, name: str, cluster: Cluster, catalogue: Catalogue) -> None:
        cluster._check(catalogue)
        self._view = view
        self._name = name
        self._cluster = cluster
        self._catalogue = catalogue
        self._varies = view._keeps_members and cluster._varies(catalogue)
        self._leaves: dict[Path, None] = {}  # its stations; all that could be, if that varies
        self._hidden: dict[str, Model] | None = None  # those that it stands in for
        for leaf in catalogue.leaves:
            if picked := cluster._pick(catalogue, leaf, ever=self._varies):
                self._leaves[leaf] = None
            for member in (member for member, part in picked.items() if not isinstance(part, Model)):
                raise TypeError(
                    f"a view groups stations, and {name!r} picks {member!r}; for the stations of such servers or "
                    'queues, use Cluster(cluster, of="stations")'
                )
        if not self._leaves and not self._varies:
            raise ValueError(f"{name!r} picks no station; change its cluster, or leave it out with only=")

    @property
    def stations(self) -> Mapping[str, Model]:
        """Its members now, by name."""
        if self._hidden is not None:
            return self._hidden
        return {"/".join(leaf): self._catalogue.leaves[leaf] for leaf in self._leaves if self._has(leaf)}

    def _has(self, leaf: Path, *, ever: bool = False) -> bool:
        return leaf in self._leaves and (ever or not self._varies or bool(self._cluster._pick(self._catalogue, leaf)))

    def _sources(self) -> list[tuple[Path, Source]]:
        raise TypeError(f"{self._name!r} is part of a view, and cannot run by itself; simulate the view")

    def __repr__(self) -> str:
        return f"Group({checks.show(list(self.stations))})"


def groups_among(stations: Mapping[str, Model]) -> Iterator[Group]:
    """Each group, after any that it stands in for."""
    for station in stations.values():
        if isinstance(station, Group):
            yield from groups_among(station._hidden or {})
            yield station


def groups_in(model: Model) -> dict[str, Group]:
    return {group._name: group for group in groups_among(cast("Mapping[str, Model]", getattr(model, "stations", {})))}
