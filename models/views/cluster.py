"""Picks some of a model's components."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator
from typing import Literal, TypeAlias, TypeVar, cast

from queuekit.components import checks
from queuekit.components.server import Server
from queuekit.components.spec import Spec
from queuekit.models.engine.model import Model
from queuekit.models.engine.running import M
from queuekit.models.network.composite import Path
from queuekit.models.results.figures import Figures
from queuekit.models.results.result import Result
from queuekit.models.views.catalogue import Catalogue, Member, Members, names_for
from queuekit.models.views.group import groups_in

P = TypeVar("P", bound=Member)
Among: TypeAlias = "str | Cluster | Iterable[str | Cluster]"


class Cluster(Spec):
    """Some of a model's stations, servers or queues. It holds the rule and no list, so is always current.

    Args:
        among: names, or other clusters; with none, every station. A station inside a network is `"line/lathe"`, and
            the name of a network or of a view's group stands for all its stations. A server is `"lathe/Ann"` or, with
            no name of its own, `"lathe/server 0"`; a queue likewise.
        where: keeps only those of which this function is true.
        of: "servers" or "queues" for those of the stations named, or "stations" for those that have the servers or
            queues named. By default, whatever is named.
    """

    def __init__(
        self,
        *among: Among,
        where: Callable[[P], object] | None = None,
        of: Literal["stations", "servers", "queues"] | None = None,
    ) -> None:
        picks = [pick for given in among for pick in _listed(given)]
        self.names: Collection[str] = dict.fromkeys(pick for pick in picks if isinstance(pick, str))
        self.clusters = [pick for pick in picks if isinstance(pick, Cluster)]
        if where is not None and not callable(where):
            raise TypeError(f"where takes a function of a station, server or queue, not {checks.show(where)}")
        self.where: Callable[..., object] | None = where
        self.of = None if of is None else checks.choice("of", of, ("stations", "servers", "queues"))
        self._everything = not among

    def members(self, model: Model) -> dict[str, Member]:
        """Those whom it picks now, by name. For a run or its end, give it `run.model` or `result.model`."""
        catalogue = self._catalogue(model)
        return {name: part for leaf in catalogue.leaves for name, part in self._pick(catalogue, leaf).items()}

    def figures(self, result: Result[M]) -> dict[str, Figures]:
        """The figures over the whole run of each that it picks at the end, by name."""
        catalogue = self._catalogue(checks.instance("result", result, Result).model)
        figures: dict[str, Figures] = {}
        for leaf, station in catalogue.leaves.items():
            whole = Result(result._simulation, station._running())
            for name, part in self._pick(catalogue, leaf).items():
                parts = whole.servers if isinstance(part, Server) else whole.queues
                figures[name] = whole if isinstance(part, Model) else parts[part.number]
        return figures

    def _catalogue(self, model: Model) -> Catalogue:
        if not isinstance(model, Model):
            raise TypeError(f"a cluster picks from a model, not {checks.show(model)}; give run.model or result.model")
        catalogue = Catalogue(model, groups_in(model))
        self._check(catalogue)
        return catalogue

    def _check(self, catalogue: Catalogue) -> None:
        catalogue.check(name for cluster in self._all() for name in cluster._named())

    def _named(self) -> Collection[str]:
        return self.names

    def _all(self) -> Iterator[Cluster]:
        yield self
        for cluster in self.clusters:
            yield from cluster._all()

    def _varies(self, catalogue: Catalogue) -> bool:
        """Whether a run can change whom it picks."""
        groups = [catalogue.groups[name] for c in self._all() for name in c._named() if name in catalogue.groups]
        return any(cluster.where is not None for cluster in self._all()) or any(group._varies for group in groups)

    def _pick(self, catalogue: Catalogue, leaf: Path, *, ever: bool = False) -> Members:
        """Its members at one station; with `ever`, all who could be."""
        names = self._named()
        station = catalogue.parts(leaf, "stations")
        found: Members = {}
        if (
            self._everything
            or any(name in names for name in names_for(leaf))
            or any(name in names and group._has(leaf, ever=ever) for name, group in catalogue.groups.items())
        ):
            found |= station
        elif not leaf or any("/" in name for name in names):
            parts = catalogue.parts(leaf, "servers") | catalogue.parts(leaf, "queues")
            found |= {name: part for name, part in parts.items() if name in names}
        for cluster in self.clusters:
            found |= cluster._pick(catalogue, leaf, ever=ever)
        if found and self.of is not None:
            whole = self.of == "stations" or station.keys() <= found.keys()
            found = {name: part for name, part in catalogue.parts(leaf, self.of).items() if whole or name in found}
        return {name: part for name, part in found.items() if ever or self.where is None or self.where(part)}

    def __repr__(self) -> str:
        given = [repr(pick) for pick in (*self._named(), *self.clusters)]
        given += [f"{name}={value!r}" for name, value in (("where", self.where), ("of", self.of)) if value is not None]
        return f"Cluster({', '.join(given)})"


def _listed(given: object) -> list[str | Cluster]:
    picks = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    for pick in picks:
        if not isinstance(pick, str | Cluster):
            mend = "; give a function as where=" if callable(pick) else ""
            raise TypeError(f"a cluster takes names and other clusters, not {checks.show(pick)}{mend}")
    return cast("list[str | Cluster]", picks)
