"""The README's picture: a bank with one line against a line for each teller, on the same customers.

Usage: python examples/readme_picture.py [docs/images/one-line.png]
"""

import sys

from matplotlib.figure import Figure

import queuekit as qk

arrivals, service = qk.Exponential(mean=1.0), qk.Exponential(mean=3.2)  # minutes
banks = {
    "one line": qk.MServersOneQueue(servers=4, arrivals=arrivals, service=service),
    "a line each": qk.MServersMQueues(servers=4, arrivals=arrivals, service=service),
}
# One seed gives both banks the same customers.
runs = {name: bank.simulate(customers=100_000, seed=1) for name, bank in banks.items()}
comparison = qk.compare(banks, customers=10_000, replications=20, figures="wait.quantile(0.95)", seed=1)

figure = Figure(figsize=(8.4, 3.4))
figure.set_layout_engine("constrained", w_pad=0.12, h_pad=0.1)
left, right = figure.subplots(1, 2)
qk.plot.waits(runs, unit="min", ax=left).set(xlim=(0, 20), ylim=(0.4, 1.01))
qk.plot.comparison(comparison, unit="min", ax=right)
figure.suptitle("Four tellers, the same customers: one line shortens the long waits", x=0.015, ha="left")

path = sys.argv[1] if len(sys.argv) > 1 else "one-line.png"
figure.savefig(path, dpi=110)
print(comparison.summary())
print(f"Wrote {path}")
