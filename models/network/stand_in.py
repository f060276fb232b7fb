"""A customer can be at several stations at once. At all but one, a stand-in goes for it."""

from __future__ import annotations

from queuekit.components.entity import Entity
from queuekit.components.state import attributes, blank

# What describes one visit, and so is each stand-in's own.
_SHARED = {"id", "source", "priority", "patience", "_kind"}
_OWN = (set(attributes(Entity())) | set(getattr(Entity, "__annotations__", ()))) - _SHARED


def _common(entity: Entity) -> dict[str, object]:
    return {name: value for name, value in attributes(entity).items() if name not in _OWN}


def stand_in(entity: Entity) -> Entity:
    twin = blank(type(entity))
    twin.__setstate__(_common(entity))
    return twin


def brief(twin: Entity, entity: Entity) -> dict[str, object]:
    """Bring `twin` up to date, and return what it now holds."""
    known = _common(entity)
    twin.__setstate__(known)
    return {name: value for name, value in known.items() if name not in _SHARED}


def debrief(twin: Entity, entity: Entity, known: dict[str, object]) -> None:
    """Pass on to `entity` whatever a station's hooks have set on `twin`."""
    changed = {name: value for name, value in _common(twin).items() if name not in _SHARED}
    entity.__setstate__({name: value for name, value in changed.items() if _differs(known, name, value)})


def _differs(known: dict[str, object], name: str, value: object) -> bool:
    if name not in known:
        return True
    # A restored run has equal numbers that are no longer the same objects.
    return known[name] != value if isinstance(value, int | float | str | bytes) else known[name] is not value
