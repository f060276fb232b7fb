"""Finding the header among the first rows, below any title."""

from collections import Counter
from collections.abc import Collection, Sequence
from itertools import zip_longest
from typing import NamedTuple

from queuekit.logs import limits
from queuekit.logs.cells import is_value
from queuekit.logs.names import UNITS, is_known, plain

Row = tuple[int, list[str]]  # a line number and its cells


class Header(NamedTuple):
    """`names` is empty for a table with no header. `top` is its place among the rows, `body` that of the data."""

    names: list[str]
    top: int
    body: int
    width: int
    known: int


def filled(cells: Sequence[str]) -> int:
    """The number of cells up to the last that holds something."""
    return next((len(cells) - back for back, cell in enumerate(reversed(cells)) if cell.strip()), 0)


def find_header(head: Sequence[Row], wanted: Collection[str]) -> Header:
    """Take the row with the most usual or `wanted` names, or else the row of words just above the data.

    A row of units below the header becomes part of its names.
    """
    if not head:
        return Header([], 0, 0, 0, 0)
    rows = [cells[: limits.COLUMNS + 1] for _, cells in head]
    valued = [any(map(is_value, cells)) for cells in rows]
    widths = Counter(filled(cells) for cells, is_data in zip(rows, valued, strict=True) if is_data)
    width = max(widths, key=lambda each: (widths[each], each), default=0)
    asked = {plain(name) for name in wanted if not name.isdigit()}
    known = [
        sum(is_known(cell) or plain(cell[:200]) in asked for cell in cells) if not is_data or len(cells) > 2 else 0
        for cells, is_data in zip(rows, valued, strict=True)
    ]
    has_wide_names = any(filled(cells) > 1 and not is_data for cells, is_data in zip(rows, valued, strict=True))
    # A header may have a number among its names, but a row of data may as well hold a word such as "answered".
    for at, cells in enumerate(rows):
        if valued[at] and (known[at] < 2 or sum(map(is_value, cells)) >= known[at] or any(valued[:at])):
            known[at] = 0
        if filled(cells) == 1 and has_wide_names:
            known[at] = 0  # a title, such as "Calls"
    place = max(range(len(rows)), key=lambda at: (known[at], filled(rows[at]) >= width, -at))
    if not any(known):
        first = next((at for at, cells in enumerate(rows) if valued[at] and filled(cells) >= width), 1)
        place = next((at for at in reversed(range(min(first, len(rows)))) if filled(rows[at])), -1)
        if place < 0 or valued[place] or filled(rows[place]) < width:
            while first and valued[first - 1] and is_value(rows[first - 1][0]):  # short rows are data too
                first -= 1
            return Header([], first, first, width, 0)
    names = [" ".join(cell.split()).lstrip("# ") or cell.strip() for cell in rows[place]]
    below = [cell.strip("()[] ").lower() for row in rows[place + 1 : place + 2] for cell in row]
    if any(below) and all(cell in UNITS or cell in ("", "hh:mm:ss", "hh:mm", "mm:ss") for cell in below):
        names = [f"{name} ({unit})" if unit else name for name, unit in zip_longest(names, below, fillvalue="")]
        return Header(names, place, place + 2, width, known[place])
    return Header(names, place, place + 1, width, known[place])
