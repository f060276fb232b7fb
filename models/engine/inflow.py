"""The sources of a model, named and paired with the place where their customers enter."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TypeAlias, cast

from queuekit.components.distributions import Distribution
from queuekit.components.entity import E
from queuekit.components.source import ArrivalsLike, Source, Trace
from queuekit.components.spec import Spec

Arrivals: TypeAlias = ArrivalsLike | Source[E] | Sequence[Source[E]]

DEFAULT_NAME = "customers"


class Inflow(Spec):
    """A source in its model.

    Attributes:
        path: the stations, from the outermost network in, that lead to where its customers enter.
        name: what its results are called.
        stream: what its random streams are called.
    """

    def __init__(self, source: Source, path: tuple[str, ...], name: str, stream: str) -> None:
        self.source = source
        self.path = path
        self.name = name
        self.stream = stream

    @property
    def kinds(self) -> list[str]:
        """The names of its customers' kinds: one, unless a trace gives them."""
        arrivals = self.source.arrivals
        return list(arrivals._names) if isinstance(arrivals, Trace) and arrivals._names else [self.name]

    @property
    def has_service(self) -> bool:
        arrivals = self.source.arrivals
        return self.source.service is not None or (isinstance(arrivals, Trace) and arrivals.service is not None)


def as_sources(given: object) -> list[Source]:
    if given is None:
        return []
    if not isinstance(given, list | tuple):
        return [given if isinstance(given, Source) else Source(cast(Distribution, given))]
    if not all(isinstance(item, Source) for item in given):
        raise TypeError("a list of arrivals must hold Source objects; for recorded times write Trace(arrival, service)")
    return list(given)


def name_inflows(entering: Iterable[tuple[tuple[str, ...], Source]]) -> list[Inflow]:
    """Name the sources that have no name: "customers", or after their stations if a network has several such."""
    entering = list(entering)
    unnamed = [path for path, source in entering if source.name is None]
    taken: set[str] = set()
    inflows: list[Inflow] = []
    for path, source in entering:
        name = stream = source.name
        if name is None or stream is None:
            name = base = "/".join(path) if path and len(unnamed) > 1 else DEFAULT_NAME
            number = 1
            while name in taken or any(name == other.name for _, other in entering):
                number += 1
                name = f"{base} {number}"
            # The first keeps its stream when a second one changes its name.
            first = not any(inflow.source.name is None for inflow in inflows)
            stream = DEFAULT_NAME if first and all(other.name != DEFAULT_NAME for _, other in entering) else name
        inflow = Inflow(source, path, name, stream)
        for kind in inflow.kinds:
            if kind in taken:
                raise ValueError(f"two sources are named {kind!r}; give each a name of its own")
            taken.add(kind)
        inflows.append(inflow)
    return inflows
