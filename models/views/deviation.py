"""How far a simplified view has moved the end-to-end figures."""

from __future__ import annotations

import math
from collections.abc import Callable

from queuekit.components import checks
from queuekit.components.tables import Table, Tabular
from queuekit.models.results.result import Result

_FIGURES: dict[str, Callable[[Result], float]] = {
    "time_in_system.mean": lambda result: result.time_in_system.mean,
    "time_in_system.std": lambda result: result.time_in_system.std,
    "time_in_system.p95": lambda result: result.time_in_system.quantile(0.95),
    "wait.mean": lambda result: result.wait.mean,
    "in_system.mean": lambda result: result.in_system.mean,
    "throughput": lambda result: result.throughput,
    "share_lost": lambda result: result.share_lost,
    "share_reneged": lambda result: result.share_reneged,
}


class Deviation(Tabular):
    """A run of a model beside one of its simplified view. `deviation["wait.mean"]` is 0.02 if that rose by 2%.

    Attributes:
        full: the result of the model.
        simplified: the result of the view, with the same seed.
        speed_up: the model's processor time over the view's, the pilot run apart.
    """

    def __init__(self, full: Result, simplified: Result, speed_up: float) -> None:
        self.full = full
        self.simplified = simplified
        self.speed_up = speed_up

    def __getitem__(self, figure: str) -> float:
        if figure not in _FIGURES:
            raise KeyError(f"there is no figure {figure!r}; {checks.suggest(figure, _FIGURES)}")
        before, after = _FIGURES[figure](self.full), _FIGURES[figure](self.simplified)
        return 0.0 if after == before else (after - before) / before if before else after * math.inf

    def tables(self) -> list[Table]:
        rows = [
            (name, read(self.full), read(self.simplified), "-" if math.isnan(self[name]) else f"{self[name]:+.1%}")
            for name, read in _FIGURES.items()
        ]
        title = f"The simplified view ran {self.speed_up:.1f} times as fast, seed {self.full.seed}"
        return [Table(("end to end", "model", "view", "moved"), rows, title)]
