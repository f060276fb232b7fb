"""Turns a run into a flat list of nodes, without recursion."""

from __future__ import annotations

import copyreg
import math
from collections import deque
from collections.abc import Iterable, Mapping
from enum import Enum, Flag
from functools import partial
from types import BuiltinFunctionType, FunctionType, MethodType, ModuleType

import numpy as np

from queuekit.components.calendar import Calendar
from queuekit.components.state import Stateful
from queuekit.models.checkpoints import names, numeric
from queuekit.models.checkpoints.migrations import Node
from queuekit.models.checkpoints.names import Named
from queuekit.models.checkpoints.plain import CODECS, Unsavable, flatten
from queuekit.models.engine.node import Node as Place
from queuekit.models.engine.world import World

_BY_TYPE = {codec.kind: codec for codec in (*CODECS, numeric.GENERATOR)}
_LONG = 1 << 53  # from here on, not every reader of JSON keeps a whole number exact


class Writer:
    """Writes out all that `root` leads to. Node 0 is `root`.

    Attributes:
        opt_ins: the functions and classes that loading must be allowed, each with where it is.
        unsavable: what could not be written, each with where it is.
    """

    def __init__(self, root: object) -> None:
        self.nodes: list[Node] = []
        self.arrays = bytearray()
        self.opt_ins: dict[Named, str] = {}
        self.unsavable: dict[str, str] = {}
        self._values: list[object] = []  # which also keeps each alive, so that no id is used again
        self._numbers: dict[object, int] = {}
        self._holders: list[int] = []
        self._names: dict[tuple[str, str], Named] = {}
        # The engine's objects come last, so that a thing is first met by the path that its owner knows.
        self._soon: deque[int] = deque()
        self._later: deque[int] = deque()
        self._refer(root, -1)
        while self._soon or self._later:
            self._write((self._soon or self._later).popleft())

    def _write(self, number: int) -> None:
        try:
            kind, parts = self._take_apart(self._values[number], number)
            self.nodes[number] = [kind, *[self._refer(part, number) for part in parts]]
        except Unsavable as what:
            if str(what) not in self.unsavable:
                self.unsavable[str(what)] = self._where(number)

    def _refer(self, value: object, holder: int) -> object:
        key: object = id(value)
        if type(value) is float:
            if math.isfinite(value):
                return value
            key = repr(value)
        elif type(value) is str or type(value) is bool or value is None or (type(value) is int and abs(value) < _LONG):
            return value
        if key not in self._numbers:
            self._numbers[key] = len(self.nodes)
            (self._later if isinstance(value, Place | World | Calendar) else self._soon).append(len(self.nodes))
            self.nodes.append([])
            self._values.append(value)
            self._holders.append(holder)
        return [self._numbers[key]]

    def _take_apart(self, value: object, number: int) -> tuple[str, Iterable[object]]:
        if isinstance(value, Stateful):
            state = value.__getstate__()
            # `Server[Patient]()` leaves its type there, which means nothing in a run.
            return "object", [type(value), *flatten({k: v for k, v in state.items() if k != "__orig_class__"})]
        codec = _BY_TYPE.get(type(value))
        if type(value) is np.ndarray:
            if value.dtype.kind != "O":
                return "array", numeric.array_parts(value, self.arrays)
            codec = numeric.OBJECTS
        elif isinstance(value, Enum):
            return "member", [type(value), value.value if isinstance(value, Flag) else value.name]
        elif isinstance(value, np.generic):
            codec = numeric.SCALAR
        elif numeric.is_frozen_scipy(value):
            codec = numeric.FROZEN
        if codec is not None:
            return codec.name, codec.parts(value)
        if type(value) is partial:
            return "partial", [value.func, dict(value.keywords), *value.args]
        if isinstance(value, MethodType | BuiltinFunctionType) and not isinstance(value.__self__, ModuleType | None):
            return "method", _method_parts(value)
        if isinstance(value, Named):
            return self._name(value, number)
        if isinstance(value, tuple) and hasattr(value, "_fields"):
            return "named tuple", [type(value), *value]
        return "instance", [type(value), _plain_state(value)]

    def _name(self, named: Named, number: int) -> tuple[str, Iterable[object]]:
        if named in names.BUILT_IN.values():
            return "built-in", [named.__name__]
        if names.has_a_stable_name(named):
            return "ours", [named.__name__]
        name = named.__qualname__
        if named.__name__ == "<lambda>":
            raise Unsavable("a lambda; write it with def, so that it has a name")
        if isinstance(named, FunctionType) and "<locals>" in name and (named.__closure__ or named.__defaults__):
            raise Unsavable(f"the closure {name}; define it at the top level, and bind values with functools.partial")
        if self._names.setdefault((names.module_of(named), name), named) is not named:
            raise Unsavable(f"a second definition of {name}; build the whole model again after redefining it")
        if names.needs_opt_in(named):
            self.opt_ins[named] = self._where(number)
        return "theirs", [names.module_of(named), name]

    def _where(self, number: int) -> str:
        steps: list[str] = []
        while (holder := self._holders[number]) >= 0:
            kind, *parts = self.nodes[holder]
            at = parts.index([number])
            if kind == "object" and at:
                steps.append(f".{parts[at - 1]}")
            elif kind in ("list", "tuple"):
                steps.append(f"[{at}]")
            elif kind == "dict" and at % 2 and not isinstance(parts[at - 1], list):
                steps.append(f"[{parts[at - 1]!r}]")
            number = holder
        steps.reverse()
        return "".join(["run", *(steps if len(steps) <= 16 else [*steps[:8], " ... ", *steps[-8:]])])


def _method_parts(method: MethodType | BuiltinFunctionType) -> list[object]:
    owner, name = method.__self__, method.__name__
    if not isinstance(owner, Stateful) or name.startswith("__") or getattr(owner, name, None) != method:
        raise Unsavable(f"the method {method.__qualname__}; keep its object instead, or wrap it in a function")
    return [owner, name]


def _plain_state(value: object) -> object:
    """The state of an instance that needs no more than a blank one and its attributes."""
    try:
        recipe = value.__reduce_ex__(4)
    except Exception:  # each class has its own way to refuse
        recipe = ()
    if recipe[:2] != (vars(copyreg)["__newobj__"], (type(value),)) or any(recipe[3:]) or _is_built_on_c(type(value)):
        raise Unsavable(f"a {type(value).__name__}; keep plain data instead, or leave it out in __getstate__")
    state = recipe[2] if len(recipe) > 2 else None
    return dict(state) if isinstance(state, Mapping) else state


def _is_built_on_c(kind: type) -> bool:
    return any(isinstance(vars(base).get("__new__"), BuiltinFunctionType) for base in kind.__mro__[:-1])
