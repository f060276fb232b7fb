"""Which day a time of day belongs to, in a log with no dates."""

import numpy as np

from queuekit.logs.cells import Floats, Ints
from queuekit.logs.messages import flag, quote
from queuekit.logs.names import DAY, HOUR
from queuekit.logs.tables import Column, Table

_JUMP = HOUR  # a smaller step back is a row written late
_NIGHT = 4 * HOUR  # the longest lull across midnight that passes without asking


def is_newest_first(times: Floats) -> bool:
    """Whether the rows run backwards."""
    steps = np.diff(times)
    back = np.count_nonzero(steps < 0)
    return bool(back >= 2 and back >= 3 * np.count_nonzero(steps > 0))


def infer_days(table: Table, column: Column, clock: Floats, groups: Ints) -> tuple[Floats, Ints]:
    """Each row's day, from 0 within its group, and how many jumps to a new day came before it."""
    day, sitting = np.zeros(len(clock)), np.zeros(len(clock), np.int64)
    usable = np.flatnonzero(~np.isnan(clock))
    usable = usable[np.argsort(groups[usable], kind="stable")]
    crossed = unordered = False
    for rows in np.split(usable, np.flatnonzero(np.diff(groups[usable])) + 1):
        if len(rows) < 2 or np.ptp(clock[rows]) <= _JUMP:
            continue
        if is_newest_first(clock[rows]):
            rows = rows[::-1]
        steps = np.diff(clock[rows])
        midnights = np.where(np.abs(steps) >= DAY - _NIGHT, -np.sign(steps), 0)
        jumps = steps + midnights * DAY < -_JUMP
        answer = table.options.clock_jumps
        if answer == "same-day" or (answer is None and jumps.any() and _is_shuffled(steps)):
            day[rows] = _one_day(clock[rows])
            unordered = True
        elif answer is None and jumps.any():
            before, after = rows[np.argmax(jumps) :][:2]
            cells = list(column)
            raise ValueError(
                f"there is no date, and {quote(column.name)} jumps back from {quote(cells[before])} to "
                f"{quote(cells[after])} at {table.row_word} {table.lines[after]}. Say whether each such jump starts a "
                f"new day or the rows are one day out of order: {flag('clock_jumps', 'new-day', 'same-day')}. "
                f"Or, if a column holds the dates, name it: {flag('date', 'COLUMN')}"
            )
        else:
            day[rows[1:]], sitting[rows[1:]] = np.cumsum(midnights + jumps), np.cumsum(jumps)
            day[rows] -= day[rows].min()
        crossed |= bool(np.ptp(day[rows] - sitting[rows]))
    if unordered and table.options.clock_jumps is None:
        table.notes.append(
            "There is no date and the rows are in no order, so they are taken as one day; "
            f"{flag('clock_jumps', 'new-day')} says otherwise."
        )
    if crossed:
        table.notes.append("There is no date, and the log is taken to cross midnight.")
    return day, sitting


def _is_shuffled(steps: Floats) -> bool:
    """Whether the clock goes back nearly as often as forward, and as far, which no run of days does."""
    back, forward = -steps[steps < 0], steps[steps > 0]
    often = len(back) >= 4 and len(back) >= 0.35 * len(steps) and len(forward) > 0
    return bool(often and np.median(np.abs(steps)) > 0.02 * np.ptp(np.cumsum(steps)))


def _one_day(clock: Floats) -> Floats:
    """1 for the times after midnight, if the day's long pause lies elsewhere."""
    times = np.sort(clock)
    pauses = np.diff(times)
    if times[0] + DAY - times[-1] <= _NIGHT < pauses.max():
        return np.where(clock <= times[np.argmax(pauses)], 1.0, 0.0)
    return np.zeros(len(clock))
