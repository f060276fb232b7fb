"""Assertions about models, for your own tests. Each is seeded, so a test that passes goes on passing."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Unpack

import numpy as np

from queuekit.components import checks
from queuekit.models.engine.model import Model
from queuekit.models.engine.running import RunOptions
from queuekit.studies.comparing import compare
from queuekit.studies.comparison import Difference
from queuekit.studies.estimate import Estimate
from queuekit.studies.experiment import Experiment, ExperimentOptions
from queuekit.studies.measures import Figure
from queuekit.studies.paths import higher_is_better
from queuekit.studies.replication import replicate

__all__ = ["assert_agrees", "assert_better", "assert_same_records"]

_STRICT = Experiment(seed=0, confidence=0.999)


def assert_same_records(
    first: Model, second: Model, *, columns: Iterable[str] | None = None, **options: Unpack[RunOptions]
) -> None:
    """The two models treat every customer alike, in one run with the keywords of `simulate` (and by default seed 0).

    `columns` limits the check, to `["start", "departure"]` say. A failure shows the first row that differs.
    """
    __tracebackhide__ = True
    options["records"] = True
    options["seed"] = options.get("seed") or 0
    ours, theirs = (checks.instance("each model", m, Model).simulate(**options).records for m in (first, second))
    names = [name for name in ours if name in theirs] if columns is None else checks.names("columns", columns)
    sizes = len(ours["id"]), len(theirs["id"])
    if not names or not any(sizes):
        raise AssertionError("there is nothing to compare: nobody arrived, or no columns were named")
    faults = []
    for name in names:
        left, right = ours[name][: min(sizes)], theirs[name][: min(sizes)]
        rows = np.flatnonzero((left != right) & ((left == left) | (right == right)))
        if len(rows):
            faults.append(
                (int(rows[0]), f"{name} is {checks.show(left[rows[0]])} against {checks.show(right[rows[0]])}")
            )
    if faults:
        row = min(row for row, _ in faults)
        raise AssertionError(
            f"the records first differ in row {row}, of the customer who came at {ours['arrival'][row]:g} "
            f"(seed {options['seed']}): " + "; ".join(fault for at, fault in faults if at == row)
        )
    if sizes[0] != sizes[1]:
        raise AssertionError(f"the first model has {sizes[0]:,} records and the second {sizes[1]:,}")


def assert_agrees(
    model: Model,
    figure: Figure,
    expected: float,
    experiment: Experiment | None = None,
    *,
    widest: float = 0.25,
    **options: Unpack[ExperimentOptions],
) -> Estimate:
    """`expected` lies in the figure's confidence interval, which is returned.

    It also fails if the half-width is more than the share `widest` of `expected`, for so vague a test would pass
    almost anything. Without an `experiment` the seed is 0 and the confidence 99.9%. The rest is as for `replicate`.
    """
    __tracebackhide__ = True
    expected, widest = checks.real("expected", expected), checks.number("widest", widest, infinite=True)
    name = _name(figure)
    study = replicate(model, _seeded(experiment), figures={name: figure}, **options)
    estimate, rounding = study[name], 1e-9 * abs(expected)
    low, high = (estimate.mean, estimate.mean) if study.replications == 1 else (estimate.low, estimate.high)
    if not low - rounding <= expected <= high + rounding:
        raise AssertionError(f"{name} is {estimate}, not {expected:.10g} (seed {study.seed})")
    if expected and estimate.half_width > widest * abs(expected):
        raise AssertionError(
            f"{name} is {estimate}, which is too vague to confirm {expected:.10g}; use longer runs or more replications"
        )
    return estimate


def assert_better(
    model: Model,
    than: Model,
    figure: Figure = "wait.mean",
    experiment: Experiment | None = None,
    *,
    by: float = 0.0,
    higher: bool | None = None,
    **options: Unpack[ExperimentOptions],
) -> Difference:
    """On the same customers, `model` beats `than` by more than `by`, beyond sampling error. Returns the difference.

    Lower is better, except for service levels, `share_at_most`, `throughput` and `served`; `higher` overrules that.
    Without an `experiment` the seed is 0 and the confidence 99.9%. The rest is as for `compare`.
    """
    __tracebackhide__ = True
    by, name = checks.number("by", by), _name(figure)
    higher = higher_is_better(name) if higher is None else checks.flag("higher", higher)
    comparison = compare({"model": model, "other": than}, _seeded(experiment), figures={name: figure}, **options)
    difference = comparison.difference("model", "other")
    gain = difference if higher else -difference
    claim = ("higher" if higher else "lower") + (f" by more than {by:g}" if by else "")
    if not (gain.mean if comparison.replications == 1 else gain.low) > by:
        raise AssertionError(
            f"{name} is not shown to be {claim}: it is "
            f"{comparison['model'][name].mean:.6g} against {comparison['other'][name].mean:.6g}, "
            f"a difference of {difference} (seed {comparison.seed})"
        )
    return difference


def _name(figure: Figure) -> str:
    return figure if isinstance(figure, str) else getattr(figure, "__name__", "figure")


def _seeded(experiment: Experiment | None) -> Experiment:
    if experiment is None:
        return _STRICT
    return replace(experiment, seed=checks.instance("experiment", experiment, Experiment).seed or 0)
