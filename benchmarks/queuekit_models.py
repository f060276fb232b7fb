"""The workloads in queuekit. Each run includes copying the model and reading its figures; all statistics are on."""

from collections.abc import Callable

import numpy as np

import queuekit as qk
from benchmarks.workloads import Answer, CallCentre, Days, JacksonNetwork, Run, Station

Simulator = Callable[[Station, int, int], Run]


class OwnChoice(qk.MServersOneQueue):
    """One hook in plain Python. It keeps the stock rule, so that the answer can be compared."""

    def select_server(self, entity: qk.Entity) -> qk.Server | None:
        return super().select_server(entity)


def _prepare(model: qk.Model, customers: int, seed: int, objects: bool = False) -> Run:
    def run() -> Answer:
        result = model.simulate(customers=customers, seed=seed, engine="objects" if objects else "auto")
        result.wait.quantile(0.95), result.time_in_system.mean, result.queue_length.mean, result.utilization
        return Answer(result.arrived, result.wait.mean)

    return run


def stage(kind: type[qk.Stage], station: Station) -> qk.Stage:
    return kind(
        servers=station.servers,
        queues=station.servers if issubclass(kind, qk.MServersMQueues) else 1,
        arrivals=qk.Exponential(rate=station.arrival_rate),
        service=qk.Exponential(mean=station.mean_service),
    )


def simulator(kind: type[qk.Stage], *, objects: bool = False) -> Simulator:
    return lambda station, customers, seed: _prepare(stage(kind, station), customers, seed, objects)


def call_centre(centre: CallCentre, customers: int, seed: int) -> Run:
    shifts = [(number * centre.shift_length, agents) for number, agents in enumerate(centre.agents)]
    model = qk.MServersOneQueue(
        servers=qk.Schedule(shifts, repeat=len(shifts) * centre.shift_length, on_shift_end="resume"),
        arrivals=[
            qk.Source(
                qk.Exponential(rate=callers.arrival_rate),
                name=callers.name,
                priority=callers.priority,
                service=qk.Exponential(mean=callers.mean_service),
                patience=qk.Exponential(mean=callers.mean_patience),
            )
            for callers in centre.callers
        ],
    )
    return _prepare(model, customers, seed)


def jackson_network(jackson: JacksonNetwork, customers: int, seed: int) -> Run:
    model = qk.Network(
        stations={
            str(number): qk.MServersOneQueue(servers=servers, service=qk.Exponential(mean=mean))
            for number, (servers, mean) in enumerate(zip(jackson.servers, jackson.mean_services, strict=True))
        },
        arrivals={str(number): qk.Exponential(rate=rate) for number, rate in enumerate(jackson.arrival_rates) if rate},
        routes={
            str(number): {str(to): chance for to, chance in enumerate(row) if chance}
            for number, row in enumerate(jackson.routing)
        },
    )
    return _prepare(model, customers, seed)


def replications(days: Days, customers: int, seed: int) -> Run:
    """Building the model and the interval are timed too."""

    def run() -> Answer:
        model = stage(qk.MServersOneQueue, days.station)
        wait = qk.replicate(model, replications=customers // days.per_day, customers=days.per_day, seed=seed)[
            "wait.mean"
        ]
        return Answer(customers, wait.mean, wait.high - wait.mean)

    return run


def floor(station: Station, customers: int, seed: int) -> Run:
    """No simulation: only a gap and a service time for each customer, drawn in blocks."""

    def run() -> Answer:
        rng = np.random.default_rng(seed)
        for _ in range(customers // 4096):
            rng.exponential(1 / station.arrival_rate, 4096), rng.exponential(station.mean_service, 4096)
        return Answer(customers // 4096 * 4096, float("nan"))

    return run
