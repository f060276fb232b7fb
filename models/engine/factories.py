"""Users' ways of making entities."""

from __future__ import annotations

import inspect
from collections.abc import Callable

from queuekit.components.entity import Entity


def wants_rng(factory: Callable[..., object]) -> bool:
    """Whether `factory` is to be called with a random generator."""
    try:
        parameters = list(inspect.signature(factory).parameters.values())
    except (TypeError, ValueError):
        return False
    needed = [p.name for p in parameters if p.default is p.empty and p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    if needed in ([], ["rng"]) or (len(needed) == 1 and not isinstance(factory, type)):
        return bool(needed)
    name = getattr(factory, "__name__", "the factory")
    raise TypeError(
        f"entity={name} needs {', '.join(needed)}; give defaults, or a function: entity=lambda rng: {name}(...)"
    )


def not_an_entity(made: object) -> TypeError:
    what = "one that it had made before" if isinstance(made, Entity) else repr(made)
    return TypeError(f"entity= must make a new Entity each time, not {what}; subclass queuekit.Entity")
