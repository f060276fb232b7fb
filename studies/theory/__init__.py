"""Queueing formulas: the long-run figures of the models that have them.

Every argument is a keyword. Use any unit of time, the same throughout. Results name their figures as a simulation does.
"""

from queuekit.studies.theory.closed_network import mva
from queuekit.studies.theory.erlang import erlang_b, erlang_c
from queuekit.studies.theory.general import allen_cunneen, mg1
from queuekit.studies.theory.markov import MarkovFigures, erlang_a, mm1, mmc, mmck
from queuekit.studies.theory.open_network import jackson
from queuekit.studies.theory.priorities import mg1_priority, mmc_priority
from queuekit.studies.theory.results import Figures, NetworkFigures, PriorityFigures

__all__ = [
    "Figures",
    "MarkovFigures",
    "NetworkFigures",
    "PriorityFigures",
    "allen_cunneen",
    "erlang_a",
    "erlang_b",
    "erlang_c",
    "jackson",
    "mg1",
    "mg1_priority",
    "mm1",
    "mmc",
    "mmc_priority",
    "mmck",
    "mva",
]
