"""From a table of counts or rates per interval to a RateProfile."""

import re

import numpy as np

from queuekit.components.profile import RateProfile
from queuekit.logs.cells import Floats, Form, Ints, factorize, tidy
from queuekit.logs.labels import read_labels
from queuekit.logs.log import Log
from queuekit.logs.messages import flag, quote
from queuekit.logs.names import DAY, HOUR, header_unit, words
from queuekit.logs.tables import Column, Table
from queuekit.logs.times import Times
from queuekit.studies.phrases import counted

_SIDE = r"(\d[\d:.]*) ?([ap]\.?m\.?)?"
_RANGE = re.compile(rf"(?!\d{{4}}-\d\d$)(.*\d )??{_SIDE} ?(?:-|to) ?{_SIDE}")


def read_intervals(table: Table, columns: dict[str, Column], skip_bad_rows: bool) -> Log:
    """Read the chosen columns, of which `arrival` says when each interval begins."""
    chosen = {role: column.name for role, column in columns.items()}
    role = "count" if "count" in columns else "rate"
    times = Times(table, columns | _split_ranges(columns["arrival"]))
    rows = _Intervals(times)
    cells = times.cells(role)
    placed = table.good.copy()
    table.reject(~(cells.are(Form.NUMBER) & (cells.value >= 0)), columns[role], f"is not a {role} of zero or more")
    skipped = table.skipped(skip_bad_rows)
    rate = cells.value / (rows.width if role == "count" and not _names_rate(columns[role]) else rows.per(columns[role]))
    return Log(
        profile=rows.profile(np.where(table.good, rate, np.nan), np.flatnonzero(placed)),
        unit="s" if rows.in_seconds else None,
        on_clock=bool(rows.daily),
        columns=chosen,
        notes=tuple(table.notes),
        skipped=skipped,
    )


def _names_rate(column: Column) -> bool:
    """`Calls per hour` is a rate, whatever the intervals; `Calls per 15 min` and `per half hour` are counts."""
    found = words(column.name)
    return header_unit(column.name) is not None and "half" not in found and not re.search(r"\d", column.name)


def _split_ranges(column: Column) -> dict[str, Column]:
    """If the cells are such as `6AM-7AM`, a column for each side."""
    written, codes = factorize(column)
    matches = [_RANGE.fullmatch(tidy(cell)) if len(cell) <= 64 else None for cell in written]
    # The end of "2024-03-01 09:00-05:00" is an offset.
    matches = [None if match and match[1] and match[2].count(":") == 2 else match for match in matches]
    if 2 * sum(map(bool, matches)) <= len(written):
        return {}
    sides = []
    for cell, match in zip(written, matches, strict=True):
        if match is None:
            sides.append((cell, ""))
            continue
        day, first, first_half, last, last_half = match.groups("")
        if last_half and not first_half:  # 9-10am, 11-12pm
            hours = [int(re.split(r"\D", side)[0][:4]) % 12 for side in (first, last)]
            first_half = last_half if hours[0] <= hours[1] else {"a": "pm", "p": "am"}[last_half[0]]
        sides.append((day + first + first_half, last + last_half))
    split = {"arrival": Column(column.name), "end": Column(column.name)}
    for side, each in enumerate(split.values()):
        each.extend([sides[code][side] for code in codes])
    return split


