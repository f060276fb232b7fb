"""A component made of others."""

from __future__ import annotations

from collections.abc import Sequence

from queuekit.components import checks
from queuekit.components.component import Component, M_co
from queuekit.components.signals.delivery import Delivery
from queuekit.components.signals.ports import AnyInput, AnyPort, Input, Output, Port, check_fit, ports_of
from queuekit.components.signals.signal import Signal


class Coupled(Component[M_co]):
    """Components joined port to port, which act as one. To give it ports of its own, declare them in a subclass.

    Signals pass inside it only along its couplings, and cross its boundary only through its own ports.

    Args:
        parts: automata, other coupled components, or any other components.
        couplings: pairs of ports. Each leads from one of its own inputs or a part's output, to a part's input or one
            of its own outputs.
        name: as for any component.
    """

    def __init__(
        self,
        parts: Sequence[Component],
        couplings: Sequence[tuple[AnyPort, AnyPort]] = (),
        *,
        name: str | None = None,
    ) -> None:
        super().__init__(name=name)
        if not isinstance(parts, list | tuple) or not isinstance(couplings, list | tuple):
            raise TypeError(f"parts and couplings take lists, not {checks.show(parts)} and {checks.show(couplings)}")
        self.parts: list[Component] = [checks.instance("each of parts", part, Component) for part in parts]
        if any(isinstance(part, Delivery) for part in parts):
            raise TypeError("Direct and Addressed cannot be parts; join parts with couplings=[(output, input), ...]")
        own, inner = ports_of(self), [port for part in parts for port in ports_of(part)]
        starts = {port for port in own if isinstance(port, Input)} | {p for p in inner if isinstance(p, Output)}
        ends = {port for port in own if isinstance(port, Output)} | {p for p in inner if isinstance(p, Input)}
        for pair in couplings:
            if not isinstance(pair, list | tuple) or len(pair) != 2 or not all(isinstance(p, Port) for p in pair):
                raise TypeError(f"each coupling must be a pair of ports, not {checks.show(pair)}")
            source, sink = pair
            if source not in starts or sink not in ends or (source._owner is self and sink._owner is self):
                raise ValueError(
                    f"{source!r} cannot lead to {sink!r}; couple an input of {self._label()} to a part's input, "
                    f"or a part's output to a part's input or an output of {self._label()}"
                )
            check_fit(source, sink)
        self._links = [(source, sink) for source, sink in couplings]

    def choices(self) -> list[tuple[str, str, str]]:
        return [choice for part in self.parts for choice in part.choices()]

    def _parts(self) -> Sequence[Component]:
        if not hasattr(self, "_links"):
            raise TypeError(f"{type(self).__name__}.__init__ must call super().__init__(parts, couplings)")
        return self.parts

    def _couplings(self) -> Sequence[tuple[AnyPort, AnyPort]]:
        return self._links

    def _accept(self, signal: Signal, port: AnyInput) -> None:
        self._seated().switchboard._carry(port, signal)
