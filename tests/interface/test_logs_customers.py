"""Choosing columns; groups, kinds, priorities and abandonment; traces."""

import math

import numpy as np
import pandas as pd
import pytest
from log_files import NAN, check, noted, read

from queuekit.logs import read_log


@pytest.mark.parametrize(
    "header",
    [
        "arrival,start,end",
        "Call Started,Call Answered,Call Ended",
        "timestamp,serviceStart,serviceEnd",
        "Time in,Seen at,Time out",
        "queued_at,picked_up,hang_up",
    ],
)
def test_usual_names(header):
    log = read(f"id,{header}\n7,1,3,8\n")
    check(log, arrival=[1], wait=[2], service=[5])
    assert list(log.columns.items()) == list(zip(["arrival", "start", "end"], header.split(","), strict=True))


@pytest.mark.parametrize(
    "text",
    [
        "arrival,wait,service\n1,2,5",
        "arrival,start,service\n1,3,5",
        "arrival,wait,departure\n1,2,8",
        "arrival,service,departure\n1,5,8",
        "gap,start,end\n1,3,8",
    ],
)
def test_any_two_give_the_third(text):
    check(read(text), arrival=[1], wait=[2], service=[5])


def test_what_the_log_does_not_give_is_none():
    assert read("start,end\n1,4\n").wait is None
    check(read("start,end\n1,4\n"), arrival=[1], service=[3])
    log = read("arrival,departure\n1,4\n")
    assert log.service is log.wait is log.traces()[0].service is None
    assert noted(log, "--service")


def test_two_candidates_and_unknown_names():
    text = "arrival,Talk time,Handle time\n1,2,3\n"
    with pytest.raises(ValueError, match=r"""--service "Talk time" or "Handle time" \(service="Talk time" in"""):
        read(text)
    check(read(text, service="handle_time"), service=[3])
    with pytest.raises(ValueError, match="Did you mean 'Talk time'"):
        read(text, service="Tlk time")
    with pytest.raises(ValueError, match=r"'Ankunft', 'Dauer'.*--arrival COLUMN"):
        read("Calls\nAnkunft,Dauer\n1,2\n")
    check(read("Titel\nAnkunft,Dauer\n1,2\n", arrival="Ankunft", service="Dauer"), arrival=[1], service=[2])
    with pytest.raises(ValueError, match="--service 2 or 3"):
        read("arrival,service,service\n1,2,3\n")


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"unit": "fortnight"}, ValueError),
        ({"date_order": "dmy"}, ValueError),
        ({"encoding": "nope"}, ValueError),
        ({"arrival": 1, "gap": 2}, ValueError),
        ({"arrival": 1.5}, TypeError),
        ({"unit": 60}, TypeError),
    ],
)
def test_bad_options_are_named(options, error):
    with pytest.raises(error, match=next(iter(options))):
        read("arrival,service\n1,2\n", **options)


def test_times_win_over_a_duration_and_oddities_are_kept():
    text = "arrival,start,end,service\n9:00:00,8:59:58,9:01:00,62\n9:02:00,9:02:00,9:03:00,90\n"
    log = read(text)
    check(log, wait=[-2, 0], service=[62, 60])
    assert noted(log, "disagrees in 1 row (line 3)")
    assert noted(log, "Negative waits are kept as recorded: 1 row (line 2)")
    check(read(text, service="service"), service=[62, 90])
    with pytest.raises(ValueError, match="line 2: '9:00' in 'end' is before the start"):
        read("arrival,start,end\n9:00,9:05,9:00\n")


def test_groups_start_at_their_first_arrival():
    text = "session,arrival,service\nb,7,1\na,5,2\nb,6,3\na,9,4\n"
    log = read(text)
    assert log.groups == ("b", "a")
    assert [(t.arrival.tolist(), t.service.tolist()) for t in log.traces()] == [([0, 1], [3, 1]), ([0, 4], [2, 4])]
    assert read(text, group="none").groups == ("all",)


def test_forms_of_a_letter_are_one_label():
    log = read("session,arrival,type\n1,1,Caf\u00e9\n\uff11,2,Cafe\u0301\n")
    assert (log.groups, set(log.kind)) == (("1",), {"Café"})


