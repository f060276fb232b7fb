"""`read_log`: open a table, choose its columns, and read customers or intervals from them."""

import os
from numbers import Integral
from typing import TYPE_CHECKING

from queuekit.logs.columns import choose_columns
from queuekit.logs.customers import read_customers
from queuekit.logs.intervals import read_intervals
from queuekit.logs.log import Log
from queuekit.logs.options import Options
from queuekit.logs.tables import open_table

if TYPE_CHECKING:
    import pandas as pd


def read_log(
    source: "str | os.PathLike[str] | pd.DataFrame",
    *,
    arrival: str | int | None = None,
    gap: str | int | None = None,
    service: str | int | None = None,
    start: str | int | None = None,
    end: str | int | None = None,
    wait: str | int | None = None,
    date: str | int | None = None,
    group: str | int | None = None,
    kind: str | int | None = None,
    priority: str | int | None = None,
    abandoned: str | int | None = None,
    count: str | int | None = None,
    rate: str | int | None = None,
    abandoned_values: str | None = None,
    unit: str | None = None,
    date_order: str | None = None,
    clock_jumps: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    skip_bad_rows: bool = False,
) -> Log:
    """Read a log of customers, or a table of counts or rates per interval, from text, .xlsx or a DataFrame.

    Columns are recognised from their usual names. To choose one, give its name or its number from 1; `"none"` leaves
    the role empty. `print(log)` shows what was chosen and assumed.

    Args:
        source: A path or a pandas DataFrame.
        arrival: The column of arrival times, or of the times at which intervals begin.
        gap: The column of times between arrivals, in place of `arrival`.
        service: The column of service times. By default service is `end` minus `start` where the log has both.
        start: The column of times at which service started.
        end: The column of times at which the customer left, or at which intervals end.
        wait: The column of observed waits. By default the wait is `start` minus `arrival`.
        date: The column with the date of each arrival.
        group: The column that splits the log into parts that each start empty, or `"day"` for calendar days.
        kind: The column with the kind of customer.
        priority: The column of priorities; lower goes first.
        abandoned: The column that marks those who left without service.
        count: The column of arrivals in each interval.
        rate: The column of arrival rates in each interval.
        abandoned_values: The values of the `abandoned` column that mean so, separated by commas.
        unit: The unit of plain numbers whose header names none: `"ms"`, `"s"`, `"min"`, `"h"` or `"days"`.
        date_order: `"day-first"`, `"month-first"` or `"year-first"`.
        clock_jumps: What it means when a clock with no date jumps back by hours: `"new-day"` or `"same-day"`.
        decimal: The decimal mark, `"point"` or `"comma"`.
        encoding: The encoding of a text file, such as `"cp1251"`.
        sheet: The name of the sheet of a workbook.
        skip_bad_rows: Go on without the rows that cannot be read, and list them in `Log.skipped`.

    Raises:
        ValueError: The log is ambiguous, has bad rows or is beyond a limit. The message names what settles it.
        OSError: The file cannot be opened.
    """
    named = {
        "arrival": arrival,
        "gap": gap,
        "service": service,
        "start": start,
        "end": end,
        "wait": wait,
        "date": date,
        "group": group,
        "kind": kind,
        "priority": priority,
        "abandoned": abandoned,
        "count": count,
        "rate": rate,
    }
    for role, name in named.items():
        if isinstance(name, bool) or not isinstance(name, str | Integral | None):
            raise TypeError(f"{role} must be the name or number of a column, not {name!r}")
    asked = {role: str(name) for role, name in named.items() if name is not None}
    table = open_table(
        source, Options(asked, abandoned_values, unit, date_order, clock_jumps, decimal, encoding, sheet)
    )
    places = choose_columns(table)
    loaded = table.load(set(places.values()), key=places["arrival" if "arrival" in places else "gap"])
    columns = {role: loaded[place] for role, place in places.items()}
    read = read_intervals if places.keys() & {"count", "rate"} else read_customers
    return read(table, columns, skip_bad_rows)
