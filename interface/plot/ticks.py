"""Axes whose ticks read as durations, times of day, shares or counts, while the data stay as the model has them."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, Locator, MaxNLocator

from queuekit.plot.style import folded, letters, literal, room
from queuekit.plot.wording import DAY, SYMBOLS, Kind, Wording, number

_STEPS = [step * size for size in (1, 60) for step in (1, 2, 5, 10, 15, 30)] + [3600 * h for h in (1, 2, 3, 6, 12)]
_ROUND = [1, 2, 5, 10]


class RoundTimes(Locator):
    """Ticks at round seconds, minutes, hours or days, counted from `origin`."""

    def __init__(self, axis: Axis, wording: Wording, origin: float = 0.0) -> None:
        self._axis, self._wording, self._origin = axis, wording, origin

    def step(self) -> float:
        """The seconds between ticks."""
        low, high = sorted(self._axis.get_view_interval())
        width, height = room(self._axis.axes)
        most = np.clip(width / 48 if self._axis is self._axis.axes.xaxis else height / 26, 3, 8)
        least = float((high - low) * self._wording.seconds / most) or 1.0
        if self._wording.unit is not None and 1 <= least <= _STEPS[-1]:
            return next(step for step in _STEPS if step >= least)
        size = DAY if self._wording.unit is not None and least > 1 else 1.0
        power = size * 10.0 ** math.floor(math.log10(least / size))
        return next((step * power for step in _ROUND if step * power >= least), 10 * power)

    def __call__(self) -> Sequence[float]:
        step = self.step() / self._wording.seconds
        low, high = (np.sort(self._axis.get_view_interval()) + self._origin) / step
        return [n * step - self._origin for n in range(math.ceil(low - 1e-9), math.floor(high + 1e-9) + 1)]

    def duration(self, time: float, place: int | None = None) -> str:
        if self._wording.unit is None or not time:
            return number(time, 9)
        step = self.step()
        unit = next((name for name in ("d", "h", "min") if step >= SYMBOLS[name]), "s")
        return f"{number(time * self._wording.seconds / SYMBOLS[unit], 9)} {unit}"

    def time_of_day(self, time: float, place: int | None = None) -> str:
        day, hour = self._wording.moment(time, days=True).rsplit(", ", 1)
        return day if hour == "00:00" and self._wording.spans_days(*self._axis.get_view_interval()) else hour


def title(axis: Axis, text: str) -> None:
    ax = axis.axes
    width, height = room(ax)
    axis.set_label_text(literal(folded(text, letters(ax, 1.0 if axis is ax.xaxis else 0.9 * height / width))))


def durations(axis: Axis, wording: Wording, text: str) -> None:
    locator = RoundTimes(axis, wording)
    axis.set_major_locator(locator)
    axis.set_major_formatter(FuncFormatter(locator.duration))
    title(axis, text)


def moments(axis: Axis, wording: Wording) -> None:
    if wording.clock is None:
        durations(axis, wording, "time" if wording.unit is None else "time from the start")
        return
    locator = RoundTimes(axis, wording, wording.clock)
    axis.set_major_locator(locator)
    axis.set_major_formatter(FuncFormatter(locator.time_of_day))
    title(axis, "time" if wording.spans_days(*axis.get_view_interval()) else "time of day")


def numbers(axis: Axis, text: str, *, whole: bool = False) -> None:
    axis.set_major_locator(MaxNLocator("auto", integer=whole, steps=_ROUND, min_n_ticks=1 if whole else 2))
    axis.set_major_formatter(FuncFormatter(lambda value, _: number(round(value, 12), 9)))
    title(axis, text)


def shares(axis: Axis, text: str) -> None:
    axis.set_major_locator(MaxNLocator("auto", steps=_ROUND))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{number(round(100 * value, 10), 9)}%"))
    title(axis, text)


def of_figure(axis: Axis, wording: Wording, figure: str, text: str = "{}") -> None:
    """Ticks in the unit of `figure`, whose name takes the place of the braces in `text`."""
    kind, text = wording.kind(figure), text.format(wording.name(figure))
    if kind is Kind.TIME:
        durations(axis, wording, text)
    elif kind is Kind.SHARE:
        shares(axis, text)
    else:
        numbers(axis, f"{text}, per {wording.unit or 'unit of time'}" if kind is Kind.RATE else text)
