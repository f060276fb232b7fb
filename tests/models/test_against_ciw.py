"""The same random customers through Ciw, an independent simulator, must meet the same fates."""

import math

import ciw
import numpy as np
import pytest

import queuekit as qk

CUSTOMERS = 120  # of each kind


class OwnTime(ciw.dists.Distribution):
    """A time that belongs to the customer, who is known by its arrival."""

    def __init__(self, arrivals, times):
        self.times = dict(zip(arrivals, times, strict=True))

    def sample(self, t=None, ind=None):
        return self.times[ind.arrival_date]


def by_ciw(kinds, servers, capacity, preemption):
    network = ciw.create_network(
        arrival_distributions={k: [ciw.dists.Sequential([*v["gaps"], math.inf])] for k, v in kinds.items()},
        service_distributions={k: [OwnTime(v["arrival"], v["service"])] for k, v in kinds.items()},
        reneging_time_distributions={
            k: [v["patience"] and OwnTime(v["arrival"], v["patience"])] for k, v in kinds.items()
        },
        priority_classes=({k: v["priority"] for k, v in kinds.items()}, [preemption or False]),
        number_of_servers=[servers],
        queue_capacities=[capacity],
    )
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_time(1e6)
    outcomes = {"service": "served", "renege": "reneged", "rejection": "lost"}
    rows = []
    for customer in simulation.nodes[-1].all_individuals:
        first, last = customer.data_records[0], customer.data_records[-1]
        rows.append((first.arrival_date, first.service_start_date, last.exit_date, outcomes[last.record_type]))
    return list(zip(*sorted(rows), strict=True))


def random_kinds(rng, servers, priorities, impatient):
    kinds = {}
    for name, priority in zip("abc", priorities, strict=True):
        gaps = rng.exponential(3, CUSTOMERS)
        kinds[name] = {
            "gaps": gaps.tolist(),
            "arrival": gaps.cumsum().tolist(),
            "service": rng.exponential(1.2 * servers, CUSTOMERS).tolist(),
            "patience": rng.exponential(4, CUSTOMERS).tolist() if impatient else None,
            "priority": priority,
        }
    return kinds


@pytest.mark.parametrize("servers", [1, 3])
@pytest.mark.parametrize(
    ("priorities", "impatient", "capacity", "preemption"),
    [
        ([0, 1, 2], False, math.inf, None),
        ([0, 0, 0], True, math.inf, None),
        ([0, 0, 0], False, 0, None),
        ([1, 0, 1], False, 3, None),
        ([0, 1, 2], True, math.inf, None),
        ([2, 1, 0], True, 2, None),
        ([0, 1, 2], False, math.inf, "resume"),
        ([0, 1, 2], False, math.inf, "restart"),
    ],
)
def test_the_records_are_those_of_ciw(priorities, impatient, capacity, preemption, servers):
    for seed in range(3):
        kinds = random_kinds(np.random.default_rng(seed), servers, priorities, impatient)
        sources = [
            qk.Source(qk.Trace(v["arrival"], v["service"], patience=v["patience"]), name=k, priority=v["priority"])
            for k, v in kinds.items()
        ]
        queues = [qk.SimQueue(capacity=capacity)]
        result = qk.simulate(arrivals=sources, servers=servers, queues=queues, preemption=preemption, records=True)
        assert (result.reneged > 0, result.lost > 0) == (impatient, capacity < math.inf)
        *times, outcomes = by_ciw(kinds, servers, capacity, preemption)
        assert result.records["outcome"].tolist() == list(outcomes)
        for name, column in zip(("arrival", "start", "departure"), times, strict=True):
            np.testing.assert_allclose(result.records[name], column, rtol=1e-12, err_msg=name)
