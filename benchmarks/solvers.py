"""Times each solver on problems with known answers. The rule of `solver="auto"` rests on this.

Run `python benchmarks/solvers.py`. It prints processor time in milliseconds, the best of three if quick, and errors.
"""

import math
from collections.abc import Callable
from time import process_time

import numpy as np
from numpy.typing import ArrayLike

from queuekit.components import Calendar
from queuekit.components.checks import Floats
from queuekit.components.continuous import SOLVERS, Continuous
from queuekit.components.signals import Switchboard
from queuekit.components.tables import Table

NAMES = (*SOLVERS, "auto")
PATIENCE = 2.0  # seconds for one run


class Problem(Continuous):
    """Its first variable has the value `exact` at the time `end`."""

    end: float
    exact: float
    deadline = math.inf

    def rates(self, time: float, y: Floats) -> ArrayLike:
        if process_time() > self.deadline:
            raise TimeoutError
        return self.slopes(time, y)

    def slopes(self, time: float, y: Floats) -> ArrayLike:
        raise NotImplementedError


class Oscillator(Problem):
    end, exact = 100.0, math.cos(100)

    def __init__(self, solver: str) -> None:
        super().__init__({"x": 1, "v": 0}, solver=solver)

    def slopes(self, time: float, y: Floats) -> list[float]:
        return [y[1], -y[0]]


class Thermostat(Problem):
    """It switches 100 times, after log(3) each."""

    end, exact = 100.5 * math.log(3), 1 - 0.75 / math.sqrt(3)

    def __init__(self, solver: str) -> None:
        super().__init__({"heat": 0.25}, solver=solver)
        self.on = True

    def slopes(self, time: float, y: Floats) -> list[float]:
        return [self.on - y[0]]

    def thresholds(self, time: float, y: Floats) -> dict[str, float]:
        return {"off": y[0] - 0.75} if self.on else {"on": 0.25 - y[0]}

    def crossed(self, threshold: str) -> None:
        self.on = not self.on


class Stiff(Problem):
    """It is drawn to a cosine 100,000 times faster than that moves."""

    end, exact = 10.0, math.cos(10)

    def __init__(self, solver: str) -> None:
        super().__init__({"y": 0}, solver=solver)

    def slopes(self, time: float, y: Floats) -> list[float]:
        return [1e5 * (math.cos(time) - y[0]) - math.sin(time)]


class Tanks(Problem):
    """Many tanks follow a tide, each at its own rate. With `spread` high they are stiff."""

    end, exact = 20.0, math.cos(2) + math.exp(-2)

    def __init__(self, solver: str, count: int, spread: float) -> None:
        super().__init__({f"tank {number}": 2 for number in range(count)}, solver=solver)
        self.speeds = np.geomspace(0.1, 0.1 * spread, count)

    def slopes(self, time: float, y: Floats) -> Floats:
        return self.speeds * (math.cos(time / 10) - y) - math.sin(time / 10) / 10


PROBLEMS: dict[str, Callable[[str], Problem]] = {
    "oscillator": Oscillator,
    "100 crossings": Thermostat,
    "stiff": Stiff,
    **{f"{n:,} variables": lambda solver, n=n: Tanks(solver, n, 50) for n in (100, 300, 1_000)},
    **{f"{n:,} variables, stiff": lambda solver, n=n: Tanks(solver, n, 1e5) for n in (100, 300, 1_000)},
}


def measure(problem: Problem) -> tuple[float, float]:
    """Seconds and error; infinity and NaN if it takes too long."""
    calendar = Calendar()
    started = process_time()
    problem.deadline = started + PATIENCE
    Switchboard(calendar, [problem])
    try:
        calendar.advance(problem.end)
    except TimeoutError:
        return math.inf, math.nan
    return process_time() - started, abs(next(iter(problem.state.values())) - problem.exact)


def main() -> None:
    measure(Thermostat("auto"))  # loads SciPy
    times, errors = [], []
    for label, make in PROBLEMS.items():
        best = []
        for solver in NAMES:
            first = measure(make(solver))
            best.append(min([first, *(measure(make(solver)) for _ in range(2 if first[0] < PATIENCE / 10 else 0))]))
        shown = [round(1000 * seconds) if seconds < math.inf else f">{1000 * PATIENCE:,.0f}" for seconds, _ in best]
        times.append([label, *shown])
        errors.append([label, *("-" if math.isnan(error) else f"{error:.0e}" for _, error in best)])
    print(Table(["problem", *NAMES], times, "Milliseconds"), end="\n\n")
    print(Table(["problem", *NAMES], errors, "Error at the end"))


if __name__ == "__main__":
    main()
