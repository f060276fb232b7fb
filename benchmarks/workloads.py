"""The models that every simulator in the benchmark runs, and the shape of its answer.

A simulator has one function per workload, ``(workload, customers, seed) -> Run``. The function does the untimed
set-up; the ``Run`` is what is timed, and gives the same answer each time. Every model starts empty, with no warm-up.
All gaps, services and patiences are exponential.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Answer:
    """How many customers a run saw to the end, and the mean wait of those who were served."""

    customers: int
    mean_wait: float
    half_width: float | None = None  # of the 95% interval, where the workload has replications


Run = Callable[[], Answer]


@dataclass(frozen=True)
class Station:
    """Identical servers with Poisson arrivals. The multi-queue stages give it as many queues as servers."""

    servers: int
    load: float = 0.9  # per server
    mean_service: float = 1.0

    @property
    def arrival_rate(self) -> float:
        return self.servers * self.load / self.mean_service

    @property
    def exact_wait(self) -> float:
        """Erlang C's steady-state mean wait. It holds for one queue and many-to-many, but not for one-to-one."""
        offered = self.servers * self.load
        blocked = 1.0
        for servers in range(1, self.servers + 1):
            blocked = offered * blocked / (servers + offered * blocked)
        delayed = blocked / (1 - self.load * (1 - blocked))
        return delayed * self.mean_service / (self.servers - offered)


@dataclass(frozen=True)
class Callers:
    """One class of caller. A lower priority goes first, without preemption."""

    name: str
    priority: int
    arrival_rate: float
    mean_service: float
    mean_patience: float


@dataclass(frozen=True)
class CallCentre:
    """Impatient callers and a repeating head count. A call cut off by a fall in the count resumes later.

    A wait runs to the first start of service. Callers who hang up count as customers, but not in the mean wait.
    """

    callers: tuple[Callers, ...]
    agents: tuple[int, ...]  # in each shift
    shift_length: float


@dataclass(frozen=True)
class JacksonNetwork:
    """An open network, with an entry per station in each field. A customer's wait is the sum over all visits."""

    arrival_rates: tuple[float, ...]  # from outside
    servers: tuple[int, ...]
    mean_services: tuple[float, ...]
    routing: tuple[tuple[float, ...], ...]  # from row to column; the rest leave

    @property
    def stations(self) -> list[Station]:
        """Each station under the flow that the traffic equations give it."""
        flows = np.linalg.solve(np.eye(len(self.servers)) - np.transpose(self.routing), self.arrival_rates)
        return [
            Station(servers, float(flow) * mean / servers, mean)
            for flow, servers, mean in zip(flows, self.servers, self.mean_services, strict=True)
        ]

    @property
    def exact_wait(self) -> float:
        """The product-form mean of a customer's total wait."""
        return sum(station.arrival_rate * station.exact_wait for station in self.stations) / sum(self.arrival_rates)


@dataclass(frozen=True)
class Days:
    """Independent days at one station, each served to its last customer. A run of n customers is n // per_day days."""

    station: Station
    per_day: int
    replications: int

    @property
    def customers(self) -> int:
        """The size of the full study."""
        return self.per_day * self.replications


ONE_QUEUE = (Station(1), Station(10), Station(1000))

MULTI_QUEUE = (Station(10), Station(1000))

# In minutes: three eight-hour shifts against an offered load of 9.
CALL_CENTRE = CallCentre(
    callers=(
        Callers("urgent", priority=0, arrival_rate=0.75, mean_service=4.0, mean_patience=5.0),
        Callers("routine", priority=1, arrival_rate=1.5, mean_service=4.0, mean_patience=10.0),
    ),
    agents=(8, 12, 10),
    shift_length=480.0,
)

NETWORK = JacksonNetwork(
    arrival_rates=(0.8, 0.2, 0.0, 0.0, 0.0),
    servers=(1, 2, 3, 2, 1),
    mean_services=(0.87, 1.9, 3.3, 1.5, 0.65),
    routing=(
        (0.0, 0.5, 0.5, 0.0, 0.0),
        (0.0, 0.0, 0.3, 0.7, 0.0),
        (0.0, 0.0, 0.0, 0.5, 0.5),
        (0.0, 0.2, 0.0, 0.0, 0.8),
        (0.1, 0.0, 0.0, 0.1, 0.0),
    ),
)

DAYS = Days(Station(3, load=0.83), per_day=500, replications=1000)
