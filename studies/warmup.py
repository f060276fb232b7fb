"""Chooses a warm-up by MSER-5, from the number in the system in some pilot runs."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from queuekit.components.checks import Floats
from queuekit.models.engine.model import Model
from queuekit.studies.experiment import Experiment, seed_for
from queuekit.studies.measures import Row
from queuekit.studies.overload import overloads
from queuekit.studies.running.jobs import Job, Replications
from queuekit.studies.running.pool import Harvest, Pool

_LOOKS = 500  # in each pilot run
_PILOTS = 5
_LONGER = 8  # times as long, to tell a run that is too short from a model that never settles
_LATEST = 0.45  # a best cut this late in the first half means that the series was still moving


def mser5(series: Floats) -> int:
    """How many values to drop from the start so that the mean of the rest has the least standard error.

    The values are averaged in fives first. Only cuts in the first half are tried: beyond it the statistic is erratic.
    """
    means = series[: len(series) // 5 * 5].reshape(-1, 5).mean(axis=1)
    return 5 * int(np.argmin([means[cut:].var() / (len(means) - cut) for cut in range(len(means) // 2 + 1)]))


class Pilots(Job):
    """Runs that note how many are inside at even steps. Their seeds are not those of the study."""

    def __init__(self, of: Replications, length: float) -> None:
        super().__init__(of.label, replace(of.experiment, seed=seed_for(of.experiment.seed, "pilot")))
        self.models = of.models
        self.length = length

    def rows(self, numbers: range) -> Iterator[Row]:
        rules = self.experiment._rules()
        rules.update(until=self.length, period=None, customers=None)
        for number in numbers:
            run = self.models[number % len(self.models)].start(**rules, seed=self.seed(number))
            row: Row = {}
            for look in range(_LOOKS):
                run.advance(until=self.length * (look + 0.5) / _LOOKS)
                row[str(look)] = run.model.in_system, 1.0
            yield row


def choose_warmup(models: Mapping[str, Model], experiment: Experiment, pool: Pool) -> tuple[float, dict[str, str]]:
    """One warm-up for all the models, so that they count the same customers; and why any is unsettled."""
    assert experiment.until is not None
    length = experiment.until * (experiment.replications if experiment.carry_on else 1)
    count = 1 if experiment.carry_on else _PILOTS
    cuts, doubts = [], {}
    for label, model in models.items():
        job = Replications(label, model, replace(experiment, warmup=0.0), None)
        cut = _settles_at(Pilots(job, length), count, pool)
        if cut is not None:
            cuts.append(cut)
            continue
        later = None if overloads(job.models[0]) else _settles_at(Pilots(job, _LONGER * length), count, pool)
        if later is None:
            doubts[label] = (
                "the number in the system never settles, so there is no long run to estimate: "
                "look for an overload, or for a rate or schedule that changes, and study a day with warmup=0"
            )
        else:
            doubts[label] = (
                f"the run is too short to settle: the number in the system was still moving halfway through "
                f"{length:,g}; make the run about {max(10 * later, 4 * length):,.0f} long"
            )
    return max(cuts, default=length / 2), doubts


def _settles_at(pilots: Pilots, count: int, pool: Pool) -> float | None:
    harvest = Harvest()
    pool.fill([pilots], [harvest], count)
    share = mser5(harvest.readings.cells[:, :, 0].mean(axis=0)) / _LOOKS
    return share * pilots.length if share < _LATEST else None
