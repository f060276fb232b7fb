"""Plans, and the steps that take no time and only decide what comes next."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, TypeAlias

from queuekit.components import checks
from queuekit.components.distributions import Distribution
from queuekit.components.entity import E, Entity
from queuekit.models.network.steps import Attribute, Step, Steps, as_steps, needs_in_turn, provided_by, value_for

if TYPE_CHECKING:
    from queuekit.models.network.network import Network

Condition: TypeAlias = float | Attribute | Callable[[E], object]

_KEPT_BY_THE_RUN = ("id", "source", "arrival", "start", "departure", "server", "queue", "wait", "time_in_system")


class Plan(Step):
    """A customer's life cycle: `steps` taken in turn. A plan is itself a step, so plans nest.

    `needs` names the attributes that its functions read; those given as `Attribute` are found by themselves.
    """

    def __init__(self, *steps: Steps, needs: Iterable[str] = ()) -> None:
        self.steps = [step for given in steps for step in as_steps("each of a plan's steps", given)]
        self._declared = checks.names("needs", needs)

    @property
    def needs(self) -> frozenset[str]:
        return needs_in_turn(self.steps).union(self._declared)

    def act(self, entity: Entity, network: Network) -> Steps | None:
        return self.steps

    @property
    def provides(self) -> frozenset[str]:
        return provided_by(*self.steps)

    def _inner(self) -> Sequence[Step]:
        return self.steps

    def __repr__(self) -> str:
        return f"Plan({', '.join(map(repr, self.steps))})"


class Set(Step):
    """Set the entity's attribute `name` to a value, a draw from a `Distribution`, or a function of the entity."""

    def __init__(self, name: str, value: object) -> None:
        self.name = checks.text("name", name)
        if name == "work":
            raise ValueError("each visit sets 'work' afresh; set another attribute, and Visit(service=Attribute(...))")
        if name in _KEPT_BY_THE_RUN or name.startswith("_"):
            raise ValueError(f"the run keeps {name!r} itself; set an attribute of another name")
        self.value = value

    def act(self, entity: Entity, network: Network) -> Steps | None:
        value = value_for(entity, self.value)
        if isinstance(self.value, Distribution):
            value = float(self.value.sample(network.rng, 1)[0])
        elif callable(self.value):
            value = self.value(entity)
        setattr(entity, self.name, value)
        return None

    @property
    def provides(self) -> frozenset[str]:
        return frozenset([self.name])


def _condition(name: str, given: Condition[E]) -> object:
    if isinstance(given, bool):
        return float(given)
    return given if isinstance(given, Attribute) or callable(given) else checks.probability(name, given)


def _holds(condition: object, entity: Entity, network: Network) -> bool:
    if isinstance(condition, float):
        return network.rng.random() < condition
    return bool(condition(entity) if callable(condition) else value_for(entity, condition))


class Branch(Step):
    """`then` if `condition` holds, or else `otherwise`.

    A condition is a probability, an `Attribute` that is true or false, or a function of the entity.
    """

    def __init__(self, condition: Condition[E], then: Steps, otherwise: Steps = ()) -> None:
        self.condition = _condition("condition", condition)
        self.then = Plan(then)
        self.otherwise = Plan(otherwise)

    def act(self, entity: Entity, network: Network) -> Steps | None:
        return self.then if _holds(self.condition, entity, network) else self.otherwise

    @property
    def provides(self) -> frozenset[str]:
        return self.then.provides & self.otherwise.provides

    def _inner(self) -> Sequence[Step]:
        return self.then, self.otherwise


class Repeat(Step):
    """Take `steps` so many `times`, or `until` a condition holds after a round; with both, whichever is first."""

    def __init__(
        self, steps: Steps, *, times: int | Attribute | None = None, until: Condition[E] | None = None
    ) -> None:
        if times is None and until is None:
            raise TypeError("Repeat would never end; give times= or until=")
        self.steps = Plan(steps)
        self.times = times if times is None or isinstance(times, Attribute) else checks.count("times", times)
        self.until = None if until is None else _condition("until", until)

    @property
    def needs(self) -> frozenset[str]:
        before = {self.times.name} if isinstance(self.times, Attribute) else set()
        after = {self.until.name} if isinstance(self.until, Attribute) else set()
        return self.steps.needs | before | (after - self.steps.provides)

    def act(self, entity: Entity, network: Network) -> Steps | None:
        rounds = -1 if self.times is None else checks.count("times", value_for(entity, self.times))
        return [self.steps, _Again(self, rounds - 1)] if rounds else None

    @property
    def provides(self) -> frozenset[str]:
        return frozenset() if isinstance(self.times, Attribute) or self.times == 0 else self.steps.provides

    def _inner(self) -> Sequence[Step]:
        return (self.steps,)


class _Again(Step):
    """The end of a round. With no count, `rounds_left` is negative and never reaches 0."""

    def __init__(self, repeat: Repeat, rounds_left: int) -> None:
        self.repeat = repeat
        self.rounds_left = rounds_left

    def act(self, entity: Entity, network: Network) -> Steps | None:
        until = self.repeat.until
        if self.rounds_left == 0 or (until is not None and _holds(until, entity, network)):
            return None
        return [self.repeat.steps, _Again(self.repeat, self.rounds_left - 1)]
