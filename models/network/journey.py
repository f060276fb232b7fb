"""One customer's way through one network."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Final, cast, final

from mypy_extensions import i64

from queuekit.components.entity import SERVED, Entity
from queuekit.components.event import Event
from queuekit.models.engine.node import Node

if TYPE_CHECKING:
    from queuekit.models.engine.feed import Maker
    from queuekit.models.network.floor import Floor
    from queuekit.models.network.walk import Walk

# What a strand does when it is next let go.
GO: Final = 0  # to its target
END: Final = 1
STAY: Final = 2  # something else will wake it
RESUME: Final = 3  # it is on the calendar, to take its plan's next step


@final
class Journey(Entity):
    """Stands for the customer in the network's own books, while the entity's fields follow its visits.

    Its `work` is what the customer brought from a trace or a factory, for stations that have no times of their own.
    """

    def __init__(self, entity: Entity) -> None:
        self.id = entity.id
        self._kind = entity._kind
        self.work = entity.work if entity._service is None else math.nan
        self.customer = entity
        self.waited = 0.0
        self.outcome: i64 = SERVED
        self.replaced_by: Maker | None = None
        self.outside = False  # it has a plan, and has not been let in anywhere yet


@final
class Strand(Event[Entity]):
    """A line of activity in a journey: the customer's own, or one that its plan has set going alongside.

    It is also the event that carries its entity into the next station.
    """

    _moves: bool = True

    def __init__(self, floor: Floor, journey: Journey, entity: Entity, outer: Strand | None) -> None:
        self.floor = floor
        self.journey = journey
        self.entity = entity
        self.outer = outer  # the same entity's strand in the network around
        self.move: i64 = STAY
        self.target: Node | None = None  # where it is going, or else where it is
        self.promised = False  # a place there
        self.blocked = False
        self.fresh = False  # the work that its source gave it is still to be done
        self.walk: Walk | None = None
        self.passages: list[Entity] | None = None  # what views keep of it

    def fire(self) -> None:
        if self.move == GO:
            self.floor.land(self)
        else:
            self.floor.set_off(self)

    def mover(self) -> Strand:
        """The strand whose move comes next: an outer one, if this one is at its end."""
        strand = self
        while strand.move == END and strand.outer is not None:
            strand = strand.outer
        return strand


def outermost(entity: Entity) -> Strand:
    strand = cast(Strand, entity._strand)
    while strand.outer is not None:
        strand = strand.outer
    return strand
