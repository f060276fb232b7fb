"""Argument checks. Each error names the argument, the value and the mend."""

from __future__ import annotations

import itertools
import math
import numbers
import reprlib
from collections.abc import Collection, Iterable
from typing import TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
T = TypeVar("T")

MOST_PARTS = 100_000
"""The most servers or queues that a stage takes."""


def show(value: object) -> str:
    """A value as it should appear in a message: short, and without NumPy's wrapping."""
    if isinstance(value, np.generic):
        value = value.item()
    return repr(value[:80]) if isinstance(value, str) else reprlib.repr(value)


def real(name: str, value: object) -> float:
    """Any number but NaN."""
    if type(value) not in (float, int) and (isinstance(value, bool) or not isinstance(value, numbers.Real)):
        raise TypeError(f"{name} must be a number, not {show(value)}")
    try:
        result = float(cast(float, value))
    except OverflowError:
        raise ValueError(f"{name} is too large at {show(value)}; use a smaller number") from None
    if math.isnan(result):
        raise ValueError(f"{name} must be a number, not nan")
    return result


def number(name: str, value: object, *, positive: bool = False, infinite: bool = False) -> float:
    """A time or a rate: 0 or more, or above 0 if `positive`, and finite unless `infinite`."""
    result = real(name, value)
    if result < 0 or (positive and result == 0):
        raise ValueError(f"{name} must be {'above 0' if positive else '0 or more'}, not {show(value)}")
    if math.isinf(result) and not infinite:
        raise ValueError(f"{name} must be finite, not {show(value)}")
    return result + 0.0  # turns -0.0 into 0.0


def count(name: str, value: object, *, least: int = 0, most: float = math.inf) -> int:
    """A whole number from `least` to `most`."""
    result = real(name, value)
    if not result.is_integer():
        raise ValueError(f"{name} must be a whole number, not {show(value)}")
    if result < least:
        raise ValueError(f"{name} must be {least} or more, not {show(value)}")
    if result > most:
        raise ValueError(f"{name} must be at most {most:,.0f}, not {show(value)}")
    return int(cast(float, value))


def limit(name: str, value: object, *, least: int = 0, most: float = math.inf) -> float:
    """A whole number as for `count`, or `math.inf` for no limit."""
    return math.inf if real(name, value) == math.inf else float(count(name, value, least=least, most=most))


def probability(name: str, value: object) -> float:
    result = real(name, value)
    if not 0 <= result <= 1:
        raise ValueError(f"{name} must be from 0 to 1, not {show(value)}")
    return result


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {show(value)}")
    return bool(value)


def text(name: str, value: object) -> str:
    if not isinstance(value, str) or not value:
        raise TypeError(f"{name} must be some text, not {show(value)}")
    return str(value)


def names(name: str, value: object) -> tuple[str, ...]:
    """One name or several, in order."""
    if isinstance(value, str):
        return (value,)
    if not isinstance(value, Iterable):
        raise TypeError(f"{name} must be a list of names, not {show(value)}")
    given = tuple(text(f"each of {name}", item) for item in value)
    return tuple(sorted(given)) if isinstance(value, set | frozenset) else given  # a set's order changes between runs


def instance(name: str, value: object, kind: type[T]) -> T:
    if not isinstance(value, kind):
        if isinstance(value, type) and issubclass(value, kind):
            mend = f"call it to make one: {value.__name__}(...)"
        else:
            ready = [sub.__name__ for sub in kind.__subclasses__() if sub.__module__ == kind.__module__]
            mend = f"write {next((name for name in ready if name[0] != '_'), kind.__name__)}(...), say"
        article = "an" if kind.__name__[0] in "AEIOU" else "a"
        raise TypeError(f"{name} must be {article} {kind.__name__}, not {show(value)}; {mend}")
    return value


def suggest(word: object, known: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest known one, or else the list."""
    import difflib

    known = list(known)
    near = difflib.get_close_matches(str(word), known, n=1)
    if near:
        return f"did you mean {near[0]!r}?"
    if not known:
        return "there are none to choose from"
    return "use one of " + ", ".join(map(repr, known[:20])) + (", ..." if len(known) > 20 else "")


def choice(name: str, value: object, known: Collection[str]) -> str:
    if not isinstance(value, str) or value not in known:
        raise ValueError(f"{name} cannot be {show(value)}; {suggest(value, known)}")
    return value


# Where the options belong that are most often given to the wrong thing.
_HOMES = {
    "queues=[SimQueue({}=...)]": ("capacity", "discipline"),
    "servers=[Server({}=...)]": ("speed", "skills", "breakdowns"),
    "arrivals=Source(..., {}=...)": ("priority", "patience", "balk", "retry", "batch", "entity", "plan"),
    "queuekit.replicate(model, {}=...)": ("replications", "precision", "workers"),
    "it where the model is run, as in simulate({}=...)": ("until", "customers", "warmup", "drain", "seed", "records"),
}


def keywords(owner: str, given: Iterable[str], known: Collection[str]) -> None:
    for word in given:
        if word not in known:
            mend = next((f"write {form.format(word)}" for form, words in _HOMES.items() if word in words), None)
            raise TypeError(f"{owner} has no option {word!r}; {mend or suggest(word, known)}")


def column(name: str, values: object, *, signed: bool = False, infinite: bool = False) -> Floats:
    """A read-only copy of a sequence of numbers: 0 or more unless `signed`, and finite unless `infinite`."""
    try:
        given = np.asarray(values)
        if given.dtype.kind not in "iufO" or given.ndim != 1:
            raise TypeError
        result = given.astype(np.float64)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be a flat sequence of plain numbers, not {show(values)}") from None
    good = ~np.isnan(result) if infinite else np.isfinite(result)
    if not signed:
        good &= result >= 0
    if not good.all():
        at = int(good.argmin())
        wanted = ("a number" if infinite else "a finite number") + ("" if signed else ", 0 or more")
        raise ValueError(f"{name}[{at}] is {show(result[at])}; it must be {wanted}")
    result.flags.writeable = False
    return result


def steps(name: str, pairs: object, what: str, repeat: object = None) -> tuple[list[float], list[object], float | None]:
    """Split `[(time, value), ...]` into times that rise from 0 and their values, and check the cycle's length."""
    try:
        rows = [(time, value) for time, value in cast("Iterable[tuple[object, object]]", pairs)]
    except (TypeError, ValueError):
        raise TypeError(f"{name} takes a list of (time, {what}) pairs, not {show(pairs)}") from None
    times = [number(f"a time in {name}", time) for time, _ in rows]
    if not times or times[0] != 0:
        raise ValueError(f"{name} must begin at time 0; put (0, {what}) first in {show(rows)}")
    for before, after in itertools.pairwise(times):
        if after <= before:
            raise ValueError(f"the times in {name} must rise, but {after:g} follows {before:g}; sort them")
    cycle = None if repeat is None else number("repeat", repeat, positive=True)
    if cycle is not None and cycle <= times[-1]:
        raise ValueError(
            f"repeat is the length of a cycle, so must be above the last time {times[-1]:g}, not {cycle:g}"
        )
    return times, [value for _, value in rows], cycle
