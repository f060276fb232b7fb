"""Numbers, durations and rates as people write them."""

from __future__ import annotations

import re
from fractions import Fraction

from queuekit.components import checks
from queuekit.logs.names import UNITS

# Exact, so that "90 s" in minutes is the very float that 1.5 is.
_SECONDS = {word: Fraction(str(seconds)) for word, seconds in UNITS.items()} | dict.fromkeys(
    ("week", "weeks"), Fraction(7 * 24 * 3600)
)
_USUAL = ("ms", "s", "min", "h", "day", "week")
_LONGEST = 100
_DECIMAL = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]{1,3})?"
_TERM = rf"({_DECIMAL})\s*([a-z]+)"
_DURATION = rf"([+-]?)((?>{_TERM}\s*)+)"
_CLOCK = r"([0-9]+):([0-5][0-9]):([0-5][0-9](?:\.[0-9]+)?)"
_RATE = rf"({_DECIMAL})\s*(?:/|per\s)\s*({_DECIMAL})?\s*([a-z]+)"


def parse_duration(text: str | float, unit: str | None = "s") -> float:
    """The length in `unit` of a duration such as `"3 min"`, `"1 h 30 min"` or `"0:05:14"`.

    A bare number is taken to be in `unit` already. With `unit=None`, only bare numbers are allowed.
    """
    if (bare := _bare("a duration", text)) is not None:
        return bare
    words = _tidy(text)
    if match := re.fullmatch(_CLOCK, words):
        seconds = int(match[1]) * 3600 + int(match[2]) * 60 + Fraction(match[3])
    elif match := re.fullmatch(_DURATION, words):
        terms = (Fraction(amount) * _seconds_in(word) for amount, word in re.findall(_TERM, match[2]))
        seconds = sum(terms, Fraction()) * (-1 if match[1] == "-" else 1)
    elif re.fullmatch(r"[0-9]+:[0-9]+", words):
        raise ValueError(
            f"{checks.show(text)} could be hours and minutes or minutes and seconds; write {words}:00 or 0:{words}"
        )
    elif is_rate(words):
        raise ValueError(f"{checks.show(text)} is a rate, where a duration such as '3 min' is needed")
    else:
        raise _not_a("duration", text, "'90 s', '2.5 min' or '1 h 30 min'")
    return _rounded(text, seconds / _target(text, unit))


def parse_rate(text: str | float, unit: str | None = "s") -> float:
    """How many for each `unit` a rate such as `"100/h"`, `"3 per day"` or `"40/15 min"` comes to.

    A bare number is taken to be for each `unit` already. With `unit=None`, only bare numbers are allowed.
    """
    if (bare := _bare("a rate", text)) is not None:
        return bare
    match = re.fullmatch(_RATE, _tidy(text))
    if match is None or not (span := Fraction(match[2] or 1) * _seconds_in(match[3])):
        raise _not_a("rate", text, "'100/h' or '40/15 min'")
    return _rounded(text, Fraction(match[1]) / span * _target(text, unit))


def seconds_in(unit: object) -> float:
    """The length of a unit of time."""
    return float(_seconds_in(unit))


def usual_name(unit: object) -> str:
    """`"min"` for `"Minutes"`."""
    return next(name for name in _USUAL if _SECONDS[name] == _seconds_in(unit))


def is_rate(text: str) -> bool:
    """Whether `text` is a number for each known unit of time."""
    match = re.fullmatch(_RATE, _tidy(text))
    return match is not None and match[3] in _SECONDS


def is_duration(text: str) -> bool:
    """Whether `text` is a length in known units of time."""
    words = _tidy(text)
    if re.fullmatch(_DURATION, words):
        return all(word in _SECONDS for _, word in re.findall(_TERM, words))
    return re.fullmatch(_CLOCK, words) is not None


def read_number(text: str) -> float | None:
    """The number that `text` is, if it is one. It is an int if it is written as one."""
    words = _tidy(text)
    if re.fullmatch(r"[+-]?[0-9]+", words):
        return int(words)
    return float(words) if re.fullmatch(rf"[+-]?(?:{_DECIMAL}|inf|infinity)", words) else None


def read_percentage(text: str) -> float | None:
    """The share that a text such as `"95%"` is, if it is one."""
    match = re.fullmatch(rf"({_DECIMAL})\s*%", _tidy(text))
    return None if match is None else _rounded(text, Fraction(match[1]) / 100)


def _tidy(text: object) -> str:
    words = str(text).strip()
    return " ".join(words.lower().split()) if len(words) <= _LONGEST else ""


def _bare(name: str, text: object) -> float | None:
    number = read_number(text) if isinstance(text, str) else text
    return None if number is None and text is not None else checks.real(name, number)


def _seconds_in(unit: object) -> Fraction:
    if not isinstance(unit, str) or _tidy(unit) not in _SECONDS:
        raise ValueError(f"{checks.show(unit)} is not a unit of time; use one of {', '.join(_USUAL)}")
    return _SECONDS[_tidy(unit)]


def _target(text: object, unit: str | None) -> Fraction:
    if unit is None:
        raise ValueError(
            f"{checks.show(text)} has a unit, but none is set for bare numbers and results; "
            'set one, as with unit = "min" at the top of a model file'
        )
    return _seconds_in(unit)


def _rounded(text: object, exact: Fraction) -> float:
    try:
        return float(exact)
    except OverflowError:
        raise ValueError(f"{checks.show(text)} is too large; use a smaller number") from None


def _not_a(what: str, text: object, examples: str) -> ValueError:
    comma = ", with a decimal point and no comma" if "," in str(text) else ""
    return ValueError(f"{checks.show(text)} is not a {what}; write it like {examples}{comma}")
