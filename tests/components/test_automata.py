import itertools
import math

import numpy as np
import pytest
from automata_models import Generator, Job, Processor, Tandem

import queuekit as qk
from queuekit.components.automata import Automaton, Coupled
from queuekit.components.signals import Addressed, Direct, Input, Output, Signal, Switchboard
from queuekit.models import OneServerOneQueue


def run(*components, until=math.inf, ties="default", seed=1):
    calendar = qk.Calendar(ties=ties, seed=seed)
    Switchboard(calendar, components, seed=seed)
    calendar.advance(until)
    return calendar


def customers():
    """In quarters, so that sums are exact and many events tie."""
    rng = np.random.default_rng(5)
    return np.cumsum(rng.integers(0, 9, 300)) / 4, rng.integers(0, 8, 300) / 4


@pytest.mark.parametrize("ties", ["default", "scheduled", "random"])
def test_a_generator_and_a_processor_match_the_stages_records(ties):
    times, works = customers()
    processor = Processor()
    run(Generator(times, works), processor, ties=ties)
    records = OneServerOneQueue(arrivals=qk.Trace(times, works)).simulate(records=True).records
    assert processor.arrivals == records["arrival"].tolist()
    assert processor.starts == records["start"].tolist()
    assert processor.departures == records["departure"].tolist()


def test_nested_couplings_follow_the_tandem_recursion():
    times, works = customers()
    generator, processors, last = Generator(times, works), [Processor() for _ in range(3)], Processor()
    line = Tandem(Tandem(*processors[:2]), processors[2])
    run(generator, line, last, Direct(generator.jobs, line.jobs), Direct(line.done, last.jobs))
    for processor in [*processors, last]:
        free = 0.0
        times = [free := max(free, time) + work for time, work in zip(times, works, strict=True)]
        assert processor.departures == times


def test_parts_hear_nothing_but_their_couplings():
    inner, outer = Processor(), Processor()
    run(Generator([1], [1]), Coupled([inner, Generator([5], [1])]), outer)
    assert (inner.arrivals, outer.arrivals) == ([], [1])


class Timer(Automaton):
    """Rings after 10. Job 0 leaves it alone, job 1 halves what is left, and job 2 stops it."""

    jobs = Input(Job)

    def __init__(self):
        self.stay, self.log = 10.0, []

    def time_advance(self):
        return self.stay

    def internal(self):
        self.log.append(("rang", self.now))
        self.stay = math.inf

    def external(self, elapsed, inputs):
        self.log.append(("told", elapsed, len(inputs)))
        order = inputs[self.jobs][-1].work
        if order == 0:
            self.carry_on()
        else:
            self.stay = self.remaining / 2 if order == 1 else math.inf


@pytest.mark.parametrize(
    ("times", "orders", "log"),
    [
        ([0.1, 4.1], [0, 0], [("told", 0.1, 1), ("told", pytest.approx(4), 1), ("rang", 10)]),
        ([4], [1], [("told", 4, 1), ("rang", 7)]),
        ([4], [2], [("told", 4, 1)]),
        ([10], [0], [("rang", 10), ("told", 0, 1)]),
    ],
)
def test_an_input_keeps_revises_or_cancels_the_anticipated_change(times, orders, log):
    timer = Timer()
    calendar = run(timer, Generator(times, orders))
    assert timer.log == log
    assert calendar.now == (times[-1] if orders == [2] else max(7 if orders == [1] else 10, *times))


class Stubborn(Timer):
    def confluent(self, inputs):
        self.log.append(("both", len(inputs)))
        self.stay = math.inf


@pytest.mark.parametrize("ties", ["default", "scheduled", "random"])
def test_simultaneous_inputs_make_one_confluent_transition_in_any_order(ties):
    for seed, order in enumerate(itertools.permutations(range(3))):
        parts = [Stubborn(), Generator([10], [0]), Generator([10], [0])]
        run(*[parts[place] for place in order], ties=ties, seed=seed)
        assert parts[0].log == [("both", 2)]
        timer = Stubborn()
        run(timer, Generator([4], [0]), Addressed(Job, to="Stubborn", delay=6), ties=ties, seed=seed)
        assert timer.log == [("both", 1)]


def test_outputs_come_from_the_states_before_any_transition():
    class Swapper(Automaton):
        out, back = Output(Job), Input(Job)

        def __init__(self, value):
            self.value = value

        def time_advance(self):
            return 1.0

        def output(self):
            self.out.send(Job(self.value))

        def external(self, elapsed, inputs):
            (job,) = inputs
            self.value = job.number

    one, two = Swapper(1), Swapper(2)
    run(one, two, until=3.5)
    assert (one.value, two.value) == (2, 1)


def test_probabilistic_transitions_settle_to_the_chains_stationary_shares():
    class Walker(Automaton):
        def __init__(self):
            self.level, self.visits = 0, [0, 0]

        def time_advance(self):
            return 1.0

        def internal(self):
            self.visits[self.level] += 1
            if self.rng.random() < (0.2, 0.6)[self.level]:
                self.level = 1 - self.level

    walker = Walker()
    run(walker, until=10_000.5)
    assert walker.visits[0] / 10_000 == pytest.approx(0.6 / 0.8, abs=0.02)


@pytest.mark.parametrize(("stay", "error"), [(-1, ValueError), (math.nan, ValueError), (None, TypeError)])
def test_a_bad_time_advance_is_named(stay, error):
    timer = Timer()
    timer.stay = stay
    with pytest.raises(error, match=r"Timer\.time_advance"):
        run(timer)


def test_bad_couplings_are_named():
    class Other(Automaton):
        news = Input(type("News", (Signal,), {}))

    first, second, other = Processor(), Processor(), Other()
    with pytest.raises(ValueError, match=r"Processor\.jobs cannot lead to Processor\.done"):
        Coupled([first, second], [(first.jobs, second.done)])
    with pytest.raises(ValueError, match="cannot lead to"):
        Coupled([first], [(first.done, second.jobs)])
    with pytest.raises(TypeError, match=r"carries Job and Other\.news takes News"):
        Coupled([first, other], [(first.done, other.news)])
    with pytest.raises(TypeError, match="pair of ports"):
        Coupled([first, second], [(first, second)])
    with pytest.raises(ValueError, match="not listed"):
        run(Coupled([first]), second, Direct(first.done, second.jobs))
