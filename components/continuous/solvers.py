"""The solvers, what each assumes and suits, and the rule that chooses one."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, NamedTuple

from queuekit.components import checks
from queuekit.components.spec import Spec

if TYPE_CHECKING:
    from scipy.integrate import OdeSolver

_MANY_VARIABLES = 300


class Solver(Spec):
    """A way to integrate. For one of your own, subclass this, override `method`, and describe it.

    Attributes:
        assumes: what must be true of the equations.
        suits: when it is a good choice.
        degree: that of the polynomial which stands for each step; no less than the method's dense output needs.
        multistep: whether it must work up from order 1 each time it starts. It then gets a shorter first step, and
            takes more steps before it is started again.
    """

    assumes: str = ""
    suits: str = ""
    degree: int = 14
    multistep: bool = False

    def method(self) -> type[OdeSolver]:
        """A subclass of `scipy.integrate.OdeSolver` that takes `first_step`, `max_step`, `rtol` and `atol`."""
        raise NotImplementedError(f"{type(self).__name__} must define method(self)")


class _SciPySolver(Solver):
    degree = 8

    def method(self) -> type[OdeSolver]:
        import scipy.integrate

        found: type[OdeSolver] = getattr(scipy.integrate, type(self).__name__)
        return found


class RK23(_SciPySolver):
    assumes = "the equations are not stiff"
    suits = "loose tolerances, where its cheap steps of order 3 are enough"


class RK45(_SciPySolver):
    assumes = "the equations are not stiff"
    suits = "moderate tolerances, and rates that are not very smooth"


class DOP853(_SciPySolver):
    assumes = "the equations are smooth and not stiff"
    suits = "tight tolerances, frequent events and many variables"


class Radau(_SciPySolver):
    assumes = "a matrix with a row and a column for each variable is affordable"
    suits = "stiff equations, also ones that oscillate"

    def method(self) -> type[OdeSolver]:
        from queuekit.components.continuous.radau import ReadableRadau

        return ReadableRadau


class BDF(_SciPySolver):
    multistep = True
    assumes = "a matrix with a row and a column for each variable is affordable, and fast modes do not oscillate"
    suits = "stiff equations whose rates are costly, with long stretches between events"


class LSODA(_SciPySolver):
    multistep = True
    assumes = "a matrix with a row and a column for each variable is affordable at each start (SciPy 1.17 keeps it)"
    suits = "long stretches between events, stiff or not, since it detects which and switches method"


class BulirschStoer(Solver):
    assumes = "the equations are very smooth and not stiff"
    suits = "very tight tolerances, and checking another solver by an unrelated method"

    def method(self) -> type[OdeSolver]:
        from queuekit.components.continuous.extrapolation import Extrapolation

        return Extrapolation


SOLVERS: Mapping[str, Solver] = MappingProxyType(
    {type(solver).__name__: solver for solver in (RK23(), RK45(), DOP853(), Radau(), BDF(), LSODA(), BulirschStoer())}
)
"""The solvers by name."""


class Choice(NamedTuple):
    usual: Solver
    when_stiff: Solver | None
    why: str


def choose(asked: object, variables: int) -> Choice:
    """What `asked` stands for. benchmarks/solvers.py measures the rule for "auto"."""
    if isinstance(asked, Solver | type):
        solver = checks.instance("solver", asked, Solver)
    elif checks.choice("solver", asked, ("auto", *SOLVERS)) != "auto":
        solver = SOLVERS[str(asked)]
    elif variables > _MANY_VARIABLES:
        why = f"with over {_MANY_VARIABLES} variables, the matrix of a solver for stiff equations costs too much"
        return Choice(SOLVERS["DOP853"], None, why)
    else:
        why = "DOP853 starts afresh most cheaply after an event; BDF takes over while stiffness limits its steps"
        return Choice(SOLVERS["DOP853"], SOLVERS["BDF"], why)
    told = "".join(f"; it {verb} {text}" for verb in ("suits", "assumes") if (text := getattr(solver, verb)))
    return Choice(solver, None, f"it was asked for{told}")
