"""From a table with a row for each customer to a Log."""

from datetime import timedelta

import numpy as np

from queuekit.logs.cells import Floats, Ints, Mask
from queuekit.logs.days import is_newest_first
from queuekit.logs.labels import read_groups, read_kinds, read_outcomes, read_priorities
from queuekit.logs.log import Log
from queuekit.logs.messages import flag, quote
from queuekit.logs.names import DAY, HOUR
from queuekit.logs.tables import Column, Table
from queuekit.logs.times import Times, settle_units


def read_customers(table: Table, columns: dict[str, Column], skip_bad_rows: bool) -> Log:
    """Read the chosen columns. Those that turn out to be of no use are dropped from `columns`."""
    rows = _Customers(table, columns)
    abandoned = rows.abandoned()
    service = rows.service(abandoned)
    wait = rows.wait(abandoned, service)
    kinds = read_kinds(table, columns["kind"]) if "kind" in columns else None
    if kinds is None:
        columns.pop("kind", None)
    priority = read_priorities(table, columns["priority"]) if "priority" in columns else None
    skipped = table.skipped(skip_bad_rows)
    order, group, groups = rows.order()
    rows.note_oddities(order, group, abandoned, service, wait)
    return Log(
        arrival=rows.at["arrival"][order],
        service=None if service is None else service[order],
        wait=None if wait is None else wait[order],
        abandoned=abandoned[order],
        kind=None if kinds is None else np.array(kinds[0], object)[kinds[1][order]],
        priority=None if priority is None else priority[order],
        group=group,
        groups=groups,
        line=table.lines[order],
        unit="s" if rows.in_seconds else None,
        on_clock=rows.on_clock,
        first_day=rows.times.first_day,
        columns={role: column.name for role, column in columns.items()},
        notes=tuple(table.notes),
        skipped=skipped,
    )


