"""Brings together the automata that act at one instant, so that their order cannot matter."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from queuekit.components.automata.inputs import Inputs
from queuekit.components.calendar import Calendar
from queuekit.components.event import Event
from queuekit.components.signals.switchboard import Switchboard
from queuekit.components.state import Stateful

if TYPE_CHECKING:
    from queuekit.components.automata.automaton import Automaton


class Rounds(Stateful):
    """The coming rounds of all the automata of one switchboard."""

    def __init__(self, calendar: Calendar) -> None:
        self.calendar = calendar
        self.coming: dict[float, Round] = {}

    def move(self, automaton: Automaton, before: float, due: float) -> None:
        number = automaton._seated().number
        old = self.coming.get(before)
        if old is not None and old.due.pop(number, None) is not None and not old.due and not old.inputs:
            old.cancel()
            del self.coming[before]
        if due < math.inf:
            self._at(due).due[number] = automaton

    def inputs_for(self, automaton: Automaton) -> Inputs:
        current = self._at(self.calendar.now)
        if current.pending and not current._moves:
            # A run that is draining must wait for this round, or the signals about its last customer would be dropped.
            current.cancel()
            current._moves = True
            self.calendar.schedule(current, after=0)
        number = automaton._seated().number
        if number not in current.inputs:
            current.inputs[number] = (automaton, Inputs())
        return current.inputs[number][1]

    def _at(self, time: float) -> Round:
        if time not in self.coming:
            self.coming[time] = Round(self)
            self.calendar._add(self.coming[time], time)
        return self.coming[time]


class Round(Event[None]):
    """Outputs, and then transitions. Whatever is sent or falls due during the transitions makes a new round."""

    def __init__(self, rounds: Rounds) -> None:
        self.rounds = rounds
        self.due: dict[int, Automaton] = {}
        self.inputs: dict[int, tuple[Automaton, Inputs]] = {}

    def fire(self) -> None:
        for number in sorted(self.due):
            self.due[number].output()
        del self.rounds.coming[self.time]
        for number in sorted({*self.due, *self.inputs}):
            automaton, inputs = self.inputs.get(number) or (self.due[number], None)
            automaton._transition(inputs)


def rounds_of(switchboard: Switchboard) -> Rounds:
    for member in switchboard._members:
        rounds = getattr(member, "_rounds", None)
        if isinstance(rounds, Rounds):
            return rounds
    return Rounds(switchboard.calendar)
