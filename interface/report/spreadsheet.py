"""CSV files that a spreadsheet opens as they were meant."""

from __future__ import annotations

import os
import re
from typing import TYPE_CHECKING

from queuekit.components import checks
from queuekit.components.files import write_atomically

if TYPE_CHECKING:
    import pandas as pd

_MONTH = (
    "jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?|"
    "nov(?:ember)?|dec(?:ember)?"
)
_WOULD_CHANGE = re.compile(
    rf"""[\s\ufeff]*[-=+@\uff1d\uff0b\uff0d\uff20]         # a formula
    | [\t\r\n']                                         # a mark that is dropped, or that would pass for ours
    | \s*[($€£]*[.,]?\d[\d\s.,:/%()$€£+-]*(?:e[-+]?\d+|[ap]m)?\s*$  # a number, a date or a time: 007, 1/2, 9:30
    | \s*(?:true|false|\#[\w/]+[!?]|\#n/a)\s*$
    | \s*(?:(?:{_MONTH})[-/ ]?\d+|\d+[-/ ]?(?:{_MONTH}))\s*$""",
    re.IGNORECASE | re.VERBOSE,
)
# Where cells are split at semicolons or tabs, quotes that do not begin a cell protect nothing.
_INNER_FORMULA = re.compile(r"""([;\t\r\n])(?=[ "]*[-=+@])""")


def write_csv(path: str | os.PathLike[str], frame: pd.DataFrame) -> None:
    """Write `frame` for a spreadsheet, in one step, as UTF-8 with the mark by which Excel knows it.

    Numbers stay numbers, and NaN is an empty cell. Text that a spreadsheet would run as a formula, or turn into a
    number or a date, gets an apostrophe in front. The index is written only if it has a name.
    """
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise TypeError(f"write_csv needs a DataFrame, not {checks.show(frame)}; most outcomes have to_pandas()")
    frame = frame.reset_index(allow_duplicates=True) if any(frame.index.names) else frame.copy(deep=False)
    for place, (_, column) in enumerate(list(frame.items())):
        if column.dtype.kind not in "biufcmM":
            values = column.astype(object).tolist()
            guarded = {text: _as_text(text) for text in {value for value in values if isinstance(value, str)}}
            cells = [guarded[value] if isinstance(value, str) else value for value in values]
            frame.isetitem(place, pd.array(cells, dtype=object))
    names = (" ".join(map(str, name)).strip() if isinstance(name, tuple) else name for name in frame.columns)
    frame.columns = pd.Index([_as_text(name) if isinstance(name, str) else name for name in names])
    write_atomically(path, frame.to_csv(index=False, lineterminator="\r\n").encode("utf-8-sig", "backslashreplace"))


def _as_text(text: str) -> str:
    return ("'" if _WOULD_CHANGE.match(text) else "") + _INNER_FORMULA.sub(r"\1'", text)