class _Customers:
    """The rows in the order of the file. `at` holds each time column by role, in one unit."""

    def __init__(self, table: Table, columns: dict[str, Column]) -> None:
        self.table, self.columns, self.asked = table, columns, table.options.columns
        self.times = Times(table, columns)
        self.nothing = np.full(len(table.lines), np.nan)
        self.labels, self.group = ["all"], np.zeros(len(table.lines), np.int64)
        self._split_by("group")
        # Two times say more than a duration beside them, which is often rounded.
        self.service_from_times = columns.keys() >= {"start", "end"} and not self._is_asked("service")
        moments: list[str] = [role for role in ("arrival", "start", "end") if role in columns]
        measures, sitting = self.times.timeline(moments, self.group) if moments else ({}, None)
        self.on_clock = sitting is not None
        if not self.on_clock and "group" not in columns and "group" not in self.asked:
            self._split_by("date")  # plain numbers start again each day
        self.has_waits = "start" in columns and columns["start"] is not columns.get("arrival")
        self.has_waits &= not ("gap" in columns and self.on_clock)
        for role in "gap", "service", "wait":
            if role in columns:
                measures[role] = self.times.duration(role, strict=role != "service" or not self.service_from_times)
        self.at, self.in_seconds = settle_units(table, measures, self.on_clock)
        if "gap" in columns:
            self._add_up_gaps()
        else:
            table.reject(np.isnan(self.at["arrival"]), columns["arrival"], "gives no arrival time")
            self._check_headless()
        self._split_days(sitting)

    def abandoned(self) -> Mask:
        """Those marked so, and those whose service never started."""
        left = served = np.zeros(len(self.nothing), np.bool_)
        if "abandoned" in self.columns:
            left, served = read_outcomes(self.table, self.columns["abandoned"])
        elif self.table.options.abandoned_values is not None:
            raise ValueError(f"no column is known to mark abandoned calls: name it with {flag('abandoned', 'COLUMN')}")
        if "start" in self.at and self.asked.get("abandoned") != "none":
            unstarted = np.isnan(self.at["start"]) & ~(self._get("service") > 0) & ~served & ~left & ~self.table.short
            if (unstarted := unstarted & self.table.good).any():
                self.table.notes.append(
                    f"Taken as abandoned, since {quote(self.columns['start'].name)} is blank: "
                    f"{self.table.where(unstarted)}."
                )
            left = left | unstarted
        return left

    def service(self, abandoned: Mask) -> Floats | None:
        if self.service_from_times:
            service, sources = self._between("start", "end"), ["start", "end"]
        elif "service" in self.at:
            service, sources = self.at["service"], ["service"]
        elif self.at.keys() >= {"wait", "end"}:
            service, sources = self._between("arrival", "end") - self.at["wait"], ["wait", "end"]
        else:
            self.table.notes.append(f"No column gives service times; {flag('service', 'COLUMN')} names one.")
            return None
        for role in sources:
            self.table.reject(np.isnan(self.at[role]) & ~abandoned, self.columns[role], "leaves the service unknown")
        why = "is negative" if sources == ["service"] else "is before the start of service"
        self.table.reject((service < 0) & ~abandoned, self.columns[sources[-1]], why)
        return np.where(abandoned, np.nan, service)

    def wait(self, abandoned: Mask, service: Floats | None) -> Floats | None:
        stay = self.nothing if "gap" in self.columns and self.on_clock else self._between("arrival", "end")
        until_start = self._between("arrival", "start") if self.has_waits else self.nothing
        if self._is_asked("wait") or (not self.has_waits and "wait" in self.at):
            wait, source = self.at["wait"], "wait"
        elif self.has_waits:
            wait, source = until_start, "start"
        elif "end" in self.at and service is not None and "start" not in self.at:
            wait, source = (stay - service).round(9), "end"
        else:
            wait, source = self.nothing, "end"
        if self.on_clock and source in self.columns:
            self.table.reject((wait < -HOUR) & ~abandoned, self.columns[source], "makes the wait hours below zero")
        for shown in until_start, stay, self._get("wait"):  # each is better than the one before
            wait = np.where(abandoned & (shown >= 0), shown, wait)
        wait = np.where(abandoned & (wait < 0), np.nan, wait)
        if (unknown := abandoned & np.isnan(wait) & self.table.good).any():
            drawn = (abandoned & ~np.isnan(wait)).any()
            self.table.notes.append(
                f"Abandoned after an unknown wait: {self.table.where(unknown)}. In a replay they "
                + ("wait as long as another who abandoned." if drawn else "leave unless a server is free.")
            )
        return None if np.isnan(wait).all() else wait

    def order(self) -> tuple[Ints, Ints, tuple[str, ...]]:
        """The good rows by group and arrival, their groups, and the groups' names, the earliest group first."""
        rows, arrival = np.flatnonzero(self.table.good), self.at["arrival"]
        if is_newest_first(arrival[rows]):
            rows = rows[::-1]
        rows = rows[np.lexsort((self._get("start")[rows], arrival[rows]))]
        present, first = np.unique(self.group[rows], return_index=True)
        if self.times.first_day is not None:
            present = present[np.argsort(first)]
        places = np.zeros(len(self.labels), np.int64)
        places[present] = np.arange(len(present))
        rows = rows[np.argsort(places[self.group[rows]], kind="stable")]
        return rows, places[self.group[rows]], tuple(self.labels[code] for code in present)

    def note_oddities(
        self, order: Ints, group: Ints, abandoned: Mask, service: Floats | None, wait: Floats | None
    ) -> None:
        table, notes = self.table, self.table.notes
        if self.service_from_times and service is not None and "service" in self.columns:
            name = self.columns.pop("service").name
            differ = table.good & (np.abs(self.at["service"] - service) > (1.001 if self.on_clock else 0.01 * service))
            notes.append(
                f"Service is end minus start; {flag('service', name)} uses that column instead"
                + (f", which disagrees in {table.where(differ)}." if differ.any() else ".")
            )
        if "start" in self.columns and self.columns["start"] is self.columns.get("arrival"):
            notes.append(f"{quote(self.columns['start'].name)} is both the arrival and the start, so no wait is known.")
        if wait is not None and (early := table.good & (wait < 0)).any():
            notes.append(f"Negative waits are kept as recorded: {table.where(early)}.")
        if wait is not None and (unknown := table.good & np.isnan(wait) & ~abandoned).any():
            notes.append(f"Served after an unknown wait: {table.where(unknown)}.")
        if service is not None and (instant := table.good & (service == 0)).any():
            notes.append(f"Services that take no time are kept: {table.where(instant)}.")
        pauses = np.diff(self.at["arrival"][order])[np.diff(group) == 0]
        if self.on_clock and "group" not in self.asked and len(pauses) and pauses.max() > 6 * HOUR:
            notes.append(
                f"The log has pauses of up to {pauses.max() / HOUR:,.0f} hours, which a replay counts as idle time; "
                f"{flag('group', 'day')} replays each day by itself."
            )

    def _get(self, role: str) -> Floats:
        return self.at.get(role, self.nothing)

    def _is_asked(self, role: str) -> bool:
        return role in self.asked and role in self.columns

    def _between(self, first: str, second: str) -> Floats:
        return (self._get(second) - self._get(first)).round(6 if self.on_clock else 12)

    def _split_by(self, role: str) -> None:
        column = self.columns.pop(role, None)
        if column is not None and (found := read_groups(self.table, column)):
            (self.labels, self.group), self.columns["group"] = found, column
            if "group" not in self.asked and len(self.labels) > 1:
                self.table.notes.append(
                    f"Each {quote(column.name)} is a group that starts empty; {flag('group', 'none')} joins them."
                )

    def _split_days(self, sitting: Ints | None) -> None:
        if self.asked.get("group") == "day" and "group" not in self.columns:
            if not self.in_seconds:
                raise ValueError(f"the times have no unit, so they have no days: give {flag('unit', 's', 'min', 'h')}")
            days, self.group = np.unique(np.nan_to_num(self.at["arrival"]) // DAY, return_inverse=True)
            first = self.times.first_day
            self.labels = [str(first + timedelta(day)) if first else f"day {day + 1:.0f}" for day in days]
        elif sitting is not None and sitting.any() and "group" not in self.asked and "group" not in self.columns:
            self.labels, self.group = [f"day {day + 1}" for day in range(sitting.max() + 1)], sitting

    def _add_up_gaps(self) -> None:
        gaps, arrival = self.at["gap"], self.nothing.copy()
        order = np.argsort(self.group, kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(self.group[order])) + 1):
            gaps[rows[0]] = np.nan_to_num(gaps[rows[0]])  # nobody came before the first
            arrival[rows] = np.nancumsum(gaps[rows].clip(0))
        self.table.reject(~(gaps >= 0), self.columns["gap"], "is not a gap of zero or more")
        self.at["arrival"] = arrival

    def _check_headless(self) -> None:
        """Unnamed numbers that go up and down may as well be gaps."""
        if not (self.table.has_header or self.on_clock or "arrival" in self.asked):
            steps = np.diff(self.at["arrival"][self.table.good])
            if min((steps < 0).sum(), (steps > 0).sum()) > 0.2 * len(steps):
                raise ValueError(
                    "there is no header and the first column is not in order: say whether it holds arrival times, "
                    f"{flag('arrival', '1')}, or the gaps between them, {flag('gap', '1')}"
                )
