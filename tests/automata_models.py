"""Small models with automata, signals and continuous state. Each can be pickled, and is run with `until=`."""

import math
from dataclasses import dataclass

import queuekit as qk
from queuekit.components.automata import Automaton, Coupled
from queuekit.components.continuous import Continuous
from queuekit.components.signals import Addressed, Input, Output, Signal
from queuekit.models import MServersOneQueue, OneServerOneQueue
from queuekit.models.live import OpenEnded, Queued, Started


@dataclass
class Job(Signal):
    number: int
    work: float = 0.0


class Generator(Automaton):
    """Sends a job at each of `times`."""

    jobs = Output(Job)

    def __init__(self, times, works, name=None):
        super().__init__(name=name)
        self.times, self.works, self.sent = list(times), list(works), 0

    def time_advance(self):
        return self.times[self.sent] - self.now if self.sent < len(self.times) else math.inf

    def output(self):
        self.jobs.send(Job(self.sent, self.works[self.sent]))

    def internal(self):
        self.sent += 1


class Processor(Automaton):
    """Works through jobs in the order they come."""

    jobs = Input(Job)
    done = Output(Job)

    def __init__(self, name=None):
        super().__init__(name=name)
        self.line, self.arrivals, self.starts, self.departures = [], [], [], []

    def time_advance(self):
        if not self.line:
            return math.inf
        self.starts.append(self.now)
        return self.line[0].work

    def output(self):
        self.done.send(self.line[0])

    def internal(self):
        self.line.pop(0)
        self.departures.append(self.now)

    def external(self, elapsed, inputs):
        if self.line:
            self.carry_on()
        self.line += inputs[self.jobs]
        self.arrivals += [self.now] * len(inputs)


class Tandem(Coupled):
    jobs = Input(Job)
    done = Output(Job)

    def __init__(self, first, second, name=None):
        couplings = [(self.jobs, first.jobs), (first.done, second.jobs), (second.done, self.done)]
        super().__init__([first, second], couplings, name=name)


class Door(qk.Component):
    """Turns each job into a customer."""

    jobs = Input(Job)

    def receive(self, signal, port):
        self.model.arrive()


class Scaler(Automaton):
    """Opens a second server `delay` after the queue reaches `long`, for a random time."""

    queued = Input(Queued)
    phase = "one"

    def __init__(self, long=2, delay=1.5):
        self.long, self.delay = long, delay

    def time_advance(self):
        return self.rng.uniform(2, 6) if self.phase == "two" else self.delay if self.phase == "starting" else math.inf

    def internal(self):
        self.phase = "two" if self.phase == "starting" else "one"
        self.model.set_servers(2 if self.phase == "two" else 1)

    def external(self, elapsed, inputs):
        if self.phase == "one" and any(signal.waiting >= self.long for signal in inputs):
            self.phase = "starting"
        else:
            self.carry_on()


class Modulator(Automaton):
    """Markov-modulated Poisson arrivals with two phases."""

    def __init__(self, rates=(0.3, 1.5), switches=(0.1, 0.3)):
        self.rates, self.switches, self.level = rates, switches, 0

    def time_advance(self):
        return self.rng.exponential(1 / (self.rates[self.level] + self.switches[self.level]))

    def internal(self):
        if self.rng.random() * (self.rates[self.level] + self.switches[self.level]) < self.rates[self.level]:
            self.model.arrive()
        else:
            self.level = 1 - self.level


class Oven(Continuous):
    """Heats one ingot at a time towards 1000 degrees, and lets it go at 800. An ingot comes in at 0, or at random."""

    loaded = Input(Started)

    def __init__(self, spread=0.0, **options):
        super().__init__({"ingot": 0.0}, **options)
        self.spread, self.ingot = spread, None

    def rates(self, time, y):
        return [0.0 if self.ingot is None else 1000 - y[0]]

    def thresholds(self, time, y):
        return {} if self.ingot is None else {"hot": y[0] - 800}

    def receive(self, signal, port):
        self.ingot = signal.entity
        self.set(ingot=self.rng.uniform(0, self.spread))

    def crossed(self, threshold):
        self.model.end_service(self.ingot)
        self.ingot = None


def autoscaled():
    return MServersOneQueue(
        servers=1, arrivals=qk.Exponential(mean=1), service=qk.Exponential(mean=0.9), components=[Scaler()]
    )


def modulated():
    return OneServerOneQueue(arrivals=qk.Source(None), service=qk.Exponential(mean=1), components=[Modulator()])


def furnace(solver="auto"):
    oven = Oven(spread=500, solver=solver, post_every=1)
    return OneServerOneQueue(arrivals=qk.Exponential(mean=2), service=OpenEnded(), components=[oven])


def extrapolated_furnace():
    return furnace("BulirschStoer")


class Supplier(Coupled):
    done = Output(Job)

    def __init__(self):
        generator = Generator(range(60), [0.5, 1.0, 1.25] * 20)
        line = Tandem(Processor(), Processor())
        super().__init__([generator, line], [(generator.jobs, line.jobs), (line.done, self.done)])


def supplied_network():
    return qk.Network(
        stations={
            "desk": MServersOneQueue(servers=1, service=qk.Exponential(mean=1), components=[Scaler()]),
            "oven": OneServerOneQueue(service=OpenEnded(), components=[Oven(spread=900, solver="DOP853")]),
        },
        arrivals={"desk": qk.Source(None)},
        routes={"desk": {"oven": 0.5}},
        components=[Supplier(), Door(), Addressed(Job, to="Door", delay=2.5)],
    )


MODELS = {make.__name__: make for make in (autoscaled, modulated, furnace, extrapolated_furnace, supplied_network)}
