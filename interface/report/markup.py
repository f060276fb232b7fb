"""Sections as HTML that asks for nothing from outside, and runs nothing."""

from __future__ import annotations

import base64
import html
import io
import re
import warnings
from collections.abc import Callable, Sequence
from importlib import resources

from matplotlib import style
from matplotlib.figure import Figure

from queuekit.components.tables import Table, cell
from queuekit.components.version import VERSION
from queuekit.plot.style import HEIGHT, WIDTH, sole_axes
from queuekit.report.section import Section

_PHONE = 3.7  # inches
_STYLE = {"svg.fonttype": "none", "svg.hashsalt": "queuekit", "font.size": 9.5, "axes.edgecolor": "#666666"}
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
# A line is not broken inside "2 min 5 s" or "09:00 to 09:30".
_HELD = re.compile(r"\d[\d.,]* (?:d|h|min|s)\b(?: [\d.]+ (?:h|min|s)\b)*(?: to\b)?|\d\d:\d\d to \d\d:\d\d|[\d%] to\b")


def _text(words: object) -> str:
    return _HELD.sub(lambda held: held[0].replace(" ", "\N{NO-BREAK SPACE}"), html.escape(cell(words)))


def page(title: str, sections: Sequence[Section], about_log: Sequence[str]) -> str:
    css = resources.files(__package__).joinpath("report.css").read_text(encoding="utf-8")
    body = [_section(section, alone=len(sections) == 1) for section in sections]
    if about_log:
        body.append(f"<section><h2>The log</h2>\n{_list(about_log)}</section>")
    seeds = list(dict.fromkeys(str(section.seed) for section in sections if section.seed is not None))
    seed = f" {'Seed' if len(seeds) == 1 else 'Seeds, in order:'} {', '.join(seeds)}." if seeds else ""
    return "\n".join(
        [
            '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            f'<link rel="icon" href="data:,">\n<title>{_text(title)}</title>\n<style>\n{css}</style>\n</head>',
            f"<body>\n<main>\n<h1>{_text(title)}</h1>",
            *body,
            f"</main>\n<footer>Made with queuekit {VERSION}.{seed}</footer>\n</body>\n</html>\n",
        ]
    )


def _section(section: Section, alone: bool) -> str:
    level = "h2" if alone else "h3"
    doubts = "".join(f'<p class="warning">{_text(warning)}</p>' for warning in section.warnings)
    return "\n".join(
        [
            "<section>" + ("" if alone else f"<h2>{_text(section.heading)}</h2>"),
            f'<div class="answer"><p>{_text(section.answer)}</p>',
            f'<p class="certainty">{_text(section.certainty)}</p>{doubts}</div>',
            *(_figure(caption, draw) for caption, draw in section.pictures),
            *map(_table, section.tables),
            f"<{level}>Assumptions</{level}>\n{_list(section.assumptions)}</section>",
        ]
    )


def _list(items: Sequence[str]) -> str:
    return "<ul>\n" + "".join(f"<li>{_text(item)}</li>\n" for item in items) + "</ul>"


def _table(table: Table) -> str:
    head = "".join(f'<th scope="col">{_text(name)}</th>' if name else "<td></td>" for name in table.header)
    rows = "".join(
        f'<tr><th scope="row">{_text(name)}</th>{"".join(f"<td>{_text(value)}</td>" for value in values)}</tr>\n'
        for name, *values in table.rows
    )
    opening = '<table class="wide">' if len(table.header) > 5 else "<table>"
    return (
        f'<figure><figcaption>{_text(table.title)}</figcaption><div class="table" tabindex="0">'
        f"{opening}<thead><tr>{head}</tr></thead><tbody>\n{rows}</tbody></table></div></figure>"
    )


def _figure(caption: str, draw: Callable[..., object]) -> str:
    """A phone gets a drawing of its own, as the wide one would shrink until its words could not be read."""
    return (
        f"<figure><figcaption>{_text(caption)}</figcaption><picture>"
        f'<source media="screen and (max-width: 540px)" srcset="{_image(draw, _PHONE)}">'
        f'<img alt="{_text(caption)}" src="{_image(draw, WIDTH)}"></picture></figure>'
    )


def _image(draw: Callable[..., object], width: float) -> str:
    svg = io.BytesIO()
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", "Glyph .* missing|Matplotlib currently does not support"
        )  # the browser's fonts draw them
        figure = Figure(figsize=(width, HEIGHT))
        draw(ax=sole_axes(figure))
        figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    return "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()
