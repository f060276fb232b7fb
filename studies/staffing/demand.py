"""The work that a model is sent, and what the Erlang formulas make of it."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from queuekit.components.checks import Floats
from queuekit.components.distributions import Constant, Exponential
from queuekit.components.profile import RateProfile
from queuekit.components.source import Source, Trace
from queuekit.models.engine.inflow import Inflow
from queuekit.models.engine.model import Model
from queuekit.models.engine.stage import Stage
from queuekit.studies import theory
from queuekit.studies.long_run import LongRun, bare, stock
from queuekit.studies.staffing.search import Bracket
from queuekit.studies.staffing.target import Target
from queuekit.studies.variants import with_arrivals


class Demand:
    """Averaged over the `days`, if there are any. What cannot be read off the model is NaN.

    Attributes:
        recorded: whether every arrival comes from a trace.
        replayed: whether, besides, nothing is left to chance.
        steady: whether arrivals go on for ever at one rate.
        poisson: whether some arrivals are a Poisson process.
    """

    def __init__(self, model: Model, days: Sequence[Trace]) -> None:
        models = [with_arrivals(model, day) for day in days] or [model]
        self._days = len(models)
        self._inflows = [inflow for each in models for inflow in each._inflows()]
        sources = [inflow.source for inflow in self._inflows]
        arrivals = [source.arrivals for source in sources if source.arrivals is not None]
        self.profiles = [given for given in arrivals if isinstance(given, RateProfile)]
        self.traces = [given for given in arrivals if isinstance(given, Trace)]
        self.recorded = bool(arrivals) and len(self.traces) == len(arrivals)
        self.steady = not self.profiles and not self.traces
        self.poisson = any(isinstance(given, Exponential | RateProfile) for given in arrivals)
        self.rate = sum(source.long_run_rate for source in sources) / self._days
        self.mean_service = self.mean_patience = math.nan
        self.replayed = False
        if isinstance(model, Stage) and sources:
            self._read_stage(model, sources)

    def _read_stage(self, stage: Stage, sources: list[Source]) -> None:
        shares = [len(s.arrivals) if isinstance(s.arrivals, Trace) else s.long_run_rate for s in sources]
        means, fixed = zip(*(_service(stage, inflow) for inflow in self._inflows), strict=True)
        self.mean_service = float(np.average(means, weights=shares if sum(shares) > 0 else None))
        self.mean_service /= stage.servers[0].speed
        self.mean_patience = float(np.mean([s.patience.mean if s.patience else math.nan for s in sources]))
        steadfast = all(bare(s) and isinstance(s.patience, Constant | None) for s in sources)
        self.replayed = self.recorded and all(fixed) and steadfast and stock(stage)

    def arrivals(self, edges: Floats) -> Floats:
        """How many are expected between each two neighbouring times."""
        total = sum((_come_before(inflow.source, edges) for inflow in self._inflows), np.zeros(len(edges)))
        return np.diff(total) / self._days

    def end(self, period: float | None) -> float | None:
        """When the day is over, if its arrivals say."""
        ends = [float(trace.arrival[-1]) for trace in self.traces if len(trace)]
        if period is not None:
            ends = [(end // period + 1) * period for end in ends]
        for profile in self.profiles:
            ends.append(profile.repeat or profile.times[-1] + (0 if profile.rates[-1] == 0 else period or 0))
        return max(ends, default=0.0) or None

    def step(self) -> float | None:
        """The longest period within which no rate changes."""
        from fractions import Fraction

        times = [time for profile in self.profiles for time in (*profile.times, profile.repeat or 0)]
        exact = [Fraction(time).limit_denominator(3600) for time in times]
        scale = math.lcm(*(time.denominator for time in exact))
        return math.gcd(*(int(time * scale) for time in exact)) / scale or None

    def by_formula(self, rate: float, targets: Sequence[Target], most: int) -> int | None:
        """The fewest servers by Erlang C, or by Erlang A if customers have a patience; `None` if neither can say."""
        load = rate * self.mean_service
        if not 0 < load < most:
            return None
        bracket = Bracket(math.floor(load) + 1, 1, most)
        while not bracket.closed:
            try:
                figures = LongRun(self._erlang(bracket.probe, rate))
            except ValueError:  # unstable
                bracket.learn(False)
                continue
            known = [(target, value) for target in targets if (value := figures.value(target.figure)) is not None]
            if not known:
                return None
            bracket.learn(all(target._holds(value) for target, value in known))
        return bracket.enough

    def _erlang(self, servers: int, rate: float) -> theory.MarkovFigures:
        if not 0 < self.mean_patience < math.inf:
            return theory.mmc(servers=servers, arrival_rate=rate, mean_service=self.mean_service)
        return theory.erlang_a(
            servers=servers, arrival_rate=rate, mean_service=self.mean_service, mean_patience=self.mean_patience
        )


def _service(stage: Stage, inflow: Inflow) -> tuple[float, bool]:
    """The mean service time, and whether it involves no draw."""
    trace = inflow.source.arrivals
    if isinstance(trace, Trace) and trace.service is not None:
        return float(trace.service.mean()) if len(trace) else 0.0, True
    services = [inflow.source.service or stage._settings.service_of(kind) for kind in inflow.kinds]
    mean = float(np.mean([service.mean if service else math.nan for service in services]))
    return mean, all(isinstance(service, Constant) for service in services)


def _come_before(source: Source, times: Floats) -> Floats:
    given = source.arrivals
    if isinstance(given, Trace):
        return given.arrival.searchsorted(times).astype(np.float64)
    if not isinstance(given, RateProfile):
        return times * source.long_run_rate
    edges = np.array([*given.times, given.repeat or max(given.times[-1], times[-1]) + 1])
    totals = np.append(0.0, np.cumsum(np.diff(edges) * given.rates))
    cycles, within = np.divmod(times, edges[-1])
    scale = math.prod(factor.mean for factor in (given.busyness, source.batch) if factor and factor.mean > 0)
    expected: Floats = (cycles * totals[-1] + np.interp(within, edges, totals)) * scale
    return expected
