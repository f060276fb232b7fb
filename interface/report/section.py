"""What a report says about one outcome, before it is HTML."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from queuekit.components.tables import Table

Picture: TypeAlias = tuple[str, Callable[..., object]]
"""A caption, and a plot that lacks only its `ax=`."""

MOST_ROWS = 100


@dataclass
class Section:
    """Its `answer` is a sentence or two, and its `certainty` says how far that can be trusted."""

    heading: str
    answer: str
    certainty: str = ""
    pictures: list[Picture] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    seed: int | None = None
    warnings: list[str] = field(default_factory=list)


def table(title: str, header: Sequence[str], rows: Sequence[Sequence[object]], most: int = MOST_ROWS) -> Table:
    """Without the columns that are empty all the way down, and saying how many rows are left out."""
    kept = [at for at in range(len(header)) if not at or any(row[at] != "" for row in rows)]
    shown = [[row[at] for at in kept] for row in rows[:most]]
    if len(rows) > most:
        shown.append([f"and {len(rows) - most:,} more", *[""] * (len(kept) - 1)])
    return Table([header[at] for at in kept], shown, title)
