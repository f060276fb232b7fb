"""Settling from the whole file what one cell leaves open: `1,234` and `01/02/2024`."""

import re
from collections.abc import Iterator, Sequence

from queuekit.logs.cells import Style, tidy
from queuekit.logs.messages import flag, quote
from queuekit.logs.tables import Column, Table

_DATE = re.compile(r"\n(?:[a-z]+\.?,? +)?(\d\d?[-/.] ?\d\d?[-/.] ?\d\d(?:\d\d)?)(?!\d)")
_DOUBTFUL = r"\n([+-]?[1-9]\d?\d?[{mark}]\d\d\d)(?= ?[a-z]*\n)"
_SURELY_DECIMAL = r"\n([+-]?(?:[\d{other}' ]*[{mark}](?:\d\d?|\d{{4,}})|(?:0?|\d[\d{other}' ]{{3,}})[{mark}]\d+))(?=\n)"


def settle_style(table: Table, columns: Sequence[Column]) -> tuple[Style, bool]:
    """The style of these columns, and whether their dates are known (a lone `01/02/2024` need not be)."""
    order = _date_order(table, columns)
    return Style(_thousands(table, columns), order or "day-first"), order is not None


def _texts(columns: Sequence[Column]) -> Iterator[str]:
    return (f"\n{tidy(block)}\n" for column in columns for block in column.blocks)


def _first(pattern: str, mark: str, columns: Sequence[Column]) -> str | None:
    search = re.compile(pattern.format(mark=mark, other=".,".replace(mark, ""))).search
    return next((match[1] for text in _texts(columns) if mark in text and (match := search(text))), None)


def _thousands(table: Table, columns: Sequence[Column]) -> str:
    marks = ".," if table.delimiter else ","  # the numbers of a workbook or DataFrame are written here, with a point
    if table.options.decimal:
        return marks.replace("." if table.options.decimal == "point" else ",", "")
    doubtful = {mark: cell for mark in marks if (cell := _first(_DOUBTFUL, mark, columns))}
    if not doubtful:
        return ""
    decimal = [mark for mark in ".," if _first(_SURELY_DECIMAL, mark, columns)]
    usual = "," if table.delimiter == ";" else "."
    if not decimal and list(doubtful) == [usual]:
        decimal = [usual]
    if len(decimal) != 1:
        cell = next(iter(doubtful.values()))
        raise ValueError(
            f"the mark in {quote(cell)} may set off decimals or thousands: "
            f"name the decimal mark with {flag('decimal', 'point', 'comma')}"
        )
    thousands = marks.replace(decimal[0], "")
    table.notes += [f"{quote(doubtful[mark])} is read as a whole number." for mark in thousands if mark in doubtful]
    return thousands


def _date_order(table: Table, columns: Sequence[Column]) -> str | None:
    if table.options.date_order:
        return table.options.date_order
    written = sorted({date for text in _texts(columns) for date in _DATE.findall(text)})
    dates = {tuple(map(int, re.findall(r"\d+", date))): date for date in written}
    proofs = {}
    for (first, second, _), date in dates.items():
        if min(first, second) <= 12 < max(first, second) <= 31:
            proofs["day-first" if first > 12 else "month-first"] = date
    if len(proofs) == 1:
        [(order, date)] = proofs.items()
        table.notes.append(f"Dates are read {order}, as {quote(date)} shows.")
        return order
    if not proofs:
        if all(first == second for first, second, _ in dates) or all("." in date for date in written):
            return "day-first"
        if len(dates) == 1:
            return None
    shown = " and ".join(map(quote, proofs.values() or list(dates.values())[:2]))
    raise ValueError(
        f"dates such as {shown} {'disagree on' if proofs else 'do not show'} whether the day or the month comes first: "
        f"give {flag('date_order', 'day-first', 'month-first')}"
    )
