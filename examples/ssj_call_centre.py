"""The call centre of the SSJ tutorial (L'Ecuyer and others), beside its published figures.

    python examples/ssj_call_centre.py [DAYS]

Staffing and demand change by the hour, some days are busier than others, and callers hang up. Times are in seconds.
"""

import argparse

import numpy as np
from scipy import stats

import queuekit as qk

HOUR = 3600
AGENTS = [4, 6, 8, 8, 8, 7, 8, 8, 6, 6, 4, 4, 4]
CALLS_AN_HOUR = [100, 150, 150, 180, 200, 150, 150, 150, 120, 100, 80, 70, 60]
PUBLISHED = {"mean wait": 4.713, "share waiting under 20 s": 0.925, "share abandoning": 0.020}  # over 10,000 days

callers = qk.Source(
    qk.RateProfile(
        [(hour * HOUR, calls / HOUR) for hour, calls in enumerate([*CALLS_AN_HOUR, 0])],
        busyness=qk.Gamma(shape=400, mean=1),
    ),
    balk=0.1,  # a tenth of those who must wait hang up at once
    patience=qk.Exponential(mean=1000),
)
centre = qk.MServersOneQueue(
    servers=qk.Schedule([(hour * HOUR, agents) for hour, agents in enumerate(AGENTS)]),
    arrivals=callers,
    service=qk.Exponential(mean=100),
)


def one_day(seed: int) -> list[float]:
    """The figures as SSJ defines them: totals over the expected number of calls, counting those who hung up."""
    day = centre.simulate(seed=seed)  # the run ends when the last agents have cleared the queue
    waits = [wait for wait in (day.wait, day.reneged_wait) if wait.count]
    totals = [
        sum(wait.count * wait.mean for wait in waits),
        sum(wait.count * wait.share_at_most(20) for wait in waits) + day.lost,
        day.reneged + day.lost,
    ]
    return [total / sum(CALLS_AN_HOUR) for total in totals]


def estimate(days: int) -> dict[str, tuple[float, float]]:
    """The mean of each figure, and its standard error."""
    daily = np.array([one_day(seed) for seed in range(days)])
    return {name: (values.mean(), stats.sem(values)) for name, values in zip(PUBLISHED, daily.T, strict=True)}


def main() -> None:
    parser = argparse.ArgumentParser(description="Simulate the call centre of the SSJ tutorial.")
    parser.add_argument("days", nargs="?", type=int, default=50, help="how many days (default: 50)")
    days = parser.parse_args().days
    if days < 2:
        parser.error(f"an interval needs 2 days or more, not {days}")
    print(f"{f'{days:,} days':26}simulated      90% interval  published")
    for name, (mean, error) in estimate(days).items():
        low, high = mean + stats.t.ppf([0.05, 0.95], days - 1) * error
        print(f"{name:26}{mean:9.4f}  {low:.4f} to {high:.4f}  {PUBLISHED[name]:9.3f}")


if __name__ == "__main__":
    main()
