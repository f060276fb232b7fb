"""What stages and networks have in common."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

from mypy_extensions import mypyc_attr

from queuekit.components.source import Source
from queuekit.components.state import Stateful
from queuekit.components.streams import Streams
from queuekit.models.engine import running
from queuekit.models.engine.inflow import Inflow, name_inflows

if TYPE_CHECKING:
    from queuekit.models.engine.node import Node
    from queuekit.models.engine.world import World


@mypyc_attr(allow_interpreted_subclasses=True)
class Model(Stateful):
    """Something that can be simulated: a stage, a network, or a subclass of one."""

    # These are written in a module that is not compiled, so that they keep their signatures and docstrings.
    simulate: ClassVar = running.simulate
    start: ClassVar = running.start

    _ran: bool = False

    def _sources(self) -> list[tuple[tuple[str, ...], Source]]:
        """Each source, with the path of stations to where it enters."""
        raise NotImplementedError

    def _inflows(self) -> list[Inflow]:
        return name_inflows(self._sources())

    def _check(self, inflows: list[Inflow]) -> None:
        """Refuse what cannot run with these sources, and warn of what will not settle."""
        raise NotImplementedError

    def _open(self, world: World, streams: Streams) -> Node:
        """Wire this copy into a run."""
        raise NotImplementedError
