"""The ways of delivering a type of signal, other than to all who subscribe."""

from __future__ import annotations

from typing import Generic

from queuekit.components import checks
from queuekit.components.component import Component
from queuekit.components.signals.ports import AnyInput, AnyPort, Input, Output, S, check_fit
from queuekit.components.signals.signal import Signal, check_kind


class Delivery(Component):
    """It stands among the components, so that it is copied with the ports that it names."""

    kind: type[Signal]


class Direct(Delivery, Generic[S]):
    """Connects an output to inputs. Signals of the output's type then go only along such connections.

    List it among the `components`, with the ones that it connects.
    """

    def __init__(self, source: Output[S], *sinks: AnyInput) -> None:
        if not isinstance(source, Output) or not sinks or not all(isinstance(sink, Input) for sink in sinks):
            given = ", ".join(map(checks.show, (source, *sinks)))
            raise TypeError(f"Direct takes an Output and then one or more Inputs, not {given}")
        for sink in sinks:
            check_fit(source, sink)
        self.kind = source.kind
        self._links: list[tuple[AnyPort, AnyPort]] = [(source, sink) for sink in sinks]

    def choices(self) -> list[tuple[str, str, str]]:
        links = ", ".join(f"{source!r} to {sink!r}" for source, sink in self._links)
        return [(f"delivery of {self.kind.__name__}", "direct", f"the model connects {links}")]


class Addressed(Delivery):
    """Each signal of the type `kind` goes to one named component, at a stated time. List it among the `components`.

    Args:
        kind: the type of signal.
        to: who gets those that are sent with no `to=`.
        delay: how long those take that are sent with no `at=`.
    """

    def __init__(self, kind: type[Signal], *, to: str | None = None, delay: float = 0.0) -> None:
        check_kind("Addressed", kind)
        self.kind = kind
        self.to = None if to is None else checks.text("to", to)
        self.delay = checks.number("delay", delay)

    def choices(self) -> list[tuple[str, str, str]]:
        return [(f"delivery of {self.kind.__name__}", "addressed", "the model lists it as Addressed")]
