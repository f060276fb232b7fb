"""A model with as many of our types as one can hold. Run this file to pin the schema and write the sample checkpoint.

Only a format version that has never been released may be written again, with --replace. The samples of earlier
versions are checked against this model too, so after a release leave it as it is, and add another for new types.
"""

import math
import sys
from dataclasses import dataclass
from pathlib import Path

import automata_models
import checkpoint_schema
import scipy.stats

import queuekit as qk
from queuekit.components.event_set import SortedList
from queuekit.components.files import write_atomically
from queuekit.models.checkpoints.migrations import current_version

SAMPLES = Path(__file__).parent / "samples"
RULES = {"until": 30, "warmup": 2, "seed": 7, "records": True, "period": 5, "ties": "random"}
SAVED_AT = 17.25


@dataclass
class Patient(qk.Entity):
    ward: str = "shared"


class LastLane(qk.MServersMQueues):
    def select_queue(self, entity):
        return self.queues[-1] if self.rng.random() < 0.3 else super().select_queue(entity)


class Clinic(qk.Network):
    spares = ()


def quick(rng):
    return rng.random()


def odd_ones_leave(entity, network):
    return None if entity.id % 2 else "lanes"


ALLOW = [quick, odd_ones_leave]


def _stations():
    breakdowns = qk.Breakdowns(uptime=qk.Weibull(shape=2, mean=6), repair=qk.Uniform(low=0.5, high=1))
    shifts = qk.Schedule([(0, 2), (4, 1), (7, 3)], repeat=10, on_shift_end="resume")
    return {
        "desk": qk.GeneralMServersNQueues(
            servers=[shifts, qk.Server(speed=2, skills=["urgent"], breakdowns=breakdowns)],
            queues=[qk.SimQueue(discipline="random"), qk.SimQueue(discipline="shortest", capacity=6)],
            service=qk.Lognormal(mean=1.5, std=1),
            preemption="resume",
            initial={"walk-in": [-2, -1]},
            server_policy=qk.LongestIdle(),
            queue_policy=qk.BestOf(2),
            next_queue_policy=qk.LongestWaiting(),
        ),
        "lanes": LastLane(servers=2, service=qk.Gamma(mean=3, shape=2), jockeying=True, server_policy=qk.Fastest()),
        "bus": qk.MServersNQueues(
            servers=1,
            queues=2,
            service=qk.Triangular(low=1, mode=2, high=3),
            batch_service=qk.BatchService(least=3, most=4, timeout=4),
            queue_policy=qk.RandomQueue(),
            next_queue_policy=qk.LongestQueue(),
        ),
        "shared": qk.OneServerOneQueue(service=qk.HyperExponential(mean=1, scv=2), sharing=qk.ProcessorSharing()),
        "sliced": qk.MServersNQueues(
            servers=1,
            queues=2,
            service=qk.Erlang(k=2, mean=3),
            sharing=qk.TimeSlices(0.5),
            next_queue_policy=qk.FixedOrder([1, 0]),
        ),
        "walk": qk.Delay(scipy.stats.gamma(2, scale=2)),
        "rest": qk.Delay(5),
        "tight": qk.OneServerOneQueue(service=3, queues=[qk.SimQueue(capacity=0)]),
        "room": qk.MServersOneQueue(servers=math.inf, service=quick),
        "works": automata_models.supplied_network(),
        "furnace": automata_models.extrapolated_furnace(),
    }


def model():
    plan = qk.Plan(
        qk.Set("rounds", 2),
        qk.Take("room"),
        qk.Tell(qk.Delay(3), name="lab"),
        qk.Repeat([qk.Visit(qk.Attribute("ward")), qk.Delay(1)], times=qk.Attribute("rounds")),
        qk.Join("lab"),
        qk.Release("room"),
        qk.Branch(0.5, qk.Visit("sliced", service=1)),
    )
    walk_in = qk.Source(
        qk.RateProfile([(0, 1.5), (5, 0.5)], repeat=10),
        name="walk-in",
        priority=qk.Aging([(0, 3), (1, 2), (9, 1)]),
        patience=qk.Empirical([2, 6]),
        balk=3,
        retry=qk.Retry(delay=2, attempts=2),
        batch=2,
    )
    urgent = qk.Source(qk.Trace([1, 4, 9, 16, 17, 25], patience=[5] * 6), name="urgent")
    network = Clinic(
        stations=_stations(),
        arrivals={"desk": [walk_in, urgent], "room": qk.Source(3, name="planned", entity=Patient, plan=plan)},
        routes={
            "desk": qk.BySource({"urgent": qk.ShortestQueue("lanes", "shared")}, otherwise="fork"),
            "fork": qk.RoundRobin("lanes", "bus", "sliced"),
            "lanes": {"tight": 0.6, "walk": 0.3},
            "bus": qk.FewestInSystem("walk", "room"),
            "walk": odd_ones_leave,
            "tight": "rest",
        },
        population={"shared": {qk.Source(None, name="jobs"): 1}},
    )
    network.spares = _spares()
    quicker = qk.SimplifiedView(network, {"stroll": ["walk"]}, delay=4)
    coarser = qk.BehaviouralView(quicker, qk.Relation("runs", {"computing": ["shared", "sliced"]}))
    return qk.StructuralView(coarser, {"front": qk.Cluster("desk", "lanes")})


def _spares():
    """What this run has no use for, but a later release must still be able to read."""
    sketched = qk.Tally()
    for number in range(120_000):
        sketched.add(number % 7)
    calendar = qk.Calendar(event_set=SortedList())
    calendar.schedule(qk.Event(), at=1)
    return [sketched, calendar, qk.PriorityQueue([3, 1]), qk.Correspondence.ONE_TO_ONE]


def schema_file(version):
    return SAMPLES / f"checkpoint-v{version}-schema.json"


def sample_file(version):
    return SAMPLES / f"checkpoint-v{version}.qk"


def main():
    version = current_version()
    if schema_file(version).exists() and sys.argv[1:] != ["--replace"]:
        sys.exit(f"version {version} is pinned; add a migration, or give --replace if it has never been released")
    run = model().start(**RULES)
    run.advance(until=SAVED_AT)
    run.save(sample_file(version), allow=ALLOW)
    write_atomically(schema_file(version), checkpoint_schema.as_text(checkpoint_schema.schema()))
    print("wrote", sample_file(version), "and", schema_file(version).name)


if __name__ == "__main__":
    import checkpoint_sample  # so that the file names these classes as the tests know them

    checkpoint_sample.main()
