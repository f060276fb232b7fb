"""What a stage offers its hooks."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Generic, SupportsFloat, SupportsIndex, Unpack, cast, final

from mypy_extensions import mypyc_attr

from queuekit.components.entity import IN_SERVICE, LOST, RENEGED, E
from queuekit.components.lineage import is_ours
from queuekit.components.server import Server
from queuekit.components.sim_queue import SimQueue
from queuekit.components.source import Source
from queuekit.components.streams import Streams
from queuekit.models.correspondence import Correspondence
from queuekit.models.engine import consistency
from queuekit.models.engine.events import Arrival, Departure
from queuekit.models.engine.inflow import Inflow
from queuekit.models.engine.layout import Layout
from queuekit.models.engine.model import Model
from queuekit.models.engine.node import Node
from queuekit.models.engine.overrides import refuse_patches, warn_of_misspelt_hooks
from queuekit.models.engine.settings import Options, Settings, check_keywords
from queuekit.models.engine.station import Station
from queuekit.models.engine.world import World
from queuekit.models.options.assembly import attach_options, roster_of


@mypyc_attr(allow_interpreted_subclasses=True)
class Stage(Model, Generic[E]):
    """The base of the five stages. All their arguments are keywords.

    Args:
        servers: a count, `math.inf`, a `Schedule`, or a list of `Server` and `Schedule` objects.
        queues: a count, or a list of `SimQueue` objects.
        arrivals: a distribution of gaps, a `Trace`, a `RateProfile`, a `Source` or a list of sources.
            A station of a network needs none.
        service: a distribution of service times, or one for each source by name.
        initial: who is waiting at the start: a count, or their arrival times (0 or less), or those by source name.
        preemption: whether a better priority interrupts service, which is later to "resume", "restart" or "resample".
        jockeying: whether customers move to a shorter queue, where each server has its own.
        batch_service: a `BatchService`, to serve several at once.
        sharing: `ProcessorSharing` or `TimeSlices`.
        server_policy: which free server a newcomer takes, such as `LongestIdle()`.
        queue_policy: which queue a newcomer joins, such as `BestOf(2)`.
        next_queue_policy: which queue a freed server turns to, such as `LongestWaiting()`.
        components: automata and other machinery that run beside it.

    Attributes:
        servers: the servers, by number.
        queues: the queues, by number.
    """

    _station: Station[E]  # only in the copy that runs

    def __init__(self, **options: Unpack[Options[E]]) -> None:
        self._configure(options)

    @final
    def _configure(self, options: Mapping[str, object]) -> None:
        name = type(self).__name__
        check_keywords(name, options)
        if not is_ours(type(self)):
            warn_of_misspelt_hooks(type(self))
        layout = Layout(name, options)
        self._lay_out(layout)
        self.servers: list[Server[E]] = cast("list[Server[E]]", layout.servers)
        self.queues: list[SimQueue[E]] = cast("list[SimQueue[E]]", layout.queues)
        self._settings: Settings = Settings(name, options, layout)
        self._keep_components(options.get("components", ()))
        for inflow in self._inflows() if self._settings.sources else []:
            consistency.check_inflow(cast("Stage", self), inflow)

    @property
    def correspondence(self) -> Correspondence:
        """Whether each server has a queue of its own."""
        return Correspondence.ONE_TO_ONE if self._settings.owned else Correspondence.MANY_TO_MANY

    @final
    def start_service(self, entity: E, server: Server[E]) -> None:
        """Have a free `server` take `entity`, who is in no queue."""
        self._station.admit(entity, server)

    @final
    def join_queue(self, entity: E, queue: SimQueue[E]) -> None:
        """Put `entity` in `queue`, unless they balk or it is full."""
        self._station.join(entity, queue)

    @final
    def finish_service(self, entity: E, server: Server[E]) -> None:
        """End the service of `entity`, who leaves. In a network a full station ahead may keep the server held."""
        self._station.finish(entity, server)

    @final
    def serve_next(self, server: Server[E]) -> None:
        """If `server` is free, have it take the head of the queue that `next_queue` chooses."""
        self._station.serve_next(server)

    @final
    def end_service(self, entity: E) -> None:
        """Have the service of `entity` end at this instant, as if its time were up."""
        station, ending = self._running(), entity._ending
        if entity._place != IN_SERVICE or not isinstance(ending, Departure) or ending._station is not station:
            raise ValueError(f"end_service was given {entity!r}, who does not have a server to itself at this stage")
        ending.cancel()
        station.calendar._add(ending, station.clock.now)

    @final
    def turn_away(self, entity: E) -> None:
        """Send away a newcomer or someone who waits, as lost."""
        self._station.give_up(entity, LOST)

    @final
    def renege(self, entity: E) -> None:
        """Have someone who waits give up."""
        self._station.give_up(entity, RENEGED)

    @final
    def set_servers(self, count: SupportsFloat, *, team: SupportsIndex = 0) -> None:
        """Change the head count now, as a `Schedule` would, until its next change. `team` picks among schedules."""
        roster_of(cast("Station", self._running()), team).set_by_hand(count)

    def process_arrival(self, event: Arrival[E]) -> None:
        raise NotImplementedError

    def process_departure(self, event: Departure[E]) -> None:
        raise NotImplementedError

    def select_queue(self, entity: E) -> SimQueue[E]:
        raise NotImplementedError

    def next_queue(self, server: Server[E]) -> SimQueue[E] | None:
        raise NotImplementedError

    def service_time(self, entity: E, server: Server[E]) -> float:
        raise NotImplementedError

    def _lay_out(self, layout: Layout) -> None:
        raise TypeError("Stage is only a base; use or subclass one of the five stages, such as MServersOneQueue")

    def _sources(self) -> list[tuple[tuple[str, ...], Source]]:
        if not hasattr(self, "_settings"):
            raise TypeError(f"{type(self).__name__}.__init__ must call super().__init__(**options)")
        return [((), source) for source in self._settings.sources]

    def _initial_kinds(self) -> list[str]:
        return list(self._settings.initial or ())

    def _check(self, inflows: list[Inflow]) -> None:
        plain = cast("Stage", self)
        consistency.check_names(plain, [kind for inflow in inflows for kind in inflow.kinds])
        consistency.warn_of_load("", consistency.offered_work(plain, inflows), consistency.capacity_for_work(plain))

    def _open(self, world: World, streams: Streams) -> Node:
        refuse_patches(self)
        self._station = Station(self, world, streams)
        attach_options(cast("Station", self._station))
        return self._station

    def __repr__(self) -> str:
        return f"{type(self).__name__}(servers={len(self.servers)}, queues={len(self.queues)})"
