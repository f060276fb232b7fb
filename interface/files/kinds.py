"""The kinds of value that a key can have. They convert; what is allowed is for the library to say."""

from __future__ import annotations

import re
from dataclasses import dataclass

from queuekit.components.distributions import Distribution, Exponential
from queuekit.files import units
from queuekit.files.builder import Builder, Kind
from queuekit.files.tree import Fault, Node, blaming

_FLAGS = {"true": True, "false": False}


def text(builder: Builder, node: Node) -> object:
    return node.scalar("some text")


def number(builder: Builder, node: Node) -> object:
    value = node.scalar("a number")
    if isinstance(value, str):
        for read in (units.read_number, units.read_percentage):
            if (found := read(value)) is not None:
                return found
    return value


def flag(builder: Builder, node: Node) -> object:
    value = node.scalar("true or false")
    return _FLAGS.get(value.strip().lower(), value) if isinstance(value, str) else value


def time(builder: Builder, node: Node) -> object:
    value = node.scalar("a duration")
    return _converted(builder, node, value, rate=False) if isinstance(value, str) else _not_a_flag(node)


def rate(builder: Builder, node: Node) -> object:
    value = node.scalar("a rate")
    return _converted(builder, node, value, rate=True) if isinstance(value, str) else _not_a_flag(node)


def _not_a_flag(node: Node) -> object:
    """NumPy would take true for 1."""
    if isinstance(node.value, bool):
        raise Fault(node, f"this must be a number, not {str(node.value).lower()}")
    return node.value


def _converted(builder: Builder, node: Node, words: str, *, rate: bool) -> float:
    if builder.timeless and units.read_number(words) is None:
        raise Fault(node, f"this is a count or a factor, so must be a bare number, not {node.shown()}")
    with blaming(node):
        return (units.parse_rate if rate else units.parse_duration)(words, builder.unit)


def is_amount(node: Node) -> bool:
    """Whether it is meant as a number, a duration or a rate rather than as the name of a type."""
    if isinstance(node.value, str):
        return not re.match(r"\s*[^\W\d]", node.value) or units.read_number(node.value) is not None
    return not isinstance(node.value, list | dict)


def is_typed(node: Node) -> bool:
    """Whether it is a table with a `type`, as opposed to one whose keys are the user's names."""
    named = node.get("type")
    return named is not None and isinstance(named.value, str) and not is_amount(named)


@dataclass(frozen=True)
class Of:
    """An object of one of `bases`; if `usual` is given, a table need not name its type."""

    bases: tuple[type, ...]
    usual: type | None = None

    def __call__(self, builder: Builder, node: Node) -> object:
        return builder.make(node, self.bases, self.usual)


def one(cls: type) -> Of:
    return Of((cls,), cls)


@dataclass(frozen=True)
class Random:
    """A distribution, or one of `others`. A duration is a constant, and a rate is exponential."""

    others: tuple[type, ...] = ()

    def __call__(self, builder: Builder, node: Node) -> object:
        if isinstance(node.value, str):
            name, _, rest = node.value.partition(":")
            words = rest if builder.forms.find(name, (Distribution,)) is Exponential else node.value
            if units.is_rate(words):
                return Exponential(rate=_converted(builder, node, words, rate=True))
        return time(builder, node) if is_amount(node) else builder.make(node, (Distribution, *self.others))


distribution = Random()


def timeless(builder: Builder, node: Node) -> object:
    """A distribution of counts or factors."""
    before, builder.timeless = builder.timeless, True
    try:
        return distribution(builder, node)
    finally:
        builder.timeless = before


@dataclass(frozen=True)
class Many:
    """A list. One value stands for a list of one."""

    each: Kind

    def __call__(self, builder: Builder, node: Node) -> list[object]:
        return [self.each(builder, item) for item in node.listed()]


@dataclass(frozen=True)
class ByName:
    """A table whose keys are the user's names, of stations, sources or groups."""

    each: Kind

    def __call__(self, builder: Builder, node: Node) -> dict[str, object]:
        found = {}
        for name, item in node.table().items():
            with blaming(item):
                found[name] = self.each(builder, item)
        return found


def one_or_by_name(kind: Kind) -> Kind:
    """A table with a `mean` is taken for a distribution whose `type` was forgotten."""

    def read(builder: Builder, node: Node) -> object:
        named = isinstance(node.value, dict) and not is_typed(node) and node.value.keys().isdisjoint(("mean", "std"))
        return (ByName(kind) if named else kind)(builder, node)

    return read


def over_time(kind: Kind, what: str) -> Kind:
    """`[[time, value], ...]`."""

    def pair(builder: Builder, node: Node) -> object:
        if len(items := node.listed()) != 2:
            raise Fault(node, f"each item here is a pair, as in [[0, {what}], [time, {what}]]")
        return time(builder, items[0]), kind(builder, items[1])

    return Many(pair)


def number_or(cls: type, usual: type | None = None) -> Kind:
    def read(builder: Builder, node: Node) -> object:
        return number(builder, node) if is_amount(node) else builder.make(node, (cls,), usual)

    return read


def text_or(cls: type) -> Kind:
    def read(builder: Builder, node: Node) -> object:
        return (
            builder.make(node, (cls,), cls)
            if _names_a_type(builder, node, (cls,)) or isinstance(node.value, dict)
            else text(builder, node)
        )

    return read


def anything(builder: Builder, node: Node) -> object:
    """A value of which nothing is known, such as a parameter of a user's class. It is taken for what it looks like."""
    value = node.value
    if is_typed(node) or _names_a_type(builder, node, (object,)):
        return builder.make(node, (object,))
    if isinstance(value, list | dict):
        return (Many(anything) if isinstance(value, list) else ByName(anything))(builder, node)
    if not isinstance(value, str):
        return value
    if units.is_rate(value) or units.is_duration(value):
        return _converted(builder, node, value, rate=units.is_rate(value))
    if node.untyped:
        return _FLAGS[value] if value in _FLAGS else number(builder, node)
    return value


def _names_a_type(builder: Builder, node: Node, bases: tuple[type, ...]) -> bool:
    """Whether it is a short form with a colon. A bare word is left as text where text may be meant."""
    name, colon, _ = node.value.partition(":") if isinstance(node.value, str) else ("", "", "")
    return bool(colon) and builder.forms.find(name, bases) is not None
