"""Other people's files through the command line, against figures that were published or worked out independently."""

import numpy as np
import pandas as pd
import pytest
from command_line import attempt, figures, queuekit

BOOTHS = "--arrival Arrive --start Serv_start --end Serv_end --date Date --group Session --servers 3"
CALLS = "--arrival call_started --start call_answered --end call_ended --date date"
READ = {
    "bank_calls_5min.csv": ("", "Read arrival rates per second"),
    "leemis_park_ssq1.dat": ("", "Read 1,000 customers"),
    "nelson_ed_arrivals.csv": ("", "Read arrival rates per second"),
    "phone_service.csv": ("--clock-jumps new-day", "Read 389 customers"),
    "simulated_call_centre.csv": ("", "Read 51,708 customers"),
    "wellington_ticket_booths.csv": ("", "Read 403 customers in 4 groups"),
}


def test_the_textbook_trace(outside_data):
    got = figures("replay --servers 1", outside_data / "leemis_park_ssq1.dat")
    assert got["wait"]["mean"] == pytest.approx(18.593993, abs=5e-7)
    assert got["time_in_system"]["mean"] == pytest.approx(25.718844, abs=5e-7)


@pytest.mark.parametrize("columns", [BOOTHS, "--servers 3"], ids=["named", "recognised"])
@pytest.mark.parametrize(("layout", "wait"), [("", 8.5509), ("--queues 3 --correspondence one-to-one", 11.0844)])
def test_the_ticket_booths(outside_data, columns, layout, wait):
    got = figures(f"replay {columns} {layout}", outside_data / "wellington_ticket_booths.csv")
    assert got["wait"]["count"] == 403
    assert got["wait"]["mean"] == pytest.approx(wait, abs=5e-5)
    assert got["observed_wait"]["mean"] == pytest.approx(11.8561, abs=5e-5)


def test_the_call_centre_starts_when_its_own_simulator_did(outside_data, tmp_path):
    path = outside_data / "simulated_call_centre.csv"
    got = figures(f"replay {CALLS} --servers 4", path, "--csv", tmp_path / "calls.csv")
    assert got["wait"]["mean"] == pytest.approx(16.8540, abs=5e-5)
    ours, theirs = pd.read_csv(tmp_path / "calls.csv").sort_values("line"), pd.read_csv(path)
    answered = pd.to_datetime(theirs["date"] + " " + theirs["call_answered"], format="%Y-%m-%d %I:%M:%S %p")
    seconds = (answered - pd.Timestamp(theirs["date"].min())).dt.total_seconds()
    assert (len(ours), np.sum(ours["start"].to_numpy() == seconds.to_numpy())) == (51_708, 51_629)


def test_the_call_centre_with_three_agents(outside_data):
    got = figures("replay --servers 3", outside_data / "simulated_call_centre.csv")
    assert got["wait"]["mean"] == pytest.approx(96.1746, abs=5e-5)


def test_no_file_is_left_out(outside_data):
    assert {path.name for path in outside_data.iterdir()} - {"README.md"} == set(READ)


@pytest.mark.parametrize("name", READ)
def test_every_file_is_read(outside_data, name):
    flags, said = READ[name]
    assert said in queuekit(f"fit {flags}", outside_data / name).prose


def test_the_phone_log_asks_for_one_flag(outside_data):
    done = attempt("replay --servers 3", outside_data / "phone_service.csv")
    assert done.status == 1
    assert "--clock-jumps new-day" in done.err


def test_the_tables_give_their_own_totals(outside_data):
    def a_day(name):
        return sum((row["end"] - row["start"]) * row["rate"] for row in figures("fit", outside_data / name)["rates"])

    bank, nelson = (pd.read_csv(outside_data / name) for name in ("bank_calls_5min.csv", "nelson_ed_arrivals.csv"))
    assert a_day("nelson_ed_arrivals.csv") == pytest.approx(nelson["arrival_rate"].sum())
    assert a_day("bank_calls_5min.csv") == pytest.approx(bank["Calls"].sum() / bank["DateTime"].str[:10].nunique())
