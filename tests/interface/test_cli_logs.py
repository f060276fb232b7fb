"""`replay`, `compare`, `staff` and `fit`, and the replay behind them."""

import json
import math
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from command_line import attempt, figures, queuekit

import queuekit as qk
from queuekit.files import parse_distribution

SAMPLES = Path(__file__).resolve().parents[1] / "samples"
ARRIVALS, SERVICES = [0, 1, 3, 4, 5, 7, 7, 8], [4, 2, 3, 7, 6, 7, 3, 1]
# With one server, day a waits 0 and 3 and is over at 6; day b waits 0 and is over at 2.
TWO_DAYS = "session,arrival,start,end\na,10,10,14\na,11,15,17\nb,100,102,104\n"
COUNTS = "interval,calls\n9:00-9:30,100\n9:30-10:00,100\n10:00-10:30,10\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    pd.DataFrame({"arrival": ARRIVALS, "service": SERVICES}).to_csv("case.csv", index=False)
    Path("days.csv").write_text(TWO_DAYS)
    Path("counts.csv").write_text(COUNTS)


@pytest.fixture
def desk():
    queuekit("init log")
    return "help-desk.csv"


def write_steady_log(size=2000, **options):
    """An M/M/1 queue with gaps of 2 and services of 1."""
    source = qk.Source(qk.Exponential(mean=2), **options)
    result = qk.simulate(arrivals=source, service=qk.Exponential(mean=1), customers=size, seed=3, records=True)
    result.to_pandas()[["arrival", "start", "departure"]].to_csv("steady.csv", index=False)


def shape(data):
    """The keys of some JSON, at every depth."""
    if isinstance(data, dict):
        return {key: shape(value) for key, value in data.items()}
    return shape(data[0]) if isinstance(data, list) and data else None


@pytest.mark.parametrize(
    ("layout", "wait"),
    [
        ("--servers 1", 10.375),
        ("--servers 2", 2.125),
        ("--servers 2 --queues 2 --correspondence one-to-one", 2.75),
        ("--servers 2 --correspondence one-to-one", 2.75),
        ("--servers 2 --queues 2", 2.0),
        ("--servers 2 --queues 3", 1.875),
        ("--servers inf", 0),
    ],
)
def test_replay_gives_the_worked_waits(layout, wait):
    assert figures(f"replay case.csv --arrival arrival --service service {layout}")["wait"]["mean"] == wait


def test_groups_start_empty_and_are_pooled_by_customer_and_by_time():
    got = figures("replay days.csv --servers 1 --csv out.csv")
    assert (got["wait"]["mean"], got["observed_wait"]["mean"]) == (3 / 3, 6 / 3)
    assert (got["queue_length"]["mean"], got["throughput"]) == (3 / 8, 3 / 8)
    assert [(group["name"], group["wait"]["mean"]) for group in got["groups"]] == [("a", 1.5), ("b", 0)]
    assert figures("replay days.csv --servers 2")["utilization"] == 8 / (2 * (4 + 2))
    rows = pd.read_csv("out.csv")[["line", "start", "departure", "observed_wait"]]
    assert rows.to_numpy().tolist() == [[2, 10, 14, 0], [3, 14, 16, 4], [4, 100, 102, 2]]


def test_a_replay_keeps_the_order_of_the_log_whoever_is_served_first():
    frame = pd.DataFrame({"arrival": [0, 1, 2], "service": [5, 1, 1], "priority": [1, 2, 1], "kind": list("aba")})
    replay = qk.replay(qk.read_log(frame), servers=1)
    assert replay.waits.tolist() == [0, 5, 3]
    assert replay.observed_wait is None
    assert replay.service_level(3) == 2 / 3


def test_those_who_abandoned_are_not_among_the_waits():
    Path("calls.csv").write_text("arrival,start,end\n0,0,10\n1,,3\n9,10,12\n")
    got = figures("replay calls.csv --servers 1")
    assert (got["served"], got["reneged"], got["observed_reneged"]) == (2, 1, 1)
    assert (got["wait"]["mean"], got["observed_wait"]["mean"], got["reneged_wait"]["mean"]) == (0.5, 0.5, 2)


def test_a_distribution_replaces_the_logs_service_times():
    assert figures("replay case.csv --servers inf --service constant:9")["time_in_system"]["mean"] == 9


def test_the_sample_log_is_reproduced_by_its_own_layout(desk):
    got = figures(f"replay {desk} --servers 4")
    assert got["wait"]["mean"] == pytest.approx(got["observed_wait"]["mean"], rel=0.01)


def test_the_columns_chosen_are_shown_but_not_amid_json():
    assert "Columns: arrival 'arrival', service 'service'." in queuekit("replay case.csv --servers 1").out
    assert "Columns: arrival 'arrival', service 'service'." in queuekit("replay case.csv --servers 1 --json").err


