# Cimba's decorators are not annotated.
# mypy: allow-untyped-decorators, allow-untyped-calls
"""The workloads in Cimba: a process per server, stores of arrival times and a ``Dataset`` of waits.

Cimba also keeps the length of every store over time, as it does by default.
"""

import cimba as cb
from cimba import inputs
from numba import njit

from benchmarks.workloads import Answer, Run, Station


class _Layout(cb.Model):
    """Arrivals and statistics at a station. A subclass says where an arrival goes."""

    customers: cb.Param[int]
    gap: cb.Input[float]
    service: cb.Input[float]
    waits: cb.Dataset
    served: cb.Output[int]
    mean_wait: cb.Output[float]

    def __init__(self, station: Station, customers: int) -> None:
        self.customers = customers
        self.gap = inputs.dist.exponential(mean=1 / station.arrival_rate)
        self.service = inputs.dist.exponential(mean=station.mean_service)

    @cb.on_end
    def measure(self) -> None:
        self.served = self.waits.sample_count()
        self.mean_wait = self.waits.sample_mean()


class _SharedServer(cb.Model):
    layout: cb.Ref["_OneQueue"]

    def __init__(self, layout: "_OneQueue") -> None:
        self.layout = layout

    @cb.process
    def serve(self) -> None:
        layout = self.layout
        while True:
            arrival = layout.queue.get()
            layout.waits.record(cb.now() - arrival)
            cb.hold(layout.service.next())


class _OneQueue(_Layout):
    queue: cb.Store[float]
    servers: list[_SharedServer]

    def __init__(self, station: Station, customers: int) -> None:
        super().__init__(station, customers)
        self.servers = [_SharedServer(self) for _ in range(station.servers)]

    @cb.process
    def arrivals(self) -> None:
        for _ in range(self.customers):
            cb.hold(self.gap.next())
            self.queue.put(cb.now())


class _Lane(cb.Model):
    layout: cb.Ref["_OneToOne"]
    number: int
    queue: cb.Store[float]

    def __init__(self, layout: "_OneToOne", number: int) -> None:
        self.layout = layout
        self.number = number

    @cb.process
    def serve(self) -> None:
        layout = self.layout
        while True:
            arrival = self.queue.get()
            layout.waits.record(cb.now() - arrival)
            cb.hold(layout.service.next())
            layout.present[self.number] -= 1


class _OneToOne(_Layout):
    present: cb.Array[int]
    lanes: list[_Lane]

    def __init__(self, station: Station, customers: int) -> None:
        super().__init__(station, customers)
        self.present = cb.Array(station.servers)
        self.lanes = [_Lane(self, number) for number in range(station.servers)]

    @cb.process
    def arrivals(self) -> None:
        for _ in range(self.customers):
            cb.hold(self.gap.next())
            lane = _first_least(self.present)
            self.present[lane] += 1
            self.lanes[lane].queue.put(cb.now())


class _Line(cb.Model):
    queue: cb.Store[float]


class _RovingServer(cb.Model):
    layout: cb.Ref["_ManyToMany"]
    number: int
    desk: cb.Store[float]  # hands this server an arrival who need not queue

    def __init__(self, layout: "_ManyToMany", number: int) -> None:
        self.layout = layout
        self.number = number

    @cb.process
    def serve(self) -> None:
        layout = self.layout
        while True:
            if layout.waiting:
                arrival = layout.take_next()
            else:
                layout.busy[self.number] = 0
                arrival = self.desk.get()
            layout.waits.record(cb.now() - arrival)
            cb.hold(layout.service.next())


class _ManyToMany(_Layout):
    busy: cb.Array[int]
    lengths: cb.Array[int]
    waiting: int = 0
    last_served: int = -1
    servers: list[_RovingServer]
    lines: list[_Line]

    def __init__(self, station: Station, customers: int) -> None:
        super().__init__(station, customers)
        self.busy = cb.Array(station.servers)
        self.lengths = cb.Array(station.servers)
        self.servers = [_RovingServer(self, number) for number in range(station.servers)]
        self.lines = [_Line() for _ in range(station.servers)]

    @cb.process
    def arrivals(self) -> None:
        for _ in range(self.customers):
            cb.hold(self.gap.next())
            server = _first_least(self.busy)
            if self.busy[server]:
                line = _first_least(self.lengths)
                self.lengths[line] += 1
                self.waiting += 1
                self.lines[line].queue.put(cb.now())
            else:
                self.busy[server] = 1
                self.servers[server].desk.put(cb.now())

    @cb.function
    def take_next(self) -> float:
        while True:
            self.last_served = (self.last_served + 1) % len(self.lengths)
            if self.lengths[self.last_served]:
                self.lengths[self.last_served] -= 1
                self.waiting -= 1
                return self.lines[self.last_served].queue.get()


@njit()
def _first_least(counts: cb.Array[int]) -> int:
    best, least = 0, counts[0]
    for index in range(1, len(counts)):
        if least == 0:
            break
        if counts[index] < least:
            best, least = index, counts[index]
    return best


def _prepare(layout: type[_Layout], station: Station, customers: int, seed: int) -> Run:
    # The first run of a class compiles it for the life of the process.
    cb.Experiment(layout(Station(1), 1)).run(workers=1)
    model = layout(station, customers)
    experiment = cb.Experiment(model, window=cb.Window.until_idle(), seed=seed)

    def run() -> Answer:
        outputs = experiment.run(workers=1, on_failure="raise")[model]
        return Answer(int(outputs.served[0, 0]), float(outputs.mean_wait[0, 0]))

    return run


def one_queue(station: Station, customers: int, seed: int) -> Run:
    """M/M/c, as one store that every server takes from."""
    return _prepare(_OneQueue, station, customers, seed)


def one_to_one(station: Station, customers: int, seed: int) -> Run:
    """A store per server. An arrival takes the lowest-numbered free server, or else the shortest queue."""
    return _prepare(_OneToOne, station, customers, seed)


def many_to_many(station: Station, customers: int, seed: int) -> Run:
    """As many stores as servers. An arrival joins the shortest, and freed servers take from them in turn."""
    return _prepare(_ManyToMany, station, customers, seed)
