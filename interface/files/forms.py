"""The types that a file may name, and the keys of each. Nothing outside them can be reached."""

from __future__ import annotations

import inspect
import re
from collections.abc import Collection, Iterable, Mapping
from inspect import Parameter

from queuekit.components import checks
from queuekit.files import kinds
from queuekit.files.builder import Kind
from queuekit.files.tree import Fault, Node

Table = Mapping[type, Mapping[str, Kind]]

# Where the keys belong that are most often given to the wrong thing.
_HOMES = {
    "SimQueue": "a queue, under `queues`",
    "Server": "a server, under `servers`",
    "Source": "a source, under `arrivals`",
    "Experiment": "`experiment`",
}
_TOP = ("version", "unit")


class Form:
    """A class, with the keys that its table may have."""

    def __init__(self, cls: type, table: Table) -> None:
        self.cls = cls
        self.keys = _keys(cls, table)
        parameters = [parameter for parameter in _parameters(cls) if parameter.name in self.keys]
        self._spread = next((p.name for p in parameters if p.kind is p.VAR_POSITIONAL), None)
        self.required = [p.name for p in parameters if p.default is p.empty and p.name != self._spread]

    def takes_list(self, key: str) -> bool:
        return isinstance(self.keys[key], kinds.Many) or self.keys[key] is kinds.anything

    def call(self, given: dict[str, object]) -> object:
        if missing := [key for key in self.required if key not in given]:
            raise ValueError(f"{self.cls.__name__} needs {' and '.join(missing)}")
        spread = given.pop(self._spread, []) if self._spread else []
        return self.cls(*(spread if isinstance(spread, list) else [spread]), **given)


class Forms:
    """The library's types in `table`, less those that are only `bases` for subclasses, and the user's `classes`."""

    def __init__(self, table: Table, bases: Collection[type], classes: Iterable[type] = ()) -> None:
        self._table = table
        self._forms: dict[type, Form] = {}
        if not isinstance(classes, Iterable) or isinstance(classes, str):
            raise TypeError(f"classes takes a list of classes, not {checks.show(classes)}")
        own: dict[str, type] = {}
        for cls in classes:
            if not isinstance(cls, type):
                raise TypeError(f"each of classes must be a class, not {checks.show(cls)}")
            if own.setdefault(_folded(cls.__name__), cls) is not cls:
                raise ValueError(f"two of classes are called {cls.__name__}; rename one")
        self._classes = {_folded(cls.__name__): cls for cls in table if cls not in bases} | own

    def of(self, cls: type) -> Form:
        if cls not in self._forms:
            self._forms[cls] = Form(cls, self._table)
        return self._forms[cls]

    def find(self, name: object, bases: tuple[type, ...]) -> type | None:
        cls = self._classes.get(_folded(name)) if isinstance(name, str) else None
        return cls if cls is not None and issubclass(cls, bases) else None

    def names(self, bases: tuple[type, ...]) -> list[str]:
        return [cls.__name__ for cls in self._classes.values() if issubclass(cls, bases)]

    def named(self, name: Node, bases: tuple[type, ...]) -> type:
        if (cls := self.find(name.value, bases)) is not None:
            return cls
        names = self.names(bases)
        if self.find(name.value, (object,)) is not None:
            raise Fault(name, f"{name.shown()} cannot go here; use {', '.join(names) or 'a class of your own'}")
        mend = checks.suggest(str(name.value)[:100], names)
        if not mend.startswith("did"):
            own = "name a class of your own with --class MODULE:NAME (classes=[...] in Python)"
            mend = f"use {', '.join(names)}, or {own}" if names else own
        raise Fault(name, f"there is no type {name.shown()}; {mend}")

    def home_of(self, key: str, known: Collection[str]) -> str | None:
        """Advice for a key that is right, but not among those `known` here."""
        if key in _TOP:
            return "it belongs at the top of the file, above every [heading]"
        if "servers" in known or "stations" in known or "model" in known:
            for cls, keys in self._table.items():
                if key in keys and cls.__name__ in _HOMES and key not in ("name", "queue", "service", "arrivals"):
                    return f"it belongs to {_HOMES[cls.__name__]}"
        return None


def _folded(name: str) -> str:
    return re.sub(r"[-_\s]", "", name.lower())


def _parameters(cls: type) -> list[Parameter]:
    """Those of its `__init__`; none if that is compiled."""
    init = inspect.getattr_static(cls, "__init__")
    return list(inspect.signature(init).parameters.values())[1:] if inspect.isfunction(init) else []


def _keys(cls: type, table: Table) -> dict[str, Kind]:
    """A subclass has the keys of its own `__init__`, and those of its base if that passes keywords on."""
    inherited = next((table[base] for base in cls.__mro__ if base in table), {})
    keys: dict[str, Kind] = {}
    for base in cls.__mro__:
        if base in table:
            return keys | {key: kind for key, kind in inherited.items() if key not in keys}
        if inspect.isfunction(vars(base).get("__init__")):
            parameters = _parameters(base)
            for parameter in parameters:
                if parameter.kind is not parameter.VAR_KEYWORD:
                    is_text = parameter.annotation in (str, "str", str | None, "str | None")
                    keys.setdefault(
                        parameter.name, inherited.get(parameter.name, kinds.text if is_text else kinds.anything)
                    )
            if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters):
                break
    return keys
