"""The flags of every command that reads a log: one for each keyword of `read_log`."""

from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Literal

from queuekit.cli.fitted import split_by_day
from queuekit.cli.flags import chosen, option
from queuekit.cli.terminal import Terminal
from queuekit.cli.values import is_distribution
from queuekit.logs import Log, read_log

_COLUMNS = "Columns, if not recognised: a name, a number from 1, or none"
_READING = "How the log is written"


def _column(text: str) -> Any:
    return option(text, _COLUMNS, "COLUMN")


@dataclass(frozen=True, kw_only=True)
class LogFlags:
    """How to read a log. `service` may be a distribution instead of a column."""

    service: Annotated[
        str | None, option("Service times: a column, or a distribution such as exponential:240.", None, "TIMES")
    ] = None
    arrival: Annotated[str | None, _column("When each customer came, or each interval began.")] = None
    gap: Annotated[str | None, _column("The time since the arrival before.")] = None
    start: Annotated[str | None, _column("When service started.")] = None
    end: Annotated[str | None, _column("When the customer left, or the interval ended.")] = None
    wait: Annotated[str | None, _column("The observed wait.")] = None
    date: Annotated[str | None, _column("The date of each arrival.")] = None
    group: Annotated[str | None, _column("Splits the log into parts that start empty; or day.")] = None
    kind: Annotated[str | None, _column("The kind of customer.")] = None
    priority: Annotated[str | None, _column("Priorities; lower goes first.")] = None
    abandoned: Annotated[str | None, _column("Marks those who left without service.")] = None
    count: Annotated[str | None, _column("Arrivals in each interval.")] = None
    rate: Annotated[str | None, _column("The arrival rate in each interval.")] = None
    abandoned_values: Annotated[str | None, option("The marks that mean abandoned.", _READING, "A,B")] = None
    unit: Annotated[str | None, option("Of bare numbers: ms, s, min, h or days.", _READING, "UNIT")] = None
    date_order: Annotated[
        Literal["day-first", "month-first", "year-first"] | None,
        option("day-first, month-first or year-first.", _READING, "ORDER"),
    ] = None
    clock_jumps: Annotated[
        Literal["new-day", "same-day"] | None,
        option("Where a clock jumps back: new-day or same-day.", _READING, "WHY"),
    ] = None
    decimal: Annotated[Literal["point", "comma"] | None, option("point or comma.", _READING, "MARK")] = None
    encoding: Annotated[str | None, option("Of a text file, such as cp1251.", _READING, "NAME")] = None
    sheet: Annotated[str | None, option("Of a workbook.", _READING, "NAME")] = None
    skip_bad_rows: Annotated[
        bool, option("Go on without the rows that cannot be read.", _READING, name="--skip-bad-rows")
    ] = False

    @property
    def drawn_service(self) -> str | None:
        """`service`, if it is a distribution."""
        return self.service if self.service is not None and is_distribution(self.service) else None

    def read(self, terminal: Terminal, path: Path, *, by_day: bool = False) -> Log:
        """Read the log, and say how it was read. Its service times are left out if they are to be drawn.

        With `by_day`, a log of several days is split into them unless `group` says otherwise.
        """
        keywords = chosen(**asdict(self) | {"service": "none" if self.drawn_service else self.service})
        try:
            log = read_log(path, **keywords)
        except ValueError as error:
            if self.service is None or not self.service.replace(".", "").isdecimal() or self.service not in str(error):
                raise
            mend = f"For times with that mean, write --service exponential:{self.service}"
            raise ValueError(f"{str(error).rstrip('.')}. {mend}") from None
        log = split_by_day(log) if by_day and self.group is None else log
        terminal.remark(terminal.paragraph(str(log).split("\n")))
        return replace(log, service=None) if self.drawn_service else log

    def refuse_without_log(self) -> None:
        for name in chosen(**asdict(self)):
            if name not in ("service", "unit"):
                mend = "for random arrivals write --arrivals" if name == "arrival" else "name the log, or drop it"
                raise ValueError(f"--{name.replace('_', '-')} says how to read a log, and there is none; {mend}")
