"""Hands an answer over: on the screen or as JSON, and in the files that were asked for."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from queuekit.cli.flags import option
from queuekit.cli.terminal import Terminal, laid_out
from queuekit.components.extras import require
from queuekit.components.tables import Table
from queuekit.logs.log import Log
from queuekit.models.results.result import Result
from queuekit.replaying import Replay
from queuekit.studies.errors import StudyInterrupted
from queuekit.studies.outcome import Outcome

if TYPE_CHECKING:
    import pandas as pd

_PANEL = "Output"
_REPORT_UNITS: tuple[Literal["s", "min", "h", "day"], ...] = ("s", "min", "h", "day")


@dataclass(frozen=True, kw_only=True)
class Answer:
    """What a command found, in each form that it may be asked for.

    Attributes:
        blocks: for the screen: tables, and paragraphs as lists of sentences.
        notes: for the screen, after the blocks.
        data: makes the JSON.
        frame: makes the CSV.
        subject: what the report is of.
    """

    blocks: Sequence[Table | Sequence[str]]
    notes: Sequence[str] = field(default=())
    data: Callable[[], Mapping[str, object]]
    frame: "Callable[[], pd.DataFrame]"
    subject: Any

    @classmethod
    def of(cls, outcome: Result | Replay | Outcome) -> "Answer":
        lead, notes = ([], ()) if isinstance(outcome, Result) else ([[outcome.summary()]], outcome.notes)
        blocks: list[Table | Sequence[str]] = [*lead, *outcome.tables()]
        return cls(blocks=blocks, notes=notes, data=outcome.to_dict, frame=outcome.to_pandas, subject=outcome)


@dataclass(frozen=True, kw_only=True)
class Output:
    """The flags that say where an answer goes."""

    json: Annotated[bool, option("Print only JSON.", _PANEL, name="--json")] = False
    report: Annotated[Path | None, option("Also write an HTML page with plots.", _PANEL, "FILE")] = None
    csv: Annotated[Path | None, option("Also write the figures for a spreadsheet.", _PANEL, "FILE")] = None
    title: Annotated[str | None, option("The title of the report.", _PANEL, "TEXT")] = None

    def prepare(self, terminal: Terminal, source: Path | None = None) -> None:
        """Refuse now what could not be written after the work is done."""
        terminal.json = self.json
        if self.report is not None:
            require("matplotlib", "plot")
        elif self.title is not None:
            raise ValueError("--title names a report; add --report FILE, or drop it")
        if self.report is not None and self.csv is not None and self.report.resolve() == self.csv.resolve():
            raise ValueError(f"--report and --csv both name {self.csv}; give each a file of its own")
        for flag, path in (("--report", self.report), ("--csv", self.csv)):
            if path is None:
                continue
            if path.is_dir():
                raise ValueError(f"{flag} {path} is a folder; give a file name")
            if not path.parent.is_dir():
                raise ValueError(f"{flag} cannot write {path}: there is no folder {path.parent}; create it first")
            if source is not None and source.exists() and path.exists() and path.samefile(source):
                raise ValueError(f"{flag} {path} would overwrite the file that is being read; give another name")

    def deliver(
        self,
        terminal: Terminal,
        answer: Answer,
        *,
        log: Log | None = None,
        unit: str | None = None,
        clock: float | None = None,
    ) -> None:
        """Write the files first, so that a closed pipe cannot lose them; and print even if that fails."""
        written = []
        try:
            if self.csv is not None:
                from queuekit.report import write_csv

                write_csv(self.csv, answer.frame())
                written.append(self.csv)
            if self.report is not None:
                from queuekit.report import write_report

                known = unit if unit in _REPORT_UNITS else None
                write_report(self.report, answer.subject, log=log, title=self.title, unit=known, clock=clock)
                written.append(self.report)
        finally:
            self._print(terminal, answer)
        for path in written:
            terminal.complain(str(path), label="wrote")

    @contextmanager
    def keeping_finished(self, terminal: Terminal) -> Iterator[None]:
        """On Ctrl-C, print what a study's finished replications say."""
        try:
            yield
        except StudyInterrupted as stop:
            if not isinstance(stop.partial, Outcome):
                raise KeyboardInterrupt from None
            self._print(terminal, Answer.of(stop.partial))
            raise KeyboardInterrupt("interrupted; the figures are of the replications that were finished") from None

    def _print(self, terminal: Terminal, answer: Answer) -> None:
        if self.json:
            terminal.show(json.dumps(answer.data(), indent=2, allow_nan=False))
            return
        blocks = [laid_out(block) if isinstance(block, Table) else terminal.paragraph(block) for block in answer.blocks]
        terminal.show(*blocks, terminal.paragraph(answer.notes, bullet="- "))
