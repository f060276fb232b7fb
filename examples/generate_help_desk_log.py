"""Generates the sample log that `queuekit init log` writes: a week at a help desk with four agents and one queue.

Run it with a file name to write the log there; without one it shows the first rows. The copy in the package is
interface/cli/help-desk.csv.
"""

import sys
from datetime import datetime, timedelta
from pathlib import Path

import queuekit as qk

HOUR = 3600
MONDAY = datetime(2025, 3, 3)
CALLS_AN_HOUR = {9: 30, 10: 44, 11: 46, 12: 30, 13: 28, 14: 40, 15: 34, 16: 20, 17: 0}

desk = qk.MServersOneQueue(
    servers=4,
    arrivals=qk.RateProfile([(0, 0), *((hour * HOUR, calls / HOUR) for hour, calls in CALLS_AN_HOUR.items())]),
    service=qk.Lognormal(mean=270, std=190),
)

lines = [
    "Help desk with 4 agents: generated sample data and not real calls",
    "Date,Arrival time,Answer time,End time,Agent",
]
for day in range(5):
    midnight = MONDAY + timedelta(days=day)
    records = desk.simulate(seed=day, records=True).records
    for *times, server in zip(*(records[name] for name in ("arrival", "start", "departure", "server")), strict=True):
        clocks = ",".join(f"{midnight + timedelta(seconds=round(time)):%H:%M:%S}" for time in times)
        lines.append(f"{midnight:%Y-%m-%d},{clocks},{server + 1}")

if len(sys.argv) > 1:
    Path(sys.argv[1]).write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")
print(*lines[:6], f"... {len(lines) - 2:,} calls in all", sep="\n")
