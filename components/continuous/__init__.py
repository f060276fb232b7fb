"""State that follows differential equations between events."""

from queuekit.components.continuous.continuous import Alarm, Continuous, Crossed
from queuekit.components.continuous.solvers import SOLVERS, Solver

__all__ = ["SOLVERS", "Alarm", "Continuous", "Crossed", "Solver"]
