"""Works out, before a run, where each output's signals go."""

from __future__ import annotations

from collections.abc import Sequence

from queuekit.components import checks
from queuekit.components.component import Component
from queuekit.components.signals.delivery import Addressed, Delivery, Direct
from queuekit.components.signals.ports import AnyInput, AnyPort, Input, Output, ports_of
from queuekit.components.signals.signal import Signal, overlap
from queuekit.components.state import Stateful


def in_earshot(one: tuple[str, ...], other: tuple[str, ...]) -> bool:
    """Whether two models are the same, or one holds the other."""
    return one[: len(other)] == other[: len(one)]


class Routing(Stateful):
    """Built from the components that were listed, and all `members`, which include those inside coupled ones."""

    def __init__(self, listed: Sequence[Component], members: Sequence[Component]) -> None:
        ports: dict[str, list[AnyPort]] = {}
        for member in members:
            path = member._seated().path
            if path in ports:
                raise ValueError(f"two components are called {path!r}; rename one")
            ports[path] = ports_of(member)
        self.links: dict[AnyPort, list[AnyPort]] = {port: [] for own in ports.values() for port in own}
        self.addressed: dict[AnyPort, Addressed] = {}
        self.ways = [component for component in listed if isinstance(component, Delivery)]
        self.inputs: dict[str, list[AnyInput]] = {}  # of the listed components, by path
        outputs: list[AnyPort] = []
        for path in [component._seated().path for component in listed if not isinstance(component, Delivery)]:
            self.inputs[path] = [port for port in ports[path] if isinstance(port, Input)]
            outputs += [port for port in ports[path] if isinstance(port, Output)]
        self._check_one_way_each()
        for member in members:
            for source, sink in member._couplings():
                self._link(source, sink)
        exposed = {*outputs, *(port for own in self.inputs.values() for port in own)}
        for way in self.ways:
            for link in way._links if isinstance(way, Direct) else ():
                for port in link:
                    if port not in exposed:
                        raise ValueError(f"Direct connects {port!r}, whose component is not listed; add it to the list")
                self._link(*link)
        for output in outputs:
            self._plan(output)

    def subscribers(self, kind: type[Signal], scope: tuple[str, ...]) -> list[AnyInput]:
        """The inputs that a signal of `kind` may reach when it is published in the model at `scope`."""
        return [
            port
            for own in self.inputs.values()
            for port in own
            if overlap(kind, port.kind) and in_earshot(scope, port._component()._seated().scope)
        ]

    def leads_anywhere(self, source: AnyPort) -> bool:
        return source in self.addressed or bool(self.links[source])

    def addressee(self, source: AnyPort, name: str, kind: type[Signal]) -> AnyInput:
        """The input of the component called `name`, which is sought from the sender's model outwards."""
        scope = source._component()._seated().scope
        for depth in range(len(scope), -1, -1):
            own = self.inputs.get("/".join((*scope[:depth], name)))
            if own is not None:
                fitting = [port for port in own if overlap(kind, port.kind)]
                exact = [port for port in fitting if issubclass(kind, port.kind)] or fitting
                if len(exact) != 1:
                    raise TypeError(f"{name!r} has {len(exact)} inputs for {kind.__name__}; give it exactly one")
                return exact[0]
        raise ValueError(f"{source!r} sends to {name!r}, who is not here; {checks.suggest(name, self.inputs)}")

    def _link(self, source: AnyPort, sink: AnyPort) -> None:
        if sink in self.links[source]:
            raise ValueError(f"{source!r} is connected to {sink!r} twice; remove one of the two")
        self.links[source].append(sink)

    def _check_one_way_each(self) -> None:
        direct = {way.kind: None for way in self.ways if isinstance(way, Direct)}
        addressed = [way for way in self.ways if isinstance(way, Addressed)]
        for number, way in enumerate(addressed):
            beside = [other.kind for other in addressed[:number] if other._seated().scope == way._seated().scope]
            if any(overlap(way.kind, kind) for kind in (*direct, *beside)):
                raise ValueError(
                    f"{way.kind.__name__} is given two ways of delivery; keep one, or use two types of signal"
                )

    def _plan(self, output: AnyPort) -> None:
        sender = output._component()
        scope = sender._seated().scope
        ways = [way for way in self.ways if overlap(output.kind, way.kind)]
        if ways and not any(issubclass(output.kind, way.kind) for way in ways):
            raise TypeError(
                f"{output!r} sends any {output.kind.__name__}, but {ways[0].kind.__name__} is delivered in a way of "
                "its own; give that type an output of its own"
            )
        if not ways:
            self.links[output] = [port for port in self.subscribers(output.kind, scope) if port._owner is not sender]
        elif addressed := [way for way in ways if isinstance(way, Addressed) and issubclass(output.kind, way.kind)]:
            # Each station of a network may have its own default address and delay.
            near = [way for way in addressed if in_earshot(scope, way._seated().scope)] or addressed
            way = self.addressed[output] = min(near, key=lambda way: abs(len(way._seated().scope) - len(scope)))
            if way.to is not None:
                self.addressee(output, way.to, output.kind)
