"""What one cell may hold: a number, a duration, a time of day, a date or a stamp.

A column has few shapes (`00:00:00`, `0:00:00 AM`) however long it is. Each shape is matched once, and the digits of all
its cells are then read together by NumPy.
"""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from queuekit.logs.names import DAY, HOUR, UNITS

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

BLANKS = {"", "-", "--", "na", "n/a", "#n/a", "nan", "nat", "null", "none", "<na>", "\\n"}
_LONGEST = 64
_LARGEST = 1e30  # so that no sum or change of unit overflows
_ZEROS = str.maketrans("123456789", "0" * 9)
_DASHES = str.maketrans("\u2212\u2013\u2014\u2019", "---'", "\u200b\u200e\u200f")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?P<name>{'|'.join(_MONTHS)})[a-z]{{0,6}}\.?"
_YEAR = r"(?P<year>0000|00)"
_NTH = r"(?P<day>00?)(?:st|nd|rd|th|\.)?"
_DATES = (
    r"(?P<year>0000)[-/.](?P<month>00?)[-/.](?P<day>00?)",
    r"(?P<first>00?)[-/.] ?(?P<second>00?)[-/.] ?" + _YEAR,
    rf"{_NTH}[-/ ]?{_MONTH}[-/, ]*{_YEAR}",
    rf"{_MONTH}[-/ ]{_NTH}[-/, ]+{_YEAR}",
)
_SECONDS = r"(?P<s>00)(?:[.,](?P<fraction>0+))?"
_TIME = rf"(?P<h>00?)(?:[:.h](?P<m>00)(?:[:.]{_SECONDS})?|(?= ?[ap]))(?: ?(?P<half>[ap])\.? ?m?\.?)?"
_ZONE = r" ?(?P<zone>(?:z|utc|gmt)?(?:(?P<sign>[+-])(?P<zone_h>00?)(?::?(?P<zone_m>00))?)?)"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
_MOMENTS = (
    rf"(?P<minus>-)?(?P<h>0{{1,4}}):(?P<m>00)(?::{_SECONDS})?",
    *(rf"{_WEEKDAY}{date}(?:(?:t|,? +(?:at |- )?){_TIME}{_ZONE})?" for date in _DATES),
    rf"(?P<year>0000)(?P<month>00)(?P<day>00)[t ]?(?P<h>00)(?P<m>00){_SECONDS}{_ZONE}",
    rf"(?=.*[:aph]){_TIME}{_ZONE}",
)
_ELAPSED = rf"(?:(?P<days>0+) days?,? (?P<h>00?):)?(?P<m>00?):{_SECONDS}"
_PART = r"(0+(?:[.,]0+)?) ?([a-z]+)\.?"
_SPAN = rf"(?:pt?)?(?:{_PART},? ?)+"


class Form(IntEnum):
    BLANK = 0
    BAD = 1
    NUMBER = 2  # in no stated unit
    SPAN = 3  # a duration that states its unit, in seconds
    PAIR = 4  # 5:14, held as hours and minutes, in seconds
    CLOCK = 5  # 0:05:14, a time of day or a duration
    MOMENT = 6  # surely not a duration: it has a date, a zone, AM or PM


@dataclass(frozen=True)
class Style:
    """How a file writes what can be read in two ways. `thousands` has the marks that make `1,234` whole."""

    thousands: str = ""
    date_order: str = "day-first"


@dataclass
class Cells:
    """A column, read. `day` counts from 1970 and `offset` is the zone's, in seconds. NaN stands for what is absent."""

    form: NDArray[np.uint8]
    value: Floats
    day: Floats
    offset: Floats

    def are(self, *forms: Form) -> Mask:
        return np.isin(self.form, forms)


def parse(blocks: Iterable[str], size: int, style: Style) -> Cells:
    """Read `size` cells, given as blocks of text with a cell on each line."""
    cells = Cells(np.full(size, Form.BAD, np.uint8), *(np.full(size, np.nan) for _ in range(3)))
    done = 0
    for block in map(tidy, blocks):
        raw = np.frombuffer(block.encode("ascii", "replace"), np.uint8)
        starts = np.concatenate(([0], np.flatnonzero(raw == ord("\n")) + 1))
        shapes, codes = factorize(block.translate(_ZEROS).split("\n"))
        order = np.argsort(codes, kind="stable")
        for shape, rows in zip(shapes, np.split(order, np.cumsum(np.bincount(codes))[:-1]), strict=True):
            if shape in BLANKS:
                cells.form[done + rows] = Form.BLANK
            elif len(shape) <= _LONGEST and "0" in shape:
                _Shape(shape, raw[starts[rows, None] + np.arange(len(shape))], done + rows, cells).read(style)
        done += len(starts)
    bad = cells.are(Form.BAD) | (~cells.are(Form.BLANK) & ~(np.abs(cells.value) < _LARGEST))
    cells.form[bad], cells.value[bad], cells.day[bad] = Form.BAD, np.nan, np.nan
    return cells


def is_value(text: str) -> bool:
    """Whether a cell looks like a number or a time, and not like a name."""
    if len(text) > _LONGEST:
        return False
    shape = tidy(text.strip()).translate(_ZEROS)
    return "0" in shape and bool(
        _decimal_mark(shape, "") or _span_parts(shape) or any(re.fullmatch(p, shape) for p in (*_MOMENTS, _ELAPSED))
    )


