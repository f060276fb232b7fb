"""Named links between components."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping

from queuekit.components import checks
from queuekit.components.state import Stateful
from queuekit.models.views.cluster import Cluster


class Relation(Stateful, Mapping[str, Cluster]):
    """A one-to-many relation, such as which fitter looks after which machines: `{one: [many]}`, all by name.

    `relation[one]` is the cluster of its many, and `relation.inverse[member]` that of its one. Both follow later
    changes. The one may be a component too, or just a label.

    Args:
        name: what it is called, such as "maintains".
        links: the many of each one. None belongs to two.
        inverse: what it is called backwards, such as "maintained by".
    """

    def __init__(
        self, name: str, links: Mapping[str, str | Iterable[str]] | None = None, *, inverse: str | None = None
    ) -> None:
        self.name = checks.text("name", name)
        self._inverse_name = f"inverse of {name}" if inverse is None else checks.text("inverse", inverse)
        self._ahead: dict[str, dict[str, None]] = {}
        self._back: dict[str, dict[str, None]] = {}
        self._backwards = False
        if not isinstance(links, Mapping | None):
            raise TypeError(f"the links of {name!r} are given as {{one: [many]}}, not {checks.show(links)}")
        for one, many in (links or {}).items():
            self.link(one, *checks.names(f"the many of {one!r}", many))

    @property
    def inverse(self) -> Relation:
        """The same links, read from each of the many to its one."""
        other = Relation(self._inverse_name, inverse=self.name)
        other._ahead, other._back, other._backwards = self._back, self._ahead, not self._backwards
        return other

    def link(self, one: str, *many: str) -> None:
        """Relate `one` to each of `many`."""
        checks.text("each name in a relation", one)
        names = checks.names("a relation's names", many)
        if self._backwards:
            if len(names) != 1:
                raise ValueError(f"{one!r} can be {self.name!r} only one, not {len(names)}; give one name")
            self.inverse.link(names[0], one)
            return
        for name in names:
            for other in self._back.get(name, {}).keys() - {one}:
                raise ValueError(
                    f"{name!r} is linked to {other!r} already, and {self.name!r} is one-to-many; unlink it first"
                )
        self._ahead.setdefault(one, {}).update(dict.fromkeys(names))
        self._back.update({name: {one: None} for name in names})

    def unlink(self, *many: str) -> None:
        """Take each of `many` from its one."""
        of_one, of_many = (self._back, self._ahead) if self._backwards else (self._ahead, self._back)
        for name in [checks.choice(f"what {self.name!r} unlinks", name, of_many) for name in dict.fromkeys(many)]:
            for one in of_many.pop(name):
                del of_one[one][name]

    def __getitem__(self, name: str) -> Cluster:
        if name not in self._ahead:
            raise KeyError(f"{self.name!r} has no {name!r}; {checks.suggest(name, self._ahead)}")
        return _Related(self, name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._ahead)

    def __len__(self) -> int:
        return len(self._ahead)

    def __repr__(self) -> str:
        return f"Relation({self.name!r}, { ({one: list(many) for one, many in self._ahead.items()}) })"


class _Related(Cluster):
    def __init__(self, relation: Relation, one: str) -> None:
        super().__init__([])
        self.relation = relation
        self.one = one

    def _named(self) -> Collection[str]:
        return self.relation._ahead.get(self.one, {})
