"""How the standard library's data is taken apart into simpler values, and put together again."""

from __future__ import annotations

import datetime as dt
import random
import zoneinfo
from collections import Counter, OrderedDict, defaultdict, deque
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache
from operator import attrgetter, index
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from queuekit.components import checks


class Unsavable(Exception):
    """Its message says what the thing is, and how to do without it."""


@dataclass(frozen=True)
class Codec:
    """A kind of node. What has no `fill` is made from its parts; the rest is made empty, so may be in a cycle.

    Attributes:
        make: takes the parts; if there is a `fill`, they are still as the file has them.
        keys: which of the parts are hashed.
    """

    name: str
    kind: type
    parts: Callable[[Any], Iterable[object]]
    make: Callable[..., object]
    fill: Callable[[Any, list[Any]], object] | None = None
    keys: slice | None = None


def flatten(table: Mapping[Any, object]) -> list[object]:
    return [part for pair in table.items() for part in pair]


def pair_up(parts: Iterable[Any]) -> dict[Any, Any]:
    rest = iter(parts)
    return dict(zip(rest, rest, strict=True))


def _table(name: str, kind: type) -> Codec:
    return Codec(name, kind, flatten, lambda *_: kind(), lambda v, parts: v.update(pair_up(parts)), slice(0, None, 2))


def _fill_defaultdict(table: defaultdict[object, object], parts: list[Any]) -> None:
    table.default_factory = parts[0]
    table.update(pair_up(parts[1:]))


def _make_random(state: tuple[object, ...]) -> random.Random:
    generator = random.Random(0)
    generator.setstate(state)
    return generator


_zones = cache(zoneinfo.available_timezones)


def _make_zone(key: str) -> zoneinfo.ZoneInfo:
    if key not in _zones():  # for a key is a path, and may lead to an import
        raise ValueError(f"this machine has no time zone {checks.show(key)}")
    return zoneinfo.ZoneInfo(key)


def _zone_parts(zone: zoneinfo.ZoneInfo) -> list[object]:
    if zone.key not in _zones():
        raise Unsavable("a time zone with no standard name")
    return [zone.key]


_DATE = ("year", "month", "day")
_TIME = ("hour", "minute", "second", "microsecond", "tzinfo", "fold")
_ALL = slice(None)

CODECS = (
    Codec("float", float, lambda v: [repr(v)], float),  # only those that JSON lacks
    Codec("int", int, lambda v: [hex(v)], lambda text: int(text, 16)),  # only long ones
    Codec("complex", complex, attrgetter("real", "imag"), complex),
    Codec("decimal", Decimal, lambda v: [str(v)], Decimal),
    Codec("fraction", Fraction, attrgetter("numerator", "denominator"), lambda n, d: Fraction(n, index(d))),
    Codec("bytes", bytes, lambda v: [v.hex()], bytes.fromhex),
    Codec("bytearray", bytearray, lambda v: [v.hex()], bytearray.fromhex),
    Codec("range", range, attrgetter("start", "stop", "step"), range),
    Codec("tuple", tuple, iter, lambda *parts: parts),
    Codec("frozenset", frozenset, iter, lambda *parts: frozenset(parts), keys=_ALL),
    Codec("list", list, iter, lambda *_: [], list.extend),
    Codec("set", set, iter, lambda *_: set(), set.update, _ALL),
    Codec(
        "deque",
        deque,
        lambda v: [v.maxlen, *v],
        lambda most, *_: deque(maxlen=most),
        lambda v, parts: v.extend(parts[1:]),
    ),
    _table("dict", dict),
    _table("ordered dict", OrderedDict),
    _table("counter", Counter),
    Codec(
        "default dict",
        defaultdict,
        lambda v: [v.default_factory, *flatten(v)],
        lambda *_: defaultdict(),
        _fill_defaultdict,
        slice(1, None, 2),
    ),
    Codec(
        "namespace",
        SimpleNamespace,
        lambda v: flatten(vars(v)),
        lambda *_: SimpleNamespace(),
        lambda v, parts: vars(v).update(pair_up(parts)),
        slice(0, None, 2),
    ),
    Codec("date", dt.date, attrgetter(*_DATE), dt.date),
    Codec("time", dt.time, attrgetter(*_TIME), lambda *parts: dt.time(*parts[:-1], fold=parts[-1])),
    Codec("datetime", dt.datetime, attrgetter(*_DATE, *_TIME), lambda *parts: dt.datetime(*parts[:-1], fold=parts[-1])),
    Codec("timedelta", dt.timedelta, attrgetter("days", "seconds", "microseconds"), dt.timedelta),
    Codec("timezone", dt.timezone, lambda v: v.__getinitargs__(), dt.timezone),
    Codec("zone", zoneinfo.ZoneInfo, _zone_parts, _make_zone),
    Codec("path", type(Path()), lambda v: [v.as_posix()], Path),
    Codec("random", random.Random, lambda v: [v.getstate()], _make_random),
)