def tidy(text: str) -> str:
    """Lower case, with plain spaces, digits and dashes, and without what spreadsheets add to keep a cell as text."""
    if not text.isascii():
        text = re.sub(r"(?m)^ +| +$", "", unicodedata.normalize("NFKC", text).translate(_DASHES))
    if "'" in text or '"' in text:
        text = re.sub(r"""(?m)^=?["']|["']$""", "", text)
    return text.lower()


def factorize(texts: Iterable[str]) -> tuple[list[str], Ints]:
    """The distinct texts in order of appearance, and the place of each text among them."""
    seen: dict[str, int] = {}
    codes = np.fromiter((seen.setdefault(text, len(seen)) for text in texts), np.int64)
    return list(seen), codes


def days_from_1970(year: Floats, month: Floats, day: Floats) -> Floats:
    """NaN where there is no such date."""
    months = ((year - 1970) * 12 + month - 1).astype(np.int64)
    first, following = (
        m.astype("datetime64[M]").astype("datetime64[D]").astype(np.float64) for m in (months, months + 1)
    )
    real = (year >= 1) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= following - first)
    return np.where(real, first + day - 1, np.nan)


def _decimal_mark(shape: str, thousands: str) -> str | None:
    """The decimal mark under which the shape is a number."""
    if re.fullmatch(r"[+-]?0{1,3}[.,]000", shape):
        return {".": ",", ",": "."}[shape[-4]] if shape[-4] in thousands else shape[-4]
    for mark, other in ".,", ",.":
        if re.fullmatch(rf"[+-]?(?=[.,]?0)(?:0{{1,3}}(?:[{other}' ]000)+|0*)(?:[{mark}]0*)?(?:e[+-]?0+)?", shape):
            return mark
    return None


def _span_parts(shape: str) -> list[re.Match[str]]:
    parts = list(re.finditer(_PART, shape)) if re.fullmatch(_SPAN, shape) else []
    return parts if all(part[2] in UNITS for part in parts) else []


@dataclass
class _Shape:
    """The cells of one shape: a row of `letters` for each of the `rows` of `cells`."""

    text: str
    letters: NDArray[np.uint8]
    rows: Ints
    cells: Cells

    def read(self, style: Style) -> None:
        for pattern in _MOMENTS:
            if match := re.fullmatch(pattern, self.text):
                return self._moment(match, style.date_order)
        if mark := _decimal_mark(self.text, style.thousands):
            self._store(Form.NUMBER, self._number(0, len(self.text), mark))
        elif match := re.fullmatch(_ELAPSED, self.text):
            self._store(Form.SPAN, self._field(match, "days") * DAY + self._clock(match))
        elif parts := _span_parts(self.text):
            each = [
                self._number(*part.span(1), _decimal_mark(part[1], style.thousands) or ".") * UNITS[part[2]]
                for part in parts
            ]
            self._store(Form.SPAN, np.sum(each, axis=0))

    def _store(self, form: Form, value: Floats) -> None:
        self.cells.form[self.rows], self.cells.value[self.rows] = form, value

    def _number(self, start: int, end: int, mark: str) -> Floats:
        kept = [at for at in range(start, end) if self.text[at] in "0e+-" + mark]
        letters = np.ascontiguousarray(self.letters[:, kept])
        letters[letters == ord(",")] = ord(".")
        with np.errstate(over="ignore"):
            value = letters.view(f"S{len(kept)}").ravel().astype(np.float64)
        if len(kept) < end - start:  # 0,123 has no thousands
            value[letters[:, 0] == ord("0")] = np.nan
        return value

    def _field(self, match: re.Match[str], name: str) -> Floats:
        start, end = match.span(name) if name in match.re.groupindex else (0, 0)
        return (self.letters[:, start:end] - 48.0) @ 10.0 ** np.arange(end - start - 1, -1, -1)

    def _clock(self, match: re.Match[str]) -> Floats:
        hours, minutes, seconds, fraction = (self._field(match, name) for name in ("h", "m", "s", "fraction"))
        real = (minutes < 60) & (seconds < 60)
        if half := match.groupdict().get("half"):
            real &= (hours <= 12) | (half == "p") & (hours < 24)
            hours = hours % 12 + (12 if half == "p" else 0)
        fraction /= 10.0 ** len(match["fraction"] or "")
        return np.where(real, hours * HOUR + minutes * 60 + seconds + fraction, np.nan)

    def _moment(self, match: re.Match[str], date_order: str) -> None:
        found, value = match.groupdict(), self._clock(match)
        if not any(found.get(name) for name in ("year", "half", "zone")):
            return self._store(Form.CLOCK if found["s"] else Form.PAIR, -value if found.get("minus") else value)
        if found["zone"]:
            offset = self._field(match, "zone_h") * HOUR + self._field(match, "zone_m") * 60
            self.cells.offset[self.rows] = -offset if found["sign"] == "-" else offset
        if found.get("year"):
            self.cells.day[self.rows] = day = self._day(match, date_order)
            value[np.isnan(day)] = np.nan
        self._store(Form.MOMENT, np.where(value <= DAY, value, np.nan))

    def _day(self, match: re.Match[str], date_order: str) -> Floats:
        year, month, day = (self._field(match, name) for name in ("year", "month", "day"))
        if name := match.groupdict().get("name"):
            month += _MONTHS.index(name) + 1
        elif "first" in match.re.groupindex:
            day, month = self._field(match, "first"), self._field(match, "second")
            if date_order == "month-first":
                day, month = month, day
            elif date_order == "year-first":
                day, year = year, day
        if len(match["year"]) == 2:
            year += np.where(year < 70, 2000, 1900)
        return days_from_1970(year, month, day)
