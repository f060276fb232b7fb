"""Times, dates, durations and their units."""

import datetime as dt
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from log_files import check, noted, read


def arrivals(*cells, header="arrival", **options):
    return read("\n".join(f"{cell};x" for cell in [header, *cells]), **options)


@pytest.mark.parametrize(
    "cell",
    [
        "2024-03-14T13:05:09",
        "2024-03-14 13:05:09.000",
        "2024-03-14T13:05:09Z",
        "2024-03-14 13:05:09 +0530",
        "2024/3/14 1:05:09 pm",
        "20240314T130509",
        "14/03/2024 13:05:09",
        "3/14/24 1:05:09\u202fPM",
        "14.03.2024 13.05.09",
        "14-Mar-24 13:05:09",
        "Thu, 14 Mar 2024 13:05:09 GMT",
        "March 14th, 2024 at 1:05:09 p.m.",
        "1710421509",
        "1710421509000",
    ],
)
def test_stamps(cell):
    log = arrivals(cell)
    check(log, arrival=[47109])
    assert log.first_day == dt.date(2024, 3, 14)


@settings(max_examples=40)
@given(
    st.lists(st.datetimes(dt.datetime(1971, 1, 1), dt.datetime(2060, 1, 1)), min_size=1, max_size=5),
    st.sampled_from(["%Y-%m-%dT%H:%M:%S.%f", "%d/%m/%y %I:%M:%S,%f %p", "%A %d %B %Y %H:%M:%S.%f"]),
)
def test_stamps_agree_with_the_standard_library(stamps, form):
    midnight = dt.datetime.combine(min(stamps), dt.time())
    log = arrivals(*(stamp.strftime(form) for stamp in stamps), date_order="day-first")
    check(log, arrival=sorted((stamp - midnight).total_seconds() for stamp in stamps))


def test_clocks():
    check(arrivals("12:05 AM", "9:05", "11:59:59.5 am", "12 PM", "13h30"), arrival=[300, 32700, 43199.5, 43200, 48600])
    check(arrivals("0930", "1015"), arrival=[34200, 36900])
    check(arrivals("12:58", "1:03"), arrival=[46680, 46980])
    check(arrivals("0:45", "12:10", header="arrival (mm:ss)"), arrival=[45, 730])
    check(arrivals("0:45", "35:10", "59:00"), arrival=[45, 2110, 3540])
    check(arrivals("23:00:00", "25:00:00", "26:00:00"), arrival=[82800, 90000, 93600])


def test_excel_day_numbers_are_told_from_plain_numbers():
    check(arrivals(*(45365 + s / 86400 for s in (32405, 32467))), arrival=[32405, 32467])
    check(arrivals(45365.25, 45365.5), arrival=[45365.25, 45365.5])


@pytest.mark.parametrize("cell", ["9:61", "25:00:00", "13:00 AM", "2024-02-30 09:00", "42", "-9:00", ""])
def test_impossible_times_are_bad_rows(cell):
    with pytest.raises(ValueError, match=r"1 of 3 rows.*line 3"):
        arrivals("9:00", cell, "9:05")


def test_offsets_span_a_change_of_the_clocks():
    check(arrivals("2024-10-27T02:10:00+01:00", "2024-10-27T02:50:00+02:00"), arrival=[10200, 11400])
    with pytest.raises(ValueError, match=r"line 3.*no offset"):
        arrivals("2024-10-27T02:10:00+01:00", "2024-10-27T02:50:00")


def test_day_or_month_first():
    cells = "01/02/2024 0:00", "01/03/2024 0:00"
    with pytest.raises(ValueError, match=r'--date-order day-first or month-first \(date_order="day-first" in Python'):
        arrivals(*cells)
    check(arrivals(*cells, date_order="day-first"), arrival=[0, 29 * 86400])
    check(arrivals(*cells, date_order="month-first"), arrival=[0, 86400])
    check(arrivals(*cells, "01/13/2024 0:00"), arrival=[0, 86400, 11 * 86400])
    assert arrivals("24/03/14 0:00", date_order="year-first").first_day == dt.date(2024, 3, 14)
    assert arrivals("01/02/2024 9:00", "01/02/2024 9:05").first_day is None
    with pytest.raises(ValueError, match="disagree"):
        arrivals("13/01/2024 0:00", "01/13/2024 0:00")


