"""Copies a run under way, however long the chains of objects in it are."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from typing import TypeVar, cast

from queuekit.components.state import Stateful, blank, clone

T = TypeVar("T")
_ATOMS = frozenset({type(None), bool, int, float, str})


def twin_of(original: T) -> T:
    """A deep copy. Every object is made blank first and filled afterwards, so the copying never goes deep."""
    memo: dict[int, object] = {}
    states: list[tuple[Stateful, dict[str, object]]] = []
    hashed: list[dict[object, object] | set[object]] = []
    seen: set[int] = set()
    to_visit: list[object] = [original]
    while to_visit:
        value = to_visit.pop()
        if id(value) in seen:
            continue
        seen.add(id(value))
        inside: Iterable[object] = ()
        if isinstance(value, Stateful):
            if type(value).__deepcopy__ is Stateful.__deepcopy__:
                memo[id(value)] = twin = blank(type(value))
                states.append((twin, value.__getstate__()))
                inside = states[-1][1].values()
        elif isinstance(value, list | tuple | deque | dict | set | frozenset):
            inside = (*value, *value.values()) if isinstance(value, dict) else value
            if (type(value) is dict or type(value) is set) and not _ATOMS.issuperset(map(type, value)):
                memo[id(value)] = type(value)()
                hashed.append(value)
        to_visit += [part for part in inside if type(part) not in _ATOMS]
    for twin, state in reversed(states):
        twin.__setstate__({name: part if type(part) in _ATOMS else clone(part, memo) for name, part in state.items()})
    for table in hashed:  # last, for a key's hash may depend on its fields
        if isinstance(table, dict):
            pairs = [(clone(key, memo), clone(part, memo)) for key, part in table.items()]
            cast("dict[object, object]", memo[id(table)]).update(pairs)
        else:
            cast("set[object]", memo[id(table)]).update([clone(key, memo) for key in table])
    return cast(T, clone(original, memo))
