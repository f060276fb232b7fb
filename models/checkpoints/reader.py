"""Builds a run from a list of nodes, without recursion, and calling only what each kind of node stands for."""

from __future__ import annotations

import inspect
from enum import Enum, Flag
from functools import partial
from types import FunctionType, MethodDescriptorType
from typing import Any

import numpy as np

from queuekit.components import checks
from queuekit.components.state import Stateful, blank
from queuekit.components.tables import cell
from queuekit.models.checkpoints import numeric
from queuekit.models.checkpoints.names import BUILT_IN, Catalogue
from queuekit.models.checkpoints.plain import CODECS, Codec, pair_up

_UNMADE = object()
_MOST_NESTED = 10_000  # tuples within one key; hashing more could overflow the stack, or never end


class NotAllowed(Exception):
    """Its arguments are the names that the file uses and may not."""


class Reader:
    """Whatever is wrong with the nodes raises an exception of some kind."""

    def __init__(self, nodes: list[list[Any]], arrays: bytes, catalogue: Catalogue) -> None:
        self._nodes = nodes
        self._catalogue = catalogue
        self._values: list[Any] = [_UNMADE] * len(nodes)
        self._links = [[part[0] for part in node if type(part) is list] for node in nodes]
        self._nested = [0] * len(nodes)
        self._fields: set[tuple[type, str]] = set()
        # These kinds are taken apart by the writer itself.
        own = (
            Codec("ours", type, iter, catalogue.ours),
            Codec("theirs", type, iter, catalogue.theirs),
            Codec("built-in", type, iter, BUILT_IN.__getitem__),
            Codec("object", Stateful, iter, self._blank_object, self._fill_object),
            Codec("instance", object, iter, self._blank_instance, _fill_instance),
            Codec("named tuple", tuple, iter, self._named_tuple),
            Codec("member", Enum, iter, _member),
            Codec("method", object, iter, _method),
            Codec("partial", partial, iter, lambda function, keywords, *args: partial(function, *args, **keywords)),
            Codec("array", np.ndarray, iter, numeric.ArrayReader(arrays).read),
        )
        by_name = {
            c.name: c for c in (*CODECS, numeric.SCALAR, numeric.OBJECTS, numeric.GENERATOR, numeric.FROZEN, *own)
        }
        self._codecs = [by_name[node[0]] for node in nodes]

    def read(self) -> object:
        """The value of node 0."""
        order = self._parts_first()
        refused = [self._nodes[n] for n in order if self._codecs[n].name == "theirs" and self._make(n) is None]
        if refused:
            raise NotAllowed(*(cell(f"{module}.{name}"[:200]) for _, module, name in refused))
        for number in order:
            if self._codecs[number].fill is not None:
                self._values[number] = self._codecs[number].make(*self._nodes[number][1:])
        # A key's hash may depend on its fields, so tables with objects for keys are filled last.
        for number in sorted(order, key=lambda number: bool(self._key_links(number))):
            fill = self._codecs[number].fill
            if fill is not None:
                for link in self._links[number]:
                    self._make(link)
                fill(self._values[number], self._parts(number))
            elif not self._key_links(number):
                self._make(number)
        return self._values[0]

    def _parts_first(self) -> list[int]:
        """The nodes that node 0 leads to, each after its parts unless they are in a cycle."""
        order, seen, path = [], {0}, [(0, iter(self._links[0]))]
        while path:
            for link in path[-1][1]:
                if link not in seen:
                    seen.add(link)
                    path.append((link, iter(self._links[link])))
                    break
            else:
                order.append(path.pop()[0])
        return order

    def _make(self, number: int) -> Any:
        """The value of a node, made now if it is of a kind that cannot be made empty."""
        if self._values[number] is _UNMADE:
            path = [(number, iter(self._links[number]))]
            while path:
                for link in path[-1][1]:
                    if self._values[link] is _UNMADE:
                        if len(path) > len(self._nodes) or self._codecs[link].fill is not None:
                            raise ValueError("a value is needed before it can be made")
                        path.append((link, iter(self._links[link])))
                        break
                else:
                    ready = path.pop()[0]
                    self._values[ready] = self._codecs[ready].make(*self._parts(ready))
                    self._nested[ready] = min(1 + sum(self._nested[n] for n in self._links[ready]), _MOST_NESTED)
        return self._values[number]

    def _key_links(self, number: int) -> list[int]:
        keys = self._codecs[number].keys
        return [] if keys is None else [part[0] for part in self._nodes[number][1:][keys] if type(part) is list]

    def _parts(self, number: int) -> list[Any]:
        if any(self._nested[link] == _MOST_NESTED for link in self._key_links(number)):
            raise ValueError(f"a key holds {_MOST_NESTED:,} tuples or more")
        return [self._values[part[0]] if type(part) is list else part for part in self._nodes[number][1:]]

    def _blank_object(self, link: list[int], *_: object) -> object:
        return blank(_subclass(self._make(link[0]), Stateful))

    def _fill_object(self, target: Stateful, parts: list[Any]) -> None:
        kind = type(target)
        for name in parts[1::2]:
            if type(name) is not str or (kind, name) not in self._fields:
                # Setting these would run code, or change what the object is.
                reserved = type(name) is not str or (name.startswith("__") and name.endswith("__"))
                assigned = kind.__setstate__ is Stateful.__setstate__
                if reserved or (assigned and isinstance(inspect.getattr_static(kind, name, None), property)):
                    raise ValueError(f"{kind.__name__} cannot have a field {cell(name)[:80]}")
                self._fields.add((kind, name))
        kind.__setstate__(target, pair_up(parts[1:]))

    def _blank_instance(self, link: list[int], _: object) -> object:
        return object.__new__(self._allowed(self._make(link[0])))

    def _named_tuple(self, kind: object, *parts: object) -> object:
        return tuple.__new__(self._allowed(kind), parts)

    def _allowed(self, kind: Any) -> Any:
        if not any(kind is allowed for allowed in self._catalogue.allowed):
            raise ValueError("it holds an instance of a class that is not allowed")
        return kind


def _subclass(kind: object, base: type[checks.T]) -> type[checks.T]:
    if not isinstance(kind, type) or not issubclass(kind, base):
        raise ValueError(f"a subclass of {base.__name__} was expected")
    return kind


def _fill_instance(target: object, parts: list[Any]) -> None:
    _, state = parts
    if state is None:
        return
    if restore := getattr(type(target), "__setstate__", None):
        restore(target, state)
        return
    attributes, slots = state if isinstance(state, tuple) else (state, {})
    if attributes:
        vars(target).update(attributes)
    for name, value in slots.items():
        if not inspect.ismemberdescriptor(inspect.getattr_static(type(target), name)):
            raise ValueError(f"{type(target).__name__} has no slot {checks.show(name)}")
        object.__setattr__(target, name, value)


def _member(kind: object, key: str | int) -> Enum:
    if isinstance(key, int):
        return _subclass(kind, Flag)(key)
    return _subclass(kind, Enum).__members__[key]


def _method(owner: object, name: str) -> object:
    function = inspect.getattr_static(_subclass(type(owner), Stateful), name)
    if name.startswith("__") or not isinstance(function, FunctionType | MethodDescriptorType):
        raise ValueError(f"{type(owner).__name__} has no method {checks.show(name)}")
    return function.__get__(owner, type(owner))
