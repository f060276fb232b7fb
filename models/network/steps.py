"""The steps of a plan that move a customer or hold it up."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import TYPE_CHECKING, TypeAlias

from queuekit.components import checks
from queuekit.components.distributions import Distribution, DistributionLike, as_distribution
from queuekit.components.entity import Entity
from queuekit.components.spec import Spec

if TYPE_CHECKING:
    from queuekit.models.network.network import Network


class Attribute(Spec):
    """Stands for the entity's attribute of this `name`, wherever a step takes a value."""

    def __init__(self, name: str) -> None:
        self.name = checks.text("name", name)


def value_for(entity: Entity, value: object) -> object:
    return getattr(entity, value.name) if isinstance(value, Attribute) else value


class Step(Spec):
    """One step of a plan. For one of your own, override `act`.

    Set `needs` and `provides` too, as class attributes or properties, if it reads or sets the entity's attributes.
    """

    def act(self, entity: Entity, network: Network) -> Steps | None:
        """Do whatever takes no time, and return the steps to take next, if any. `network` is the running copy."""
        raise NotImplementedError(f"{type(self).__name__} must define act(self, entity, network)")

    @property
    def needs(self) -> Collection[str]:
        """The attributes that an entity must have before this step."""
        own = (value.name for value in self.__getstate__().values() if isinstance(value, Attribute))
        return frozenset(own).union(*map(needs_of, self._inner()))

    @property
    def provides(self) -> Collection[str]:
        """The attributes that an entity is sure to have after it."""
        return frozenset()

    def _inner(self) -> Sequence[Step]:
        return ()

    def _all(self) -> Iterator[Step]:
        yield self
        for step in self._inner():
            yield from step._all()


Steps: TypeAlias = Step | Sequence[Step]


def as_steps(name: str, steps: object) -> list[Step]:
    listed = steps if isinstance(steps, list | tuple) else [steps]
    return [checks.instance(name, step, Step) for step in listed]


def _place(station: str | Attribute) -> str | Attribute:
    return station if isinstance(station, Attribute) else checks.text("station", station)


def _time(name: str, time: DistributionLike | Attribute) -> Distribution | Attribute:
    return time if isinstance(time, Attribute) else as_distribution(name, time)


class Visit(Step):
    """Queue at `station` and be served, for `service` if that is given, in place of the station's own times."""

    _lasting = False  # it is part of a source's plan, not made up in the run, so its times get a stream of their own

    def __init__(self, station: str | Attribute, *, service: DistributionLike | Attribute | None = None) -> None:
        self.station = _place(station)
        self.service = None if service is None else _time("service", service)


class Take(Step):
    """Queue at `station` for a server, and keep it through the steps that follow, until `Release` or the end."""

    def __init__(self, station: str | Attribute) -> None:
        self.station = _place(station)


class Release(Step):
    """Give back the server that was taken last at `station`."""

    def __init__(self, station: str | Attribute) -> None:
        self.station = _place(station)


class Delay(Step):
    """Let `time` pass, with no queue and no server. It is a step of a plan, and can be a network's station too."""

    _lasting = False  # as for a Visit

    def __init__(self, time: DistributionLike | Attribute) -> None:
        self.time = _time("time", time)


class Tell(Step):
    """Start `steps` alongside the plan, which goes straight on. `name` is what a `Join` calls them.

    A customer leaves only when all that it has told is done.
    """

    def __init__(self, steps: Steps, *, name: str | None = None) -> None:
        self.steps = as_steps("each of steps", steps)
        self.name = None if name is None else checks.text("name", name)

    @property
    def needs(self) -> frozenset[str]:
        return needs_in_turn(self.steps)

    @property
    def provides(self) -> frozenset[str]:
        return provided_by(*self.steps)

    def _inner(self) -> Sequence[Step]:
        return self.steps


class Join(Step):
    """Wait for the customer's told steps with these `names` that are under way, whoever told them.

    With no names, wait for all that have been told so far by the same line of steps.
    """

    def __init__(self, *names: str) -> None:
        self.names = checks.names("names", names)


def needs_of(step: Step) -> frozenset[str]:
    return frozenset(checks.names(f"{type(step).__name__}.needs", step.needs))


def provided_by(*steps: Step) -> frozenset[str]:
    return frozenset(name for step in steps for name in checks.names(f"{type(step).__name__}.provides", step.provides))


def needs_in_turn(steps: Sequence[Step]) -> frozenset[str]:
    """What `steps` need, less what an earlier one has set."""
    needed: set[str] = set()
    provided: set[str] = set()
    for step in steps:
        needed |= needs_of(step) - provided
        provided |= provided_by(step)
    return frozenset(needed)
