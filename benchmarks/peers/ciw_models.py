# Ciw ships no type information.
# mypy: disable-error-code="import-untyped", allow-subclassing-any
"""The workloads in Ciw: a network, a simulation, and waits read from its records.

There is no many-to-many stage. A Ciw node has one line, and its service discipline is also asked when no server is
free, so taking from several queues in turn would mean rewriting the node.
"""

import math
import statistics

import ciw

from benchmarks.workloads import Answer, CallCentre, JacksonNetwork, Run, Station


class _Arrivals(ciw.dists.Exponential):
    """Poisson arrivals that stop, so that no time goes on customers who are still inside at the end."""

    def __init__(self, rate: float, customers: int) -> None:
        super().__init__(rate)
        self.left = customers

    def sample(self, t: float | None = None, ind: object = None) -> float:
        self.left -= 1
        return super().sample(t, ind) if self.left >= 0 else math.inf


def _exponential(mean: float) -> ciw.dists.Exponential:
    return ciw.dists.Exponential(rate=1 / mean)


def _finished(network: ciw.network.Network, customers: int, seed: int) -> list[ciw.Individual]:
    """The first ``customers`` to leave the network, served or not."""
    ciw.seed(seed)
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_customers(customers, method="Finish")
    return list(simulation.nodes[-1].all_individuals)


def _total_waits(network: ciw.network.Network, customers: int, seed: int) -> Run:
    def run() -> Answer:
        finished = _finished(network, customers, seed)
        waited = sum(record.waiting_time for customer in finished for record in customer.data_records)
        return Answer(len(finished), waited / len(finished))

    return run


def one_queue(station: Station, customers: int, seed: int) -> Run:
    """M/M/c, as one node."""
    network = ciw.create_network(
        arrival_distributions=[_Arrivals(station.arrival_rate, customers)],
        service_distributions=[_exponential(station.mean_service)],
        number_of_servers=[station.servers],
    )
    return _total_waits(network, customers, seed)


def one_to_one(station: Station, customers: int, seed: int) -> Run:
    """A node per server, behind a node that takes no time and sends each arrival to the first with fewest present."""
    lanes = range(2, station.servers + 2)
    door = ciw.routing.LoadBalancing(destinations=list(lanes), tie_break="order")
    network = ciw.create_network(
        arrival_distributions=[_Arrivals(station.arrival_rate, customers), *(None for _ in lanes)],
        service_distributions=[ciw.dists.Deterministic(0.0), *(_exponential(station.mean_service) for _ in lanes)],
        number_of_servers=[math.inf, *(1 for _ in lanes)],
        routing=ciw.routing.NetworkRouting(routers=[door, *(ciw.routing.Leave() for _ in lanes)]),
    )
    return _total_waits(network, customers, seed)


def call_centre(centre: CallCentre, customers: int, seed: int) -> Run:
    """Priority classes that renege, on a ``Schedule``.

    Ciw replaces every server at a shift change. By default the busy ones finish beside the whole new shift, which is
    more than the head count. With "resume" the new shift takes over their calls first, which keeps to it.
    """
    shift_ends = [centre.shift_length * (shift + 1) for shift in range(len(centre.agents))]
    network = ciw.create_network(
        arrival_distributions={kind.name: [ciw.dists.Exponential(kind.arrival_rate)] for kind in centre.callers},
        service_distributions={kind.name: [_exponential(kind.mean_service)] for kind in centre.callers},
        reneging_time_distributions={kind.name: [_exponential(kind.mean_patience)] for kind in centre.callers},
        priority_classes={kind.name: kind.priority for kind in centre.callers},
        number_of_servers=[ciw.Schedule(list(centre.agents), shift_ends, preemption="resume")],
    )

    def run() -> Answer:
        finished = _finished(network, customers, seed)
        # The wait in a resumed call's later records runs to the resumption.
        firsts = (caller.data_records[0] for caller in finished)
        waits = [record.waiting_time for record in firsts if record.record_type != "renege"]
        return Answer(len(finished), statistics.fmean(waits))

    return run


def jackson_network(jackson: JacksonNetwork, customers: int, seed: int) -> Run:
    """A node per station and a routing matrix."""
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(rate) if rate else None for rate in jackson.arrival_rates],
        service_distributions=[_exponential(mean) for mean in jackson.mean_services],
        number_of_servers=list(jackson.servers),
        routing=[list(row) for row in jackson.routing],
    )
    return _total_waits(network, customers, seed)
