"""The same log, however it was saved; bad rows; limits."""

import datetime as dt
import gzip
import io
import subprocess
import sys
import traceback
import zipfile

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from log_files import check, noted, read, workbook

from queuekit.logs import limits, read_log

CLEAN = "arrival time,service (s),type\n9:00:05,61.5,Café\n9:01:00,30,Post\n9:03:30,1200.25,Café\n"
HEADER, *ROWS = CLEAN.splitlines()
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
TWINS = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "semicolons": SEMICOLONS,
    "sep line": "sep=;\n" + SEMICOLONS,
    "thousands": SEMICOLONS.replace("1200", "1.200"),
    "quoted commas": CLEAN.replace("61.5", '"61,5"').replace("1200.25", '"1 200,25"'),
    "spaces": "arrival service_s type\n" + "\n".join(ROWS).replace(",", " "),
    "aligned": "".join("{:>14}{:>14}{:>8}\n".format(*line.split(",")) for line in CLEAN.splitlines()),
    "markdown": f"|{HEADER}|\n|---|---|---|\n".replace(",", "|") + "".join(f"|{r}|\n" for r in ROWS).replace(",", "|"),
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "cp1252": CLEAN.encode("cp1252"),
    "two encodings": CLEAN.encode().replace("é".encode(), b"\xe9", 1),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "title": "Calls, March\nExported,2024-03-01\n\n" + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n\n,,\n"),
    "capitals": " ARRIVALTIME , Service_Sec ,TYPE \n" + "\n".join(ROWS).replace(",", " , "),
    "units row": "arrival,service,type\n,s,\n" + "\n".join(ROWS),
    "trailing commas": CLEAN.replace("\n", ",\n"),
    "reversed": "\n".join([HEADER, *ROWS[::-1]]),
    "joined": "\n".join([HEADER, ROWS[0], "# a second export", HEADER, *ROWS[1:], "Total,1291.75,"]),
    "kept as text": CLEAN.replace("9:00:05", '"=""9:00:05"""').replace(",30", ",'30"),
    "workbook": workbook(
        About=[["Made up for a test"]],
        Calls=[
            [],
            [None, "March"],
            [None, *HEADER.split(",")],
            [None, dt.time(9, 0, 5), 61.5, "Café"],
            [None, "9:01:00", 30, "Post"],
            [None, dt.time(9, 3, 30), dt.timedelta(seconds=1200.25), "Café"],
        ],
    ),
}


@pytest.mark.parametrize("form", TWINS)
def test_a_file_reads_as_its_clean_twin(form):
    log = read(TWINS[form])
    check(log, arrival=[32405, 32460, 32610], service=[61.5, 30, 1200.25])
    assert log.kind.tolist() == ["Café", "Post", "Café"]
    assert (log.unit, log.skipped, log.profile) == ("s", (), None)


def test_a_guessed_code_page_is_noted_and_can_be_named():
    data = "arrival,type\n1,Щит\n".encode("cp1251")
    assert noted(read(data), "--encoding")
    assert read(data, encoding="cp1251").kind.tolist() == ["Щит"]
    with pytest.raises(ValueError, match="line 2 is not valid utf-8"):
        read(data, encoding="utf-8")


def test_blanks_in_aligned_columns_stay_in_their_column():
    log = read(
        "arrival      start        end\n9:00:00 AM   9:00:10 AM   9:01:10 AM\n9:02:00 AM                9:02:45 AM"
    )
    check(log, wait=[10, 45], abandoned=[False, True])


def test_a_table_with_no_header():
    check(read("  1.500  2.250\n 10.125  0.500\n"), arrival=[1.5, 10.125], service=[2.25, 0.5])
    check(read("# arrival service\n1 2\n3 4\n"), arrival=[1, 3], service=[2, 4])
    check(read("1,5;2,5\n3,5;4,5\n"), arrival=[1.5, 3.5], service=[2.5, 4.5])
    with pytest.raises(ValueError, match=r"3 columns and no header.*--arrival 1"):
        read("7,1,2\n8,3,4\n")
    check(read("7,1,2\n8,3,4\n", arrival=2, service="3"), arrival=[1, 3], service=[2, 4])
    with pytest.raises(ValueError, match=r"--arrival 1.*--gap 1"):
        read("3 1\n1 1\n4 1\n2 1\n")
    check(read("3 1\n1 1\n4 1\n2 1\n", gap=1, service=2), arrival=[3, 4, 8, 10])


@pytest.mark.parametrize("text", ['arrival,service\n1,"1,250"\n', "arrival;service\n1;1.250\n"])
def test_a_mark_before_three_digits_is_ambiguous(text):
    with pytest.raises(ValueError, match="--decimal point or comma"):
        read(text)
    assert {read(text, decimal=mark).service[0] for mark in ("point", "comma")} == {1.25, 1250}


def test_other_cells_settle_the_decimal_mark():
    check(read("arrival;service\n0,5;1.250\n"), service=[1250])
    check(read("arrival;service\n0.5;1.250\n"), service=[1.25])
    check(read("arrival;service\n1;1,250\n"), service=[1.25])


def test_a_dataframe_with_typed_columns():
    arrival = pd.to_datetime(["2024-03-31 00:59", "2024-03-31 01:01"], utc=True).tz_convert("Europe/London")
    frame = pd.DataFrame({"service": pd.to_timedelta(["90s", None]), "abandoned": [False, True]}, index=arrival)
    log = read_log(frame)
    check(log, arrival=[3540, 3660], service=[90, float("nan")], abandoned=[False, True], line=[0, 1])
    check(read_log(pd.DataFrame([[0.1, 1.234], [1 / 3, 1e-7]])), arrival=[0.1, 1 / 3], service=[1.234, 1e-7])
    with pytest.raises(TypeError, match="path or a pandas DataFrame, not list"):
        read_log([1, 2])


