"""Where the keys of a TOML or JSON text are, which their parsers do not say."""

from __future__ import annotations

import json
import re
from contextlib import suppress
from dataclasses import dataclass

from queuekit.files import limits
from queuekit.files.tree import Fault, Keys, at_line, composed, given_twice, too_deep

# Closing quotes are optional, so that no text is searched twice.
_TOKEN = r"""(?sx)
    \#[^\n]*+
  | \"\"\"(?:[^"\\]++|\\.|"(?!""))*+"{0,5} | '''(?:[^']++|'(?!''))*+'{0,5}
  | "(?:[^"\\\n]++|\\.)*+"? | '[^'\n]*+'?
  | [\[\]{}=:,\n]
  | [^\s\[\]{}=:,\#"']++
"""


@dataclass
class _Open:
    """A table or list that has not been closed. A list counts its `items`."""

    keys: Keys
    items: int | None = None


class Outline:
    """One pass over a text, before it is parsed. Bad syntax is left for the parser to name.

    Attributes:
        lines: the line of each key and item.
        repeat: the first key that is given twice.
    """

    def __init__(self, text: str) -> None:
        self.lines: dict[Keys, int] = {}
        self.repeat: Fault | None = None
        self._line = 1
        self._open = [_Open(())]
        self._given: dict[Keys, int] = {}
        self._lists_of_tables: dict[Keys, int] = {}
        self._key: list[str] = []
        self._heading = 0  # the brackets of the [heading] being read
        self._place: Keys | None = () if text.lstrip().startswith("{") else None  # of the value being read
        for match in re.finditer(_TOKEN, text):
            token = match[0]
            if token == "\n":
                if len(self._open) == 1 and self._place != ():
                    self._place, self._key, self._heading = None, [], 0
            elif token[0] != "#":
                self._take(token)
            self._line += token.count("\n")

    def _take(self, token: str) -> None:
        inner = self._open[-1]
        if token in (",", "]", "}") and len(self._open) > 1:
            if token != ",":
                self._open.pop()
            self._place = None if token == "," else inner.keys
        elif self._place is None and inner.items is None:
            self._take_key(token, inner)
        else:
            if self._place is None:
                self._place = self._note((*inner.keys, inner.items or 0))
                inner.items = (inner.items or 0) + 1
            if token in ("[", "{"):
                self._open.append(_Open(self._place, 0 if token == "[" else None))
                self._place = None
                if len(self._open) > limits.DEPTH + 1:
                    raise too_deep(self._line)

    def _take_key(self, token: str, table: _Open) -> None:
        if token in ("=", ":") and self._key:
            self._place = self._declare(self._follow(table.keys))
        elif token == "[":
            self._heading += 1
        elif token == "]" and self._key:
            keys = self._follow(())
            if self._heading > 1:
                self._lists_of_tables[keys] = count = self._lists_of_tables.get(keys, -1) + 1
                keys = self._note((*keys, count))
            table.keys = self._declare(keys)
        elif token != "]":
            self._key += [composed(_unquoted(token))] if token[0] in "\"'" else filter(None, token.split("."))
        if max(len(self._key), self._heading) > limits.DEPTH:
            raise too_deep(self._line)

    def _follow(self, keys: Keys) -> Keys:
        """The place of the dotted key just read. One that passes through [[a list]] means its last table."""
        names, self._key = self._key, []
        for name in names:
            if keys in self._lists_of_tables:
                keys = (*keys, self._lists_of_tables[keys])
            keys = self._note((*keys, name))
        return keys

    def _note(self, keys: Keys) -> Keys:
        self.lines.setdefault(keys, self._line)
        if len(keys) > limits.DEPTH:
            raise too_deep(self._line)
        if len(self.lines) > limits.VALUES:
            raise at_line(self._line, f"there are more than {limits.VALUES:,} values; put long traces in a log file")
        return keys

    def _declare(self, keys: Keys) -> Keys:
        if keys in self._given and self.repeat is None:
            self.repeat = given_twice(keys, self._line, self._given[keys])
        self._given[keys] = self._line
        return keys


def _unquoted(token: str) -> str:
    with suppress(ValueError):
        return str(json.loads(token))
    return token[1:-1]
