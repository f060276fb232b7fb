"""From a path to bytes, and from bytes to lines of text."""

import codecs
import io
from pathlib import Path

from queuekit.logs import limits
from queuekit.logs.charsets import decode_legacy, is_utf8, marked_encoding
from queuekit.logs.messages import flag

_OTHER_FORMATS = {
    (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"7z\xbc\xaf", b"\x28\xb5\x2f\xfd"): "compressed: unpack it first",
    (b"\xd0\xcf\x11\xe0",): "an .xls workbook, or one with a password: save it as plain .xlsx or CSV",
    (b"%PDF",): "a PDF: export the table as CSV or .xlsx",
    (b"PAR1",): "Parquet: load it with pandas and pass the DataFrame, or save it as CSV",
    (b"<?xml", b"<html", b"<!DOCTYPE", b"<table"): "XML or HTML: open it in a spreadsheet and save it as CSV",
    (b'{"', b"[{", b"{\n", b"[\n"): "JSON: load it with pandas and pass the DataFrame, or save it as CSV",
}


def read_bytes(path: Path) -> bytes:
    """The contents of a file or pipe that is within the limit."""
    if path.stat().st_size <= limits.FILE_BYTES:
        held = io.BytesIO()
        with path.open("rb") as file:
            while held.tell() <= limits.FILE_BYTES:
                if not held.write(file.read(1 << 20)):
                    return held.getvalue()
    raise ValueError(f"the file is larger than the limit of {limits.FILE_BYTES:,} bytes: split it")


def to_utf8(data: bytes, encoding: str | None, notes: list[str]) -> bytes:
    """The same text in UTF-8, with no byte-order mark and every line ending in LF."""
    for signatures, what in _OTHER_FORMATS.items():
        if data.startswith(signatures):
            raise ValueError(f"the file is {what}")
    encoding = encoding or marked_encoding(data)
    if encoding is not None:
        data = _recode(data, encoding)
    elif not is_utf8(data):
        data = decode_legacy(data).encode()
        notes.append(
            "Text that is not UTF-8 is read as Windows-1252. "
            f"If names look wrong, give its code page, such as {flag('encoding', 'cp1251')}."
        )
    data = data.rstrip(b"\x00\x1a").replace(codecs.BOM_UTF8, b"")  # files joined end to end have a mark each
    if b"\x00" in data:
        line = data.count(b"\n", 0, data.index(0)) + 1
        raise ValueError(
            f"line {line} holds a zero byte, so the file is damaged or is not text. "
            f"If it is text in a wide encoding, give {flag('encoding', 'NAME')}"
        )
    data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    _check_lines(data)
    return data


def _recode(data: bytes, encoding: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except LookupError:
        raise ValueError(f"encoding must name a text encoding, such as cp1252, not {encoding!r}") from None
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise ValueError(f"line {line} is not valid {encoding}: give {flag('encoding', 'NAME')}") from None


def _check_lines(data: bytes) -> None:
    if data.count(b"\n") > limits.ROWS + limits.HEAD_ROWS:
        raise ValueError(f"the file has more than the limit of {limits.ROWS:,} rows: split it")
    start = 0
    while len(data) - start > limits.LINE_BYTES:
        end = data.rfind(b"\n", start, start + limits.LINE_BYTES + 1)
        if end < 0:
            line = data.count(b"\n", 0, start) + 1
            raise ValueError(f"line {line} is longer than the limit of {limits.LINE_BYTES:,} bytes: is this a table?")
        start = end + 1