def test_a_session_for_each_customer_is_not_a_group():
    log = read("session,arrival\na,1\nb,2\nc,3\n")
    assert log.groups == ("all",)
    assert noted(log, "--group session")


def test_days_as_groups():
    text = "date,arrival\n2024-03-15,9:00\n2024-03-14,9:00\n2024-03-14,9:05\n"
    assert noted(read(text), "--group day")
    for group in "day", "date":
        assert read(text, group=group).groups == ("2024-03-14", "2024-03-15")
    check(read("date,arrival\n2024-03-14,5\n2024-03-14,9\n2024-03-15,2\n"), arrival=[5, 9, 2], group=[0, 0, 1])


@pytest.mark.parametrize(
    ("cells", "levels"), [("2 1 3", [2, 1, 3]), ("P2 P1 P10", [2, 1, 10]), ("Normal HIGH low", [3, 2, 4])]
)
def test_kinds_and_priorities(cells, levels):
    log = read("arrival,service,priority\n1,Sales,{}\n2,sales ,{}\n3,,{}\n".format(*cells.split()))
    [trace] = log.traces()
    assert trace.priority.tolist() == levels
    assert trace.source == ["Sales", "Sales", "(blank)"]


@pytest.mark.parametrize(
    ("name", "stayed", "left", "options"),
    [
        ("abandoned", "0", "1", {}),
        ("Abandoned?", "", "Yes", {}),
        ("Abandon time", "", "7", {}),
        ("answered", "TRUE", "FALSE", {}),
        ("outcome", "Answered", "Hung up", {}),
        ("status", "completed", "Not answered", {}),
        ("code", "N", "Q", {"abandoned": "code", "abandoned_values": "q,V"}),
    ],
)
def test_marks_of_abandonment(name, stayed, left, options):
    log = read(f"arrival,wait,service,{name}\n1,2,3,{stayed}\n2,5,,{left}\n", **options)
    check(log, abandoned=[False, True], wait=[2, 5], service=[3, NAN])


def test_a_blank_start_is_abandonment_unless_the_row_says_otherwise():
    log = read("arrival,start,end\n1,2,3\n2,,6\n3,,\n")
    check(log, abandoned=[False, True, True], wait=[1, 4, NAN])
    assert log.traces()[0].patience[1:].tolist() == [4, 4]
    for text in "arrival,start,end,status\n1,2,3,ok\n2,,6,answered\n", "arrival,start,end\n1,2,3\n2":
        with pytest.raises(ValueError, match="line 3: a blank in 'start'"):
            read(text)


def test_unknown_outcomes_are_noted():
    assert noted(read("arrival,status\n1,N\n2,Q\n"), "'N', 'Q', not known to mean abandoned")


def test_a_replay_recovers_the_patience_that_the_log_hides():
    rng = np.random.default_rng(1)
    patience, offered = rng.exponential(100, 20_000), rng.exponential(150, 20_000)
    left, slow = patience < offered, np.arange(20_000) % 2 == 0
    frame = {
        "arrival": np.arange(20_000),
        "wait": np.minimum(patience, offered),
        "service": np.where(left, NAN, np.where(slow, 9, 2)),
        "type": np.where(slow, "slow", "quick"),
        "abandoned": left,
    }
    log = read_log(pd.DataFrame(frame))
    [trace] = log.traces()
    assert (trace.patience[left] == patience[left]).all()
    assert (trace.patience[~left] > offered[~left]).all()
    for time in 50, 100, 200:
        assert (trace.patience > time).mean() == pytest.approx(math.exp(-time / 100), abs=0.015)
    assert (trace.service == np.where(slow, 9, 2)).all()
    assert (trace.patience == log.traces()[0].patience).all()
    assert (trace.patience != log.traces(seed=1)[0].patience).any()


def test_with_no_waits_the_abandoned_leave_at_once():
    [trace] = read("arrival,service,abandoned\n1,4,no\n2,,yes\n").traces()
    assert (trace.patience.tolist(), trace.service.tolist()) == ([math.inf, 0], [4, 4])


def test_printing_shows_the_choice_and_no_control_characters():
    log = read("arrival,\x1b[31m\n1,2\n", service=2)
    assert str(log).splitlines() == [
        "Read 1 customer, with times in the log's own unit.",
        r"Columns: service '\x1b[31m', arrival 'arrival'.",
    ]
