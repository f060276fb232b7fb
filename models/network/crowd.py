"""Those who are in one place, in no order."""

from __future__ import annotations

from typing import final

from queuekit.components.entity import Entity
from queuekit.components.state import Stateful


@final
class Crowd(Stateful):
    """Each knows its own seat, so leaves in constant time."""

    def __init__(self) -> None:
        self.entities: list[Entity] = []

    def add(self, entity: Entity) -> None:
        entity._seat = len(self.entities)
        self.entities.append(entity)

    def remove(self, entity: Entity) -> None:
        last = self.entities.pop()
        if last is not entity:
            self.entities[entity._seat] = last
            last._seat = entity._seat