def test_a_workbook_with_stamps_and_several_sheets():
    rows = [["arrival", "end"], [dt.datetime(2024, 3, 1, 23, 59), dt.datetime(2024, 3, 2)], [dt.datetime(2024, 3, 2)]]
    book = workbook(March=rows, April=[[], [], ["arrival", "service"], [1, 2], ["soon", 2]])
    with pytest.raises(ValueError, match="--sheet March"):
        read(book)
    with pytest.raises(ValueError, match="no sheet 'May': the sheets are 'March', 'April'"):
        read(book, sheet="May")
    with pytest.raises(ValueError, match="row 5: 'soon'"):
        read(book, sheet="April")
    check(read(book, sheet="March"), arrival=[86340, 86400])


def test_a_workbook_needs_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    with pytest.raises(ImportError, match=r"queuekit\[excel\]"):
        read(TWINS["workbook"])


BAD = 'Title\narrival,service,note\n1,2,"two\nlines"\n\nsoon,2,\n3,-1,\n4,,\n5,1,5,x\n6,inf,\n7\n8,3,\n'


def test_bad_rows_are_reported_by_line():
    with pytest.raises(ValueError, match=r"6 of 8 rows.*line 6: 'soon' in 'arrival'.*1 more.*--skip-bad-rows"):
        read(BAD)
    log = read(BAD, skip_bad_rows=True)
    check(log, arrival=[1, 8], service=[2, 3], line=[3, 12])
    assert [line for line, _ in log.skipped] == [6, 7, 8, 9, 10, 11]
    assert "'-1' in 'service' is negative" in log.skipped[1][1]
    assert noted(log, "Skipped 6 rows")


def test_lines_are_counted_through_a_long_file():
    rows = [f"{n},1" for n in range(70_000)]
    rows[69_000] = "69000,x"
    log = read("arrival,service\n" + "\n".join(rows), skip_bad_rows=True)
    assert log.skipped == ((69_002, "'x' in 'service' is not a duration"),)
    assert (log.arrival == log.line - 2).all()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no rows"),
        ("arrival,service\n", "no rows"),
        ('arrival,service,note\n1,2,"oops\n3,4,x\n5,6,"y"\n', "line 2 opens a quote"),
        ("arrival,service\n1,-2\n", "No row is left"),
        (b"arrival\n1\n2\x003\n", "line 3 holds a zero byte"),
        (gzip.compress(CLEAN.encode(), mtime=0), "unpack it"),
        (b"PK\x03\x04 cut short", "damaged"),
        ('[{"arrival": 1}]', "JSON"),
        ("arrival\n1\n" + "1" * 1_000_001, "line 3 is longer"),
        (",".join(["arrival"] * 1001) + "\n1\n", "1,000 columns"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_not_a_log_is_refused_even_when_skipping(content, message):
    with pytest.raises(ValueError, match=message):
        read(content, skip_bad_rows=True)


@pytest.mark.parametrize(
    ("limit", "value", "content", "message"),
    [
        ("FILE_BYTES", 50, CLEAN, "larger than"),
        ("ROWS", 10, "arrival\n" + "1\n" * 300, "10 rows"),
        ("FILE_BYTES", 10_000, TWINS["workbook"], "unpacks to more"),
        ("WORKBOOK_PARTS", 3, TWINS["workbook"], "3 parts"),
    ],
    ids=["bytes", "rows", "unpacked", "parts"],
)
def test_limits(monkeypatch, limit, value, content, message):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(ValueError, match=message):
        read(content)


def test_a_stray_cell_far_away_is_refused_before_the_sheet_is_loaded():
    book = workbook(Calls=[["arrival"], [1]])
    book["Calls"]["XFD3000"] = 1
    with pytest.raises(ValueError, match="row 3,000 and column 16,384"):
        read(book)


def test_an_archive_is_not_searched():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("log.csv", CLEAN)
    with pytest.raises(ValueError, match="unpack it"):
        read(packed.getvalue())


def test_reading_text_loads_no_pandas(tmp_path):
    (tmp_path / "log.csv").write_text(CLEAN, encoding="utf-8")
    code = "import sys; from queuekit.logs import read_log; read_log('log.csv'); sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=False).returncode == 0


NAMES = "arrival gap start end service wait date session type priority status calls rate period hour x"
CELLS = (
    "|0|1|2.5|-3|1e308|1,234|9:00|9:30|0:05:14|23:59:59|1:00 PM|9-10am|2024-03-01|01/02/2024|2024-03-01T09:00Z|3 min|no"
)


@settings(max_examples=200)
@given(
    st.lists(st.sampled_from(NAMES.split()), min_size=4, max_size=4, unique=True),
    st.lists(st.lists(st.sampled_from(CELLS.split("|")), min_size=3, max_size=4), max_size=4),
)
def test_any_table_is_refused_or_accounted_for(names, rows):
    try:
        log = read("\n".join(";".join(row) for row in [names, *rows]), skip_bad_rows=True)
    except ValueError as error:
        assert traceback.extract_tb(error.__traceback__)[-1].line.startswith("raise ValueError(")  # ours, not a slip
    else:
        if log.profile is None:
            assert sum(map(len, log.traces())) + len(log.skipped) == sum(map(any, rows))
