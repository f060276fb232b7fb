"""Puts components on a calendar, and carries their signals."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from queuekit.components import checks
from queuekit.components.calendar import Calendar
from queuekit.components.component import Component, Seat
from queuekit.components.event import FIRST, Event
from queuekit.components.signals.delivery import Addressed
from queuekit.components.signals.observer import Observer, ObserverLike, as_observers
from queuekit.components.signals.ports import AnyInput, AnyPort, Input
from queuekit.components.signals.routing import Routing
from queuekit.components.signals.signal import Signal
from queuekit.components.state import Stateful
from queuekit.components.streams import Streams


class Switchboard(Stateful):
    """Runs components on a calendar, with no model. They are connected and prepared at once, and are not copied.

    Args:
        calendar: advance it to make things happen.
        components: the components, and any `Direct` and `Addressed` deliveries.
        observers: who watches. A copy or a pickle of the switchboard leaves them behind.
        seed: fixes the components' random streams.
    """

    _observers: Sequence[Observer] = ()
    _readers: Sequence[Observer] = ()  # those of them that want each status

    def __init__(
        self,
        calendar: Calendar,
        components: Sequence[Component] = (),
        *,
        observers: Sequence[ObserverLike] = (),
        seed: int | None = None,
    ) -> None:
        self.calendar = checks.instance("calendar", calendar, Calendar)
        self._members: list[Component] = []
        self._listed: list[Component] = []
        if not isinstance(components, list | tuple):
            raise TypeError(f"components takes a list, not {checks.show(components)}")
        self._enrol(components, (), None, Streams(seed))
        self._connect()
        self._watch(observers)
        self._begin()

    def __getstate__(self) -> dict[str, object]:
        state = super().__getstate__()
        return {name: value for name, value in state.items() if name not in ("_observers", "_readers")}

    # Setting up

    def _enrol(self, components: Sequence[Component], scope: tuple[str, ...], model: object, streams: Streams) -> None:
        self._seat(components, scope, scope, model, streams)
        self._listed += components

    def _seat(
        self, group: Sequence[Component], scope: tuple[str, ...], path: tuple[str, ...], model: object, streams: Streams
    ) -> None:
        for component in group:
            if checks.instance("each of components", component, Component)._seat is not None:
                raise ValueError(f"{component._label()} is in use already; make another for each place")
        _name(group)
        for component in group:
            own, own_streams = (*path, component.name), streams.within(component.name)
            component._seat = Seat(self, scope, "/".join(own), model, own_streams)
            self._members.append(component)
            self._seat(component._parts(), scope, own, model, own_streams)

    def _connect(self) -> None:
        self._routing = Routing(self._listed, self._members)

    def _watch(self, observers: object) -> None:
        new = [one for one in as_observers(observers) if not any(one is other for other in self._observers)]
        self._observers = [*self._observers, *new]
        self._readers = [one for one in self._observers if type(one).update is not Observer.update]

    def _begin(self) -> None:
        for component in self._members:
            component._begin()

    # Running

    def _watches(self, kind: type[Signal]) -> bool:
        return any(issubclass(kind, observer.hears) for observer in self._observers)

    def _show(self, signal: Signal) -> None:
        for observer in self._observers:
            if isinstance(signal, observer.hears):
                observer.notice(signal)

    def _post(self, path: str, status: Mapping[str, object]) -> None:
        for name, value in status.items():
            for reader in self._readers:
                reader.update(self.calendar.now, f"{path}.{name}" if path else name, value)

    def _carry(self, source: AnyPort, signal: Signal, to: str | None = None, at: float | None = None) -> None:
        """Take a signal on from an output, or inwards from the input of a coupled component."""
        way = self._routing.addressed.get(source)
        if way is not None:
            self._address(source, signal, way, to, at)
            return
        sinks = self._routing.links[source]
        if (to is not None or at is not None) and all(isinstance(sink, Input) for sink in sinks):
            kind = source.kind.__name__
            raise ValueError(f"{source!r} was given to= or at=, so add Addressed({kind}) to the components")
        for sink in sinks:
            if not isinstance(signal, sink.kind):
                continue
            if isinstance(sink, Input):
                sink._component()._accept(signal, sink)
            else:
                self._carry(sink, signal, to, at)

    def _address(self, source: AnyPort, signal: Signal, way: Addressed, to: str | None, at: float | None) -> None:
        name = way.to if to is None else checks.text("to", to)
        if name is None:
            raise ValueError(f"{source!r} sent a signal with no address; give to= to send, or to Addressed")
        sink = self._routing.addressee(source, name, type(signal))
        if not isinstance(signal, sink.kind):
            raise TypeError(f"{sink!r} takes {sink.kind.__name__}, not {signal!r}; send it elsewhere")
        time = self.calendar.now + way.delay if at is None else at
        if time == self.calendar.now:
            sink._component()._accept(signal, sink)
        else:
            self.calendar.schedule(InTransit(signal, sink), at=time)


class InTransit(Event[None]):
    """It lands before anything acts at its instant, so an automaton that is due then has it among its inputs."""

    rank = FIRST

    def __init__(self, signal: Signal, sink: AnyInput) -> None:
        self.signal = signal
        self.sink = sink

    def fire(self) -> None:
        self.sink._component()._accept(self.signal, self.sink)


def _name(group: Sequence[Component]) -> None:
    if len({id(component) for component in group}) < len(group):
        raise ValueError("one component is listed twice; make another for each place")
    taken: set[str] = set()
    for component in group:
        if component.name:
            if "/" in checks.text("a component's name", component.name):
                raise ValueError(f"the name {component.name!r} holds a '/', which separates names; leave it out")
            taken.add(component.name)
    counts: dict[str, int] = {}
    for component in group:
        kind = type(component).__name__
        while not component.name:
            counts[kind] = counts.get(kind, 0) + 1
            name = kind if counts[kind] == 1 else f"{kind} {counts[kind]}"
            component.name = "" if name in taken else name
