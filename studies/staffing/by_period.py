"""A head count for each period of a day. Whole days are simulated, so each period inherits the last one's queue."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from queuekit.components.checks import Floats
from queuekit.studies.estimate import Estimate
from queuekit.studies.paths import in_period, parse, station_depth
from queuekit.studies.phrases import counted
from queuekit.studies.staffing.answer import Findings, StaffedPeriod, as_schedule
from queuekit.studies.staffing.search import Bracket
from queuekit.studies.staffing.target import Target, Verdict, judge
from queuekit.studies.staffing.trials import SEARCH, Trials
from queuekit.studies.study import Study

Counts = Mapping[int, int]
"""Servers by the number of the period, for the periods in which anyone comes."""

_ROUGH = 6  # the first search uses this many times fewer replications
_TRIMMING_STOPS_AT = 8_000_000  # customers simulated


class ByPeriod:
    def __init__(self, trials: Trials, edges: Floats, repeat: float | None) -> None:
        self._edges: list[float] = edges.tolist()
        self._repeat = repeat
        self._arrivals: list[float] = trials.demand.arrivals(edges).tolist()
        self._open = [number for number, expected in enumerate(self._arrivals) if not expected <= 0]
        if not self._open:
            raise ValueError(f"nobody arrives before {edges[-1]:g}, so there is nothing to staff; check the arrivals")
        self._round_the_clock = repeat is not None and {0, len(edges) - 2} <= set(self._open)
        if self._round_the_clock:  # the day before sets the scene
            day = (len(edges) - 1) * self._edges[1]
            trials = replace(trials, experiment=replace(trials.experiment, warmup=day, until=2 * day))
        self._trials = trials
        self._figures = [_in_period(target, n) for target in trials.targets for n in self._open]
        self._customers = float(np.nansum(self._arrivals)) * (1 + self._round_the_clock)
        self._count = trials.cap(self._customers)
        self._tried: dict[tuple[object, ...], Study] = {}
        self._spent = 0.0

    def find(self, formulas: Sequence[int | None], guesses: Sequence[int]) -> Findings:
        counts: Counts = {number: guesses[number] for number in self._open}
        if self._count >= 2 * _ROUGH and not self._trials.experiment.days:
            counts = self._bracket(counts, max(self._count // _ROUGH, 4), rough=True)
        counts = self._trim(self._mend(self._bracket(counts, self._count, rough=False)))
        for seeds in itertools.count(SEARCH + 1):
            missed = self._below(Verdict.UNCLEAR, counts, seeds)
            if not missed:
                break
            counts = self._raised(counts, dict.fromkeys(missed, 1), seeds)
        return self._findings(counts, seeds, formulas)

    def _schedule(self, counts: Counts) -> list[int]:
        """Those on duty at closing stay for the next period, to finish the queue."""
        size = len(self._arrivals)
        before = [(number - 1) % size if self._repeat else number - 1 for number in range(size)]
        return [counts.get(number, counts.get(before[number], 0)) for number in range(size)]

    def _study(self, counts: Counts, seeds: int, count: int = 0) -> Study:
        key = (*counts.values(), seeds, count or self._count)
        if key not in self._tried:
            schedule = as_schedule(self._edges, self._schedule(counts), self._repeat)
            self._tried[key] = self._trials.campaign(schedule, self._figures, seeds).study(count or self._count)
            self._spent += self._customers * self._tried[key].replications
        return self._tried[key]

    def _estimates(self, study: Study, number: int) -> dict[str, Estimate]:
        return {target.figure: study[_in_period(target, number)] for target in self._trials.targets}

    def _below(self, verdict: Verdict, counts: Counts, seeds: int = SEARCH) -> list[int]:
        study = self._study(counts, seeds)
        return [number for number in counts if self._trials.verdict(self._estimates(study, number)) < verdict]

    def _bracket(self, guesses: Counts, count: int, *, rough: bool) -> Counts:
        """Searches all the periods at once, as if they were independent."""
        trials = self._trials
        brackets = {number: Bracket(guess, trials.least, trials.most) for number, guess in guesses.items()}
        while not all(bracket.closed for bracket in brackets.values()):
            study = self._study({number: bracket.probe for number, bracket in brackets.items()}, SEARCH, count)
            for number, bracket in brackets.items():
                estimates = self._estimates(study, number)
                if rough:  # judge by the intervals that the full number of replications would give
                    estimates = {name: _narrowed(e, math.sqrt(count / self._count)) for name, e in estimates.items()}
                bracket.learn(trials.verdict(estimates) is Verdict.MET)
        return {number: bracket.probe for number, bracket in brackets.items()}

    def _mend(self, counts: Counts) -> Counts:
        """Raises the periods that fall short now that their neighbours have their final counts."""
        tries = dict.fromkeys(counts, 0)
        while short := self._below(Verdict.MET, counts):
            counts = self._raised(counts, {number: 2 ** (tries[number] // 2) for number in short}, SEARCH)
            tries |= {number: tries[number] + 1 for number in short}
        return counts

    def _raised(self, counts: Counts, rises: Counts, seeds: int) -> Counts:
        most = self._trials.most
        for number in rises:
            if counts[number] == most:
                where = f" from {self._edges[number]:,.10g} to {self._edges[number + 1]:,.10g}"
                raise self._trials.out_of_reach(self._estimates(self._study(counts, seeds), number), where)
        return {number: min(count + rises.get(number, 0), most) for number, count in counts.items()}

    def _trim(self, counts: Counts) -> Counts:
        """Takes away servers that are not needed after all, from every other period at once, while that is cheap."""
        before = None
        while counts != before:
            before = counts
            for parity in (0, 1):
                cuts = self._alternate(counts, parity)
                while cuts and self._spent < _TRIMMING_STOPS_AT:
                    short = self._below(Verdict.MET, _fewer(counts, cuts))
                    if not short:
                        counts = _fewer(counts, cuts)
                        break
                    cuts -= {_nearest(cuts, number) for number in short}
        return counts

    def _alternate(self, counts: Counts, parity: int) -> set[int]:
        return {number for number, count in counts.items() if number % 2 == parity and count > self._trials.least}

    def _findings(self, counts: Counts, seeds: int, formulas: Sequence[int | None]) -> Findings:
        study = self._study(counts, seeds)
        one_fewer: dict[int, dict[str, Estimate]] = {}
        for cuts in (self._alternate(counts, parity) for parity in (0, 1)):
            one_fewer |= {number: self._estimates(self._study(_fewer(counts, cuts), seeds), number) for number in cuts}
        periods = [
            StaffedPeriod(
                start=self._edges[number],
                end=self._edges[number + 1],
                arrivals=self._arrivals[number],
                formula=formulas[number],
                servers=servers,
                rostered=servers,
                achieved=self._estimates(study, number) if number in counts else {},
                one_fewer=one_fewer.get(number, {}),
            )
            for number, servers in enumerate(self._schedule(counts))
        ]
        remarks = [
            "a period's figures are of those who arrive in it; one fewer was tried in every other period at once"
        ]
        if any(period.servers and not period.achieved for period in periods):
            remarks.append("after arrivals stop the last servers stay for a period, to finish the queue")
        if self._round_the_clock:
            remarks.append("the day has no break, so each run begins with a day of warm-up")
        achieved = [period.achieved for period in periods if period.achieved]
        if low := sum(judge(self._trials.targets, each, by_mean=True) < Verdict.MET for each in achieved):
            remarks.append(
                f"in {counted(low, 'period')} the figure on fresh seeds misses the target, but by less than its "
                "sampling error; raise max_replications to be surer"
            )
        if spare := sum(self._trials.verdict(estimates) is Verdict.MET for estimates in one_fewer.values()):
            remarks.append(
                f"in {counted(spare, 'period')} one fewer also met the target: the server is there for the sake of a "
                "neighbouring period, or as a margin against sampling error, which more replications would narrow"
            )
        return Findings(periods, study, remarks, repeat=self._repeat)


def _in_period(target: Target, number: int) -> str:
    path = () if target._function else parse(target.figure)
    depth = station_depth(path)
    if depth == len(path) or path[depth].name in ("sources", "servers", "queues", "model"):
        raise ValueError(f"a period has no figure {target.figure!r}; set the target on all of a station's customers")
    return in_period(number, target.figure)


def _narrowed(estimate: Estimate, factor: float) -> Estimate:
    reach = estimate.half_width * factor
    return replace(estimate, low=estimate.mean - reach, high=estimate.mean + reach)


def _fewer(counts: Counts, cuts: set[int]) -> Counts:
    return {number: count - (number in cuts) for number, count in counts.items()}


def _nearest(cuts: set[int], number: int) -> int:
    """The cut most likely to have hurt period `number`: its own, or else the nearest, earlier before later."""
    return min(cuts, key=lambda cut: (abs(cut - number), cut))
