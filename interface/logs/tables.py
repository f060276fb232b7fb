"""One view of a text file, a workbook or a DataFrame: named columns of text, and the rows found to be bad."""

import os
import re
from array import array
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from queuekit.logs import limits
from queuekit.logs.cells import BLANKS, Ints, Mask, is_value
from queuekit.logs.decoding import read_bytes, to_utf8
from queuekit.logs.delimited import split_text
from queuekit.logs.header import Row, filled, find_header
from queuekit.logs.messages import flag, quote, some
from queuekit.logs.options import Options
from queuekit.logs.workbook import cell_text, split_workbook
from queuekit.studies.phrases import counted

if TYPE_CHECKING:
    import pandas as pd

_BLOCK = 1 << 15  # rows read at a time; fewer where they are wide
_RULE = re.compile(r"[-=+|:_`\s]*")
_ASIDE = re.compile(r"#(?![\w/]+[!?]?$)|(?:grand |sub)?totals?:?$|sum:?$", re.IGNORECASE)


@dataclass
class Column:
    """A column's cells, a line each in blocks of text: a tenth of the memory that separate strings would take."""

    name: str
    blocks: list[str] = field(default_factory=list)

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(block.split("\n") for block in self.blocks)

    def extend(self, cells: Sequence[str]) -> None:
        block = "\n".join(map(str.strip, cells))
        if block.count("\n") >= len(cells):
            block = "\n".join(" ".join(cell.split()) for cell in cells)
        self.blocks.append(block)


class Table:
    """A table whose header is known. `load` then reads the columns that matter, once."""

    def __init__(self, rows: Iterator[Row], options: Options, notes: list[str], delimiter: str = "") -> None:
        self.options, self.notes, self.delimiter = options, notes, delimiter
        self.row_word = "line" if delimiter else "row"
        head = list(islice(rows, limits.HEAD_ROWS))
        header = find_header(head, options.columns.values())
        if max(header.width, len(header.names)) > limits.COLUMNS:
            raise ValueError(f"the table has more than the limit of {limits.COLUMNS:,} columns")
        self.has_header = bool(header.names)
        self._head = head[header.body :]
        self._header = header.names
        names = header.names or [""] * header.width
        self.names = [name or str(place) for place, name in enumerate(names, 1)]
        self._rows = chain(self._head, rows)
        self._asides = [line for line, cells in head[: header.top] if filled(cells)]
        self._faults: list[tuple[Ints, Column | None, str]] = []
        if not any(filled(cells) for _, cells in self._head):
            raise ValueError("there are no rows of data")

    def sample(self, place: int) -> list[str]:
        """The first cells of a column that are not blank."""
        cells = (row[place].strip() for _, row in self._head if place < len(row))
        return [cell for cell in cells if cell.lower() not in BLANKS and cell != self.names[place]]

    def load(self, places: Collection[int], key: int) -> dict[int, Column]:
        """Read the columns at these places. A row with a time in column `key` is data, whatever else it holds."""
        columns = {place: Column(self.names[place]) for place in places}
        width, lines, long, short = len(self.names), array("q"), array("q"), array("q")
        held: list[list[str]] = []
        block = _BLOCK // (1 + width // 16)
        for line, cells in self._rows:
            if len(cells) != width or not cells[key][:1].isdigit():
                if self._is_aside(line, cells, key):
                    continue
                if len(cells) < width:
                    short.append(len(lines))
                    cells = cells + [""] * (width - len(cells))
                elif filled(cells) > width:
                    long.append(len(lines))
            lines.append(line)
            held.append(cells)
            if len(held) == block:
                _move(held, columns)
        _move(held, columns)
        if not lines:
            raise ValueError("there are no rows of data")
        self.lines: Ints = np.array(lines)
        self.good: Mask = np.ones(len(lines), np.bool_)
        self.short: Mask = np.isin(np.arange(len(lines)), short)
        self.reject(np.isin(np.arange(len(lines)), long), None, f"it has more cells than the table's {width} columns")
        if self.delimiter.isspace() and self.delimiter != "\t":
            self.reject(self.short, None, "it has too few cells, and spaces do not show which are missing")
        if self._asides:
            self.notes.append(f"Passed over as titles, comments, headers or totals: {self._name(self._asides)}.")
        return columns

    def reject(self, rows: Mask, column: Column | None, why: str) -> None:
        """Mark rows as bad. A row keeps its first reason, which follows the column's name and cell."""
        new = np.flatnonzero(rows & self.good)
        if len(new):
            self.good[new] = False
            self._faults.append((new, column, why))

    def where(self, rows: Mask) -> str:
        """`2 rows (lines 25, 83)`."""
        return f"{counted(int(rows.sum()), 'row')} ({self._name(self.lines[rows].tolist())})"

    def skipped(self, allowed: bool) -> tuple[tuple[int, str], ...]:
        """The line and the fault of each bad row. Raises unless skipping is allowed and leaves something."""
        if not self._faults:
            return ()
        if allowed and self.good.any():
            self.notes.append(f"Skipped {self.where(~self.good)} that could not be read.")
            return tuple(self._reasons(len(self.lines)))
        bad = int((~self.good).sum())
        shown = some((f"{self.row_word} {line}: {why}" for line, why in self._reasons(5)), bad, 5)
        mend = f"Mend the file, or go on without with {flag('skip_bad_rows')}" if self.good.any() else "No row is left"
        raise ValueError(f"{bad:,} of {counted(len(self.lines), 'row')} cannot be read: {shown}. {mend}")

    def _reasons(self, most: int) -> list[tuple[int, str]]:
        reasons = []
        for rows, column, why in self._faults:
            chosen = set(rows[:most].tolist())
            for row, cell in enumerate(islice(column or [""] * len(self.lines), max(chosen) + 1)):
                if row in chosen:
                    subject = "" if column is None else f"{quote(cell) if cell else 'a blank'} in {quote(column.name)} "
                    reasons.append((int(self.lines[row]), subject + why))
        return sorted(reasons)

    def _name(self, lines: Sequence[int]) -> str:
        return f"{self.row_word}{'s' if len(lines) > 1 else ''} {some(lines, len(lines))}"

    def _is_aside(self, line: int, cells: list[str], key: int) -> bool:
        if _RULE.fullmatch("".join(cells)):
            return True
        first = next(cell.strip() for cell in cells if cell.strip())
        aside = _ASIDE.match(first) and not (len(cells) == len(self.names) and is_value(cells[key]))
        if aside or (first in self._header and [" ".join(cell.split()) for cell in cells] == self._header):
            self._asides.append(line)
            return True
        return False


