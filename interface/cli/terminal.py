"""All that reaches the screen. Text is printed as it is: never as markup, and with control characters escaped."""

import re
import shutil
import sys
import textwrap
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import TextIO

from queuekit.components.tables import Table, cell

_QUIET_FOR = 1.0  # seconds before a progress bar appears
_WIDEST_PROSE = 100
_NARROWEST_LABEL = 16
_IN_PYTHON = re.compile(r" \(\w+=(?:(?! \(\w+=).)*? in Python\)")
_QUOTED_OR_KEYWORD = re.compile(
    r"""(?<!\w)'[^']*'(?!\w) | (?<![-\w.(])(?P<name>[a-z_]+)(?:(?P<set>=(?:True|(?P<value>[\w"'.+-]*[\w"']))?)|\b)""",
    re.VERBOSE,
)


class Terminal:
    """Standard output and standard error, for one command.

    Attributes:
        keywords: the library's keywords that this command has as flags.
        json: whether standard output is kept for JSON, so that remarks go to standard error.
    """

    def __init__(self) -> None:
        self.keywords: set[str] = set()
        self.json = False
        self._warned: set[str] = set()

    def reword(self, message: str) -> str:
        """A message of the library's, with flags for keywords: `warmup=5` becomes `--warmup 5`."""

        def spell(match: re.Match[str]) -> str:
            name = match["name"]
            subject = match.start() == 0 and re.match(" (must|cannot|is too) ", match.string[match.end() :])
            if name not in self.keywords or not (match["set"] or subject or name.startswith(("min_", "max_"))):
                return match[0]
            return " ".join(filter(None, ["--" + name.replace("_", "-"), (match["value"] or "").strip('"')]))

        return _QUOTED_OR_KEYWORD.sub(spell, _IN_PYTHON.sub("", message))

    def paragraph(self, sentences: Iterable[str], bullet: str = "") -> str:
        """Each of `sentences` on lines of its own, as wide as the screen."""
        width = min(_columns(), _WIDEST_PROSE)
        indent = " " * len(bullet)
        wrapper = textwrap.TextWrapper(width, bullet, indent, break_long_words=False, break_on_hyphens=False)
        return "\n".join(wrapper.fill(cell(self.reword(sentence))) for sentence in sentences)

    def show(self, *blocks: str) -> None:
        """Print the answer. Blocks are made by `paragraph` and `laid_out`, or are otherwise known to be printable."""
        _write(sys.stdout, "\n\n".join(filter(None, blocks)))

    def remark(self, block: str) -> None:
        """Print something that leads up to the answer."""
        _write(sys.stderr if self.json else sys.stdout, block + "\n")

    def complain(self, message: str, label: str = "error") -> None:
        """Print one line on standard error."""
        line = " ".join(part.strip() for part in message.split("\n"))
        _write(sys.stderr, f"{label}: {cell(self.reword(line))}")

    def warn(self, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            self.complain(message, label="warning")


def laid_out(table: Table) -> str:
    """`table` as text, with its first column folded if that makes it fit the screen. A figure is never cut."""
    labels = [cell(row[0]) for row in table.rows]
    excess = max(map(len, repr(Table(table.header, table.rows)).split("\n"))) - _columns()
    room = max(map(len, labels), default=0) - excess
    if excess <= 0 or room < _NARROWEST_LABEL:
        return repr(table)
    rows: list[Sequence[object]] = []
    for label, (_, *figures) in zip(labels, table.rows, strict=True):
        left, minus, right = label.partition(" - ")
        parts = [label] if len(label) <= room else [left, f"  - {right}"] if minus else [left]
        *above, last = [line for part in parts for line in textwrap.wrap(part, room, subsequent_indent="  ")] or [""]
        rows += [*([line, *[""] * len(figures)] for line in above), [last, *figures]]
    return repr(Table(table.header, rows, table.title))


@contextmanager
def progress_bar(doing: str) -> Iterator[Callable[[float], None]]:
    """A function to call with the share done. It draws only on a terminal, and only once the work has proved long."""
    show_at = time.monotonic() + _QUIET_FOR
    watched = sys.stderr.isatty()
    draw: Callable[[float], None] | None = None

    def open_bar() -> Callable[[float], None]:
        from rich import progress
        from rich.console import Console

        columns = doing, progress.BarColumn(), progress.TaskProgressColumn(), progress.TimeRemainingColumn()
        bar = progress.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
        task = stack.enter_context(bar).add_task("", total=1)
        return lambda share: bar.update(task, completed=share)

    def advance(share: float) -> None:
        nonlocal draw
        if watched and time.monotonic() >= show_at:
            draw = draw or open_bar()
            draw(share)

    with ExitStack() as stack:
        yield advance


def _columns() -> int:
    return max(shutil.get_terminal_size().columns, 40)


def _write(stream: TextIO, text: str) -> None:
    encoding = stream.encoding or "utf-8"
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        text = text.replace(" ± ", " ~ ").encode(encoding, "backslashreplace").decode(encoding)
    print(text, file=stream, flush=True)