def test_names_from_a_file_stay_text_everywhere():
    Path("odd.csv").write_text("session,arrival,service\n[red]a\x1b[2J,0,1\n[red]a\x1b[2J,1,1\n=SUM(1)<b>,0,1\n")
    out = queuekit("replay odd.csv --servers 1 --group session --csv out.csv").out
    assert r"[red]a\x1b[2J" in out
    assert out.replace("\n", "").isprintable()
    assert "'=SUM(1)<b>" in pd.read_csv("out.csv")["group"].tolist()


@pytest.mark.parametrize(
    ("line", "sample"),
    [("replay days.csv --servers 1", "replay-1.json"), ("fit case.csv --interval 4", "fit-1.json")],
)
def test_the_json_keeps_its_format(line, sample):
    got, kept = figures(line), json.loads((SAMPLES / sample).read_text())
    assert (got["format"], got["format_version"], shape(got)) == (kept["format"], 1, shape(kept))


def test_compare_alone_shows_the_five_stages_in_80_columns():
    out = queuekit("compare --until 300 --warmup 0 --replications 3 --seed 1").out
    assert all(f"\n{stage.__name__} " in out for stage in qk.models.STAGES)
    assert max(map(len, out.split("\n"))) <= 80


def test_compare_from_distributions_is_compare_stages():
    got = figures("compare --servers 3 --arrivals exponential:1 --service 0.9 --until 99 --replications 3 --seed 1")
    want = qk.compare_stages(servers=3, arrivals=qk.Exponential(mean=1), service=0.9, until=99, replications=3, seed=1)
    assert got["differences"] == want.to_dict()["differences"]


def test_compare_replays_recorded_days():
    got = figures("compare days.csv --servers 1,2")
    assert got["models"]["1 server"]["figures"]["wait.mean"]["values"] == [1.5, 0]
    assert "as recorded" in got["notes"][0]


def test_compare_gives_the_worked_waits_of_each_layout():
    models = figures("compare case.csv --servers 2 --queues 3 --recorded")["models"]
    waits = {name: model["figures"]["wait.mean"]["mean"] for name, model in models.items()}
    assert waits == {"one queue": 2.125, "a queue each": 2.75, "3 shared queues": 1.875}


def test_one_recorded_day_is_fitted_and_recovers_the_queue_behind_it():
    write_steady_log()
    got = figures("compare steady.csv --servers 1,2 --replications 8 --seed 1")
    assert "fitted" in got["notes"][0]
    assert got["models"]["1 server"]["figures"]["wait.mean"]["mean"] == pytest.approx(1, rel=0.2)


def test_a_log_of_several_days_is_split_into_them(desk):
    assert figures(f"compare {desk} --servers 4,5")["experiment"]["days"] == 5
    assert figures(f"compare {desk} --servers 4,5 --group none --replications 2")["experiment"]["days"] == 0


@pytest.mark.parametrize(
    ("text", "on_clock"),
    [
        ("arrival\n9:30:00\n", True),
        ("arrival (s)\n34200\n", False),
        (COUNTS, True),
        ("minute,calls\n0,5\n10,7\n", False),
    ],
)
def test_a_log_knows_whether_it_has_times_of_day(text, on_clock):
    Path("log.csv").write_text(text)
    assert qk.read_log("log.csv").on_clock is on_clock


def test_fitted_days_have_as_many_customers_as_the_recorded_ones(desk):
    got = figures(f"compare {desk} --servers 4,5 --fitted --replications 20 --seed 1")
    a_day = len(qk.read_log(desk).arrival) / 5
    assert got["models"]["4 servers"]["figures"]["arrived"]["mean"] == pytest.approx(a_day, abs=3 * (a_day / 20) ** 0.5)


def test_staff_gives_the_erlang_c_answer():
    got = figures(
        "staff --arrivals 100/30min --service exponential:3min --service-level 80% --within 20s --shrinkage 30% "
        "--replications 2 --seed 1"
    )
    assert (got["servers"], got["rostered"]) == (14, 20)
    assert got["periods"][0]["one_fewer"]["service_level(20)"]["exact"] == pytest.approx(0.7956, abs=5e-5)


@pytest.mark.parametrize(
    ("flags", "servers"),
    [
        ("--mean-wait 2.2", 2),
        ("--mean-wait 2.2 --correspondence one-to-one", 3),
        ("--target 'wait.mean <= 10.5'", 1),
        ("--mean-wait 99 --target 'service_level(0) >= 100%'", 5),  # five are there at time 8
    ],
)
def test_staff_meets_the_worked_waits(flags, servers):
    assert figures(f"staff case.csv --recorded {flags}")["servers"] == servers


def test_a_table_of_counts_is_staffed_by_the_clock():
    out = queuekit(
        "staff counts.csv --service exponential:180 --service-level 80% --within 20 --shrinkage 30% --seed 1 "
        "--replications 5 --max-replications 5 --csv plan.csv"
    ).out
    assert re.search(r"^09:30 +100 +14 ", out, re.M)
    assert re.search(r"To have service_level\(20\) at least", out)
    assert max(map(len, out.split("\n"))) <= 80
    assert pd.read_csv("plan.csv").set_index("start")["formula"][9.5 * 3600] == 14


