"""A stage's arguments, checked."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Generic, Literal, TypeAlias, TypedDict, cast

import numpy as np
from numpy.typing import ArrayLike

from queuekit.components import checks
from queuekit.components.checks import Floats
from queuekit.components.component import Component
from queuekit.components.distributions import Distribution, DistributionLike, as_distribution
from queuekit.components.entity import E
from queuekit.components.schedule import Schedule
from queuekit.components.server import Server
from queuekit.components.sim_queue import SimQueue
from queuekit.components.spec import Spec
from queuekit.components.state import copied
from queuekit.models.correspondence import Correspondence
from queuekit.models.engine.inflow import Arrivals, as_sources
from queuekit.models.engine.layout import Layout
from queuekit.models.options.policies import NextQueuePolicy, QueuePolicy, ServerPolicy
from queuekit.models.options.service_specs import BatchService, ProcessorSharing, TimeSlices

if TYPE_CHECKING:
    from queuekit.components.source import Source

Waiting: TypeAlias = int | ArrayLike


class Options(TypedDict, Generic[E], total=False):
    """What every stage takes. The docstring of `Stage` says what each means."""

    servers: float | Schedule[E] | Sequence[Server[E] | Schedule[E]]
    queues: int | Sequence[SimQueue[E]]
    arrivals: Arrivals[E] | None
    service: DistributionLike | Mapping[str, DistributionLike] | None
    initial: Waiting | Mapping[str, Waiting] | None
    preemption: Literal["resume", "restart", "resample"] | None
    jockeying: bool
    batch_service: BatchService | None
    sharing: ProcessorSharing | TimeSlices | None
    server_policy: ServerPolicy | None
    queue_policy: QueuePolicy | None
    next_queue_policy: NextQueuePolicy | None
    components: Sequence[Component]


class GeneralOptions(Options[E], total=False):
    correspondence: Correspondence | Literal["one-to-one", "many-to-many"]


def check_keywords(stage: str, given: Mapping[str, object]) -> None:
    checks.keywords(stage, given, GeneralOptions.__annotations__)


class Settings(Spec):
    def __init__(self, stage: str, given: Mapping[str, object], layout: Layout) -> None:
        if "correspondence" in given and not layout.takes_correspondence:
            raise TypeError(f"{stage} has no option 'correspondence'; use GeneralMServersNQueues")
        self.owned = layout.correspondence is Correspondence.ONE_TO_ONE
        self.teams = layout.teams
        self.one_server = layout.just_one_server
        last = layout.servers[-1]
        # What servers added in a run are copies of; the usual ones need no pattern.
        self.pattern = copied(last) if isinstance(given.get("servers"), list | tuple) and not self.teams else None
        self.sources: list[Source] = as_sources(given.get("arrivals"))
        self.service: Distribution | None = None
        self.service_by_source: dict[str, Distribution] | None = None
        service = cast("DistributionLike | Mapping[str, DistributionLike] | None", given.get("service"))
        if isinstance(service, Mapping):
            self.service_by_source = {k: as_distribution(f"service[{k!r}]", v) for k, v in service.items()}
        elif service is not None:
            self.service = as_distribution("service", service)
        self.initial = _initial(given.get("initial"))
        preemption = given.get("preemption")
        self.preemption = (
            None if preemption is None else checks.choice("preemption", preemption, ("resume", "restart", "resample"))
        )
        self.jockeying = checks.flag("jockeying", given.get("jockeying", False))
        self.batch_service = _optional(given, "batch_service", BatchService)
        sharing = given.get("sharing")
        if not isinstance(sharing, ProcessorSharing | TimeSlices | None):
            raise TypeError(f"sharing cannot be {checks.show(sharing)}; use ProcessorSharing() or TimeSlices(quantum)")
        self.sharing = sharing
        self.server_policy = _optional(given, "server_policy", ServerPolicy)
        self.queue_policy = _optional(given, "queue_policy", QueuePolicy)
        self.next_queue_policy = _optional(given, "next_queue_policy", NextQueuePolicy)
        self._refuse_conflicts(layout)

    def service_of(self, kind: str) -> Distribution | None:
        return self.service if self.service_by_source is None else self.service_by_source.get(kind)

    def _refuse_conflicts(self, layout: Layout) -> None:
        if self.jockeying and not self.owned:
            raise ValueError("jockeying needs a queue for each server, or it gains nothing; use MServersMQueues")
        if self.next_queue_policy is not None:
            if self.owned:
                raise ValueError("next_queue_policy has no choice when each server has its queue; use MServersNQueues")
            self.next_queue_policy._check(len(layout.queues))
        batch = self.batch_service
        if batch is None:
            return
        if self.sharing is not None:
            raise ValueError("batch_service and sharing are two ways to use one server; choose one")
        if self.preemption is not None:
            raise ValueError("batch_service cannot go with preemption, for a batch has no one priority; drop one")
        places = [queue.capacity for queue in layout.queues]
        room = min(places) if self.owned else sum(places)
        if room < batch.least - 1:
            raise ValueError(
                f"a batch of {batch.least} can never gather in {room:g} waiting places; "
                f"give a capacity of {batch.least - 1} or more"
            )


def _optional(given: Mapping[str, object], name: str, kind: type[checks.T]) -> checks.T | None:
    return None if given.get(name) is None else checks.instance(name, given[name], kind)


def _initial(given: object) -> dict[str, Floats] | None:
    """When those who wait at the start came, by source; "" stands for the first source."""
    if given is None:
        return None
    lists = {}
    for name, waiting in (given if isinstance(given, Mapping) else {"": given}).items():
        if np.isscalar(waiting):
            waiting = np.zeros(checks.count("initial", waiting, most=5e6))
        lists[name] = times = checks.column("initial", waiting, signed=True)
        if times.max(initial=-math.inf) > 0:
            raise ValueError(f"initial lists when those waiting at the start came: 0 or earlier, not {times.max():g}")
    return lists
