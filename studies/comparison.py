"""Paired differences between models that saw the same customers."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from queuekit.components import checks
from queuekit.components.tables import Table
from queuekit.models.results.result import Named
from queuekit.studies.estimate import Estimate
from queuekit.studies.outcome import Outcome
from queuekit.studies.paths import higher_is_better, usual_spelling
from queuekit.studies.phrases import assumptions, counted, digits, listing, percent, runs, sentence
from queuekit.studies.study import Study, doubts_about

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Difference(Estimate):
    """A figure of the model `first` less that of `second`.

    Its interval is widened (by Bonferroni's rule) so that all those of the comparison hold together at `confidence`.
    """

    first: str
    second: str

    @property
    def real(self) -> bool:
        """Whether the interval leaves out 0, so that the difference is more than sampling error."""
        return self.low > 0 or self.high < 0

    def __neg__(self) -> Difference:
        return replace(
            self,
            first=self.second,
            second=self.first,
            mean=0 - self.mean,
            low=0 - self.high,
            high=0 - self.low,
            values=0 - self.values,
            exact=None if self.exact is None else 0 - self.exact,
        )

    def _row(self) -> dict[str, object]:
        return {"first": self.first, "second": self.second} | super()._row() | {"real": self.real}

    def __repr__(self) -> str:
        return f"{self.figure}, {self.first} less {self.second}: {self}"


class Comparison(Outcome):
    """Which models differ, and by how much. `comparison[name]` is one model's `Study`.

    Attributes:
        studies: each model's study, by name.
        figures: the names of the figures that were compared.
        differences: one for each of those and each pair of models, or each model and the baseline.
        baseline: the name of the model that the others were compared with, or `None`.
        replications: how many each model had.
    """

    _format = "queuekit.comparison"

    def __init__(self, studies: Mapping[str, Study], baseline: str | None) -> None:
        self.studies: Mapping[str, Study] = Named(studies)
        self.baseline = baseline
        one = next(iter(studies.values()))
        self.experiment, self.replications = one.experiment, one.replications
        self.figures = tuple(name for name in one.figures if all(name in study for study in studies.values()))
        if not self.figures:
            raise ValueError("the models have none of those figures in common; name figures that all of them have")
        pairs = [(later, earlier) for earlier, later in itertools.combinations(studies, 2)]
        if baseline is not None:
            pairs = [(name, baseline) for name in studies if name != baseline]
        count = len(pairs) * len(self.figures)
        level = 1 - (1 - self.experiment.confidence) / count
        self.differences = tuple(self._subtract(*pair, figure, level) for figure in self.figures for pair in pairs)
        method = "the models were run on the same seeds, so on the same customers wherever their sources are the same"
        if count > 1:
            method += f"; the {count} differences' intervals hold together (Bonferroni)"
        notes = [assumptions(self.experiment), sentence(method)]
        if len(self.experiment.days) > 1:
            notes.append("The intervals are of the variation between the recorded days.")
        elif self.replications > 1 and all(s[self.figures[0]].half_width == 0 for s in studies.values()):
            notes.append("Every replication was the same, so the differences say nothing of other days.")
        self.notes = (
            *notes,
            *(f"{name}: {doubt}." for name, study in studies.items() for doubt in doubts_about(study)),
        )

    def _subtract(self, first: str, second: str, figure: str, level: float) -> Difference:
        ours, theirs = self.studies[first], self.studies[second]
        mean, reach, values = ours._samples[figure].minus(theirs._samples[figure], level)
        exact, other = ours[figure].exact, theirs[figure].exact
        return Difference(
            figure=figure,
            first=first,
            second=second,
            mean=mean,
            low=mean - reach,
            high=mean + reach,
            confidence=self.experiment.confidence,
            values=values,
            exact=None if exact is None or other is None else exact - other,
        )

    def __getitem__(self, name: str) -> Study:
        return self.studies[name]

    def difference(self, first: str, second: str, figure: str | None = None) -> Difference:
        """`first` less `second`, in `figure` or else in the first figure that was compared."""
        figure = self.figures[0] if figure is None else figure if figure in self.figures else usual_spelling(figure)
        checks.choice("figure", figure, self.figures)
        pair = {checks.choice("first", first, self.studies), checks.choice("second", second, self.studies)}
        for difference in self.differences:
            if difference.figure == figure and {difference.first, difference.second} == pair:
                return difference if difference.first == first else -difference
        mend = "name two models" if first == second else "compare without a baseline to have every pair"
        raise ValueError(f"{first!r} was not compared with {second!r}; {mend}")

    def summary(self) -> str:
        figure = self.figures[0]
        better, best = ("higher", "highest") if higher_is_better(figure) else ("lower", "lowest")
        order = [name for name in ranked(self, figure) if not math.isnan(self[name][figure].mean)]
        over = f"Over {runs(self.experiment, self.replications)}"
        if len(order) < 2 or self.baseline not in (None, *order):
            return f"{over}, too few of the models had any {figure} to compare."
        if self.baseline is not None or len(order) == 2:
            other = self.baseline or order[1]
            leader = next(name for name in order if name != other)
            gap = self.difference(leader, other)
            who = leader if len(order) == 2 else f"the best of the others, {leader},"
            if gap.real:
                return f"{over}, {who} has a {verdict(gap)} {figure} than {other}, by {gap if gap.mean > 0 else -gap}."
            if verdict(gap) == "identical":
                return f"{over}, {who} has the same {figure} as {other}: {self[other][figure]}."
            return f"{over}, {who} cannot be told from {other} in {figure}: the difference is {gap}."
        gaps = [self.difference(name, order[0]) for name in order[1:]]
        clauses = []
        if beaten := [gap for gap in gaps if gap.real]:
            margin = digits(min(min(abs(gap.low), abs(gap.high)) for gap in beaten))
            clauses.append(f"is {better} than {listing([gap.first for gap in beaten])} by at least {margin}")
        if close := [gap.first for gap in gaps if not gap.real]:
            clauses.append(f"cannot be told from {listing(close)}")
        return f"{over}, {order[0]} has the {best} {figure}, {self[order[0]][figure]}; it {', and '.join(clauses)}."

    def tables(self) -> list[Table]:
        level, tables = percent(self.experiment.confidence), []
        for figure in self.figures:
            each = {name: study[figure] for name, study in self.studies.items()}
            width = 5 if any(estimate.exact is not None for estimate in each.values()) else 4
            rows = [
                (name, e.mean, e.low, e.high, "" if e.exact is None else e.exact)[:width] for name, e in each.items()
            ]
            title = f"{figure}, {runs(self.experiment, self.replications)}, {level} intervals"
            tables.append(Table(("model", "mean", "low", "high", "long run")[:width], rows, title))
            gaps = [
                (f"{d.first} - {d.second}", d.mean, d.low, d.high, f"real: {verdict(d)}" if d.real else verdict(d))
                for d in self.differences
                if d.figure == figure
            ]
            title = f"{counted(len(gaps), 'paired difference')} in {figure}"
            tables.append(Table(("models", "mean", "low", "high", "verdict"), gaps, title))
        return tables

    def to_pandas(self) -> pd.DataFrame:
        """A row a difference: `first, second, figure, mean, low, high, replications, missing, exact, real`."""
        import pandas as pd

        return pd.DataFrame([difference._row() for difference in self.differences])

    def _contents(self) -> dict[str, object]:
        return {
            "replications": self.replications,
            "baseline": self.baseline,
            "differences": [difference.to_dict() for difference in self.differences],
            "models": {name: study._contents() for name, study in self.studies.items()},
        }


def verdict(gap: Difference) -> str:
    """One of "lower", "higher", "identical" and "cannot tell"."""
    if gap.real:
        return "lower" if gap.mean < 0 else "higher"
    return "identical" if gap.mean == 0 and not np.nan_to_num(gap.values).any() else "cannot tell"


def ranked(comparison: Comparison, figure: str) -> list[str]:
    """The models' names, the best first, and last those with nothing to observe."""
    sign = -1 if higher_is_better(figure) else 1
    means = {name: sign * study[figure].mean for name, study in comparison.studies.items()}
    return sorted(means, key=lambda name: math.inf if math.isnan(means[name]) else means[name])