class _Intervals:
    """Each row's `day`, its `start` within that day, and its `width`. Plain numbers are one long day."""

    def __init__(self, times: Times) -> None:
        self.table, self.columns = table, columns = times.table, times.columns
        found, self.daily = times.moments([role for role in ("arrival", "end") if role in columns])
        for role, cells in found.items():
            table.reject(np.isnan(cells.value), columns[role], "gives no time")
        table.reject(found["arrival"].value < 0, columns["arrival"], "is negative")
        if not table.good.any():
            table.skipped(False)
        lead, scale = found["arrival"], 1.0
        self.in_seconds = self.daily or bool(lead.are(Form.SPAN).any())
        if not self.in_seconds and (unit := header_unit(columns["arrival"].name) or table.options.seconds):
            scale, self.in_seconds = unit, True
            self.daily = unit == HOUR and lead.value[table.good].max() <= 24
        self.start = lead.value * scale
        self.dated = self.daily and ("date" not in columns or scale == 1) and times.count_days("arrival", found)
        self.day = np.nan_to_num(lead.day).astype(np.int64) if self.dated else self._labelled_days()
        self.width = self._given_widths(found["end"].value * scale) if "end" in found else self._even_widths()
        self._check_overlaps(np.nan_to_num(lead.offset))

    def per(self, column: Column) -> float:
        """The length of time to which a rate refers."""
        unit = header_unit(column.name) or self.table.options.seconds
        if unit is not None and not self.in_seconds:
            raise ValueError(f"{quote(self.columns['arrival'].name)} has no unit: give {flag('unit', 's', 'min', 'h')}")
        if unit is None and self.in_seconds:
            if (self.width[self.table.good] != HOUR).any():
                raise ValueError(
                    f"{quote(column.name)} does not say per what: give {flag('unit', 'h', 'min', 's')}, "
                    f"or {flag('count', column.name)} if it is per interval"
                )
            self.table.notes.append(
                f"{quote(column.name)} is taken as per hour; {flag('unit', 'UNIT')} says otherwise."
            )
            return HOUR
        return unit or 1.0

    def profile(self, rate: Floats, rows: Ints) -> RateProfile:
        """The mean over the days. A NaN rate, from a bad row, leaves that day out of that interval's mean."""
        start, rate, day = self.start[rows], rate[rows], self.day[rows]
        if self.daily:
            start = start % DAY
        end = (start + self.width[rows]).round(9)
        days, span = len(np.unique(day)), (start[day == day.min()].min(), end[day == day.max()].max())
        if self.daily:  # the part of an interval beyond midnight goes to the start of the day
            over = end > DAY
            start, end = np.append(start, np.zeros(over.sum())), np.append(end.clip(0, DAY), end[over] - DAY)
            rate = np.append(rate, rate[over])
        edges = np.unique(np.concatenate(([0.0], start.round(9), end)))
        first, last = np.searchsorted(edges, start.round(9)), np.searchsorted(edges, end)

        def total(weights: Floats) -> Floats:
            return np.cumsum(np.bincount(first, weights, len(edges)) - np.bincount(last, weights, len(edges)))

        unread, present = total(np.isnan(rate) * 1.0), total(np.ones(len(rate)))
        seen = days - unread
        if self.dated and days > 1:  # an export may begin and end in the middle of a day
            seen -= (edges < span[0]) * 1.0 + (edges >= span[1])
        rates = np.where(total(np.where(rate > 0, 1.0, 0.0)) > 0, total(np.nan_to_num(rate)) / seen.clip(1), 0.0)
        if days > 1:
            absent = ((present > 0) & (present - unread < seen)).any()
            self.table.notes.append(
                f"The rates are the mean of {counted(days, 'day')}"
                + (", with no arrivals in an interval that a day does not list." if absent else ".")
            )
        if self.daily:
            self.table.notes.append("Time 0 is midnight, the day repeats, and the rate is 0 outside the intervals.")
        steps = [(time, rate) for time, rate in zip(edges.tolist(), rates.tolist(), strict=True)]
        return RateProfile([step for step in steps if step[0] < DAY], repeat=DAY) if self.daily else RateProfile(steps)

    def _labelled_days(self) -> Ints:
        column = self.columns.get("group") or self.columns.get("date")
        if column is not None:
            return read_labels(column)[1]
        if self.table.options.clock_jumps == "new-day":
            return np.cumsum(np.diff(np.nan_to_num(self.start), prepend=0) < 0)
        return np.zeros(len(self.start), np.int64)

    def _given_widths(self, end: Floats) -> Floats:
        if self.daily:
            for slack in 1, 60:  # 9:00-9:29 runs until 9:30
                if ((end + slack) % 300 == 0)[self.table.good].all():
                    end = end + slack
            if (end[self.table.good] <= 12 * HOUR).all() and (self.start == 12 * HOUR).any():
                raise ValueError(f"{quote(self.columns['arrival'].name)} needs AM and PM, or a 24-hour clock")
        width = np.where(self.daily & (end <= self.start), end + DAY, end) - self.start
        self.table.reject(~(width > 0), self.columns["end"], "is not after the start of the interval")
        return np.where(width > 0, width, 1.0)

    def _even_widths(self) -> Floats:
        column, start = self.columns["arrival"], self.start + self.dated * self.day * DAY
        steps, counts = np.unique(np.diff(np.unique(start[self.table.good])).round(9), return_counts=True)
        if not len(steps) or (self.daily and steps[np.argmax(counts)] > DAY):
            raise ValueError(
                f"{quote(column.name)} does not show intervals of a day or less: write each as 9:00-9:30, "
                f"or name a column of their ends with {flag('end', 'COLUMN')}"
            )
        width = steps[np.argmax(counts)]
        place = (start - start[self.table.good].min()) / width
        self.table.reject(
            np.abs(place - place.round()) > 1e-6,
            column,
            f"is out of step with the other intervals (if each row is one customer, give {flag('count', 'none')})",
        )
        return np.full(len(start), width)

    def _check_overlaps(self, offset: Floats) -> None:
        """Only rows of different kinds may cover the same time, and they are added up."""
        kind = read_labels(self.columns["kind"])[1] if "kind" in self.columns else np.zeros_like(self.day)
        rows = np.flatnonzero(self.table.good)
        start = self.start - offset
        rows = rows[np.lexsort((start[rows], self.day[rows], kind[rows]))]
        same = (np.diff(self.day[rows]) == 0) & (np.diff(kind[rows]) == 0)
        again = np.zeros(len(start), np.bool_)
        again[rows[1:]] = same & (np.diff(start[rows]) < self.width[rows[:-1]] - 1e-9)
        if again.any() and not self.dated and not self.day.any():
            raise ValueError(
                f"there is no date, and an interval comes again in {self.table.where(again)}: "
                f"if the rows are several days, give {flag('clock_jumps', 'new-day')}"
            )
        why = f"overlaps another interval (rows of different {flag('kind', 'COLUMN')} are added up)"
        self.table.reject(again, self.columns["arrival"], why)
