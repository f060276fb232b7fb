"""The components of a model, and the names that pick them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, TypeAlias

from queuekit.components import checks
from queuekit.components.server import Server
from queuekit.components.sim_queue import SimQueue
from queuekit.components.state import Stateful
from queuekit.models.engine.model import Model
from queuekit.models.network.composite import Composite, Path, models_in

if TYPE_CHECKING:
    from queuekit.models.views.group import Group

Member: TypeAlias = Model | Server | SimQueue
Members: TypeAlias = dict[str, Member]


class Catalogue(Stateful):
    """
    Attributes:
        leaves: every stage and delay, however deep, by its path.
        groups: what the views in the model have grouped, by name.
    """

    def __init__(self, model: Model, groups: dict[str, Group]) -> None:
        if isinstance(model, Composite):
            model._network._settle()
        self.leaves = {path: station for path, station in models_in(model) if not isinstance(station, Composite)}
        self.groups = groups

    def check(self, names: Iterable[str]) -> None:
        unknown = set(names).difference(self.groups, *map(names_for, self.leaves))
        if unknown:
            known = [*self.groups, *(name for leaf in self.leaves for name in names_for(leaf))]
            known += [name for leaf in self.leaves for of in ("servers", "queues") for name in self.parts(leaf, of)]
            for name in sorted(unknown.difference(known)):
                raise ValueError(f"a cluster names {name!r}, which is not in the model; {checks.suggest(name, known)}")

    def parts(self, leaf: Path, of: str) -> Members:
        """The station itself, or its servers or queues: each by its own name if it has one, or else by number."""
        station = self.leaves[leaf]
        if of == "stations":
            return {"/".join(leaf): station}
        parts: Sequence[Server | SimQueue] = getattr(station, of, ())
        uses = Counter(part.name for part in parts)
        return {
            "/".join((*leaf, part.name if part.name and uses[part.name] == 1 else f"{of[:-1]} {number}")): part
            for number, part in enumerate(parts)
        }


def names_for(leaf: Path) -> Iterator[str]:
    """A station answers to its own path, and to that of each network around it."""
    return ("/".join(leaf[:depth]) for depth in range(1, len(leaf) + 1))
