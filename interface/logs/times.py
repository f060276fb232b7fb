"""From columns of cells to times and durations in one unit."""

import re
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from queuekit.logs.cells import Cells, Floats, Form, Ints, Mask, days_from_1970, parse
from queuekit.logs.columns import LABELS
from queuekit.logs.days import infer_days
from queuekit.logs.messages import flag, quote
from queuekit.logs.names import DAY, HOUR, header_unit
from queuekit.logs.style import settle_style
from queuekit.logs.tables import Column, Table

_EXCEL_1970 = 25569
_CLOCKS = (Form.PAIR, Form.CLOCK, Form.MOMENT)


@dataclass
class Measure:
    """A column of times: `seconds` where the cell or header has a unit, `bare` where not, NaN elsewhere in each.

    `pairs` says that the bare ones were written `5:14`, so their unit is minutes or hours.
    """

    column: Column
    seconds: Floats
    bare: Floats
    pairs: bool = False

    @property
    def is_bare(self) -> bool:
        return not np.isnan(self.bare).all()

    def scaled(self, unit: float) -> Floats:
        """The values, with `unit` seconds to each bare 1."""
        return np.where(np.isnan(self.bare), self.seconds, self.bare * (max(unit, 60.0) if self.pairs else unit))


class Times:
    """The time columns of a table, by role."""

    def __init__(self, table: Table, columns: dict[str, Column]) -> None:
        self.table, self.columns = table, columns
        timed = [column for role, column in columns.items() if role not in LABELS]
        self.style, self._dates_known = settle_style(table, timed)
        self.first_day: date | None = None

    def cells(self, role: str) -> Cells:
        return parse(self.columns[role].blocks, len(self.table.lines), self.style)

    def duration(self, role: str, *, strict: bool = True) -> Measure:
        """A column of lengths of time. Unless `strict`, a cell that cannot be read counts as blank."""
        cells = self.cells(role)
        unreadable = cells.are(Form.BAD, Form.MOMENT)
        if strict:
            self.table.reject(unreadable, self.columns[role], "is not a duration")
        cells.value[unreadable] = np.nan
        pairs = cells.are(Form.PAIR)
        if pairs.any() and (cells.are(Form.CLOCK).any() or cells.value[cells.are(Form.NUMBER)].any()):
            cells.value[pairs] /= 60  # a stopwatch shows hours only once there are some
            cells.form[pairs] = Form.SPAN
        return self._measure(role, cells)

    def moments(self, roles: list[str]) -> tuple[dict[str, Cells], bool]:
        """Columns that say when, and whether they are on the clock. If so `value` is the time of day."""
        found = {role: self.cells(role) for role in roles}
        for role, cells in found.items():
            self._recognise_numbers(self.columns[role], cells)
        on_clock = bool(_mostly(found[roles[0]].are(*_CLOCKS), found[roles[0]]))
        for role, cells in found.items():
            if on_clock:
                cells.form[cells.are(Form.SPAN)] = Form.CLOCK  # a workbook's [h]:mm:ss
            wrong = ~cells.are(Form.BLANK, *(_CLOCKS if on_clock else (Form.NUMBER, Form.SPAN)))
            if on_clock:
                # Hours past 24 are a slip, unless the clock plainly runs on.
                late = cells.value > DAY
                wrong |= (cells.value < 0) | late & (late.sum() < max(2, 0.05 * len(late)))
            self.table.reject(wrong, self.columns[role], f"is not a {'date or time of day' if on_clock else 'number'}")
            cells.value[wrong] = np.nan
        if on_clock:
            self._afternoons(list(found.values()))
            for role, cells in found.items():
                self._add_date(cells, "date" if role == roles[0] else f"{role} date")
        return found, on_clock

    def timeline(self, roles: list[str], groups: Ints) -> tuple[dict[str, Measure], Ints | None]:
        """Put the columns on one axis, the first of them leading.

        On the clock, the axis is seconds from the first midnight, and the second result counts jumps to a new day.
        """
        found, on_clock = self.moments(roles)
        if not on_clock:
            return {role: self._measure(role, cells) for role, cells in found.items()}, None
        lead, sitting = found[roles[0]], np.zeros(len(groups), np.int64)
        dated = self.count_days(roles[0], found)
        if not dated:
            lead.day, sitting = infer_days(self.table, self.columns[roles[0]], lead.value, groups)
        utc, home = lead.day * DAY + lead.value - lead.offset, 0.0
        if not np.isnan(utc).all():
            self.table.reject(
                np.isnan(utc) & ~np.isnan(lead.value), self.columns[roles[0]], "has no offset, as others do"
            )
            home = lead.offset[np.nanargmin(utc)]
        measures: dict[str, Measure] = {}
        last = np.where(np.isnan(utc), lead.day * DAY + lead.value, utc + home)
        for role, cells in found.items():
            # A time with no offset is in the zone of its row's leading time, and the reverse.
            offset = np.where(np.isnan(cells.offset) | np.isnan(utc), lead.offset, cells.offset)
            clock = cells.value - np.nan_to_num(offset - home)
            # A bare time of day is the one nearest to the time before it.
            day = np.ceil((last - clock) / DAY - 0.5)
            seconds = (np.where(np.isnan(cells.day), day, cells.day) if dated else day) * DAY + clock
            last = np.where(np.isnan(seconds), last, seconds)
            measures[role] = Measure(self.columns[role], seconds, np.full(len(seconds), np.nan))
        return measures, sitting

    def count_days(self, lead: str, found: dict[str, Cells]) -> bool:
        """If the leading column has dates, count every column's days from its first."""
        cells = found[lead]
        if not _mostly(~np.isnan(cells.day), cells) and "date" not in self.columns:
            return False
        self.table.reject(np.isnan(cells.day) & ~np.isnan(cells.value), self.columns[lead], "has no date")
        first = min(cells.day[self.table.good & ~np.isnan(cells.day)].tolist(), default=0.0)
        for each in found.values():
            each.day -= first
        if self._dates_known:
            self.first_day = date(1970, 1, 1) + timedelta(first)
        return True

    def _measure(self, role: str, cells: Cells) -> Measure:
        column, pairs = self.columns[role], cells.are(Form.PAIR)
        bare = cells.are(Form.NUMBER, Form.PAIR) & (cells.value != 0)
        values = np.where(pairs, cells.value / HOUR, cells.value)
        measure = Measure(column, np.where(bare, np.nan, values), np.where(bare, values, np.nan), bool(pairs.any()))
        unit = header_unit(column.name)
        return measure if unit is None else Measure(column, measure.scaled(unit), np.full(len(values), np.nan))

    def _add_date(self, cells: Cells, role: str) -> None:
        undated = np.isnan(cells.day) & ~np.isnan(cells.value)
        if role in self.columns and undated.any():
            dates = self.cells(role)
            number = np.where(dates.are(Form.NUMBER), dates.value, 0).clip(0, 1e8)
            compact = days_from_1970(number // 10_000, number // 100 % 100, number % 100)
            serial = np.where((number > 20_000) & (number < 80_000), number // 1 - _EXCEL_1970, dates.day)
            cells.day[undated] = np.where((number > 1e7) & (number < 3e7), compact, serial)[undated]
            self.table.reject(undated & np.isnan(cells.day), self.columns[role], "is not a date")

    def _recognise_numbers(self, column: Column, cells: Cells) -> None:
        """Turn numbers that can only be Unix times, Excel's day numbers or `0930` into times on the clock."""
        unit, rows = header_unit(column.name), cells.are(Form.NUMBER)
        pairs = cells.are(Form.PAIR)
        if unit == 60 or (_mostly(pairs, cells) and (cells.value[pairs] >= 30 * HOUR).sum() > 0.1 * pairs.sum() + 1):
            cells.value[pairs] /= 60
            cells.form[pairs] = Form.CLOCK
            if unit is None:
                self.table.notes.append(f"{quote(column.name)} is read as minutes:seconds.")
        if not _mostly(rows, cells):
            return
        values, unit = cells.value[rows], unit or self.table.options.seconds
        middle, seconds = np.median(values), values * DAY
        if 9e8 < middle < 4e9 and unit != 0.001:
            what, seconds = "Unix time", values
        elif 9e11 < middle < 4e12:
            what, seconds = "Unix time in milliseconds", values / 1000
        elif (
            (30_000 < middle < 70_000 or values.max() < 1)
            and header_unit(column.name) is None
            and (np.abs(seconds - seconds.round()) < 0.05).all()
            and (np.abs(values - values.round(4)) > 1e-7).sum() >= 2
        ):
            what, seconds = "Excel's days", seconds.round() - (_EXCEL_1970 * DAY if middle > 1 else 0)
        elif values.min() >= 100 and (values % 100 < 60).all() and _is_military(column):
            what, seconds = "hours and minutes", values // 100 * HOUR + values % 100 * 60
        else:
            return
        self.table.notes.append(f"{quote(column.name)} is read as {what}.")
        cells.form[rows], cells.value[rows] = Form.MOMENT, (seconds % DAY).round(6)
        if middle > 30_000:
            cells.day[rows] = seconds // DAY
            wild = rows & ~((cells.day > 0) & (cells.day < 50_000))
            cells.form[wild], cells.day[wild] = Form.BAD, np.nan

    def _afternoons(self, columns: list[Cells]) -> None:
        """Mend a 12-hour clock with no AM or PM, which shows by going from 12:59 to 1:00."""
        if any(cells.are(Form.MOMENT).any() for cells in columns):
            return
        times = np.concatenate([cells.value for cells in columns])
        hours = np.unique(times[~np.isnan(times)] // HOUR)
        if len(hours) > 1 and (hours[0], hours[-1]) == (1, 12) and np.diff(hours).max() > 1:
            last = hours[np.argmax(np.diff(hours))]
            for cells in columns:
                cells.value[cells.value < (last + 1) * HOUR] += 12 * HOUR
            self.table.notes.append(f"The clock has no AM or PM; hours 1 to {last:.0f} are taken as the afternoon.")


def settle_units(table: Table, measures: dict[str, Measure], on_clock: bool) -> tuple[dict[str, Floats], bool]:
    """The values in one unit, and whether that is seconds. It is the log's own if nothing names one."""
    named = {unit for each in measures.values() if (unit := header_unit(each.column.name))}
    in_seconds = on_clock or any(each.pairs or np.nan_to_num(each.seconds).any() for each in measures.values())
    values = {}
    for role, measure in measures.items():
        unit = table.options.seconds or _unit_from_clocks(role, measures)
        if unit is None and in_seconds and measure.is_bare:
            unit = _likely_unit(measure, measures, named, on_clock)
            word = {0.001: "milliseconds", 1: "seconds", 60: "minutes", HOUR: "hours", DAY: "days"}[unit]
            table.notes.append(
                f"{quote(measure.column.name)} names no unit and is taken to be in {word}"
                f"{' and seconds' if measure.pairs and unit == 60 else ''}; {flag('unit', 'UNIT')} says otherwise."
            )
        values[role] = measure.scaled(unit or 1.0)
    return values, in_seconds or table.options.unit is not None


def _unit_from_clocks(role: str, measures: dict[str, Measure]) -> float | None:
    """The unit in which a duration agrees with the two times that it lies between."""
    first, second = {"service": ("start", "end"), "wait": ("arrival", "start")}.get(role, ("", ""))
    if first not in measures or second not in measures:
        return None
    ratios = (measures[second].seconds - measures[first].seconds) / measures[role].bare
    ratios = ratios[ratios > 0]
    return next((unit for unit in (0.001, 1.0, 60.0, HOUR) if len(ratios) and 0.5 < np.median(ratios) / unit < 2), None)


def _likely_unit(measure: Measure, measures: dict[str, Measure], named: set[float], on_clock: bool) -> float:
    lead = next(iter(measures.values()))
    to_the_second = on_clock and bool((np.nan_to_num(lead.seconds) % 60).any())
    if measure.pairs and (to_the_second or np.nanmax(measure.bare) >= 24):
        return 60.0
    if not measure.pairs:
        if len(named) == 1 and not any(each.pairs for each in measures.values()):
            return next(iter(named))
        # Judged by the longest of the durations, so that a log's waits and services get the same unit.
        typical = max(np.nanmedian(each.bare) for each in measures.values() if each.is_bare)
        if to_the_second and typical >= 10:
            return 1.0
    example = next(cell for cell, bare in zip(measure.column, measure.bare, strict=True) if not np.isnan(bare))
    choices = ("min", "h") if measure.pairs else ("s", "min", "h")
    doubt = "may be minutes:seconds or hours:minutes" if measure.pairs else "has no unit, though other times do"
    raise ValueError(f"{quote(example)} in {quote(measure.column.name)} {doubt}: give {flag('unit', *choices)}")


def _mostly(rows: Mask, cells: Cells) -> bool:
    return bool(2 * rows.sum() > (~cells.are(Form.BLANK, Form.BAD)).sum())


def _is_military(column: Column) -> bool:
    cells = set(column) - {""}
    return all(re.fullmatch(r"[012]\d{3}", cell) for cell in cells) and any(cell[0] == "0" for cell in cells)
