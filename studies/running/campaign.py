"""Runs one experiment on one or more models, which all see the same customers."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import reduce
from typing import TypeVar

import numpy as np

from queuekit.components import checks
from queuekit.models.engine.model import Model
from queuekit.models.errors import warn
from queuekit.studies.errors import Partial
from queuekit.studies.experiment import Experiment
from queuekit.studies.measures import Figures
from queuekit.studies.phrases import percent
from queuekit.studies.running.jobs import Batches, Replications
from queuekit.studies.running.pool import Harvest, Pool
from queuekit.studies.study import Study, doubts_about
from queuekit.studies.warmup import choose_warmup

Made = TypeVar("Made", bound=Partial)
_USUAL_CAP = 10_000


class Campaign:
    """With `pooled`, mean times are over all the customers rather than over the replications."""

    def __init__(
        self,
        models: Mapping[str, Model],
        experiment: Experiment,
        figures: Figures | None,
        pool: Pool,
        *,
        pooled: bool = False,
    ) -> None:
        self._pool = pool
        self._unsettled: dict[str, str] = {}
        self._shortfall: list[str] = []
        if experiment.warmup == "auto":
            warmup, self._unsettled = choose_warmup(models, experiment, pool)
            experiment = replace(experiment, warmup=warmup)
        self.experiment = experiment
        self.jobs = [
            Batches(label, model, experiment, figures)
            if experiment.carry_on
            else Replications(label, model, experiment, figures, pooled=pooled)
            for label, model in models.items()
        ]
        self._harvests = [Harvest() for _ in self.jobs]

    def _run(self, count: int, make: Callable[[dict[str, Study]], Partial]) -> dict[str, Study]:
        """The studies, with at least `count` replications and as many of every day. `make` wraps up a part of them."""
        days = len(self.experiment.days) or 1

        def partial() -> Partial:
            studies = self._studies()
            return make(studies) if studies else None

        self._pool.fill(self.jobs, self._harvests, math.ceil(count / days) * days, partial)
        return self._studies()

    def study(self, count: int) -> Study:
        """That of the only model, with at least `count` replications."""
        label = self.jobs[0].label
        return self._run(count, lambda studies: studies[label])[label]

    def finish(
        self,
        make: Callable[[dict[str, Study]], Made],
        widths: Callable[[dict[str, Study]], Iterable[tuple[float, float]]],
        quiet: Iterable[str] = (),
    ) -> Made:
        """Run the whole experiment, and warn of each doubt about a model that is not `quiet`.

        `widths` gives each half-width that `precision` applies to, with the mean that it is a share of.
        """
        experiment = self.experiment
        count, precision = experiment.replications, experiment.precision
        cap = experiment.max_replications or max(count, _USUAL_CAP)
        studies = self._run(count, make)
        while precision is not None and (widest := max(map(_share, widths(studies)), default=0)) > precision:
            if count >= cap:
                reached = f"a half-width of {percent(widest)} of the mean" if widest < math.inf else "no interval"
                self._shortfall = [
                    f"precision={precision:g} was not reached: {count:,} replications gave {reached}; "
                    "raise max_replications, or make each run longer"
                ]
                studies = self._studies()
                break
            # An early interval is itself uncertain, so go no further than four times on its word.
            count = min(cap, math.ceil(count * min(4, 1.1 * (widest / precision) ** 2)))
            studies = self._run(count, make)
        doubts = [
            f"{label}: {doubt}" if label and doubt not in self._shortfall else doubt
            for label, study in studies.items()
            if label not in quiet
            for doubt in doubts_about(study)
        ]
        for doubt in dict.fromkeys(doubts):
            warn(doubt)
        return make(studies)

    def _studies(self) -> dict[str, Study]:
        """Of the replications that all the models have finished; or, where they share none, of those that have any."""
        readings = [harvest.readings for harvest in self._harvests]
        shared = reduce(np.intersect1d, [part.numbers for part in readings])
        studies = {}
        for job, harvest, part in zip(self.jobs, self._harvests, readings, strict=True):
            unsettled = [self._unsettled[job.label]] if job.label in self._unsettled else []
            doubts = [*sorted({*job.warnings, *harvest.warnings})[:3], *unsettled, *self._shortfall]
            if len(part):
                studies[job.label] = Study(job, part.only(shared) if len(shared) else part, doubts)
        return studies


def _share(width: tuple[float, float]) -> float:
    half_width, mean = width
    if half_width == 0 or math.isnan(mean):
        return 0.0
    return half_width / abs(mean) if mean and not math.isnan(half_width) else math.inf


def own_widths(studies: Mapping[str, Study]) -> list[tuple[float, float]]:
    return [(study[name].half_width, study[name].mean) for study in studies.values() for name in study.figures]


def named(models: object) -> dict[str, Model]:
    """Models by name. Those in a list are named after their classes."""
    if isinstance(models, list | tuple):
        kinds = [type(model).__name__ for model in models]
        models = {
            f"{kind} {number}" if kinds.count(kind) > 1 else kind: model
            for number, (kind, model) in enumerate(zip(kinds, models, strict=True))
        }
    if not isinstance(models, Mapping):
        raise TypeError(f'models must be a dict by name, such as {{"now": a, "planned": b}}, not {checks.show(models)}')
    return {checks.text("each model's name", name): model for name, model in models.items()}
