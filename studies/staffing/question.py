"""Turns a staffing question into a search, filling in what the model itself can say."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Unpack

import numpy as np

from queuekit.components import checks
from queuekit.components.schedule import Schedule
from queuekit.models.engine.model import Model
from queuekit.models.engine.stage import Stage
from queuekit.models.errors import warn
from queuekit.studies.experiment import Experiment, ExperimentOptions, design
from queuekit.studies.running.pool import Pool
from queuekit.studies.staffing.answer import Findings, Staffing
from queuekit.studies.staffing.by_period import ByPeriod
from queuekit.studies.staffing.demand import Demand
from queuekit.studies.staffing.steady import Steady
from queuekit.studies.staffing.target import Target, as_targets
from queuekit.studies.staffing.trials import Trials
from queuekit.studies.study import doubts_about
from queuekit.studies.variants import with_servers
from queuekit.studies.warmup import choose_warmup

_MOST_PERIODS = 2_000
_USUAL_MOST = 1_000  # servers, where the load is not known


def staff(
    model: Model | Callable[[int], Model] | Callable[[Schedule], Model],
    target: Target | Sequence[Target],
    experiment: Experiment | None = None,
    *,
    shrinkage: float = 0.0,
    min_servers: int = 1,
    max_servers: int | None = None,
    **options: Unpack[ExperimentOptions],
) -> Staffing:
    """The fewest servers that meet `target`: one count, or with `period=` or a `RateProfile` one for each period.

    The search starts from the Erlang formulas and goes on by simulation. A count passes if the whole interval meets the
    target (with several recorded `days`, if their customers together do). The answer is then confirmed on fresh seeds.
    Everyone who arrives is finished. With steady arrivals and neither `until` nor `customers`, the question is about
    the long run, and an exact formula, if there is one, decides.

    Args:
        model: a stage, whose servers are replaced by more or fewer of the same kind; or a function from servers to any
            model, which is given a count, or a `Schedule` when staffing by period.
        target: a `Target`, or several that must all be met.
        experiment: how to run each trial. One whose verdict is unclear gets up to `max_replications`, by default as
            many as hold 1.5 million customers, and at most 400. By period, every trial gets that many.
        shrinkage: the share of rostered time lost to breaks, training and absence.
        min_servers: the fewest to consider while anyone arrives.
        max_servers: the most to consider; by default ten times the load, plus 100.
        **options: as for `replicate`.

    Raises:
        ValueError: if the target cannot be met.
    """
    experiment, targets = design("staff", experiment, options), as_targets(target)
    if experiment.carry_on or experiment.precision is not None:
        raise ValueError("staff adds replications until the verdict is clear; drop carry_on and precision")
    if checks.probability("shrinkage", shrinkage) == 1:
        raise ValueError("shrinkage must be below 1, or nobody would be on duty; write 30% as 0.3")
    least = checks.count("min_servers", min_servers, least=1, most=checks.MOST_PARTS)
    most = checks.MOST_PARTS
    if max_servers is not None:
        most = checks.count("max_servers", max_servers, least=least, most=most)
    build = _builder(model)
    sample = build(least if experiment.period is None else Schedule([(0, least)]))
    demand = Demand(sample, experiment.days)
    for goal in targets:
        if goal._perfect and demand.poisson:
            raise ValueError(
                f"the target {goal} cannot be met: random arrivals now and then outnumber any servers; "
                "allow a small share to miss it"
            )
    experiment = replace(experiment, drain=not sample._never_empties(), period=experiment.period or demand.step())
    if demand.replayed and experiment.ties != "random":
        experiment = replace(experiment, replications=1)
    with Pool(options) as pool:
        trials = Trials(build, targets, demand, experiment, pool, least, most)
        findings, experiment = (_by_period if experiment.period else _steady)(trials, max_servers is None)
    for doubt in doubts_about(findings.study) if findings.curve else ():
        warn(doubt)
    return Staffing(findings, targets, float(shrinkage), experiment)


def _builder(model: object) -> Callable[[Any], Model]:
    if isinstance(model, Stage):
        return partial(with_servers, model)
    if isinstance(model, Model | type) or not callable(model):
        raise TypeError(
            f"staff needs a stage, or a function from servers to a model, not {checks.show(model)}; "
            "for a network write lambda servers: Network(...), which says whose servers they are"
        )
    return lambda servers: checks.instance("what the function returns", model(servers), Model)


def _start(trials: Trials, rates: Sequence[float], limit: bool) -> tuple[Trials, list[int | None], list[int]]:
    """The trials, with a ceiling if they need one; and for each rate, the formula's count and the first to try."""
    demand = trials.demand
    loads = [rate * demand.mean_service for rate in rates]
    formulas = [demand.by_formula(rate, trials.targets, trials.most) for rate in rates]
    guesses = [n or (math.floor(load) + 1 if load < math.inf else 1) for n, load in zip(formulas, loads, strict=True)]
    if limit:
        most = 10 * max(guesses) + 100 if all(load < math.inf for load in loads) else _USUAL_MOST
        trials = replace(trials, most=min(max(most, trials.least), trials.most))
    return trials, formulas, guesses


def _steady(trials: Trials, limit: bool) -> tuple[Findings, Experiment]:
    demand, experiment = trials.demand, trials.experiment
    end = experiment.until or demand.end(None)
    rate = demand.rate if demand.steady or not end else float(demand.arrivals(np.array([0, end]))[0]) / end
    trials, (formula,), (guess,) = _start(trials, [rate], limit)
    long_run = demand.steady and experiment.until is None and experiment.customers is None
    if long_run:
        if not rate > 0:
            raise ValueError("the rate of this model's arrivals is not known; say how long to run it with until=")
        # Long enough for thousands of customers, and for many services one after another.
        length = float(f"{np.nanmax([5000 / rate, 100 * demand.mean_service]):.2g}")
        warmup = float(experiment.warmup) or length / 5
        experiment = replace(experiment, until=warmup + length, warmup=warmup)
    elif experiment.warmup == "auto":
        warmup, doubts = choose_warmup({"": trials.build(max(guess, trials.least))}, experiment, trials.pool)
        experiment = replace(experiment, warmup=warmup)
        for doubt in doubts.values():
            warn(doubt)
    return Steady(replace(trials, experiment=experiment), long_run).find(formula, guess), experiment


def _by_period(trials: Trials, limit: bool) -> tuple[Findings, Experiment]:
    demand, experiment = trials.demand, trials.experiment
    assert experiment.period is not None
    if experiment.warmup or experiment.customers is not None:
        raise ValueError("staffing by period runs whole days; drop warmup and customers")
    until = experiment.until or demand.end(experiment.period)
    if until is None:
        raise ValueError("staffing by period needs to know when the day ends; give until=")
    count = math.ceil(round(until / experiment.period, 9))
    if count > _MOST_PERIODS:
        raise ValueError(f"periods of {experiment.period:g} would number {count:,}; give a longer period=")
    edges = np.append(np.arange(count) * experiment.period, until)
    whole = math.isclose(count * experiment.period, until)
    repeats = whole and not demand.traces and {profile.repeat for profile in demand.profiles} == {until}
    experiment = replace(experiment, until=until)
    rates = demand.arrivals(edges) / np.diff(edges)
    trials, formulas, guesses = _start(replace(trials, experiment=experiment), rates.tolist(), limit)
    return ByPeriod(trials, edges, until if repeats else None).find(formulas, guesses), experiment
