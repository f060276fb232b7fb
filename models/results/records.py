"""A row for each customer, as the reader sees it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from queuekit.components import checks
from queuekit.components.entity import BLOCKED, IN_SERVICE, OUTCOMES, WAITING
from queuekit.models.engine.node import Node

if TYPE_CHECKING:
    import pandas as pd

Column: TypeAlias = np.ndarray
Columns: TypeAlias = dict[str, Column]


class Records(Mapping[str, Column]):
    """NumPy columns by name, in order of arrival. NaN or -1 stands for what did not happen.

    The columns of names (`source`, `outcome` and a network's `station`) hold text.
    """

    def __init__(self, columns: Columns, names: Mapping[str, list[str]]) -> None:
        self._columns = columns
        self._names = names
        self._spelt: Columns = {}

    def __getitem__(self, name: str) -> Column:
        if name not in self._columns:
            raise KeyError(f"the records have no column {name!r}; {checks.suggest(name, self._columns)}")
        if name not in self._names:
            return self._columns[name]
        if name not in self._spelt:  # text takes many times the room of its numbers, so is made only on demand
            self._spelt[name] = np.array(self._names[name])[self._columns[name]]
        return self._spelt[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Records)
            and list(self) == list(other)
            and all(np.array_equal(self[name], other[name], equal_nan=name not in self._names) for name in self)
        )

    def to_pandas(self) -> pd.DataFrame:
        """The same as a DataFrame."""
        import pandas as pd

        return pd.DataFrame(dict(self))

    def _to_dict(self) -> dict[str, list[object]]:
        return {name: [None if value != value else value for value in self[name].tolist()] for name in self}

    def __repr__(self) -> str:
        return f"Records({len(self['id']):,} rows of {', '.join(self)})"


def columns_of(node: Node) -> Columns:
    """The node's logbook, brought up to date for those who are still inside."""
    logbook = node.ledger.logbook
    assert logbook is not None
    for entity in node.inside():
        if entity._counted:
            outcome = IN_SERVICE if entity._place in (IN_SERVICE, BLOCKED) else WAITING
            logbook.write(entity._row, entity.start, math.nan, entity.server, entity.queue, outcome)
    return logbook.columns()


def names_of(node: Node) -> dict[str, list[str]]:
    return {"source": node.world.kinds, "outcome": list(OUTCOMES)}


def visits(node: Node) -> Records:
    """A station's customers, or every visit to a network's stations."""
    if not node.children():
        return Records(columns_of(node), names_of(node))
    leaves = _leaves(node)
    parts = [columns_of(leaf) for leaf in leaves]
    joined = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    joined["station"] = np.repeat(np.arange(len(parts)), [len(part["id"]) for part in parts])
    order = np.lexsort((joined["departure"], joined["id"], joined["arrival"]))
    stations = ["/".join(leaf.path[len(node.path) :]) for leaf in leaves]
    return Records({name: column[order] for name, column in joined.items()}, names_of(node) | {"station": stations})


def journeys(node: Node) -> Records:
    columns = columns_of(node)
    columns["wait"] = columns.pop("start") - columns["arrival"]
    shown = ("id", "source", "arrival", "wait", "departure", "outcome")
    return Records({name: columns[name] for name in shown}, names_of(node))


def _leaves(node: Node) -> list[Node]:
    children = node.children().values()
    return [leaf for child in children for leaf in _leaves(child)] if children else [node]
