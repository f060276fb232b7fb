"""One factory, with a work centre of eight machines seen three ways. The figures are made up; times are in minutes."""

from itertools import pairwise

import queuekit as qk

MACHINES = ["lathe", "mill", "drill", "tap", "grind", "hone", "wash", "gauge"]


def station(mean: float) -> qk.OneServerOneQueue:
    return qk.OneServerOneQueue(service=qk.Erlang(k=2, mean=mean))


factory = qk.Network(
    stations={"saw": station(5), **{name: station(5.5) for name in MACHINES}, "paint": station(6)},
    arrivals=qk.Exponential(mean=10),
    routes={**dict(pairwise(["saw", *MACHINES])), "gauge": {"grind": 0.1, "paint": 0.9}},
)
groups = {"work centre": MACHINES}
UNTIL, WARMUP = 40_000, 1_000
plain = factory.simulate(until=UNTIL, warmup=WARMUP, seed=1)

print("Structural: the centre's figures, beside those of its machines")
centre = qk.StructuralView(factory, groups).simulate(until=UNTIL, warmup=WARMUP, seed=1).stations["work centre"]
print(f"  {centre.time_in_system.mean:.1f} minutes a job, of which {centre.wait.mean:.1f} waiting")
print(f"  {centre.in_system.mean:.1f} jobs inside, and its machines {centre.utilization:.0%} busy")

print("\nBehavioural: the centre stands in for its machines")
behavioural = qk.BehaviouralView(factory, groups)
viewed = behavioural.simulate(until=UNTIL, warmup=WARMUP, seed=1)
print(f"  stations: {', '.join(viewed.stations)}; from the saw, jobs go to {behavioural.routes['saw']!r}")
print(f"  minutes in the factory: {viewed.time_in_system.mean}, and without the view {plain.time_in_system.mean}")

print("\nSimplified: the centre is one delay, measured in a pilot run")
simplified = qk.SimplifiedView(factory, groups, pilot={"until": UNTIL, "warmup": WARMUP})
print(simplified.deviation(until=UNTIL, warmup=WARMUP, seed=1))
