"""Tries head counts by simulation."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from queuekit.components.schedule import Schedule
from queuekit.models.engine.model import Model
from queuekit.studies.estimate import Estimate
from queuekit.studies.experiment import Experiment, seed_for
from queuekit.studies.measures import Figures
from queuekit.studies.phrases import counted
from queuekit.studies.running.campaign import Campaign
from queuekit.studies.running.pool import Pool
from queuekit.studies.staffing.demand import Demand
from queuekit.studies.staffing.target import Target, Verdict, judge

SEARCH = 0
"""The round of seeds that the search uses. Each later round confirms an answer on seeds of its own."""

_CUSTOMERS_A_TRIAL = 1_500_000
_REPLICATIONS_A_TRIAL = 400


@dataclass(frozen=True)
class Trials:
    """Within one round of seeds, every head count sees the same customers."""

    build: Callable[[Any], Model]
    targets: Sequence[Target]
    demand: Demand
    experiment: Experiment
    pool: Pool
    least: int
    most: int

    def campaign(self, servers: int | Schedule, figures: Figures, seeds: int) -> Campaign:
        experiment = replace(self.experiment, seed=seed_for(self.experiment.seed, "staff", seeds))
        label = counted(servers, "server") if isinstance(servers, int) else f"servers={list(servers.counts)}"
        return Campaign({label: self.build(servers)}, experiment, figures, self.pool, pooled=True)

    def cap(self, customers: float) -> int:
        """The most replications for one trial, if each has this many customers."""
        experiment = self.experiment
        if len(experiment.days) > 1 or self.demand.replayed:
            return experiment.replications
        affordable = math.floor(_CUSTOMERS_A_TRIAL / customers) if customers > 0 else 0
        return experiment.max_replications or max(experiment.replications, min(affordable, _REPLICATIONS_A_TRIAL))

    def verdict(self, estimates: Mapping[str, Estimate]) -> Verdict:
        # The recorded days are the question, not a sample that could be made larger.
        return judge(self.targets, estimates, by_mean=len(self.experiment.days) > 1)

    def out_of_reach(self, estimates: Mapping[str, Estimate], where: str = "") -> ValueError:
        missed = [target for target in self.targets if judge([target], estimates) < Verdict.MET] or self.targets
        return ValueError(
            f"the target {missed[0]} cannot be met{where}: with {counted(self.most, 'server')} it is "
            f"{estimates[missed[0].figure]}; ease the target or, if more servers would help, raise max_servers"
        )
