"""Time and peak memory of read_log on generated logs, each read in a process of its own."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

READ = """
import sys, time
from queuekit.logs import read_log
began = time.process_time()
log = read_log(sys.argv[1])
took = time.process_time() - began
peak = next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM"))
print(f"{len(log.arrival):>10,} rows {took:6.1f} s {int(peak) / 1024:6.0f} MB")
"""


def tables(rows: int) -> dict[str, pd.DataFrame]:
    rng = np.random.default_rng(1)
    arrival, service = rng.exponential(30, rows).cumsum().round(3), rng.exponential(200, rows).round(3)
    when = {
        name: pd.Timestamp("2024-01-01") + pd.to_timedelta(seconds, "s").round("ms")
        for name, seconds in {"arrival": arrival, "start": arrival + 5, "end": arrival + 5 + service}.items()
    }
    labels = {"type": rng.choice(["sales", "support"], rows), "status": rng.choice(["answered", "abandoned"], rows)}
    return {
        "numbers": pd.DataFrame({"arrival": arrival, "service": service}),
        "stamps": pd.DataFrame({**when, **labels}),
    }


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for rows in 250_000, 1_000_000:
            for name, table in tables(rows).items():
                table.to_csv(path := Path(folder) / "log.csv", index=False)
                print(f"{name:8}{path.stat().st_size / 1e6:5.0f} MB of CSV", end="", flush=True)
                subprocess.run([sys.executable, "-c", READ, path], check=True)
