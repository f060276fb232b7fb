"""Where signals leave and enter a component."""

from __future__ import annotations

from typing import TYPE_CHECKING, Generic, Self, TypeAlias, cast

from typing_extensions import TypeVar

from queuekit.components import checks
from queuekit.components.signals.signal import Signal, check_kind, overlap
from queuekit.components.state import Stateful, attributes

if TYPE_CHECKING:
    from queuekit.components.component import Component

S = TypeVar("S", bound=Signal, default=Signal)
S_co = TypeVar("S_co", bound=Signal, default=Signal, covariant=True)


class Port(Stateful, Generic[S_co]):
    """One that is declared on a class is a pattern: each instance gets its own when it first looks."""

    def __init__(self, kind: type[S_co]) -> None:
        check_kind(type(self).__name__, kind)
        self.kind = kind
        self.name = ""
        self._owner: Component | None = None

    def __set_name__(self, holder: type, name: str) -> None:
        self.name = name

    def __get__(self, owner: object, holder: type | None = None) -> Self:
        if owner is None:
            return self
        port = type(self)(self.kind)
        port.name, port._owner = self.name, cast("Component", owner)
        setattr(owner, self.name, port)
        return port

    def _component(self) -> Component:
        if self._owner is None:
            raise ValueError(f"{self!r} belongs to no component here; use the port of an instance in components=")
        return self._owner

    def __repr__(self) -> str:
        if self._owner is None:
            return f"{type(self).__name__}({self.kind.__name__})"
        return f"{self._owner._label()}.{self.name}"


class Input(Port[S_co]):
    """A sink for signals of the type `kind` and its subtypes.

    Declare it in a component's class, as in `orders = Input(Order)`, or assign one or a list of them in `__init__`.
    """


class Output(Port[S]):
    """A source of signals of the type `kind`. Declare it as you would an `Input`."""

    def send(self, signal: S, *, to: str | None = None, at: float | None = None) -> None:
        """Send `signal` in the way that was chosen for its type. Nobody acts on it before this returns.

        Args:
            signal: what to send.
            to: for an `Addressed` type, the name of the component that is to get it.
            at: for an `Addressed` type, the time at which it is to get it.
        """
        if not isinstance(signal, self.kind):
            raise TypeError(f"{self!r} sends instances of {self.kind.__name__}, not {checks.show(signal)}")
        seat = self._component()._seated()
        stamped = signal._stamped(seat.switchboard.calendar.now, seat.path)
        seat.switchboard._show(stamped)
        seat.switchboard._carry(self, stamped, to, at)


AnyPort: TypeAlias = Port[Signal]
AnyInput: TypeAlias = Input[Signal]


def ports_of(component: Component) -> list[AnyPort]:
    """Its ports in a fixed order. Those that it made in `__init__` become its own now."""
    for holder in type(component).__mro__:
        for name, value in vars(holder).items():
            if isinstance(value, Port) and not isinstance(getattr(component, name), Port):
                raise TypeError(f"{component._label()}.{name} is a port, and was assigned over; rename one of them")
    found: dict[AnyPort, None] = {}
    for name, value in sorted(attributes(component).items()):
        for index, port in enumerate(value if isinstance(value, list | tuple) else [value]):
            if isinstance(port, Port):
                if port._owner is None and not port.name:
                    port.name, port._owner = name if port is value else f"{name}[{index}]", component
                if port._owner is component:
                    found[port] = None
    return list(found)


def check_fit(source: AnyPort, sink: AnyPort) -> None:
    if not overlap(source.kind, sink.kind):
        raise TypeError(
            f"{source!r} carries {source.kind.__name__} and {sink!r} takes {sink.kind.__name__}; "
            "connect ports of one type"
        )
