"""Fits a log's arrivals and patience, for days like the recorded ones."""

import itertools
import math
from dataclasses import replace
from datetime import timedelta

import numpy as np

from queuekit.components.checks import Floats
from queuekit.components.profile import RateProfile
from queuekit.logs.log import Log
from queuekit.studies.fitting import PatienceFit, fit_patience, fit_rates
from queuekit.studies.fitting.diagnostics import doubts_about_order

DAY = 86_400
_ACROSS_MIDNIGHT = 0.02  # if more of the customers are there at midnight, the days are not separate
_CLOCK_INTERVALS = (60, 300, 900, 1800, 3600, 7200, 14_400, 21_600, 43_200, DAY)
_MOST_INTERVALS = 32
_ARRIVALS_AN_INTERVAL = 60
_SLOTS = 6  # to an interval: how finely it is known when the log was being kept
_WHOLE_DAY = 0.75  # a group that spans this much of the opening hours was watched for all of them


def split_by_day(log: Log) -> Log:
    """A log of one group as a group for each calendar day, if it has several days that barely touch."""
    if not log.on_clock or len(log.groups) != 1:
        return log
    stay = sum(np.nan_to_num(part) for part in (log.wait, log.service) if part is not None)
    if np.mean((log.arrival + stay) // DAY > log.arrival // DAY) > _ACROSS_MIDNIGHT:
        return log
    days, group = np.unique(log.arrival // DAY, return_inverse=True)
    if len(days) == 1 or (np.ptp(log.arrival) < DAY and np.diff(log.arrival).max() < DAY / 4):  # one day, or one night
        return log
    names = (str(log.first_day + timedelta(day)) if log.first_day else f"day {day + 1:.0f}" for day in days)
    notes = [note for note in log.notes if "--group day" not in note]
    notes.append("Each calendar day is a group that starts empty; --group none joins them.")
    return replace(log, group=group, groups=tuple(names), notes=tuple(notes))


def arrivals_by_group(log: Log) -> list[Floats]:
    """Each group's arrivals on one clock: from the midnight before, or without times of day from its first arrival."""
    groups = np.split(log.arrival, np.flatnonzero(np.diff(log.group)) + 1)
    return [times - (times[0] // DAY * DAY if log.on_clock else times[0]) for times in groups]


def steady_gaps(log: Log) -> Floats | None:
    """The gaps between arrivals, if they look independent and alike from first to last."""
    gaps = np.concatenate([np.diff(times) for times in arrivals_by_group(log)])
    if not gaps.any():
        raise ValueError("the log has too few different arrival times to fit anything to; replay it instead")
    return gaps if np.ptp(gaps) <= 1e-9 * gaps.max() or not doubts_about_order(gaps) else None


def usual_interval(log: Log) -> float:
    """A round length, short enough to follow the day and long enough to hold some dozens of arrivals."""
    groups = arrivals_by_group(log)
    watched = min(_window(groups)[1] - _window(groups)[0], sum(times[-1] - times[0] for times in groups))
    least = watched * max(1 / _MOST_INTERVALS, min(_ARRIVALS_AN_INTERVAL / len(log.arrival), 1))
    if log.unit and 10 < least <= DAY:
        return next(length for length in _CLOCK_INTERVALS if length >= least)
    scale = 10.0 ** math.floor(math.log10(least))
    return next(step * scale for step in (1, 2, 5, 10) if step * scale >= least)


def rate_profile(log: Log, interval: float) -> RateProfile:
    """The rate in each `interval` over the groups that were watched then, and 0 when none was.

    Sittings at different hours must not count as quiet days for each other, so a short group is taken to be watched
    only from its first arrival to its last.
    """
    groups, slot = arrivals_by_group(log), interval / _SLOTS
    opens, closes = _window(groups)
    daily = log.on_clock and closes < DAY and math.isclose(DAY / interval, round(DAY / interval))
    size = round(DAY / slot) if daily else (int(closes // interval) + 1) * _SLOTS
    if size * len(groups) > 5_000_000:
        raise ValueError(f"intervals of {interval:g} are too short for so long a log; give longer ones")
    counts = np.full((len(groups), size), math.nan)
    for row, times in zip(counts, groups, strict=True):
        whole = times[-1] - times[0] >= _WHOLE_DAY * (closes - opens)
        first, last = (int(time // slot) for time in ((opens, closes) if whole else (times[0], times[-1])))
        row[first : last + 1] = np.bincount((times // slot).astype(np.int64) - first, minlength=last + 1 - first)
    listed = np.isfinite(counts)
    spread = fit_rates(
        np.flatnonzero(listed) * slot, counts=counts[listed], interval=interval, counted_every=slot, repeat=size * slot
    )
    # That spreads the arrivals of an interval over all of it, even where part was never watched.
    watched = listed.any(axis=0).reshape(-1, _SLOTS)
    rates = (np.array(spread.rates) * _SLOTS / watched.sum(axis=1).clip(1))[:, None] * watched
    steps = [(number * interval / _SLOTS, rate) for number, rate in enumerate(rates.ravel().tolist())]
    steps += [] if daily else [(size * interval / _SLOTS, 0.0)]
    changes = [next(same) for _, same in itertools.groupby(steps, key=lambda step: step[1])]
    return RateProfile(changes, repeat=DAY if daily else None)


def patience_fit(log: Log) -> PatienceFit | None:
    """Distributions of patience, if the log shows how long anyone waited before abandoning."""
    if log.wait is None or not (log.wait[log.abandoned] > 0).any():
        return None
    known = ~np.isnan(log.wait)
    return fit_patience(log.wait[known].clip(0), log.abandoned[known])


def _window(groups: list[Floats]) -> tuple[float, float]:
    """The earliest and the latest that anyone came."""
    return min(float(times[0]) for times in groups), max(float(times[-1]) for times in groups)
