"""Makes the library's objects from tables. Their constructors do the checking."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from queuekit.components import checks
from queuekit.files import limits
from queuekit.files.tree import Fault, Node, blaming

if TYPE_CHECKING:
    from queuekit.files.forms import Form, Forms

Kind: TypeAlias = Callable[["Builder", Node], object]
"""How the value of one key is read."""


class Builder:
    """What the reading of one file shares.

    Attributes:
        unit: that of bare numbers and results.
        timeless: whether the value being read is a count or a factor, in which a duration makes no sense.
        stations: the names of those of the network being read.
        notes: what the user should be told of how the file and its logs were read.
        logs: the arrivals read so far, by path and options.
    """

    def __init__(self, forms: Forms, unit: str | None, folder: Path = Path()) -> None:
        self.forms = forms
        self.unit = unit
        self.folder = folder
        self.timeless = False
        self.stations: Collection[str] = ()
        self.notes: list[str] = []
        self.logs: dict[str, list[object]] = {}
        self._totals: Counter[str] = Counter()

    def count(self, what: str, node: Node, number: object = 1) -> None:
        """Add to one of the file's totals. What is not a count is left for the library to refuse."""
        if isinstance(number, int | float) and 0 < number < math.inf:
            self._totals[what] += int(number)
        if self._totals[what] > limits.TOTALS[what]:
            raise Fault(node, f"the file asks for more than the limit of {limits.TOTALS[what]:,} {what} in all")

    def make(self, node: Node, bases: tuple[type, ...], usual: type | None = None) -> object:
        """The object that a table or a short form describes. A table with no `type` is of the `usual` one."""
        return self.prepare(node, bases, usual)()

    def prepare(self, node: Node, bases: tuple[type, ...], usual: type | None = None) -> Callable[..., object]:
        """Read the keys now, and make the object later, perhaps with more keywords."""
        self.count("typed values", node)
        if isinstance(node.value, str):
            if node.value.count(":") > limits.COLONS:
                raise Fault(node, f"a short form has at most {limits.COLONS} colons; write this as a table")
            name, _, rest = node.value.partition(":")
            form = self.forms.of(self.forms.named(node._replace(value=name.strip()), bases))
            node = _spelt_out(node, rest.strip(), form)
        elif (named := node.get("type")) is not None:
            form, node = self.forms.of(self.forms.named(named, bases)), node.without("type")
        elif usual is not None and isinstance(node.value, dict):
            form = self.forms.of(usual)
        else:
            raise self._unnamed(node, bases)
        given = self.read(node, form.keys, form.cls.__name__)

        def make(**more: object) -> object:
            with blaming(node):
                return form.call(given | more)

        return make

    def read(self, node: Node, keys: Mapping[str, Kind], owner: str) -> dict[str, object]:
        """The keywords that a table gives. JSON's null leaves one out."""
        self.check_keys(node, keys, owner)
        given = {}
        for key, item in node.table().items():
            if item.value is not None:
                with blaming(item):
                    given[key] = keys[key](self, item)
        return given

    def check_keys(self, node: Node, known: Collection[str], owner: str) -> None:
        for key, item in node.table().items():
            if key not in known:
                mend = self.forms.home_of(key, known) or _suggest(key, known)
                raise Fault(item, f"{owner} has no key {checks.show(key)}; {mend}")

    def _unnamed(self, node: Node, bases: tuple[type, ...]) -> Fault:
        names = ", ".join(self.forms.names(bases)) or "a class of your own"
        if not isinstance(node.value, dict):
            return Fault(node, f"this cannot be {node.shown()}; give a table or the name of a type: {names}")
        for key, item in node.value.items():
            if key.lower() in ("typ", "tpye", "types", "type", "class", "kind", "distribution"):
                return Fault(item, f"there is no key {checks.show(key)}; did you mean 'type'?")
        return Fault(node, f"this table needs a `type`: {names}")


def _suggest(key: str, known: Iterable[str]) -> str:
    near = checks.suggest(key[:100].lower(), [*known, "type"])
    return near if near.startswith("did") else checks.suggest(key[:100], known)


def _spelt_out(node: Node, text: str, form: Form) -> Node:
    """The table for what follows the colon of a short form: `key=value,...`, or a value for the first key.

    Further values with no key make a list, as in `empirical:values=1,2,3`.
    """
    name, first = form.cls.__name__, next(iter(form.keys), None)
    if text and first is None:
        raise Fault(node, f"{name} takes nothing; drop the colon and what follows it")
    values: dict[str, list[str]] = {}
    key = first or ""
    nested = re.match(r"[^=,]*[^\W\d]\s*:", text)  # as in delay:uniform:low=1,high=2
    for piece in [text] if nested else text.split(",") if text else []:
        if not nested and "=" in piece:
            key, _, piece = (part.strip() for part in piece.partition("="))
            if key in values:
                raise Fault(node, f"{checks.show(key)} is given twice in {node.shown()}; drop one")
        values.setdefault(key, []).append(piece.strip())
    table = {}
    for key, pieces in values.items():
        items = [node._replace(value=piece, untyped=True) for piece in pieces]
        if len(items) > 1 and key in form.keys and not form.takes_list(key):
            example = f"{name.lower()}:" + ",".join(f"{key}=..." for key in form.required or [key])
            raise Fault(node, f"{key} takes one value in {node.shown()}; write {example}, with decimal points")
        table[key] = items[0] if len(items) == 1 else node._replace(value=items)
    return node._replace(value=table)
