"""The figures of one model over many replications."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from queuekit.components import checks
from queuekit.components.tables import Table
from queuekit.studies.estimate import Estimate
from queuekit.studies.outcome import Outcome
from queuekit.studies.paths import usual_spelling
from queuekit.studies.phrases import assumptions, digits, listing, percent, runs, sentence
from queuekit.studies.running.jobs import Replications
from queuekit.studies.running.readings import Readings

if TYPE_CHECKING:
    import pandas as pd

_SHED = ("lost", "reneged")
_IN_PERIOD = re.compile(r"periods\[(\d+)\]\.(.+)")


class Study(Outcome, Mapping[str, Estimate]):
    """An `Estimate` of each figure, by name: `study["wait.mean"]`.

    Attributes:
        model: the model that was studied.
        replications: how many were run.
        figures: the names of the figures that were asked for, or else of the mean wait. The study has others too.
        formula: the name of the model's exact formula, such as "M/M/3", or `None`.
    """

    _format = "queuekit.study"
    __eq__, __hash__ = object.__eq__, object.__hash__

    def __init__(self, job: Replications, readings: Readings, doubts: Sequence[str] = ()) -> None:
        self.model = job.model
        self.experiment = job.experiment
        self.replications = len(readings)
        self._job = job
        self._numbers = readings.numbers
        samples = readings.samples(len(job.experiment.days))
        self.figures = tuple(dict.fromkeys(name for asked in job.asked for name in samples if asked.covers(name)))
        self._samples = {name: samples[name] for name in (*self.figures, *samples)}
        self.formula = None if job.long_run is None else job.long_run.figures.formula
        self._estimates: dict[str, Estimate] = {}
        self._doubts = [*doubts, *self._gaps(self.figures), *self._dependence()]
        self.notes = (assumptions(job.experiment), *self._remarks(), *map(sentence, self._doubts))

    @cached_property
    def seeds(self) -> tuple[int, ...]:
        """Each replication's seed, with which `simulate` repeats it."""
        return tuple(map(self._job.seed, self._numbers.tolist()))

    def __getitem__(self, figure: str) -> Estimate:
        name = figure if figure in self._samples else usual_spelling(str(figure))
        if name not in self._samples:
            raise KeyError(
                f"this study did not measure {figure!r}; ask for it with figures=[...], "
                f"or {checks.suggest(name, self._samples)}"
            )
        if name not in self._estimates:
            exact = self._job.exact(name)
            self._estimates[name] = self._samples[name].estimate(name, self.experiment.confidence, exact)
        return self._estimates[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._samples)

    def __len__(self) -> int:
        return len(self._samples)

    def _gaps(self, names: Sequence[str]) -> list[str]:
        """Says which means leave replications out. A ratio of totals leaves out nothing: they add 0 to both."""
        short = {}
        for name in names:
            sample = self._samples[name]
            unseen = np.isnan(sample.values)
            if unseen.all() or (unseen.any() and (sample.weights[~unseen] == 1).all()):
                short[name] = f"{name} in {unseen.sum():,} of {len(unseen):,}"
        if not short:
            return []
        return [f"some replications had nothing to observe, and the means leave them out: {listing([*short.values()])}"]

    def _dependence(self) -> list[str]:
        """Von Neumann's test, at 1%, that each batch is independent of the one before."""
        if not self.experiment.carry_on or not self.figures:
            return []
        _, pulls = self._samples[self.figures[0]].spread()
        pulls = pulls[~np.isnan(pulls)]
        count = len(pulls)
        if count < 8 or not pulls.any():
            return []
        correlation = 1 - np.square(np.diff(pulls)).sum() / (2 * np.square(pulls).sum())
        if correlation < 2.326 * math.sqrt((count - 2) / (count**2 - 1)):
            return []
        return [
            f"neighbouring batches are alike (correlation {correlation:.2f} in {self.figures[0]}), "
            "so the intervals are too narrow; make until longer"
        ]

    def _remarks(self) -> list[str]:
        remarks = self._gaps([name for name in self if name not in self.figures and name not in self._job.undefined])
        if self.formula is not None:
            remarks.append(
                f"the long-run figures are exact ({self.formula}); a short run that starts empty may differ from them"
            )
        if len(self.experiment.days) > 1:
            remarks.append("the intervals are of the variation between the recorded days")
        elif self.replications > 1 and not any(np.ptp(sample.values) > 0 for sample in self._samples.values()):
            remarks.append("every replication was the same, so the figures say nothing of other days")
        return list(map(sentence, remarks))

    def summary(self) -> str:
        over = f"Over {runs(self.experiment, self.replications)}"
        if not self.figures:
            return f"{over}, the model had none of the parts whose figures were asked for."
        first = self[self.figures[0]]
        exact = "" if first.exact is None else f"; in the long run it is {digits(first.exact)}"
        return f"{over}, {first.figure} is {first}{exact}."

    def tables(self) -> list[Table]:
        # Where nobody is lost or reneges, rows of zeros would only be in the way.
        never = tuple(word for word in _SHED if not any(self[name].mean for name in self if name.endswith(word)))
        shown = [self[name] for name in self if name in self.figures or not name.endswith(never)]
        whole = [estimate for estimate in shown if not _IN_PERIOD.match(estimate.figure)]
        header = ["figure", "mean", "low", "high", "long run"][: 4 if self.formula is None else 5]
        rows = [(e.figure, e.mean, e.low, e.high, "" if e.exact is None else e.exact)[: len(header)] for e in whole]
        level = percent(self.experiment.confidence)
        title = f"{type(self.model).__name__}, {runs(self.experiment, self.replications)}, {level} intervals"
        return [Table(header, rows, title), *self._by_period(shown)]

    def _by_period(self, estimates: Sequence[Estimate]) -> list[Table]:
        cells = {(int(m[1]), m[2]): e._brief() for e in estimates if (m := _IN_PERIOD.match(e.figure))}
        if not cells or self.experiment.period is None:
            return []
        length, warmup = self.experiment.period, float(self.experiment.warmup)
        columns = list(dict.fromkeys(figure for _, figure in cells))
        rows = [
            (
                number,
                f"{max(warmup, (warmup // length + number) * length):,.10g}",
                *(cells.get((number, figure), "") for figure in columns),
            )
            for number in sorted({number for number, _ in cells})
        ]
        return [Table(("period", "from", *columns), rows)]

    def to_pandas(self) -> pd.DataFrame:
        """A row a figure: `figure, mean, low, high, replications, missing, exact`."""
        import pandas as pd

        return pd.DataFrame([estimate._row() for estimate in self.values()])

    def _contents(self) -> dict[str, object]:
        return {
            "model": type(self.model).__name__,
            "formula": self.formula,
            "replications": self.replications,
            "seeds": list(self.seeds),
            "figures": {name: estimate.to_dict() for name, estimate in self.items()},
        }


def doubts_about(study: Study) -> Sequence[str]:
    """Those of its notes that weaken the answer, as clauses."""
    return study._doubts
