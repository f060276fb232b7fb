"""The rows of an .xlsx workbook."""

import io
import re
import zipfile
import zlib
from collections.abc import Collection, Iterator
from datetime import timedelta
from itertools import islice
from typing import TYPE_CHECKING

from queuekit.components.extras import require
from queuekit.logs import limits
from queuekit.logs.header import Row, find_header
from queuekit.logs.messages import flag, quote, quoted

if TYPE_CHECKING:
    from python_calamine import CalamineSheet, CalamineWorkbook

_FILLED_CELL = re.compile(rb"""\sr=["']([A-Za-z]{1,7})(\d{1,10})["'][^<>/]*>""")


def split_workbook(data: bytes, sheet: str | None, wanted: Collection[str], notes: list[str]) -> Iterator[Row]:
    """The rows of the named sheet, or of the only one that holds a log."""
    _check_archive(data)
    calamine = require("python_calamine", "excel")
    try:
        book: CalamineWorkbook = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        if sheet is None:
            shown = calamine.SheetVisibleEnum.Visible, calamine.SheetTypeEnum.WorkSheet
            names = [each.name for each in book.sheets_metadata if (each.visible, each.typ) == shown]
            sheet = names[0] if len(names) == 1 else _sheet_with_log(book, names, wanted)
            if len(names) > 1:
                notes.append(f"Of the sheets {quoted(names)}, only {quote(sheet)} is read.")
        elif sheet not in book.sheet_names:
            raise ValueError(f"there is no sheet {quote(sheet)}: the sheets are {quoted(book.sheet_names)}")
        return _rows(book.get_sheet_by_name(sheet))
    except calamine.CalamineError as error:
        raise ValueError(f"the workbook is damaged ({error}): save it again") from None


def cell_text(cell: object) -> str:
    """Write a typed cell as a text file would hold it, so that there is one way to read both."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float):
        return str(cell).removesuffix(".0")
    if isinstance(cell, timedelta):
        seconds = cell.total_seconds()
        return f"{seconds:.6f} s" if seconds >= 0 else f"-{-cell}"
    return str(cell)


def _rows(sheet: "CalamineSheet") -> Iterator[Row]:
    if sheet.start is not None:
        for line, cells in enumerate(sheet.iter_rows(), 1):
            yield line, list(map(cell_text, cells))


def _sheet_with_log(book: "CalamineWorkbook", names: list[str], wanted: Collection[str]) -> str:
    heads = {name: list(islice(_rows(book.get_sheet_by_name(name)), limits.HEAD_ROWS)) for name in names}
    headers = {name: find_header(head, wanted) for name, head in heads.items()}
    tables = [name for name in names if headers[name].width]
    logs = [name for name in tables if headers[name].known] or tables
    if not logs:
        raise ValueError("no sheet of the workbook holds times or numbers")
    if len(logs) > 1:
        raise ValueError(f"the sheets {quoted(logs)} could each be the log: choose with {flag('sheet', logs[0])}")
    return logs[0]


def _check_archive(data: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = archive.infolist()
            if len(parts) > limits.WORKBOOK_PARTS:
                raise ValueError(f"the workbook has more than the limit of {limits.WORKBOOK_PARTS:,} parts")
            if "xl/workbook.xml" not in archive.namelist():
                raise ValueError("the file is a zip archive but not .xlsx: unpack it, or save it as .xlsx or CSV")
            if sum(part.file_size for part in parts) > limits.FILE_BYTES:
                raise ValueError(f"the workbook unpacks to more than the limit of {limits.FILE_BYTES:,} bytes: use CSV")
            for part in parts:
                _check_part(archive, part)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise ValueError(f"the workbook is damaged ({error}): save it again") from None


def _check_part(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> None:
    """Unpack a part, which proves its stated size, and see that no stray cell makes a sheet too large to hold."""
    columns = rows = 0
    tail = b""
    with archive.open(part) as stream:
        while chunk := stream.read(1 << 20):
            found = _FILLED_CELL.findall(tail + chunk)
            tail = chunk[-200:]
            for letters in {letters.upper() for letters, _ in found}:
                columns = max(columns, sum((letter - 64) * 26**at for at, letter in enumerate(reversed(letters))))
            rows = max(rows, max(map(int, {digits for _, digits in found}), default=0))
            if columns * rows > limits.SHEET_CELLS:
                raise ValueError(
                    f"a sheet reaches row {rows:,} and column {columns:,}, more than the limit of "
                    f"{limits.SHEET_CELLS:,} cells: delete stray cells far from the table, or use CSV"
                )
