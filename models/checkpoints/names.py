"""How a checkpoint names classes and functions, and which of them it may use."""

from __future__ import annotations

import importlib
import pkgutil
import sys
from collections import defaultdict
from collections.abc import Iterable
from enum import Enum
from functools import cache
from types import BuiltinFunctionType, FunctionType

from queuekit.components import checks
from queuekit.components.state import Stateful

_PACKAGES = ("queuekit.components", "queuekit.models")
_ROOTS = (Stateful, Enum)  # their subclasses need no opt-in
BUILT_IN = {kind.__name__: kind for kind in (bool, dict, float, int, list, set, str, tuple)}

Named = type | FunctionType | BuiltinFunctionType


def has_a_stable_name(kind: Named) -> bool:
    """Whether it is one of our saved types, which go by their bare names so that their modules can move."""
    return isinstance(kind, type) and issubclass(kind, _ROOTS) and kind.__module__.startswith(_PACKAGES)


def needs_opt_in(named: Named) -> bool:
    return not (isinstance(named, type) and (issubclass(named, _ROOTS) or named in BUILT_IN.values()))


def module_of(named: Named) -> str:
    """A worker process knows the main script by another name."""
    return "__main__" if named.__module__ == "__mp_main__" else str(named.__module__)


def our_types() -> list[type]:
    _import_all_of_ours()
    return [kind for kind in _descendants() if has_a_stable_name(kind)]


@cache
def _import_all_of_ours() -> None:
    for package in _PACKAGES:
        for module in pkgutil.walk_packages(importlib.import_module(package).__path__, f"{package}."):
            importlib.import_module(module.name)


def _descendants() -> list[type]:
    found: list[type] = list(_ROOTS)
    for kind in found:
        found += type.__subclasses__(kind)
    return list(dict.fromkeys(found))


def as_allowed(given: Iterable[object]) -> list[Named]:
    if isinstance(given, str | Named) or not isinstance(given, Iterable):
        raise TypeError(f"allow takes a list of functions and classes, not {checks.show(given)}")
    allowed = []
    for named in given:
        if not isinstance(named, Named):
            raise TypeError(f"allow takes the functions and classes themselves, not {checks.show(named)}")
        allowed.append(named)
    return allowed


class Catalogue:
    """Finds what a file names, among the classes that are defined already and what the caller allows."""

    def __init__(self, allowed: list[Named]) -> None:
        self.allowed = allowed
        self._ours: dict[str, type] = {}
        self._theirs: dict[tuple[str, str], list[type]] = defaultdict(list)
        for kind in _descendants():
            if has_a_stable_name(kind):
                self._ours[kind.__name__] = kind
            else:
                self._theirs[module_of(kind), kind.__qualname__].append(kind)

    def ours(self, name: str) -> type:
        if name not in self._ours:
            self._ours = {kind.__name__: kind for kind in our_types()}
        if name not in self._ours:
            raise ValueError(f"this release has no type {checks.show(name)}")
        return self._ours[name]

    def theirs(self, module: str, name: str) -> Named | None:
        allowed = [named for named in self.allowed if named.__qualname__ == name]
        defined = self._theirs.get((module, name), [])
        # A notebook defines a class again and again; the one that its name stands for now is meant.
        current = getattr(sys.modules.get(module), "__dict__", {}).get(name)
        candidates = [
            *(named for named in allowed if module_of(named) == module),
            *(kind for kind in defined if kind is current),
            *reversed(defined),
            *(allowed if len(allowed) == 1 else ()),  # it has moved to another module
        ]
        return candidates[0] if candidates else None
