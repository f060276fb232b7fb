"""A bank's queue has grown long. From that very moment, what would one or two more tellers do?

Each fork meets the same customers from there on, so the staffing alone makes the difference.
"""

import tempfile
from pathlib import Path

import queuekit as qk

CLOSING = 480  # minutes

lunch_rush = qk.RateProfile([(0, 0.8), (180, 1.5), (300, 0.8)])
bank = qk.MServersOneQueue(servers=3, arrivals=lunch_rush, service=qk.Lognormal(mean=2.5, std=1.5))

run = bank.start(until=CLOSING, drain=True, seed=1)
run.advance(when=lambda run: run.model.waiting >= 12)
print(f"At minute {run.now:.0f} there are {run.model.waiting} waiting.\n")

print("tellers until minute 300   mean wait   longest wait")
for tellers in (3, 4, 5):
    fork = run.fork()
    fork.model.set_servers(tellers)
    fork.advance(until=max(300, fork.now))
    fork.model.set_servers(3)
    fork.advance()
    wait = fork.result().wait
    print(f"{tellers:24}{wait.mean:12.1f}{wait.max:15.1f}")

with tempfile.TemporaryDirectory() as folder:
    run.save(Path(folder, "rush.qk"))
    restored = qk.load_run(Path(folder, "rush.qk"))
restored.advance()
unbroken = bank.simulate(until=CLOSING, drain=True, seed=1)
print(f"\nSaved, restored and left alone: {restored.result().wait.mean:.4f}. Never paused: {unbroken.wait.mean:.4f}.")
