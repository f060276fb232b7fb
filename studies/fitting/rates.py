"""Arrival rates by interval, from arrival times or from counts."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from queuekit.components import checks
from queuekit.components.checks import Floats
from queuekit.components.profile import RateProfile
from queuekit.studies.fitting.diagnostics import excess_variance, warn

_MOST_INTERVALS = 5_000_000
_ROUNDING = 1e-7  # of an interval: 0.3 falls in the fourth interval of 0.1, though 0.3 / 0.1 is below 3


def fit_rates(
    times: ArrayLike | None = None,
    *,
    counts: ArrayLike | None = None,
    interval: float,
    counted_every: float | None = None,
    repeat: float | None = None,
    until: float | None = None,
) -> RateProfile:
    """Estimate an arrival rate for each `interval`, from time 0 on: the arrivals seen over the time watched.

    Warns with `DataWarning` if the rate changes within an interval, if arrivals come in bunches, or if the cycles
    differ by more than Poisson arrivals would.

    Args:
        times: Arrival times, in any order. With `counts`, the time at which each count began. A time of the cycle
            that is never listed has no arrivals, and one listed in only some cycles is averaged over those.
        counts: Arrivals in consecutive intervals, or a table with a row for each cycle. NaN is a count not made.
        interval: How long each rate of the profile holds.
        counted_every: The time that one count covers, if `interval` is to span several.
        repeat: The length of a cycle, such as a day. All cycles are folded onto one, and the profile repeats. A table's
            cycle is as long as a row unless this is longer, when nobody arrives in the remainder.
        until: When the watch for arrival `times` ended; by default, with the interval of the last arrival.
    """
    interval = checks.number("interval", interval, positive=True)
    if repeat is not None:
        repeat = checks.number("repeat", repeat, positive=True)
        _multiple("repeat", repeat, "interval", interval)
    if counts is not None:
        if until is not None:
            raise ValueError("until goes with arrival times: counts say for themselves when they end, so leave it out")
        width = interval if counted_every is None else checks.number("counted_every", counted_every, positive=True)
        merged = _multiple("interval", interval, "counted_every", width)
        cycles, repeat = _counts_by_cycle(times, counts, width, repeat)
        rates, doubts = _rates_of_counts(cycles, width, merged), []
    elif times is None or counted_every is not None:
        raise TypeError("fit_rates needs arrival times alone, or counts= (which counted_every describes)")
    else:
        arrivals = checks.column("times", times)
        cycles, rates = _count_arrivals(arrivals, interval, repeat, until)
        doubts = _doubts_within_intervals(arrivals, interval, until)
    if (excess := excess_variance(cycles)) is not None:
        empty = int(np.sum(np.isfinite(cycles).any(axis=1) & (np.nansum(cycles, axis=1) == 0)))
        doubts.append(
            f"The cycles are not alike: counts vary between them {excess:.1f} times as much as Poisson arrivals would"
            + (f", and {empty} with no arrivals are averaged in" if empty else "")
            + ". One profile will understate the waits on busy days: fit each kind of day apart."
        )
    warn(doubts)
    return RateProfile([(index * interval, rate) for index, rate in enumerate(rates.tolist())], repeat=repeat)


def _multiple(name: str, length: float, unit_name: str, unit: float) -> int:
    if not math.isclose(length / unit, round(length / unit), rel_tol=1e-9):
        raise ValueError(f"{name}={length:g} must be a whole number of times {unit_name}={unit:g}: change one of them")
    return round(length / unit)


def _slots(times: Floats, width: float) -> NDArray[np.int64]:
    return np.floor(times / width + _ROUNDING).astype(np.int64)


def _blank_cycles(first: int, end: int, width: float, repeat: float | None) -> tuple[Floats, int]:
    """A table of NaN with a row for each cycle from that of slot `first` to slot `end`, and the slot of its corner."""
    length = end if repeat is None else round(repeat / width)
    rows = math.ceil(end / length) - first // length
    if rows * length > _MOST_INTERVALS:
        raise ValueError(
            f"the data span {rows * length:,} intervals of {width:g}: lengthen the interval, and count times from the "
            "start of the first day"
        )
    return np.full((rows, length), np.nan), first // length * length


def _count_arrivals(
    arrivals: Floats, interval: float, repeat: float | None, until: float | None
) -> tuple[Floats, Floats]:
    """The counts of whole intervals, a row a cycle, and the rates, which also use one that `until` cuts short."""
    if not arrivals.size:
        raise ValueError("times is empty: give at least one arrival time")
    slots = _slots(arrivals, interval)
    watched = float(slots.max() + 1)
    if until is not None:
        if checks.number("until", until, positive=True) < arrivals.max():
            raise ValueError(f"until={until:g} is before the last arrival, at {arrivals.max():g}: raise it")
        watched = until / interval
    end = max(1, math.ceil(watched - _ROUNDING))
    slots = np.minimum(slots, end - 1)
    cycles, corner = _blank_cycles(int(slots.min()), end, interval, repeat)
    cycles.flat[: end - corner] = np.bincount(slots - corner, minlength=end - corner)
    exposure = np.clip(watched - corner - np.arange(cycles.size), 0, 1).reshape(cycles.shape)
    seen = exposure.sum(axis=0)
    rates = np.nansum(cycles, axis=0) / (np.where(seen > 0, seen, 1) * interval)
    return np.where(exposure > 1 - _ROUNDING, cycles, np.nan), rates


def _counts_by_cycle(
    times: ArrayLike | None, counts: ArrayLike, width: float, repeat: float | None
) -> tuple[Floats, float | None]:
    """The counts with a row a cycle, and the length of the cycle."""
    try:
        given = np.asarray(counts, dtype=np.float64)
    except (TypeError, ValueError):
        raise TypeError(f"counts must be numbers, in rows of equal length, not {checks.show(counts)}") from None
    if not given.size or given.ndim not in (1, 2):
        raise ValueError(f"counts must be a column or a table with a row a cycle, not an array of shape {given.shape}")
    checks.column("counts", np.where(np.isnan(given), 0, given).ravel())
    if times is not None:
        starts = checks.column("times", times)
        if starts.shape != given.shape:
            raise ValueError(f"times has shape {starts.shape} and counts {given.shape}: give one time for each count")
        slots = _slots(starts, width)
        if (off := np.abs(starts / width - slots) > 1e-3).any():
            raise ValueError(
                f"a count begins at {starts[off][0]:g}, which is not a multiple of {width:g}: "
                "set counted_every to the time that one count covers"
            )
        distinct, listed = np.unique(slots, return_counts=True)
        if listed.max() > 1:
            raise ValueError(f"two counts begin at {distinct[listed.argmax()] * width:g}: add them up, or drop one")
    elif given.ndim == 2:
        row = given.shape[1] * width
        repeat = row if repeat is None else repeat
        if row > repeat * (1 + 1e-9):
            raise ValueError(f"a row of counts covers {row:g}, more than repeat={repeat:g}: give a row for each cycle")
        slots = np.add.outer(np.arange(len(given)) * round(repeat / width), np.arange(given.shape[1])).ravel()
    else:
        slots = np.arange(given.size)
    cycles, corner = _blank_cycles(int(slots.min()), int(slots.max()) + 1, width, repeat)
    cycles.flat[slots - corner] = given.ravel()
    unknown = np.setdiff1d(slots % cycles.shape[1], np.nonzero(np.isfinite(cycles))[1])
    if unknown.size:
        start = unknown[0] * width
        raise ValueError(
            f"counts has only NaN for the interval from {start:g}: give a count, or 0 if nobody could come"
        )
    return cycles, repeat


def _rates_of_counts(cycles: Floats, width: float, merged: int) -> Floats:
    rates = np.nansum(cycles, axis=0) / (np.maximum(np.isfinite(cycles).sum(axis=0), 1) * width)
    # A last interval that the counts only begin keeps the rate of that beginning.
    starts = np.arange(0, rates.size, merged)
    return np.add.reduceat(rates, starts) / np.diff(starts, append=rates.size)


def _doubts_within_intervals(arrivals: Floats, interval: float, until: float | None) -> list[str]:
    """Split each interval into equal parts, which Poisson arrivals at a steady rate would fill alike."""
    steps = np.diff(np.unique(arrivals))
    ticks = round(interval / steps.min()) if steps.size else 1
    # On a coarse clock the parts must hold equally many ticks.
    parts = next((parts for parts in (4, 3, 5, 2, 7) if ticks > 1000 or (ticks and ticks % parts == 0)), None)
    if parts is None:
        return []
    slots, part = np.divmod(_slots(arrivals, interval / parts), parts)
    whole = slots < (slots.max() if until is None else math.floor(until / interval + _ROUNDING))
    occupied, column = np.unique(slots[whole], return_inverse=True)
    counts = np.zeros((parts, occupied.size))
    np.add.at(counts, (part[whole], column), 1)
    if (excess := excess_variance(counts)) is None:
        return []
    return [
        f"Arrivals within an interval are not steady and independent: counts in its parts vary {excess:.1f} times as "
        "much as Poisson arrivals would. Shorten the interval, or if people come in groups, model batches."
    ]
