"""What all the plots share: colours, axes, legends, notes, and names that stay text."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping
from typing import Any, Literal, cast

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation

from queuekit.components import checks
from queuekit.components.tables import cell

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness. Dashes differ too.
COLOURS = BLUE, RED, *_ = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
GREY = "#666666"
_DASHES = ("-", (0, (4, 1.5)), (0, (1, 1)), (0, (5, 1.5, 1, 1.5)), (0, (8, 2)), (0, (3, 1, 1, 1, 1, 1)))
WIDTH, HEIGHT = 7.5, 3.6  # inches
_RESIZABLE, _NOTE = "queuekit-axes", "queuekit-note"
_LETTER = 0.58  # its usual width, as a share of the font's size


def look(number: int, **more: object) -> dict[str, Any]:
    """The keywords for the line of this number."""
    dashes = _DASHES[(number + number // len(COLOURS)) % len(_DASHES)]
    return {"color": COLOURS[number % len(COLOURS)], "linestyle": dashes, **more}


def sole_axes(figure: Figure) -> Axes:
    """Axes that have `figure` to themselves, so that a plot may change its height."""
    figure.set_layout_engine("constrained")
    return figure.add_subplot(gid=_RESIZABLE)


def canvas(ax: Axes | None, grid: Literal["x", "y", "both"] | None = "y") -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = sole_axes(pyplot.figure(figsize=(WIDTH, HEIGHT)))
    elif not isinstance(ax, Axes):
        raise TypeError(f"ax must be one Matplotlib Axes, not {checks.show(ax)}; pick one, as in axes[0]")
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_axisbelow(True)
    if grid:
        ax.grid(axis=grid, color=GREY, alpha=0.2, linewidth=0.6)
    return ax


def resizable(ax: Axes) -> bool:
    return ax.get_gid() == _RESIZABLE


def ask_height(ax: Axes, inches: float) -> None:
    if resizable(ax):
        cast(Figure, ax.figure).set_figheight(inches)


def room(ax: Axes) -> tuple[float, float]:
    """The width and height of the axes, in points."""
    return ax.bbox.width * 72 / ax.figure.dpi, ax.bbox.height * 72 / ax.figure.dpi


def letters(ax: Axes, share: float = 1.0, size: float | None = None) -> int:
    """About how many fit in this share of the width."""
    return max(8, int(share * room(ax)[0] / (_LETTER * (size or mpl.rcParams["font.size"]))))


def folded(name: object, width: int, lines: int = 2) -> str:
    """`name` on at most so many lines. One that is too long loses its middle, as names often differ at the end."""
    text = cell(str(name))
    keep, rows = width * lines // 2, textwrap.wrap(text[: 2 * width * lines], width)
    while len(rows) > lines:
        keep -= 1
        rows = textwrap.wrap(f"{text[:keep]}…{text[-keep:]}", width)
    return "\n".join(rows)


def literal(text: str) -> str:
    """Keeps Matplotlib from reading dollars as mathematics, and from hiding a label that begins with an underscore."""
    text = text.replace("$", r"\$") if mpl.rcParams["text.parse_math"] else text
    return "\N{ZERO WIDTH SPACE}" + text if text.startswith("_") else text


def label(ax: Axes, name: object) -> str:
    """A name as a legend shows it."""
    return literal(folded(name, letters(ax, 0.85, 9)))


def explain(ax: Axes, *notes: str) -> Axes:
    """Put the legend and any notes under the axes, where they hide nothing and leave room for a title."""
    handles, labels = ax.get_legend_handles_labels()
    anchor: Any = ax.xaxis.label
    extra = 0.0
    if labels:
        longest = max(len(line) for text in labels for line in text.splitlines())
        columns = max(1, letters(ax, 1.1, 9) // (longest + 6))
        if sum(len(text) + 6 for text in labels) <= letters(ax, 1.1, 9):
            columns = len(labels)
        drop = mpl.rcParams["font.size"] * (3.6 + 1.2 * ax.get_xlabel().count("\n")) / 72
        anchor = ax.legend(
            handles,
            labels,
            loc="upper left",
            bbox_to_anchor=(0, 0),
            bbox_transform=ax.transAxes + ScaledTranslation(0, -drop, ax.figure.dpi_scale_trans),
            ncols=columns,
            frameon=False,
            fontsize=9,
            borderaxespad=0,
            borderpad=0.2,
            columnspacing=1.4,
        )
        extra += 0.2 * (sum(text.count("\n") + 1 for text in labels) // columns - 1)
    for old in [text for text in ax.texts if text.get_gid() == _NOTE]:
        notes = (" ".join(old.get_text().split()), *notes)
        old.remove()
    if note := textwrap.fill(" ".join(dict.fromkeys(filter(None, notes))), letters(ax, 1.1, 8.5)):
        ax.annotate(
            note,
            (0, 0),
            xycoords=("axes fraction", anchor),
            xytext=(0, -5),
            textcoords="offset points",
            va="top",
            fontsize=8.5,
            annotation_clip=False,
            gid=_NOTE,
        )
        extra += 0.15 * (note.count("\n") + 1)
    ask_height(ax, ax.figure.bbox.height / ax.figure.dpi + max(extra, 0))
    return ax


def by_name(what: str, given: checks.T | Mapping[str, checks.T]) -> Mapping[str, checks.T]:
    """Several things by name, or one under the name ""."""
    if not isinstance(given, Mapping):
        return {"": given}
    if not given:
        raise ValueError(f"there are no {what} to plot; give one, or a dict of them by name")
    return given


def needs(plot: str, given: object, kind: type[checks.T], origin: str) -> checks.T:
    if not isinstance(given, kind):
        raise TypeError(f"{plot} plots what {origin} returns, not a {type(given).__name__}")
    return given
