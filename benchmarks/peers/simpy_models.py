"""The workloads in SimPy: a process per customer, the standard library's random numbers and a list of waits."""

import heapq
import random
import statistics
from collections import deque

import simpy
from scipy import stats
from simpy.events import ProcessGenerator

from benchmarks.workloads import Answer, Days, Run, Station


class _Layout:
    """Arrivals and service at a station. A subclass says how a customer comes by a server."""

    def __init__(self, station: Station, rng: random.Random) -> None:
        self.env = simpy.Environment()
        self.rng = rng
        self.arrival_rate = station.arrival_rate
        self.service_rate = 1 / station.mean_service
        self.waits: list[float] = []

    def customer(self) -> ProcessGenerator:
        raise NotImplementedError

    def arrivals(self, customers: int) -> ProcessGenerator:
        env, gap, rate = self.env, self.rng.expovariate, self.arrival_rate
        for _ in range(customers):
            yield env.timeout(gap(rate))
            env.process(self.customer())

    def run(self, customers: int) -> Answer:
        self.env.process(self.arrivals(customers))
        self.env.run()
        return Answer(len(self.waits), statistics.fmean(self.waits))


class _OneQueue(_Layout):
    def __init__(self, station: Station, rng: random.Random) -> None:
        super().__init__(station, rng)
        self.servers = simpy.Resource(self.env, capacity=station.servers)

    def customer(self) -> ProcessGenerator:
        env = self.env
        arrival = env.now
        with self.servers.request() as request:
            yield request
            self.waits.append(env.now - arrival)
            yield env.timeout(self.rng.expovariate(self.service_rate))


class _OneToOne(_Layout):
    def __init__(self, station: Station, rng: random.Random) -> None:
        super().__init__(station, rng)
        self.lanes = [simpy.Resource(self.env) for _ in range(station.servers)]
        self.present = [0] * station.servers
        self.free = list(range(station.servers))  # a heap, so that finding a free server is not a scan

    def customer(self) -> ProcessGenerator:
        env, present = self.env, self.present
        arrival = env.now
        lane = heapq.heappop(self.free) if self.free else present.index(min(present))
        present[lane] += 1
        with self.lanes[lane].request() as request:
            yield request
            self.waits.append(env.now - arrival)
            yield env.timeout(self.rng.expovariate(self.service_rate))
        present[lane] -= 1
        if not present[lane]:
            heapq.heappush(self.free, lane)


class _ManyToMany(_Layout):
    """No SimPy resource serves its queues in turn, so each customer waits on an event that hands over a server."""

    def __init__(self, station: Station, rng: random.Random) -> None:
        super().__init__(station, rng)
        self.queues: list[deque[simpy.Event]] = [deque() for _ in range(station.servers)]
        self.free = list(range(station.servers))  # a heap
        self.waiting = 0
        self.last_served = -1

    def customer(self) -> ProcessGenerator:
        env = self.env
        arrival = env.now
        if self.free:
            server = heapq.heappop(self.free)
        else:
            turn = env.event()
            min(self.queues, key=len).append(turn)
            self.waiting += 1
            server = yield turn
        self.waits.append(env.now - arrival)
        yield env.timeout(self.rng.expovariate(self.service_rate))
        if self.waiting:
            self.waiting -= 1
            self.next_queue().popleft().succeed(server)
        else:
            heapq.heappush(self.free, server)

    def next_queue(self) -> deque[simpy.Event]:
        while True:
            self.last_served = (self.last_served + 1) % len(self.queues)
            if queue := self.queues[self.last_served]:
                return queue


def _prepare(layout: type[_Layout], station: Station, customers: int, seed: int) -> Run:
    return lambda: layout(station, random.Random(seed)).run(customers)


def one_queue(station: Station, customers: int, seed: int) -> Run:
    """M/M/c, as one ``Resource``."""
    return _prepare(_OneQueue, station, customers, seed)


def one_to_one(station: Station, customers: int, seed: int) -> Run:
    """A ``Resource`` per server. An arrival takes the lowest-numbered free one, or else the shortest queue."""
    return _prepare(_OneToOne, station, customers, seed)


def many_to_many(station: Station, customers: int, seed: int) -> Run:
    """As many queues as servers. An arrival joins the shortest, and freed servers take from them in turn."""
    return _prepare(_ManyToMany, station, customers, seed)


def replications(days: Days, customers: int, seed: int) -> Run:
    """A fresh model for each day and a Student's t interval over the days' mean waits, all of it timed."""

    def run() -> Answer:
        rng = random.Random(seed)
        answers = [_OneQueue(days.station, rng).run(days.per_day) for _ in range(customers // days.per_day)]
        means = [answer.mean_wait for answer in answers]
        half_width = float(stats.t.ppf(0.975, len(means) - 1) * stats.sem(means))
        return Answer(sum(answer.customers for answer in answers), statistics.fmean(means), half_width)

    return run
