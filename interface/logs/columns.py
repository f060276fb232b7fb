"""Choosing a column for each role, from the caller's word or the usual names."""

import difflib
import re

from queuekit.logs import names
from queuekit.logs.cells import Form, Style, is_value, parse
from queuekit.logs.labels import is_flag
from queuekit.logs.messages import flag, quote, quoted
from queuekit.logs.tables import Table

LABELS = ("group", "kind", "priority", "abandoned")
_CUSTOMER_TIMES = {"gap", "service", "start", "wait"}


def choose_columns(table: Table) -> dict[str, int]:
    """The place of the column for each role that has one. A table of intervals has a `count` or a `rate`."""
    choice = _Choice(table)
    if not (table.has_header or choice.places.keys() & {"arrival", "gap"}):
        choice.by_position()
    elif not choice.intervals():
        choice.customers()
    return choice.places


class _Choice:
    def __init__(self, table: Table) -> None:
        self.table = table
        self.places: dict[str, int] = {}
        self.closed = set(table.options.columns)  # roles that are not to be recognised
        for role, name in table.options.columns.items():
            if (place := self._named(role, name)) is not None:
                self.places[role] = place

    def by_position(self) -> None:
        width = len(self.table.names)
        if width > 2:
            raise ValueError(
                f"the table has {width} columns and no header: name them by number, "
                f"such as {flag('arrival', '1')} and {flag('service', '2')}"
            )
        free = [place for place in range(width) if place not in self.places.values()]
        roles = ["arrival"] if self.closed & {"service", "count", "rate"} else ["arrival", "service"]
        self.places |= zip(roles, free, strict=False)
        self._require_arrival()
        self.table.notes.append("There is no header, so the columns are taken by their order.")

    def intervals(self) -> bool:
        """Choose the columns of a table of counts or rates, if this is one."""
        if not self.places.keys() & {"count", "rate"}:
            if self.places.keys() & _CUSTOMER_TIMES or self.closed & {"count", "rate"}:
                return False
            amounts = {*self._candidates("count"), *self._candidates("rate")}
            arrivals = {*self._candidates("arrival", 0), *self._candidates("start", 0)} - amounts
            starts = {place for role in ("interval", "arrival", "start", "date") for place in self._candidates(role)}
            if not amounts or not (starts - amounts or "arrival" in self.places):
                return False
            if arrivals and any(self._candidates(role) for role in (*_CUSTOMER_TIMES, "end")):
                return False
            self._take("rate")
            if "rate" not in self.places:
                self._take("count")
        for like in "interval", "arrival", "start":
            self._take("arrival", like)
        self._take("end")
        self._take_dates()
        self._take("kind")
        self._require_arrival()
        return True

    def customers(self) -> None:
        if "gap" not in self.places:
            self._take("arrival", worst=0)
            if len(self._candidates("arrival")) == 1 or not self._candidates("gap"):
                self._take("arrival")
        if "arrival" not in self.places:
            self._take("gap")
        if not self.places.keys() & {"arrival", "gap"}:
            self._arrival_from_start()
        self._take("start", needed="wait" not in self.places or "service" not in self.places)
        self._take("end", needed="service" not in self.places)
        self._take("service", needed=not self.places.keys() >= {"start", "end"})
        if "start" not in self.places or self._candidates("abandoned"):
            self._take("wait", needed="start" not in self.places)
        self._take_dates()
        self._require_arrival()
        for role in LABELS:
            self._take(role)

    def _arrival_from_start(self) -> None:
        """`Call started` is the arrival where no other column is."""
        for place in self._candidates("start", 1, only=True)[:1]:
            if "arrival" not in self.closed:
                self.places["arrival"] = place
                has_own = any(self._candidates(role) or role in self.closed for role in ("start", "service", "wait"))
                if not has_own and (self._candidates("end") or "end" in self.places):
                    self.places["start"] = place

    def _take_dates(self) -> None:
        dates = [place for place in self._free() if self._holds(place, "dates")]
        for role, date in ("arrival", "date"), ("start", "start date"), ("end", "end date"):
            if role in self.places and date not in self.closed:
                own = [p for p in dates if names.key(self.table.names[p]) == names.key(self._name(role))]
                self.places |= zip([date], own, strict=False)
        self._take("date")
        if not self.places.keys() & {"arrival", "gap"} and "date" in self.places:
            self.places["arrival"] = self.places.pop("date")
        elif "date" not in self.places and "date" not in self.closed and "group" not in self.closed:
            days = [p for p in self._free() if names.plain(self.table.names[p]) in ("day", "weekday", "date")]
            self.places |= zip(["group"], [p for p in days if self.table.sample(p)], strict=False)

    def _require_arrival(self) -> None:
        if not self.places.keys() & {"arrival", "gap"}:
            have = self.table.names
            empty = [name for place, name in enumerate(have) if names.is_known(name) and not self.table.sample(place)]
            if empty:
                raise ValueError(f"no arrivals were found, and the first rows are blank in {quoted(empty)}")
            raise ValueError(
                f"none of the columns {quoted(self.table.names)} is known to hold arrival times: "
                f"name it with {flag('arrival', 'COLUMN')}, or the gaps between arrivals with {flag('gap', 'COLUMN')}"
            )

    def _take(self, role: str, like: str = "", *, worst: int = 1, needed: bool = True) -> None:
        """Give the role to the column with the best name. A tie is an error if the role is `needed`."""
        if role in self.places or role in self.closed:
            return
        for rank in range(worst + 1):
            found = self._candidates(like or role, rank, only=True)
            if len(found) > 1 and needed:
                tied = [self.table.names[place] for place in found]
                choices = tied if len(set(tied)) == len(tied) else [str(place + 1) for place in found]
                raise ValueError(
                    f"the columns {quoted(tied)} could each be the {role} column: choose with "
                    + flag(role, *choices[:4], *(["none"] if role in LABELS else []))
                )
            if found:
                self.places |= zip([role], found if len(found) == 1 else [], strict=False)
                return

    def _candidates(self, role: str, worst: int = 1, *, only: bool = False) -> list[int]:
        if role in self.closed:
            return []
        ranks = [worst] if only else range(worst + 1)
        found = [p for p in self._free() if names.rank(self.table.names[p], role) in ranks and self._suits(p, role)]
        # Of "Arrival date" and "Arrival time", the first is only the date.
        timed = [place for place in found if not self._holds(place, "dates")]
        return timed if timed and role != "date" else found

    def _suits(self, place: int, role: str) -> bool:
        """Whether the cells bear the name out: `Answered` may hold times or yes and no, `Service` times or names."""
        sample, name = self.table.sample(place), self.table.names[place]
        if role == "date":
            return self._holds(place, "days")
        if role in ("count", "rate"):
            return self._holds(place, "numbers")
        flags = names.key(name) in ("answered", "served", "completed") and all(map(is_flag, sample))
        if role == "abandoned":
            return not self._holds(place, "values") or all(map(is_flag, sample)) or names.rank(name, role) == 0
        if role == "kind" and names.key(name) == "service":
            return bool(sample) and not any(re.search(r"\d", cell) for cell in sample)
        if role in LABELS:
            return bool(sample)
        return not flags and any(re.search(r"\d", cell) for cell in sample)

    def _holds(self, place: int, what: str) -> bool:
        """Whether most of the first cells are `values`, `numbers`, `days` (dates in any form) or bare `dates`."""
        sample = self.table.sample(place)[:40]
        if not sample or what == "values":
            return 2 * sum(map(is_value, sample)) > len(sample)
        text = "\n".join(" ".join(cell.split()) for cell in sample)
        cells, swapped = (parse([text], len(sample), Style("", order)) for order in ("day-first", "month-first"))
        dated = (cells.day == cells.day) | (swapped.day == swapped.day)
        if what == "dates":
            return bool(2 * dated.sum() > len(sample) and not ((cells.value > 0) | (swapped.value > 0))[dated].any())
        numbers = cells.are(Form.NUMBER)
        return bool(
            2 * (numbers if what == "numbers" else dated | numbers & (cells.value > 20_000)).sum() > len(sample)
        )

    def _free(self) -> list[int]:
        # The same column may give both the date and the group.
        taken = {place for role, place in self.places.items() if role != "group"}
        return [place for place in range(len(self.table.names)) if place not in taken]

    def _name(self, role: str) -> str:
        return self.table.names[self.places[role]]

    def _named(self, role: str, name: str) -> int | None:
        have = self.table.names
        exact = [place for place, each in enumerate(have) if each == name]
        found = exact or [place for place, each in enumerate(have) if names.plain(each) == names.plain(name)]
        if len(found) > 1:
            numbers = [str(place + 1) for place in found]
            raise ValueError(f"several columns are called {quote(name)}: give its number, {flag(role, *numbers)}")
        if found:
            return found[0]
        if name.isdecimal() and 1 <= int(name) <= len(have):
            return int(name) - 1
        if name == "none" or (role, name) == ("group", "day"):
            return None
        close = difflib.get_close_matches(name, have, 1)
        hint = f" Did you mean {quote(close[0])}?" if close else ""
        raise ValueError(f"there is no column {quote(name)} for {role}.{hint} The columns are {quoted(have)}")
