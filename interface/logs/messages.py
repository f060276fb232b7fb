"""Wording shared by every message, so that each serves both Python and the command line."""

import re
from collections.abc import Collection, Iterable
from itertools import islice


def flag(name: str, *values: str) -> str:
    """Spell an option both ways: `--unit s or min (unit="s" in Python)`."""
    dashed = "--" + name.replace("_", "-")
    if not values:
        return f"{dashed} ({name}=True in Python)"
    safe = [_printable(value) for value in values]
    typed = " or ".join(value if re.fullmatch(r"[\w.,-]+", value) else f'"{value}"' for value in safe)
    return f'{dashed} {typed} ({name}="{safe[0]}" in Python)'


def quote(text: str) -> str:
    """Show a user's text briefly, on one line, with no control character."""
    return f"'{_printable(text)}'"


def some(items: Iterable[object], total: int, most: int = 8) -> str:
    """List the first few of `total` items."""
    listed = ", ".join(str(item) for item in islice(items, most))
    return listed if total <= most else f"{listed} and {total - most:,} more"


def quoted(texts: Collection[str], most: int = 20) -> str:
    """List the first few of a user's names."""
    return some(map(quote, texts), len(texts), most)


def _printable(text: str) -> str:
    shown = "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text[:60])
    return shown + "..." if len(text) > 60 else shown