def test_a_table_too_fine_to_roster_by_is_staffed_by_half_hours():
    Path("fine.csv").write_text("interval,calls\n9:00,1\n9:05,2\n9:10,1\n")
    line = "staff fine.csv --service 1s --mean-wait 1min --replications 3 --max-replications 3 --seed 1"
    assert figures(line)["experiment"]["period"] == 1800


def test_recorded_days_keep_their_times_of_day():
    rows = [f"2025-03-0{day},{time},60" for day in (3, 4) for time in ("9:10:00", "10:20:00", "10:20:00")]
    Path("clock.csv").write_text("\n".join(["date,arrival,service (s)", *rows]))
    periods = figures("staff clock.csv --recorded --period 1h --mean-wait 1s")["periods"]
    assert {period["start"] / 3600: period["servers"] for period in periods if period["arrivals"]} == {9: 1, 10: 2}


def test_fit_recovers_the_queue_behind_a_log():
    write_steady_log(patience=qk.Exponential(mean=3))
    got = figures("fit steady.csv --csv fits.csv")
    for name, mean, tolerance in (("arrivals", 2, 0.07), ("service", 1, 0.07), ("patience", 3, 0.2)):
        (exponential,) = (each for each in got[name]["candidates"] if each["family"] == "exponential")
        assert exponential["mean"] == pytest.approx(mean, rel=tolerance)
    assert set(pd.read_csv("fits.csv")["of"]) == {"arrivals", "service", "patience"}


def test_what_fit_prints_can_be_typed_back(desk):
    candidates = figures(f"fit {desk}")["service"]["candidates"]
    assert candidates[0]["family"] == "lognormal"
    for each in candidates:
        made = parse_distribution(each["distribution"])
        assert (made.mean, math.sqrt(made.variance)) == pytest.approx((each["mean"], each["std"]), rel=1e-3)


def test_sittings_at_other_hours_do_not_dilute_each_other():
    """One a minute from 9:00 to 9:30 on one day, and two a minute from 15:00 to 16:00 on another."""
    times = np.concatenate([9 * 3600 + np.arange(30) * 60, 39 * 3600 + np.arange(120) * 30])
    pd.DataFrame({"arrival": pd.Timestamp("2025-03-03") + pd.to_timedelta(times, "s")}).to_csv("two.csv", index=False)
    rates = figures("fit two.csv --interval 1h")["rates"]
    assert [(row["start"] / 3600, row["end"] / 3600) for row in rates] == [(9, 9.5), (15, 16)]
    assert [row["rate"] * 60 for row in rates] == pytest.approx([1, 2])


@pytest.mark.once
@pytest.mark.parametrize(
    "line",
    [
        "simulate --arrivals exponential:1 --service 0.5 --until 99",
        "replay help-desk.csv --servers 4",
        "compare help-desk.csv --servers 4",
        "staff help-desk.csv --mean-wait 30s",
        "staff counts.csv --service exponential:1min --mean-wait 30s --replications 3 --max-replications 3",
        "fit help-desk.csv",
        "fit counts.csv",
    ],
)
def test_each_command_writes_a_report(line, desk):
    assert queuekit(f"{line} --report out.html --title 'Desk <1>'").err.endswith("wrote: out.html\n")
    page = Path("out.html").read_text(encoding="utf-8")
    assert "Desk &lt;1&gt;" in page
    assert "<svg" in page or "<img" in page


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("replay missing.csv --servers 1", "missing.csv: No such file"),
        ("replay case.csv --servers 1 --csv case.csv", "would overwrite"),
        ("replay case.csv --servers 1 --service none", "--service exponential:240"),
        ("replay case.csv --servers 1 --service 3min", "name theirs with --unit"),
        ("replay counts.csv --servers 1", "queuekit staff"),
        ("compare case.csv", "--servers 3"),
        ("compare case.csv --servers 1 --recorded", "--servers 1,2"),
        ("compare case.csv --servers 2 --arrivals 1", "drop --arrivals"),
        ("compare case.csv --servers 2 --layout one-line", "did you mean"),
        ("compare --servers 2 --service 1", "--arrivals"),
        ("staff case.csv", "--service-level 80% --within 20s"),
        ("staff case.csv --service-level 80 --within 20", "0.8 or 80%"),
        ("staff case.csv --mean-wait 2 --unit min", "as in 2min"),
        ("staff case.csv --share-reneged 2%", "--patience"),
        ("staff case.csv --target 'wait.mean >= 3'", "use <="),
        ("staff case.csv --recorded --mean-wait 1 --max-servers 2", "raise --max-servers"),
        ("staff counts.csv --mean-wait 9", "--service exponential:240"),
        ("staff counts.csv --mean-wait 9 --service 180", "--service exponential:180"),
        ("staff --arrival 3 --mean-wait 9", "write --arrivals"),
        ("fit case.csv --service exponential:1", "names a column here"),
    ],
)
def test_an_error_names_the_flag_that_mends_it(line, words):
    done = attempt(line)
    assert done.status == 1
    assert re.fullmatch(r"error: .*\n", done.err)
    assert words in done.err
    assert "in Python" not in done.err
