"""One head count for the whole run."""

from __future__ import annotations

import itertools
import math

from queuekit.studies.estimate import Estimate
from queuekit.studies.overload import overloads
from queuekit.studies.phrases import counted
from queuekit.studies.running.campaign import Campaign
from queuekit.studies.staffing.answer import Findings, StaffedPeriod
from queuekit.studies.staffing.search import Bracket
from queuekit.studies.staffing.target import Verdict
from queuekit.studies.staffing.trials import SEARCH, Trials
from queuekit.studies.study import Study

_AROUND = 2  # counts on each side of the answer, for the curve


class Steady:
    """With `long_run` the question is about the steady state, so an exact formula settles it and an overload fails."""

    def __init__(self, trials: Trials, long_run: bool) -> None:
        self._trials = trials
        self._long_run = long_run
        self._figures = {target.figure: target._function or target.figure for target in trials.targets}
        self._campaigns: dict[tuple[int, int], Campaign] = {}

    def find(self, formula: int | None, guess: int) -> Findings:
        trials = self._trials
        bracket = Bracket(guess, trials.least, trials.most)
        while not bracket.closed:
            bracket.learn(self._verdict(bracket.probe, SEARCH) is Verdict.MET)
        servers = bracket.enough or trials.most + 1
        for seeds in itertools.count(SEARCH + 1):
            if servers > trials.most:
                raise trials.out_of_reach(self._study(trials.most, SEARCH))
            if self._verdict(servers, seeds) is not Verdict.MISSED:
                break
            servers += 1
        while servers > trials.least and self._verdict(servers - 1, seeds) is Verdict.MET:
            servers -= 1
        return self._findings(servers, seeds, formula)

    def _campaign(self, servers: int, seeds: int) -> Campaign:
        if (servers, seeds) not in self._campaigns:
            self._campaigns[servers, seeds] = self._trials.campaign(servers, self._figures, seeds)
        return self._campaigns[servers, seeds]

    def _study(self, servers: int, seeds: int, count: int = 0) -> Study:
        study = self._campaign(servers, seeds).study(count or self._trials.experiment.replications)
        for name in self._figures:
            if math.isnan(study[name].mean):
                raise ValueError(f"the runs had nobody to observe for {name}; make them longer, or check the arrivals")
        return study

    def _unstable(self, servers: int, seeds: int) -> bool:
        return self._long_run and bool(overloads(self._campaign(servers, seeds).jobs[0].models[0]))

    def _by_formula(self, servers: int, seeds: int) -> Verdict | None:
        exact, targets = self._campaign(servers, seeds).jobs[0].exact, self._trials.targets
        holds = [target._holds(value) for target in targets if (value := exact(target.figure)) is not None]
        return None if len(holds) < len(targets) else Verdict.MET if all(holds) else Verdict.MISSED

    def _verdict(self, servers: int, seeds: int) -> Verdict:
        """Adds replications while the intervals straddle a target."""
        if self._unstable(servers, seeds):
            return Verdict.MISSED
        by_formula = self._by_formula(servers, seeds)
        if self._long_run and by_formula is not None:
            return by_formula
        study = self._study(servers, seeds)
        cap = self._trials.cap(study["arrived"].mean)
        while (verdict := self._trials.verdict(study)) is Verdict.UNCLEAR and study.replications < cap:
            study = self._study(servers, seeds, min(2 * study.replications, cap))
        if verdict is Verdict.UNCLEAR and by_formula is not None and all(_agrees(study[n]) for n in self._figures):
            return by_formula
        return verdict

    def _findings(self, servers: int, seeds: int, formula: int | None) -> Findings:
        trials = self._trials
        near = range(max(trials.least, servers - _AROUND), min(trials.most, servers + _AROUND) + 1)
        studies = {n: self._study(n, seeds) for n in near if n >= servers - 1 or not self._unstable(n, seeds)}
        curve = {count: {name: study[name] for name in self._figures} for count, study in studies.items()}
        study, remarks = studies[servers], []
        if self._long_run and self._by_formula(servers, seeds) is not None:
            remarks.append(f"the exact formula ({study.formula}) decides, and the simulation is a check on it")
        if servers > trials.least and self._unstable(servers - 1, seeds):
            remarks.append("with one fewer the queue grows for ever, so those figures only worsen in a longer run")
        elif servers > trials.least and self._verdict(servers - 1, seeds) is Verdict.UNCLEAR:
            remarks.append(
                f"{counted(servers - 1, 'server')} came too close to the target to call; "
                "raise max_replications to settle it"
            )
        period = StaffedPeriod(
            start=0.0,
            end=math.inf if self._long_run else trials.experiment.until or math.inf,
            arrivals=study["arrived"].mean,
            formula=formula,
            servers=servers,
            rostered=servers,
            achieved=curve[servers],
            one_fewer=curve.get(servers - 1, {}),
        )
        return Findings([period], study, remarks, curve=curve)


def _agrees(estimate: Estimate) -> bool:
    return estimate.exact is not None and estimate.low <= estimate.exact <= estimate.high
