"""Tables of figures, as plain text for a terminal and HTML for a notebook."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass


def cell(value: object) -> str:
    """A value as a table shows it. Control characters in users' names are escaped, so cannot steer a terminal."""
    if isinstance(value, float):
        if math.isnan(value):
            return "-"
        if value == 0 or abs(value) >= 1e15 or abs(value) < 1e-3:
            return f"{value:.3g}"
        return f"{value:,.4f}" if abs(value) < 1000 else f"{value:,.1f}"
    if isinstance(value, int) and not isinstance(value, bool):
        return f"{value:,}"
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in str(value))


@dataclass(frozen=True, repr=False)
class Table:
    """Rows under a header. The first column is aligned left and the rest right."""

    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    title: str = ""

    def __repr__(self) -> str:
        lines = [[cell(value) for value in row] for row in (self.header, *self.rows)]
        widths = [max(len(line[i]) for line in lines) for i in range(len(self.header))]
        lines.insert(1, ["-" * width for width in widths])
        text = ["  ".join([line[0].ljust(widths[0]), *map(str.rjust, line[1:], widths[1:])]).rstrip() for line in lines]
        return "\n".join([cell(self.title), *text] if self.title else text)

    def _repr_html_(self) -> str:
        from html import escape

        def row(tag: str, values: Sequence[object]) -> str:
            return "<tr>" + "".join(f"<{tag}>{escape(cell(value))}</{tag}>" for value in values) + "</tr>"

        caption = f"<caption>{escape(cell(self.title))}</caption>" if self.title else ""
        body = "".join(row("td", values) for values in self.rows)
        return f"<table>{caption}<thead>{row('th', self.header)}</thead><tbody>{body}</tbody></table>"


class Tabular:
    """Something that shows itself as tables."""

    def tables(self) -> list[Table]:
        """The tables that `print` and a notebook show."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return "\n\n".join(map(repr, self.tables()))

    def _repr_html_(self) -> str:
        return "\n".join(table._repr_html_() for table in self.tables())
