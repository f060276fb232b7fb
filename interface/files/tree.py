"""What a file says, whatever its syntax, with the place of every value."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import NamedTuple, TypeAlias

from queuekit.components import checks
from queuekit.files import limits

Keys: TypeAlias = tuple[str | int, ...]
Scalar: TypeAlias = str | float | bool | None


class Node(NamedTuple):
    """A value. It is `untyped` where the syntax has only text, so that "3" may be a number or a name."""

    value: Scalar | list[Node] | dict[str, Node]
    keys: Keys = ()
    line: int | None = None
    untyped: bool = False

    def table(self) -> dict[str, Node]:
        if not isinstance(self.value, dict):
            raise Fault(self, f"this must be a table of keys and values, not {self.shown()}")
        return self.value

    def listed(self) -> list[Node]:
        """Its items; one value stands for a list of one."""
        return self.value if isinstance(self.value, list) else [self]

    def scalar(self, wanted: str) -> Scalar:
        if isinstance(self.value, list | dict):
            raise Fault(self, f"this must be {wanted}, not {self.shown()}")
        return self.value

    def get(self, key: str) -> Node | None:
        return self.value.get(key) if isinstance(self.value, dict) else None

    def without(self, *keys: str) -> Node:
        return self._replace(value={key: item for key, item in self.table().items() if key not in keys})

    def children(self) -> Collection[Node]:
        if isinstance(self.value, dict):
            return self.value.values()
        return self.value if isinstance(self.value, list) else ()

    def size(self) -> int:
        """How many values it holds, itself included. A long text or a short form counts as several."""
        if isinstance(self.value, str):
            return 1 + self.value.count(",") + len(self.value) // 100
        return 1 + sum(child.size() for child in self.children())

    def shown(self) -> str:
        if isinstance(self.value, list | dict):
            return "a list" if isinstance(self.value, list) else "a table"
        return checks.show(self.value)


class Fault(ValueError):
    """Something wrong at a place in a file."""

    def __init__(self, node: Node, message: str) -> None:
        super().__init__(message)
        self.node = node

    def told(self, file: str) -> ValueError:
        """The error for the user: `bank.toml, line 7, model.servers: ...`."""
        place = [file, f"line {self.node.line}" if self.node.line else "", _spell(self.node.keys)]
        return ValueError(f"{', '.join(filter(None, place))}: {self}")


def composed(text: str) -> str:
    """One spelling for each accented letter, so that names which look alike are alike."""
    return unicodedata.normalize("NFC", text)


def at_line(line: int | None, message: str, keys: Keys = ()) -> Fault:
    return Fault(Node(None, keys, line), message)


def too_deep(line: int | None) -> Fault:
    return at_line(line, f"values are nested beyond the limit of {limits.DEPTH} levels; flatten the model")


def given_twice(keys: Keys, line: int | None, first: int | None) -> Fault:
    return at_line(line, f"{checks.show(keys[-1])} is given twice, first on line {first}; drop or rename one", keys)


@contextmanager
def blaming(node: Node) -> Iterator[None]:
    """Give the library's own complaints about `node` their place."""
    try:
        yield
    except Fault:
        raise
    except (ValueError, TypeError) as error:
        raise Fault(_culprit(node, str(error)), str(error)) from error
    except ArithmeticError as error:
        raise Fault(node, "a number here is too large or too small to compute with; use a nearer one") from error


def _culprit(node: Node, message: str) -> Node:
    """The value within `node` that a message is about: the unknown name that it quotes, or the key it begins with."""
    complaint, _, mend = message.partition(";")
    if re.match(r" (did you mean|use one of|there are none)", mend):
        for name in reversed(re.findall(r"'([^']+)'", complaint)):
            if found := next((n for n in _within(node) if _mentions(n, name)), None):
                return found
    first = re.match(r"(?:each of |the number of )?(\w+)(?:\[([0-9]+)\])?", complaint)
    if first is None or (found := node.get(first[1])) is None:
        return node
    return found.listed()[int(first[2])] if first[2] and int(first[2]) < len(found.listed()) else found


def _mentions(node: Node, name: str) -> bool:
    if isinstance(node.value, str) and name in map(str.strip, re.split("[:,=]", node.value)):
        return True
    return name in (node.value, *node.keys[-1:])


def _within(node: Node) -> Iterator[Node]:
    for child in node.children():
        yield child
        yield from _within(child)


def _spell(keys: Keys) -> str:
    steps = (f".{key}" if re.fullmatch(r"[^\W\d][\w-]{0,79}", str(key)) else f"[{checks.show(key)}]" for key in keys)
    return "".join(steps).removeprefix(".")
