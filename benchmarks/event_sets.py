"""Where the heap overtakes the sorted list, which is what `event_set="auto"` goes by.

Run it with: python benchmarks/event_sets.py
"""

import math
import time

import queuekit as qk
from queuekit.components.tables import Table

SERVERS = (1, 3, 7, 15, 31, 63, 255, 1023)
CUSTOMERS = 10_000
ROUNDS = 40 if qk.COMPILED else 5


def models() -> dict[str, qk.Model]:
    service = qk.Exponential(mean=1)
    found: dict[str, qk.Model] = {
        f"M/M/{count}": qk.MServersOneQueue(servers=count, arrivals=qk.Exponential(rate=0.9 * count), service=service)
        for count in SERVERS
    }
    callers = qk.Source(qk.Exponential(rate=4), patience=qk.Exponential(mean=250))
    found["M/M/2+M, long queue"] = qk.MServersOneQueue(servers=2, arrivals=callers, service=service)
    return found


def speeds(model: qk.Model) -> tuple[float, float]:
    """Customers a second with the heap and with the sorted list: the best of several rounds, taken in turn."""
    best = {"heap": math.inf, "sorted": math.inf}
    for _ in range(ROUNDS):
        for name in ("heap", "sorted"):
            began = time.process_time()
            model.simulate(customers=CUSTOMERS, seed=1, event_set=name)
            best[name] = min(best[name], time.process_time() - began)
    return CUSTOMERS / best["heap"], CUSTOMERS / best["sorted"]


def main() -> None:
    rows = []
    for name, model in models().items():
        heap, listed = speeds(model)
        chosen = model.explain(engine="objects")["event set"].chosen
        rows.append((name, round(heap), round(listed), f"{listed / heap:.2f}", chosen))
    title = f"Customers a second of process time, object engine, {'compiled' if qk.COMPILED else 'interpreted'}"
    print(Table(("model", "heap", "sorted", "sorted / heap", "auto takes"), rows, title))


if __name__ == "__main__":
    main()
