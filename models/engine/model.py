"""What stages and networks have in common."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, ClassVar, SupportsFloat, TypeVar, final

import numpy as np
from mypy_extensions import mypyc_attr

from queuekit.components import checks
from queuekit.components.component import Component
from queuekit.components.event import Event
from queuekit.components.source import Source
from queuekit.components.state import Stateful
from queuekit.components.streams import Streams
from queuekit.models.engine import running
from queuekit.models.engine.inflow import Inflow, name_inflows

if TYPE_CHECKING:
    from queuekit.models.engine.node import Node
    from queuekit.models.engine.world import World

T = TypeVar("T")


@mypyc_attr(allow_interpreted_subclasses=True)
class Model(Stateful):
    """Something that can be simulated: a stage, a network, or a subclass of one."""

    # These are written in a module that is not compiled, so that they keep their signatures and docstrings.
    simulate: ClassVar = running.simulate
    start: ClassVar = running.start
    explain: ClassVar = running.explain

    components: Sequence[Component] = ()

    _node: Node | None = None  # only in the copy that runs

    @property
    def now(self) -> float:
        """The simulated time."""
        return 0.0 if self._node is None else self._node.clock.now

    @property
    def rng(self) -> np.random.Generator:
        """A random stream for hooks, routers and steps. It follows from the seed, and using it changes no customer."""
        return self._running().rng()

    @property
    def waiting(self) -> int:
        """How many stand in its queues now."""
        return 0 if self._node is None else self._node.ledger.queue_length.value

    @property
    def in_system(self) -> int:
        """How many are inside it now."""
        return 0 if self._node is None else self._node.ledger.in_system.value

    @property
    def staffed(self) -> bool:
        """Whether any of its servers is on duty and working now. A delay always is."""
        stations = self._running().stations()
        return not stations or any(s.on_duty and not s.broken for station in stations for s in station.servers)

    def prepare(self) -> None:
        """Called once as a run begins. Override it to schedule your first events."""

    @final
    def schedule(
        self, event: Event[T], *, at: SupportsFloat | None = None, after: SupportsFloat | None = None
    ) -> Event[T]:
        """Have an event of your own happen `at` a time or `after` a delay, and return it."""
        return self._running().calendar.schedule(event, at=at, after=after)

    @final
    def arrive(self, source: str | None = None) -> None:
        """Have one more customer of `source` (by default the first) arrive now, where that source comes in."""
        self._running().world.summon(source)

    @final
    def _running(self) -> Node:
        if self._node is None:
            raise RuntimeError("this is there only in a run; use it in prepare() or a hook, or on run.model")
        return self._node

    @final
    def _has_free_server(self) -> bool:
        stations = self._running().stations()
        return not stations or any(server.free for station in stations for server in station.servers)

    @final
    def _keep_components(self, given: object) -> None:
        if not isinstance(given, list | tuple):
            raise TypeError(f"components takes a list, not {checks.show(given)}")
        self.components = [checks.instance("each of components", part, Component) for part in given]

    def _never_empties(self) -> bool:
        """Whether customers can go on coming or circling when every source has run out."""
        return False

    def _sources(self) -> list[tuple[tuple[str, ...], Source]]:
        """Each source, with the path of stations to where it enters."""
        raise NotImplementedError

    def _inflows(self) -> list[Inflow]:
        sources = self._sources()
        if not sources:  # a waiting list can be all that there is
            sources = [((), Source(None, name=name or None)) for name in dict.fromkeys(self._initial_kinds())]
        return name_inflows(sources)

    def _initial_kinds(self) -> list[str]:
        return []

    def _check(self, inflows: list[Inflow]) -> None:
        """Refuse what cannot run with these sources, and warn of what will not settle."""
        raise NotImplementedError

    def _open(self, world: World, streams: Streams) -> Node:
        """Wire this copy into a run."""
        raise NotImplementedError
