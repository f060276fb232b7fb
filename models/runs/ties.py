"""Finds out whether a model's answer depends on the order of simultaneous events."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Unpack

from queuekit.components import checks
from queuekit.components.calendar import TIE_RULES
from queuekit.components.tables import Table, Tabular
from queuekit.models.engine.model import Model
from queuekit.models.engine.rules import RuleOptions, Rules
from queuekit.models.engine.running import rules_for, spells_out_rules
from queuekit.models.engine.simulation import Simulation
from queuekit.models.errors import SimulationError
from queuekit.models.runs.unbroken import run_to_the_end

_MOST_ROWS = 15
_STUCK = "stuck"


@dataclass(frozen=True, repr=False)
class TieCheck(Tabular):
    """How the figures of one seed's customers change with the tie rule.

    Attributes:
        seed: the seed of every run.
        orders: the names of the orders that were tried.
        differences: for each figure that changed, such as "wait.mean", its value under each order. The figure "stuck"
            is 1 for an order under which the run could not go on.
    """

    seed: int
    orders: tuple[str, ...]
    differences: Mapping[str, Mapping[str, float]]

    @property
    def depends(self) -> bool:
        """Whether any figure changed."""
        return bool(self.differences)

    def tables(self) -> list[Table]:
        verdict = "depends" if self.depends else "did not depend"
        title = f"The answer {verdict} on the order of simultaneous events (seed {self.seed})"
        rows: list[list[object]] = [[name, *values.values()] for name, values in self.differences.items()]
        if len(rows) > _MOST_ROWS:
            rows[_MOST_ROWS:] = [[f"and {len(rows) - _MOST_ROWS:,} more", *[""] * len(self.orders)]]
        return [Table(("figure", *self.orders), rows or [["every one", *["same"] * len(self.orders)]], title)]


@spells_out_rules
def check_ties(
    model: Model, *, figures: Iterable[str] = (), shuffles: int = 3, **rules: Unpack[RuleOptions]
) -> TieCheck:
    """Run `model` with the same customers under every tie rule, and compare the figures.

    A difference proves that the order matters. Finding none shows only that it did not in the orders tried.

    Args:
        figures: those that make up your answer, such as "wait.mean", "lost" or "stations.desk"; all by default.
        shuffles: how many random orders to try.
        rules: as for `simulate`.
    """
    checks.instance("model", model, Model)
    wanted = checks.names("figures", figures)
    seed = rules_for(check_ties, rules).seed
    orders = {name: (name, 0) for name in TIE_RULES if name != "random"}
    orders |= {f"random {n + 1}": ("random", n) for n in range(checks.count("shuffles", shuffles, most=1000))}
    answers: dict[str, dict[str, float]] = {}
    errors = []
    for order, (ties, shuffle) in orders.items():
        these = Rules(**rules)
        these.seed, these.ties = seed, ties
        try:
            result, stuck = run_to_the_end(Simulation(model, these, shuffle=shuffle)), 0
        except SimulationError as error:
            result, stuck = error.result, 1
            errors.append(error)
        answers[order] = dict(_flat("", {_STUCK: stuck, **result._figures(), "end_time": result.end_time}))
    if len(errors) == len(orders):
        raise errors[0]
    differences = {}
    for name in _selected(list(dict.fromkeys(name for answer in answers.values() for name in answer)), wanted):
        values = {order: answer.get(name, math.nan) for order, answer in answers.items()}
        if not all(_same(value, values["default"]) for value in values.values()):
            differences[name] = values
    return TieCheck(seed, tuple(orders), differences)


def _flat(name: str, value: object) -> Iterator[tuple[str, float]]:
    if isinstance(value, dict | list):
        for key, part in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _flat(f"{name}.{key}" if name else str(key), part)
    elif isinstance(value, int | float | None):
        yield name, math.nan if value is None else value


def _selected(names: list[str], wanted: tuple[str, ...]) -> list[str]:
    prefixes = tuple(f"{name}." for name in wanted)
    for prefix in prefixes:
        if not any(f"{name}.".startswith(prefix) for name in names):
            raise ValueError(f"there is no figure {prefix[:-1]!r}; {checks.suggest(prefix[:-1], names)}")
    return [name for name in names if not wanted or name == _STUCK or f"{name}.".startswith(prefixes)]


def _same(one: float, other: float) -> bool:
    """Adding the same numbers in another order rounds differently, which is no dependence."""
    return math.isclose(one, other, rel_tol=1e-9, abs_tol=1e-12) or (math.isnan(one) and math.isnan(other))
