"""What a worker is given: a model, and how to turn the numbers of replications into rows of figures."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from queuekit.components import checks
from queuekit.models.engine.model import Model
from queuekit.models.engine.rules import Rules
from queuekit.models.engine.simulation import Simulation
from queuekit.models.errors import collecting_warnings
from queuekit.models.results.result import Named, Result
from queuekit.studies.experiment import Experiment, seed_for
from queuekit.studies.long_run import long_run
from queuekit.studies.measures import Figures, Measure, Row, asked_for, usual
from queuekit.studies.paths import spell
from queuekit.studies.variants import with_arrivals


class Job:
    divisible = True
    """Whether any replication can be run apart from the others."""

    def __init__(self, label: str, experiment: Experiment) -> None:
        self.label = label
        self.experiment = experiment

    def seed(self, number: int) -> int:
        return seed_for(self.experiment.seed, number)

    def rows(self, numbers: range) -> Iterator[Row]:
        raise NotImplementedError


class Replications(Job):
    """Runs that each start afresh.

    Making one checks the model, the rules and the figures, so that a mistake shows at once and as itself.
    """

    def __init__(
        self, label: str, model: Model, experiment: Experiment, figures: Figures | None, *, pooled: bool = False
    ) -> None:
        super().__init__(label, experiment)
        self.model = checks.instance(f"the model {label!r}" if label else "model", model, Model)
        self.models = [with_arrivals(model, day) for day in experiment.days] or [model]
        closing = experiment.until or math.inf
        self.asked = asked_for(figures, pooled=pooled, closing=closing)
        with collecting_warnings() as self.warnings:
            simulation = Simulation(self.models[0], Rules(**self._rules(1), seed=self.seed(0)))
        simulation.refuse_endless()
        blank = Result(simulation)
        names = {measure.name for measure in self.asked}
        others = usual(self._parts(blank), pooled=pooled, closing=closing)
        self.measures: Sequence[Measure] = [measure for measure in others if measure.name not in names] + self.asked
        self._try_on(blank)
        self.undefined = {  # a delay has no servers to be busy
            f"stations[{name!r}].utilization" for name, part in blank.stations.items() if not part._node.stations()
        }
        self.long_run = None if experiment.days else long_run(model)

    def exact(self, name: str) -> float | None:
        """The figure's long-run value, if a formula gives it."""
        for asked in self.asked:
            if asked.name == name:  # it may have a name of the user's choosing
                return self.long_run.value(spell(asked.path)) if self.long_run and asked.path else None
        return self.long_run.value(name) if self.long_run else None

    def _rules(self, count: int) -> dict[str, Any]:
        return self.experiment._rules()

    def _parts(self, blank: Result) -> list[str]:
        has = {"stations": blank.stations, "sources": len(blank.sources) > 1, "periods": self.experiment.period}
        return [kind for kind, present in has.items() if present]

    def _try_on(self, blank: Result) -> None:
        for measure in self.asked:
            measure.try_on(blank)

    def _read(self, result: object) -> Row:
        row: Row = {}
        for measure in self.measures:
            measure.read(result, row)
        return row

    def rows(self, numbers: range) -> Iterator[Row]:
        rules = self._rules(numbers.stop)
        for number in numbers:
            yield self._read(self.models[number % len(self.models)].simulate(**rules, seed=self.seed(number)))


class Batches(Replications):
    """Replications that each carry on from the last: the periods of one long run."""

    divisible = False

    def __init__(self, label: str, model: Model, experiment: Experiment, figures: Figures | None) -> None:
        assert experiment.until is not None
        self.length = experiment.until
        self.skipped = math.ceil(float(experiment.warmup) / self.length)
        super().__init__(label, model, replace(experiment, warmup=self.skipped * self.length), figures, pooled=True)

    def seed(self, number: int) -> int:
        return super().seed(0)

    def _rules(self, count: int) -> dict[str, Any]:
        return super()._rules(count) | {"until": (self.skipped + count) * self.length, "period": self.length}

    def _parts(self, blank: Result) -> list[str]:
        return ["stations"] if blank.stations else []

    def _try_on(self, blank: Result) -> None:
        super()._try_on(blank)
        for measure in self.asked:
            for step in measure.path:
                if step.name in ("sources", "servers", "queues", "periods", "model"):
                    raise ValueError(f"a batch has no {step.name}, so {measure.name!r} needs carry_on=False")

    def rows(self, numbers: range) -> Iterator[Row]:
        result = self.model.simulate(**self._rules(numbers.stop), seed=self.seed(0))
        for number in numbers:
            yield self._read(_Batch(result, number))


class _Batch:
    """One period of a result, with the same period of each of its stations."""

    def __init__(self, result: Result, number: int) -> None:
        self._period = result.periods[number]
        self.stations = Named({name: _Batch(station, number) for name, station in result.stations.items()})

    def __getattr__(self, name: str) -> object:
        return getattr(self._period, name)
