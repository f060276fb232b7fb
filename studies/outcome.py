"""What studies, comparisons and staffing plans have in common."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

from queuekit.components.tables import Tabular, cell
from queuekit.components.version import VERSION
from queuekit.studies.experiment import Experiment

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1


class Outcome(Tabular):
    """An answer with its uncertainty. It prints as its `summary`, its `tables` and its `notes`.

    Attributes:
        experiment: what was run, with the seed that was used, and the warm-up if that was chosen.
        notes: sentences on what was assumed, and on anything that weakens the answer.
    """

    _format: ClassVar[str]
    experiment: Experiment
    notes: tuple[str, ...]

    @property
    def seed(self) -> int:
        """The seed with which it can be repeated."""
        assert self.experiment.seed is not None
        return self.experiment.seed

    def summary(self) -> str:
        """The answer in one sentence, with its uncertainty."""
        raise NotImplementedError

    def to_pandas(self) -> pd.DataFrame:
        """The figures as a tidy DataFrame."""
        raise NotImplementedError

    def to_dict(self) -> dict[str, object]:
        """Everything as plain data that `json.dumps` takes, with `None` for NaN and a format version."""
        return {
            "format": self._format,
            "format_version": FORMAT_VERSION,
            "queuekit": VERSION,
            "seed": self.seed,
            "experiment": self.experiment.to_dict(),
            "summary": self.summary(),
            "notes": list(self.notes),
        } | self._contents()

    def _contents(self) -> dict[str, object]:
        raise NotImplementedError

    def __repr__(self) -> str:
        from textwrap import fill

        notes = "\n".join(fill(cell(note), 100, initial_indent="- ", subsequent_indent="  ") for note in self.notes)
        return "\n\n".join(filter(None, [fill(cell(self.summary()), 100), super().__repr__(), notes]))

    def _repr_html_(self) -> str:
        from html import escape

        notes = "".join(f"<li>{escape(cell(note))}</li>" for note in self.notes)
        return f"<p>{escape(cell(self.summary()))}</p>\n{super()._repr_html_()}\n<ul>{notes}</ul>"
