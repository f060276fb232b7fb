"""Where customers come from: recorded traces, and sources that each describe one kind of customer."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import Generic, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from queuekit.components import checks
from queuekit.components.checks import Floats
from queuekit.components.distributions import Distribution, DistributionLike, as_distribution
from queuekit.components.entity import E
from queuekit.components.profile import RateProfile
from queuekit.components.spec import Spec


class Trace(Spec):
    """Recorded customers: their arrival times in order and, optionally, a column for each other thing known of them.

    Without `service`, the stage's `service=` supplies it. A `patience` of `math.inf` never runs out. `source` names
    each customer's kind.
    """

    def __init__(
        self,
        arrival: ArrayLike,
        service: ArrayLike | None = None,
        *,
        priority: ArrayLike | None = None,
        patience: ArrayLike | None = None,
        source: Iterable[str] | None = None,
    ) -> None:
        self.arrival = checks.column("arrival", arrival)
        falls = np.flatnonzero(self.arrival[1:] < self.arrival[:-1])
        if len(falls):
            at = int(falls[0]) + 1
            raise ValueError(
                f"arrival[{at}] is {self.arrival[at]:g}, before the {self.arrival[at - 1]:g} that precedes it; "
                "sort the trace by arrival time (if these are gaps, take their cumulative sum)"
            )
        self.service = self._column("service", service)
        self.priority = self._column("priority", priority, signed=True)
        self.patience = self._column("patience", patience, infinite=True)
        self._names: dict[str, int] = {}
        kinds = None
        if source is not None:
            if isinstance(source, str):
                raise TypeError(f"source takes a name for each customer, not {source!r}; use Source(trace, name=...)")
            kinds = [self._names.setdefault(checks.text("a source", name), len(self._names)) for name in source]
        self._kinds = self._column("source", kinds)

    def _column(self, name: str, values: ArrayLike | None, **allowed: bool) -> Floats | None:
        if values is None:
            return None
        column = checks.column(name, values, **allowed)
        if len(column) != len(self):
            raise ValueError(f"{name} has {len(column)} values for {len(self)} arrivals; give one for each")
        return column

    @property
    def source(self) -> list[str] | None:
        """Each customer's kind, if the trace names them."""
        names = list(self._names)
        return None if self._kinds is None else [names[int(kind)] for kind in self._kinds]

    def __len__(self) -> int:
        return len(self.arrival)

    def __repr__(self) -> str:
        return f"Trace({len(self):,} customers)"


class Retry(Spec):
    """A customer who balks, is turned away or reneges comes back after `delay`, with this `probability`.

    They do so at most `attempts` times (`math.inf` is allowed), each time with their full patience.
    """

    def __init__(self, *, delay: DistributionLike = 0.0, attempts: float = 1, probability: float = 1.0) -> None:
        self.delay = as_distribution("delay", delay)
        self.attempts = checks.limit("attempts", attempts)
        self.probability = checks.probability("probability", probability)


class Aging(Spec):
    """A priority that changes until service starts: `[(time waited, priority), ...]`, from 0."""

    def __init__(self, priorities: Iterable[tuple[float, float]]) -> None:
        times, values, _ = checks.steps("Aging", priorities, "priority")
        self.times = tuple(times)
        self.priorities = tuple(checks.real("a priority in Aging", value) for value in values)


class PlanLike(Protocol):
    """A plan, as far as a source needs to know one."""

    @property
    def needs(self) -> frozenset[str]: ...


ArrivalsLike: TypeAlias = DistributionLike | Trace | RateProfile


class Source(Spec, Generic[E]):
    """One kind of customer.

    Args:
        arrivals: a distribution of gaps, a `Trace` or a `RateProfile`. With `None`, customers of this kind come only
            from an initial waiting list, a closed network's population or a call of `arrive`.
        name: what skills, routes and results call this kind.
        service: its service times, in place of the stage's.
        entity: an `Entity` subclass, or a function that makes one, given nothing or a NumPy generator.
        priority: a number (lower goes first; 0 by default) or an `Aging`.
        patience: how long each waits for service to start before reneging.
        balk: when no server is free, whether to leave at once. An int n: on finding n or more in the queue.
            A float from 0 to 1: with that probability. Or a function from the queue's length to a probability.
        retry: whether those who leave unserved come back.
        batch: how many come at each arrival, a number or a distribution of whole numbers.
        queue: the number of the queue that they must join.
        plan: in a network, the steps that each follows in place of the routes.
    """

    def __init__(
        self,
        arrivals: ArrivalsLike | None,
        *,
        name: str | None = None,
        service: DistributionLike | None = None,
        entity: Callable[[], E] | Callable[[np.random.Generator], E] | None = None,
        priority: float | Aging | None = None,
        patience: DistributionLike | None = None,
        balk: float | Callable[[int], float] | None = None,
        retry: Retry | None = None,
        batch: DistributionLike | None = None,
        queue: int | None = None,
        plan: PlanLike | None = None,
    ) -> None:
        self.arrivals: Distribution | Trace | RateProfile | None = (
            arrivals
            if arrivals is None or isinstance(arrivals, Trace | RateProfile)
            else as_distribution("arrivals", arrivals)
        )
        self.name = None if name is None else checks.text("name", name)
        self.service = None if service is None else as_distribution("service", service)
        if entity is not None and not callable(entity):
            raise TypeError(f"entity must be an Entity subclass or a function that makes one, not {entity!r}")
        self.entity = entity
        self.priority = (
            priority if priority is None or isinstance(priority, Aging) else checks.real("priority", priority)
        )
        never = patience is None or (isinstance(patience, float) and patience == math.inf)
        self.patience = None if never or patience is None else as_distribution("patience", patience)
        self.balk = balk if balk is None or callable(balk) else _balking(balk)
        self.retry = None if retry is None else checks.instance("retry", retry, Retry)
        if isinstance(batch, int | float):
            checks.count("batch", batch, least=1)
        self.batch = None if batch is None else as_distribution("batch", batch)
        if batch is not None and isinstance(arrivals, Trace):
            raise ValueError("batch cannot go with a Trace, which lists every customer; repeat their arrival times")
        for option in ("service", "priority", "patience") if isinstance(arrivals, Trace) else ():
            if getattr(self, option) is not None and getattr(arrivals, option) is not None:
                raise ValueError(f"{option} is given twice, to the source and as a column of its trace; drop one")
        self.queue = None if queue is None else checks.count("queue", queue)
        if plan is not None and not hasattr(plan, "needs"):
            raise TypeError(f"plan must be a Plan, not {checks.show(plan)}; wrap the steps in Plan(...)")
        self.plan = plan

    @property
    def endless(self) -> bool:
        """Whether arrivals never stop."""
        arrivals = self.arrivals
        return arrivals.endless if isinstance(arrivals, RateProfile) else isinstance(arrivals, Distribution)

    @property
    def long_run_rate(self) -> float:
        """Customers per unit of time in the long run; NaN if it is not known."""
        arrivals = self.arrivals
        if isinstance(arrivals, Distribution):
            rate = 1 / arrivals.mean if arrivals.mean else math.nan
        else:
            rate = arrivals.long_run_rate if isinstance(arrivals, RateProfile) else 0.0
        return rate * self.batch.mean if self.batch else rate


def _balking(value: object) -> float:
    number = checks.number("balk", value)
    return number if number <= 1 and not isinstance(value, int | np.integer) else checks.count("balk", value)
