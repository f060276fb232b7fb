"""Files that other people recorded, replayed by a recursion that shares no code with the simulator."""

import csv
import heapq

import numpy as np
import pytest

from queuekit.logs import read_log


def waits(log, servers):
    """First come, first served from one queue."""
    found = []
    for trace in log.traces():
        free = [0.0] * servers
        for arrival, service in zip(trace.arrival.tolist(), trace.service.tolist(), strict=True):
            start = max(arrival, free[0])
            heapq.heapreplace(free, start + service)
            found.append(start - arrival)
    return np.array(found)


def waits_in_lanes(log, servers):
    """Each takes the first free server, or else the first lane with the fewest waiting."""
    found = []
    for trace in log.traces():
        free, starts = [0.0] * servers, [[] for _ in range(servers)]
        for arrival, service in zip(trace.arrival, trace.service, strict=True):
            lane = min(range(servers), key=lambda i: (free[i] > arrival, sum(s > arrival for s in starts[i])))
            starts[lane].append(max(arrival, free[lane]))
            free[lane] = starts[lane][-1] + service
            found.append(starts[lane][-1] - arrival)
    return np.array(found)


def test_textbook_trace(outside_data):
    log = read_log(outside_data / "leemis_park_ssq1.dat")
    assert log.unit is None
    assert waits(log, 1).mean() == pytest.approx(18.593993, abs=1e-6)
    assert (waits(log, 1) + log.service).mean() == pytest.approx(25.718844, abs=1e-6)


@pytest.mark.parametrize(
    "options", [{}, {"arrival": "Arrive", "start": "Serv_start", "end": "Serv_end", "date": "Date", "group": "Session"}]
)
def test_ticket_booths(outside_data, options):
    log = read_log(outside_data / "wellington_ticket_booths.csv", **options)
    assert (len(log.arrival), len(log.groups), (log.wait < 0).sum()) == (403, 4, 2)
    assert log.wait.mean() == pytest.approx(11.8561, abs=5e-5)
    assert waits(log, 3).mean() == pytest.approx(8.5509, abs=5e-5)
    assert waits_in_lanes(log, 3).mean() == pytest.approx(11.0844, abs=5e-5)


def test_call_centre(outside_data):
    log = read_log(outside_data / "simulated_call_centre.csv")
    assert (len(log.arrival), (log.service == 0).sum()) == (51_708, 88)
    assert (waits(log, 4) == log.wait).sum() == 51_629
    assert waits(log, 4).mean() == pytest.approx(16.8540, abs=5e-5)
    assert waits(log, 3).mean() == pytest.approx(96.1746, abs=5e-5)


def test_phone_service(outside_data):
    path = outside_data / "phone_service.csv"
    with pytest.raises(ValueError, match="--clock-jumps new-day"):
        read_log(path)
    log = read_log(path, clock_jumps="new-day")
    assert sum(map(len, log.traces())) == 389
    with path.open(newline="") as file:
        written = [row["Time in queue"].split(":") for row in csv.DictReader(file)]
    own = np.array(written, float) @ [3600, 60, 1]
    assert np.abs(log.wait - own[log.line - 2]).max() <= 1


def test_hourly_rates(outside_data):
    path = outside_data / "nelson_ed_arrivals.csv"
    profile = read_log(path).profile
    assert profile.times == (0, *range(6 * 3600, 86400, 3600))
    assert profile.rates == pytest.approx([0, *np.loadtxt(path, delimiter=",", skiprows=1, usecols=1) / 3600])


def test_counts_over_many_days(outside_data):
    path = outside_data / "bank_calls_5min.csv"
    profile = read_log(path).profile
    counts = np.loadtxt(path, delimiter=",", skiprows=1, usecols=1).reshape(164, 169)
    assert (profile.times, profile.repeat) == ((0, *range(7 * 3600, 21 * 3600 + 301, 300)), 86400)
    assert profile.rates == pytest.approx([0, *counts.mean(axis=0) / 300, 0])
