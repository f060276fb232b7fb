"""The signals that reach an automaton together."""

from __future__ import annotations

from collections.abc import Iterator
from typing import cast

from queuekit.components import checks
from queuekit.components.signals.ports import AnyInput, Input, S
from queuekit.components.signals.signal import Signal
from queuekit.components.state import Stateful


class Inputs(Stateful):
    """The signals of one transition, in the order sent. Iterate over them all, or take one port's: `inputs[port]`."""

    def __init__(self) -> None:
        self._letters: list[tuple[Signal, AnyInput]] = []

    def __getitem__(self, port: Input[S]) -> list[S]:
        if not isinstance(port, Input) or port._owner is None:
            raise TypeError(f"inputs are looked up by port, as in inputs[self.jobs], not by {checks.show(port)}")
        return [cast(S, signal) for signal, entrance in self._letters if entrance is port]

    def __iter__(self) -> Iterator[Signal]:
        return (signal for signal, _ in self._letters)

    def __len__(self) -> int:
        return len(self._letters)

    def __repr__(self) -> str:
        return f"Inputs({list(self)})"
