"""Tables of counts and rates."""

import bisect

import pytest
from log_files import noted, read


def hourly(log, *hours):
    """The arrivals an hour at these times of day."""
    profile = log.profile
    return pytest.approx([3600 * profile.rates[bisect.bisect(profile.times, hour * 3600) - 1] for hour in hours])


@pytest.mark.parametrize(
    "text",
    [
        "time,calls\n11:30,10\n12:00,30",
        "Interval start,Calls offered,AHT\n12:00 PM,30,180\n11:30 AM,10,200",
        "period,arrivals\n11:30-12:00,10\n12:00 \u2013 12:30,30",
        "period,No. of customers\n11:30-11:59,10\n12:00-12:29,30",
        "slot,count\n11:30-12pm,10\n12-12:30pm,30",
        "from,to,volume\n11:30,12:00,10\n12:00,12:30,30",
        "time,calls per hour\n11:30,20\n12:00,60",
        "time,calls per 30 min\n11:30,10\n12:00,30",
        "hour,count\n11.5,10\n12,30",
        "timestamp,calls\n2024-03-14T11:30-05:00,10\n2024-03-14T12:00-05:00,30",
        "date,time,calls\n2024-03-14,11:30,5\n2024-03-14,12:00,30\n2024-03-18,11:30,15\n2024-03-18,12:00,30",
        "day,time,calls\nMon,11:30,5\nMon,12:00,30\nTue,11:30,15\nTue,12:00,30",
        "time,skill,calls\n11:30,a,4\n11:30,b,6\n12:00,a,30\nTotal,,40",
    ],
)
def test_forms_of_one_table(text):
    log = read(text)
    assert hourly(log, 0, 11.49, 11.5, 11.99, 12, 12.49, 12.5, 23.9) == [0, 0, 20, 20, 60, 60, 0, 0]
    assert (log.profile.repeat, log.unit, len(log.arrival)) == (86400, "s", 0)


def test_a_table_of_counts_has_no_traces():
    with pytest.raises(ValueError, match="no customers to replay"):
        read("time,calls\n9:00,1\n10:00,2").traces()


def test_a_log_of_customers_is_not_taken_for_counts():
    assert read("arrivals,service\n1,2\n3,4").profile is None
    assert read("arrival,customers,service\n1,2,2\n3,1,4").profile is None
    assert read("time,customers\n9:00,1\n9:07,2", count="none").profile is None


def test_intervals_across_midnight():
    assert hourly(read("period,rate\n10PM-2AM,6", unit="h"), 1, 2, 21, 23) == [6, 0, 0, 6]
    assert hourly(read("time,calls\n22:00,1\n23:00,2\n0:00,3"), 22, 23, 0, 1) == [1, 2, 3, 0]


def test_the_unit_of_a_rate():
    assert noted(read("time,rate\n9:00,6\n10:00,6"), "per hour")
    with pytest.raises(ValueError, match="--unit h"):
        read("time,rate\n9:00,6\n9:30,6")
    assert hourly(read("time,rate\n9:00,6\n9:30,6", unit="min"), 9) == [360]


def test_plain_numbers_do_not_repeat():
    log = read("period,count\n0,5\n10,20")
    assert (log.profile.times, log.profile.rates) == ((0, 10, 20), (0.5, 2, 0))
    assert log.profile.repeat is log.unit is None


def test_absent_intervals_are_zero_but_unread_and_unexported_ones_are_not():
    cells = {"14 10": 6, "14 11": 4, "15 09": 8, "15 11": "?", "16 09": 2, "16 10": 3}
    text = "time,calls\n" + "".join(f"2024-03-{when}:00,{calls}\n" for when, calls in cells.items())
    with pytest.raises(ValueError, match=r"line 5: '\?' in 'calls'"):
        read(text)
    assert hourly(read(text, skip_bad_rows=True), 9, 10, 11) == [(8 + 2) / 2, (6 + 0 + 3) / 3, 4]


def test_repeated_and_uneven_intervals():
    text = "time,calls\n9:00,1\n10:00,2\n9:00,3\n10:00,6"
    with pytest.raises(ValueError, match="--clock-jumps new-day"):
        read(text)
    assert hourly(read(text, clock_jumps="new-day"), 9, 10) == [2, 4]
    with pytest.raises(ValueError, match=r"line 5: '11:07'.*out of step"):
        read("time,calls\n9:00,1\n10:00,2\n11:00,3\n11:07,4")
    with pytest.raises(ValueError, match=r"line 4.*overlaps"):
        read("time,calls\n2024-03-14 9:00,1\n2024-03-14 10:00,2\n2024-03-14 10:00,3")
