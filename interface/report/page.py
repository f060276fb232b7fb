"""A report as one HTML page."""

from __future__ import annotations

import os
from html import escape
from typing import TYPE_CHECKING

from queuekit.components.extras import require
from queuekit.components.files import write_atomically
from queuekit.components.tables import Tabular

if TYPE_CHECKING:
    from queuekit.logs import Log


def write_report(
    path: str | os.PathLike[str],
    *outcomes: Tabular,
    log: Log | None = None,
    title: str | None = None,
    unit: str | None = None,
    clock: float | None = None,
) -> None:
    """Write the outcomes' tables as one page."""
    require("matplotlib", "plot")
    body = "".join(outcome._repr_html_() for outcome in outcomes)
    write_atomically(path, f'<!doctype html><meta charset="utf-8"><title>{escape(title or "Report")}</title>{body}')
