"""The base class that makes compiled objects copy, pickle and subclass as ordinary Python ones do."""

from __future__ import annotations

import copy
from typing import Final, Generic, TypeVar, cast

import numpy as np
from mypy_extensions import mypyc_attr

from queuekit.components.presets import adopt_presets

T = TypeVar("T")
_UNSET: Final = object()
_PLAIN_STATE: Final = vars(object)["__getstate__"]
_PLAIN_ASSIGN: Final = vars(object)["__setattr__"]


@mypyc_attr(allow_interpreted_subclasses=True, serializable=True, weakrefs=True)
class _Open(Generic[T]):
    """A compiled class has a `__dict__`, and so takes users' attributes, only if it descends from a generic one."""

    def __init_subclass__(cls, **options: object) -> None:
        super().__init_subclass__(**options)
        adopt_presets(cls)


@mypyc_attr(allow_interpreted_subclasses=True)
class Stateful(_Open[None]):
    """An object whose state is its attributes by name, the same whether compiled or interpreted.

    `__setstate__` must not look inside the objects that it is given: in a cycle they may still be blank.
    """

    def __getstate__(self) -> dict[str, object]:
        return attributes(self)

    def __setstate__(self, state: dict[str, object]) -> None:
        for name, value in state.items():
            _assign(self, name, value)

    def __reduce__(self) -> tuple[object, ...]:
        return blank, (type(self),), self.__getstate__()

    def __deepcopy__(self, memo: dict[int, object]) -> object:
        twin = blank(type(self))
        memo[id(self)] = twin
        state = self.__getstate__()
        memo[id(state)] = state  # keeps what `__getstate__` made alive, so that no id in the memo is used again
        twin.__setstate__({name: clone(value, memo) for name, value in state.items()})
        return twin


def _assign(target: object, name: str, value: object) -> None:
    try:
        setattr(target, name, value)
    except AttributeError:  # a frozen dataclass
        _PLAIN_ASSIGN(target, name, value)


def attributes(target: object) -> dict[str, object]:
    """Every attribute of `target`: compiled fields, its `__dict__` and a subclass's slots."""
    state: dict[str, object] = {}
    for name in cast("tuple[str, ...]", getattr(type(target), "__mypyc_attrs__", ())):
        if name != "__dict__":
            value = getattr(target, name, _UNSET)
            if value is not _UNSET:
                state[name] = value
    plain = _PLAIN_STATE(target)
    for more in plain if isinstance(plain, tuple) else (plain,):
        if more:
            state.update(more)
    return state


def blank(kind: type[T]) -> T:
    """An instance on which `__init__` has not run."""
    return kind.__new__(kind)


def clone(value: object, memo: dict[int, object]) -> object:
    """`copy.deepcopy`, with short cuts for what models are made of: a study copies its model for every run."""
    kind = type(value)
    if kind is float or kind is int or kind is bool or kind is str or value is None:
        return value
    known = memo.get(id(value))
    if known is not None:
        return known
    if isinstance(value, Stateful):
        return value.__deepcopy__(memo)
    if kind is list:
        items: list[object] = []
        memo[id(value)] = items
        memo[-id(value)] = value
        for item in cast("list[object]", value):
            items.append(clone(item, memo))
        return items
    if isinstance(value, np.ndarray) and not value.flags.writeable:
        return value
    return copy.deepcopy(value, memo)


def copied(value: T) -> T:
    """A deep copy of `value`."""
    return cast(T, clone(value, {}))
