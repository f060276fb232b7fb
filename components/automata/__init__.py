"""Atomic and coupled automata, after the Parallel DEVS formalism."""

from queuekit.components.automata.automaton import Automaton
from queuekit.components.automata.coupled import Coupled
from queuekit.components.automata.inputs import Inputs

__all__ = ["Automaton", "Coupled", "Inputs"]
