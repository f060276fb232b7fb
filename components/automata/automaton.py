"""The atomic automaton."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import final

from queuekit.components import checks
from queuekit.components.automata.inputs import Inputs
from queuekit.components.automata.rounds import Rounds, rounds_of
from queuekit.components.component import Component, M_co
from queuekit.components.signals.ports import AnyInput
from queuekit.components.signals.signal import Signal


class Automaton(Component[M_co]):
    """A component that stays in a state for a time, unless an input comes first. Its state is its attributes.

    At one instant, all automata that are due give their `output`, and then each makes one transition: `internal` if
    it is due, `external` if it has inputs, `confluent` if both. Any of them may draw from `rng` and act on `model`.

    Attributes:
        phase: a name for its state, if you want one. It is its default `status`.
    """

    phase: str = ""

    _rounds: Rounds | None = None
    _last_transition = 0.0
    _due = math.inf
    _carrying_on = False

    def time_advance(self) -> float:
        """How long it will stay as it is; `math.inf` to wait for an input.

        It is asked once at the start and once after each transition, so it may be random.
        """
        return math.inf

    def output(self) -> None:
        """Its time is up: send signals, from the state that it is about to leave."""

    def internal(self) -> None:
        """Its time is up: change state."""

    def external(self, elapsed: float, inputs: Inputs) -> None:
        """`inputs` have come, `elapsed` after its last transition: change state.

        The change that it anticipated is dropped and `time_advance` is asked again, unless you call `carry_on`.
        """
        raise NotImplementedError(f"{self._label()} has inputs, so must define external(elapsed, inputs)")

    def confluent(self, inputs: Inputs) -> None:
        """`inputs` have come just as its time is up. By default `internal`, and then `external`."""
        self.internal()
        self.external(0.0, inputs)

    @final
    def carry_on(self) -> None:
        """In `external`: keep the anticipated change at its time. If that time is up already, this does nothing."""
        self._carrying_on = True

    @property
    def remaining(self) -> float:
        """The time until the anticipated change. In a transition, that is the one anticipated before it."""
        return self._due - self.now

    def status(self) -> Mapping[str, object]:
        return {"phase": self.phase} if self.phase else {}

    def _timetable(self) -> Rounds:
        if self._rounds is None:
            self._rounds = rounds_of(self._seated().switchboard)
        return self._rounds

    def _begin(self) -> None:
        self._last_transition = self.now
        super()._begin()
        self._anticipate()

    def _accept(self, signal: Signal, port: AnyInput) -> None:
        self._timetable().inputs_for(self)._letters.append((signal, port))

    def _transition(self, inputs: Inputs | None) -> None:
        due = self._due == self.now
        self._carrying_on = False
        if inputs is None:
            self.internal()
        elif due:
            self.confluent(inputs)
        else:
            self.external(self.now - self._last_transition, inputs)
        self._last_transition = self.now
        if due or not self._carrying_on:
            self._anticipate()
        self.post()

    def _anticipate(self) -> None:
        stay = checks.number(f"what {self._label()}.time_advance returns", self.time_advance(), infinite=True)
        due = self.now + stay
        self._timetable().move(self, self._due, due)
        self._due = due
