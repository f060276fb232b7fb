"""Splitting text into cells, by whichever delimiter makes the best table of its first lines."""

import csv
import io
import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from itertools import islice

from queuekit.logs import limits
from queuekit.logs.cells import is_value
from queuekit.logs.header import Row, filled, find_header

_PADDED = {
    "  ": re.compile(r'"[^"]*"|\S+(?: \S+)*'),
    " ": re.compile(r'"[^"]*"|(?:[\d/.-]{8,10} (?=\d\d?:))?\S+(?: [AaPp]\.?[Mm]\b\.?)?'),
}
_DELIMITERS = (",", "\t", ";", "|", *_PADDED)


def split_text(data: bytes, wanted: Collection[str]) -> tuple[str, Iterator[Row]]:
    """The delimiter of UTF-8 text, and its rows."""
    sample = list(islice(_lines(data[: 2 * limits.LINE_BYTES]), limits.HEAD_ROWS))
    delimiter = max(_DELIMITERS, key=lambda each: _merit(sample, each, wanted))
    if delimiter not in _PADDED:
        return delimiter, _separated(_lines(data), delimiter)
    head = list(_padded(sample, delimiter, []))
    header = find_header(head, wanted)
    spans = [cell.span() for cell in _PADDED[delimiter].finditer(sample[header.top])] if header.names else []
    return delimiter, _padded(_lines(data), delimiter, spans if len(spans) == len(header.names) else [])


def _lines(data: bytes) -> Iterator[str]:
    return io.TextIOWrapper(io.BytesIO(data), "utf-8", "ignore", newline="\n")


def _merit(sample: list[str], delimiter: str, wanted: Collection[str]) -> tuple[bool, int, bool, float]:
    head: list[Row] = []
    with suppress(ValueError):  # the rows above a fault are evidence enough, and it is met again in the full reading
        head.extend(_padded(sample, delimiter, []) if delimiter in _PADDED else _separated(sample, delimiter))
    header = find_header(head, wanted)
    body = [cells[: limits.COLUMNS] for _, cells in head[header.body :] if filled(cells)][:30]
    cells = [cell for row in body for cell in row if cell.strip()]
    if delimiter in _PADDED:
        fits = len(header.names) == max(map(len, body), default=0) or len(header.names) == header.width
    else:
        fits = len(header.names) >= header.width
    share = sum(map(is_value, cells)) / max(len(cells), 1)
    fits &= len(header.names) > 1 or share > 0.8  # any text is one column to a delimiter that it lacks
    return share > 0, header.known * fits, fits and len(header.names) > 1, share


def _separated(lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line and _swallows_rows(cells, delimiter):
                raise csv.Error
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise ValueError(
            f"line {line} opens a quote that is not closed, or has a cell of more than "
            f"{csv.field_size_limit():,} characters: mend that line"
        ) from None


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    """Whether a cell of several lines is really a stray quote and the rows below it."""
    inside = (line.split(delimiter) for cell in cells for line in cell.split("\n")[1:])
    return any(len(parts) >= len(cells) and any(map(is_value, parts)) for parts in inside)


def _padded(lines: Iterable[str], delimiter: str, spans: list[tuple[int, int]]) -> Iterator[Row]:
    pattern = _PADDED[delimiter]
    for number, line in enumerate(lines, 1):
        cells = pattern.findall(line)
        if cells and cells[0] == "#" and not any(map(is_value, cells)):  # a header as NumPy writes it
            cells = cells[1:]
        elif 0 < len(cells) < len(spans):
            cells = _aligned(list(pattern.finditer(line)), spans)
        yield number, [cell.strip('"') for cell in cells] if '"' in line else cells


def _aligned(found: list[re.Match[str]], spans: list[tuple[int, int]]) -> list[str]:
    """Put each cell of a row with blanks under the name that it overlaps most. Failing that, leave the row short."""
    cells = [""] * len(spans)
    for cell in found:
        overlaps = [min(cell.end(), end) - max(cell.start(), start) for start, end in spans]
        place = overlaps.index(max(overlaps))
        if cells[place]:
            return [cell[0] for cell in found]
        cells[place] = cell[0]
    return cells
