"""How large a log may be. docs/reference/logs.md states the same figures."""

FILE_BYTES = 1_000_000_000  # on disk, and again for a workbook once unpacked
ROWS = 10_000_000
COLUMNS = 1_000
LINE_BYTES = 1_000_000
HEAD_ROWS = 200  # the header is looked for, and the columns are judged, in this many rows
WORKBOOK_PARTS = 10_000
SHEET_CELLS = 30_000_000  # of the rectangle from A1 to the last filled cell, all of which is held in memory