@pytest.mark.parametrize("days", [("2024-03-14", "2024-03-15"), ("20240314", "20240315"), ("45365", "45366")])
def test_a_date_column_and_service_across_midnight(days):
    log = read("date,arrival,start,end\n{1},0:01:00,0:03:00,0:04:00\n{0},23:58:00,23:59:00,0:03:00\n".format(*days))
    check(log, arrival=[86280, 86460], wait=[60, 120], service=[240, 60])
    assert log.first_day == dt.date(2024, 3, 14)


def test_each_time_may_have_its_own_date_column():
    text = "Arrival date,Arrival time,Start date,Start time,End date,End time\n"
    check(read(text + "2024-03-14,9:00,2024-03-15,9:00,2024-03-18,10:00"), wait=[86400], service=[73 * 3600])


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (3, 2, 1, 0), (0, 2, 1, 3), (2, 3, 0, 1)])
def test_midnight_with_no_date(order):
    cells = "23:50", "23:59", "0:01", "0:20"
    log = arrivals(*(cells[at] for at in order))
    check(log, arrival=[85800, 86340, 86460, 87600])
    assert noted(log, "cross midnight")


def test_a_clock_that_jumps_back():
    cells = "9:00", "15:00", "16:00", "10:00", "11:00"
    with pytest.raises(ValueError, match=r"from '16:00' to '10:00' at line 5.*--clock-jumps new-day or same-day"):
        arrivals(*cells)
    days = arrivals(*cells, clock_jumps="new-day")
    check(days, arrival=[hour * 3600 for hour in (9, 15, 16, 34, 35)], group=[0, 0, 0, 1, 1])
    check(arrivals(*cells, clock_jumps="same-day"), arrival=[hour * 3600 for hour in (9, 10, 11, 15, 16)])
    check(read("day,arrival\nMon,9:00\nMon,16:00\nTue,9:00\nTue,10:00"), group=[0, 0, 1, 1])


@pytest.mark.parametrize("opening", [9, 21])
def test_shuffled_rows_with_no_date(opening):
    minutes = list(range(opening * 60, (opening + 6) * 60, 7))
    shuffled = random.Random(1).sample(minutes, len(minutes))
    check(arrivals(*(f"{m // 60 % 24}:{m % 60:02}" for m in shuffled)), arrival=[m * 60 for m in minutes])


@pytest.mark.parametrize(
    "cell", ["0:05:14", "00:05:14.0", "5:14", "314", "314 s", "5m 14s", "PT5M14S", "0 days 00:05:14", "3.14e2"]
)
def test_durations(cell):
    check(read(f"arrival,service\n9:00:07,{cell}\n"), service=[314])


def test_units():
    assert read("arrival,service\n1,2\n").unit is None
    check(read("arrival,service\n1,2\n", unit="min"), arrival=[60], service=[120])
    check(read("arrival (h),service_ms\n1,2\n", unit="min"), arrival=[3600], service=[0.002])
    one_named = read("arrival,ServiceMinutes\n1,2\n")
    check(one_named, arrival=[60], service=[120])
    assert noted(one_named, "'arrival' names no unit and is taken to be in minutes")
    check(read("arrival,start,end,duration\n9:00,9:01,9:04,3.1\n", service="duration"), service=[186])


@pytest.mark.parametrize(("cell", "unit", "seconds"), [("5", "min", 300), ("5:14", "min", 314), ("0:05", "h", 300)])
def test_a_duration_that_could_be_in_either_unit(cell, unit, seconds):
    text = f"arrival,service\n9:00,{cell}\n"
    with pytest.raises(ValueError, match=f"'{cell}' in 'service'.*--unit"):
        read(text)
    check(read(text, unit=unit), service=[seconds])


def test_gaps_add_up_within_each_group_and_past_a_skipped_row():
    log = read("run,interarrival,service\n1,,1\n1,2,x\n2,4,1\n1,3,1\n2,1,1\n", skip_bad_rows=True)
    check(log, arrival=[0, 5, 4, 5], group=[0, 0, 1, 1])
