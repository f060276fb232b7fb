"""Columns that say who a customer was and what became of them: group, kind, priority, abandoned."""

import re
import unicodedata

import numpy as np

from queuekit.logs import names
from queuekit.logs.cells import BLANKS, Floats, Ints, Mask, factorize, is_value
from queuekit.logs.messages import flag, quote, quoted
from queuekit.logs.tables import Column, Table

_YES = {"yes", "y", "true", "t", "1", "x", "ja", "oui", "si", "wahr", "vrai"}
_NO = {"no", "n", "false", "f", "0", "nein", "non", "falsch", "faux"}
_LEFT = re.compile(
    r"aband|aban$|abd$|abn$|reneg|hungup|hangup|missed|lost|lwbs|left|gaveup|(?:un|no|not)(?:answer|serv)"
)
_SERVED = re.compile(r"answer|serve|complete|handled|connected|resolved|success|seen|done|ok$|agent$")
_PRIORITIES = {
    word: level
    for level, words in enumerate(
        ["critical emergency immediate", "urgent vip", "high", "medium normal standard regular routine", "low"]
    )
    for word in words.split()
}
_MOST_KINDS = 100


def is_flag(cell: str) -> bool:
    """Whether a cell says yes or no."""
    return _word(cell) in _YES or _word(cell) in _NO


def read_labels(column: Column) -> tuple[list[str], Ints]:
    """The distinct labels and the place of each row among them, ignoring case, spacing and forms of a letter."""
    written, codes = factorize(column)
    spellings = [" ".join(label.split()) for label in written]
    _, same = factorize(unicodedata.normalize("NFKC", label).casefold() for label in spellings)
    return [spellings[at] for at in np.unique(same, return_index=True)[1]], same[codes]


def read_groups(table: Table, column: Column) -> tuple[list[str], Ints] | None:
    """The groups, unless a column that only has the name of one turns out to number the customers."""
    labels, codes = read_labels(column)
    if "group" not in table.options.columns and 2 * len(labels) > len(codes) + 1:
        table.notes.append(
            f"{quote(column.name)} changes on most rows, so it does not split the log; "
            f"{flag('group', column.name)} makes it do so."
        )
        return None
    table.reject(np.array([not label for label in labels])[codes], column, "names no group")
    return labels, codes


def read_kinds(table: Table, column: Column) -> tuple[list[str], Ints] | None:
    """The kinds of customer, unless a column that only has the name of one holds too many."""
    labels, codes = read_labels(column)
    if "kind" not in table.options.columns and len(labels) > _MOST_KINDS:
        table.notes.append(
            f"{quote(column.name)} has {len(labels):,} values, so it is not read as the kind of customer; "
            f"{flag('kind', column.name)} reads it."
        )
        return None
    return [label or "(blank)" for label in labels], codes


def read_priorities(table: Table, column: Column) -> Floats:
    """Numbers, lower first, from numbers (`2`, `P2`, `2 - High`) or from words."""
    labels, codes = read_labels(column)
    numbers = [
        re.fullmatch(r"(?:[a-z]+ ?)?([+-]?\d{1,9}(?:[.,]\d+)?(?:e[+-]\d\d)?)(?:[ :-]+[a-z ]+)?", x.lower())
        for x in labels
    ]
    levels = np.array([float(number[1].replace(",", ".")) if number else np.nan for number in numbers])
    worded = np.array([_PRIORITIES.get(label.lower(), np.nan) for label in labels])
    if all(map(is_flag, filter(None, labels))) and np.isnan(levels).all():
        levels = np.array([0.0 if _word(label) in _YES else 1.0 for label in labels])
    elif np.isnan(worded[codes]).sum() < np.isnan(levels[codes]).sum():
        levels = worded
    order = [labels[at] for at in np.argsort(levels) if not np.isnan(levels[at])]
    table.notes.append(f"Priorities are served in the order {quoted(order, 8)}.")
    why = f"is not a priority such as 1, P1 or high; {flag('priority', 'none')} ignores the column"
    table.reject(np.isnan(levels[codes]), column, why)
    return levels[codes]


def read_outcomes(table: Table, column: Column) -> tuple[Mask, Mask]:
    """Who is marked as having abandoned, and who as served. A row may be neither."""
    labels, codes = read_labels(column)
    words = [_word(label) for label in labels]
    if table.options.abandoned_values is not None:
        asked = [value.strip() for value in table.options.abandoned_values.split(",")]
        if absent := [value for value in asked if _word(value) not in words]:
            table.notes.append(f"{quote(column.name)} never holds {quoted(absent)}; it holds {quoted(labels, 8)}.")
        left = np.isin(words, [_word(value) for value in asked])
        return left[codes], np.zeros(len(codes), np.bool_)
    says_left = names.rank(column.name, "abandoned") == 0
    yes, no = set[str](), set[str]()
    if names.key(column.name) in ("answered", "served", "handled"):
        yes, no = _NO, _YES
    elif says_left or ("abandoned" in table.options.columns and all(map(is_flag, filter(None, labels)))):
        times = {word for word, label in zip(words, labels, strict=True) if word.strip("0") and is_value(label)}
        yes, no = _YES | times, _NO  # a column of the times of abandoning is blank for the rest
    left = np.array([word in yes or bool(_LEFT.match(word) or "abandon" in word) for word in words])
    served = ~left & np.array([word in no or bool(_SERVED.match(word)) for word in words])
    if unknown := [label for label, known in zip(labels, left | served, strict=True) if not known and _word(label)]:
        table.notes.append(
            f"{quote(column.name)} holds {quoted(unknown, 8)}, not known to mean abandoned. "
            f"If some do, list all that do with {flag('abandoned_values', 'A,B')}."
        )
    return left[codes], served[codes]


def _word(cell: str) -> str:
    return "" if cell.lower() in BLANKS else names.plain(cell.removesuffix(".0")) or cell