def open_table(source: "str | os.PathLike[str] | pd.DataFrame", options: Options) -> Table:
    """Open a file by what it holds, whatever its name ends in, or a DataFrame."""
    notes: list[str] = []
    wanted = options.columns.values()
    if not isinstance(source, str | os.PathLike):
        return Table(_frame_rows(source), options, notes)
    data = read_bytes(Path(source).expanduser())
    if data.startswith(b"PK\x03\x04"):
        return Table(split_workbook(data, options.sheet, wanted, notes), options, notes)
    delimiter, rows = split_text(to_utf8(data, options.encoding, notes), wanted)
    return Table(rows, options, notes, delimiter)


def _move(rows: list[list[str]], columns: dict[int, Column]) -> None:
    if rows:
        for place, column in columns.items():
            column.extend([cells[place] for cells in rows])
        rows.clear()


def _frame_rows(frame: "pd.DataFrame") -> Iterator[Row]:
    """The column names, then the rows numbered by position from 0, as `iloc` does."""
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise TypeError(f"a log is a path or a pandas DataFrame, not {type(frame).__name__}")
    if len(frame) > limits.ROWS:
        raise ValueError(f"the DataFrame has more than the limit of {limits.ROWS:,} rows: split it")
    if any(frame.index.names) or isinstance(frame.index, pd.DatetimeIndex):
        frame = frame.reset_index(names=[name or "timestamp" for name in frame.index.names], allow_duplicates=True)
    if not all(isinstance(name, int) for name in frame.columns):
        yield -1, [str(name) for name in frame.columns]
    for start in range(0, len(frame), _BLOCK):
        columns: list[Iterable[str]] = []
        for _, column in frame.iloc[start : start + _BLOCK].items():
            cells = column.astype(str) if column.dtype.kind == "M" else column
            columns.append(map(cell_text, cells.astype(object).where(column.notna(), "").tolist()))
        yield from enumerate(map(list, zip(*columns, strict=True)), start)
