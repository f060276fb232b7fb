"""Small logs made on the spot, for the tests of the log reader."""

import tempfile
from pathlib import Path

import numpy as np
import openpyxl

from queuekit.logs import read_log

NAN = float("nan")


def read(content, **options):
    """Read text, bytes or a workbook as a file."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "log"
        if isinstance(content, openpyxl.Workbook):
            content.save(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_log(path, **options)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def check(log, **columns):
    for name, expected in columns.items():
        np.testing.assert_allclose(getattr(log, name), np.array(expected), atol=1e-6, rtol=0, err_msg=name)
        assert len(getattr(log, name)) == len(expected)


def noted(log, words):
    return any(words in note for note in log.notes)
