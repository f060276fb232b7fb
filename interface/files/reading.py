"""From a path to a tree, by way of whichever syntax the file has."""

from __future__ import annotations

import json
import re
from pathlib import Path

from queuekit.files import limits
from queuekit.files.assembly import read_assembly
from queuekit.files.outline import Outline
from queuekit.files.tree import Fault, Keys, Node, at_line, composed, too_deep
from queuekit.logs.charsets import decode_legacy, is_utf8, marked_encoding

_TYPOGRAPHIC = "\u201c\u201d\u201e\u2018\u2019"


def read_tree(path: Path, notes: list[str]) -> Node:
    with path.open("rb") as file:
        data = file.read(limits.FILE_BYTES + 1)
    if len(data) > limits.FILE_BYTES:
        raise at_line(None, f"the file is over the limit of {limits.FILE_BYTES:,} bytes; put long traces in a log file")
    text = _decode(data, notes)
    first = text.lstrip()[:1]
    if not first:
        raise at_line(None, "the file is empty; `queuekit init` writes one to start from")
    if first == "<":
        return read_assembly(text)
    outline = Outline(text)
    parse = _parse_json if first == "{" or path.suffix.lower() == ".json" else _parse_toml
    try:
        return _tree(parse(text, outline), (), None, outline.lines)
    except Fault:
        raise
    except ValueError:  # Python's own limit
        raise at_line(None, "a number has too many digits") from None
    except RecursionError:
        raise too_deep(None) from None


def _decode(data: bytes, notes: list[str]) -> str:
    """The text, with no byte-order mark and every line ending in LF."""
    encoding = marked_encoding(data)
    # Editors save as UTF-8 and leave the declaration as it was, so it counts only where the bytes are not UTF-8.
    if encoding is None and is_utf8(data):
        encoding = "utf-8"
    if encoding is None and (declared := re.match(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"'](?!(?i:utf))([\w-]+)", data)):
        encoding = declared[1].decode()
    try:
        text = decode_legacy(data) if encoding is None else data.decode(encoding)
    except (LookupError, UnicodeError):
        raise at_line(None, f"the file cannot be read as {encoding}; save it as UTF-8") from None
    if encoding is None:
        notes.append(
            "The model file is not UTF-8, so it is read as Windows-1252. If names look wrong, save it as UTF-8."
        )
    text = re.sub(r"\r\r?\n|\r", "\n", text.replace("\ufeff", "").rstrip("\x00\x1a"))
    if "\x00" in text:
        raise at_line(None, "the file is not text; a model file is TOML, JSON or XML")
    return text


def _parse_toml(text: str, outline: Outline) -> object:
    import tomllib

    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        where = re.search(r" \(at (?:line ([0-9]+), column [0-9]+|end of document)\)$", str(error))
        reason = str(error)[: where.start()] if where else str(error)
        if outline.repeat is not None and re.match("Cannot (overwrite|declare)|Duplicate", reason):
            raise outline.repeat from None
        line = int(where[1]) if where and where[1] else text.rstrip().count("\n") + 1
        raise _bad_syntax("TOML", text, line, reason) from None


def _parse_json(text: str, outline: Outline) -> object:
    try:
        data = json.loads(text)
    except json.JSONDecodeError as error:
        raise _bad_syntax("JSON", text, error.lineno, error.msg) from None
    if outline.repeat is not None:
        raise outline.repeat
    return data


def _bad_syntax(syntax: str, text: str, line: int, reason: str) -> Fault:
    lines = text.split("\n")
    words = lines[line - 1][:1000]
    # Python 3.13 points at a trailing comma, and earlier ones at the bracket after it.
    around = "".join(lines[max(line - 2, 0) : line])[-1000:] + "".join(lines[line : line + 1])[:1000]
    mends = (
        (words.startswith("```"), "delete the lines of backticks around the model"),
        (any(mark in words for mark in _TYPOGRAPHIC), 'use straight quotes (")'),
        ("\u00a0" in words, "replace its no-break space with a plain one"),
        (re.search(r'\\(?!["\\])', words), "write paths with /"),
        (syntax == "JSON" and re.match(r"\s*(//|/\*|#)", words), "JSON has no comments, though TOML has"),
        (syntax == "JSON" and re.search(r",\s*[\]}]", around), "drop the comma after the last item"),
        (re.search(r"=\s*[0-9]+,[0-9]+\s*(#|$)", words), "write numbers with a decimal point and no comma"),
        (re.search(r"=\s*(True|False|TRUE|FALSE)\b", words), "write true and false in lower case"),
        (
            re.search(r"=\s*(?!true|false|inf)[0-9.]*\s*[^\W\d]|=\s*[0-9.]+[/%]", words),
            'put text in quotes, as in "3 min"',
        ),
    )
    mend = next((f"; {advice}" for found, advice in mends if found), "")
    return at_line(line, f"this is not valid {syntax} ({reason[:1].lower()}{reason[1:200]}){mend}")


def _tree(data: object, keys: Keys, line: int | None, lines: dict[Keys, int]) -> Node:
    line = lines.get(keys, line)
    if isinstance(data, dict):
        table = {composed(key): _tree(item, (*keys, composed(key)), line, lines) for key, item in data.items()}
        if len(table) < len(data):
            raise at_line(line, "a key is given twice here, with its accents stored in two ways; drop one", keys)
        return Node(table, keys, line)
    if isinstance(data, list):
        return Node([_tree(item, (*keys, at), line, lines) for at, item in enumerate(data)], keys, line)
    if isinstance(data, int) and data.bit_length() > 1024:
        raise at_line(line, "this number has too many digits", keys)
    return Node(data if isinstance(data, int | float | None) else composed(str(data)), keys, line)  # TOML's times too
