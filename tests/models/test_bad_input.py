"""Bad input raises ValueError or TypeError, naming the argument, the value and the mend."""

import math

import pytest

import queuekit as qk

GOOD = {"arrivals": qk.Exponential(mean=2), "service": 1, "until": 10}
NAN, INF = math.nan, math.inf


def refused(match):
    return pytest.raises((ValueError, TypeError), match=match)


@pytest.mark.parametrize("value", [-1, NAN, INF, "5"])
@pytest.mark.parametrize("name", ["until", "warmup", "period", "arrivals", "service"])
def test_bad_times(name, value):
    with refused(f"{name}.*{value}"):
        qk.simulate(**GOOD | {name: value})


@pytest.mark.parametrize("value", [-1, 2.5, NAN, "2", True])
@pytest.mark.parametrize("name", ["servers", "queues", "customers", "seed", "max_in_system", "initial"])
def test_bad_counts(name, value):
    with refused(f"{name}.*{value}"):
        qk.simulate(**GOOD | {name: value})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"servers": 0}, "servers must be 1 or more"),
        ({"servers": 100_001}, "servers.*100,000"),
        ({"servers": 10**30}, "servers.*100,000"),
        ({"queues": 10**12}, "queues.*100,000"),
        ({"servers": []}, "servers must be 1 or more"),
        ({"servers": qk.Server()}, r"write servers=\[Server"),
        ({"servers": [qk.Server]}, "call it"),
        ({"queues": [qk.Queue()]}, "must be a SimQueue"),
        ({"queues": [qk.SimQueue([qk.Entity()])]}, "not empty.*initial="),
        ({"server": 2}, "'server'.*did you mean 'servers'"),
        ({"warm_up": 2}, "'warm_up'.*did you mean 'warmup'"),
        ({"warmup": 10}, "warmup=10.*until=10"),
        ({"period": 1e-9}, "period=1e-09.*longer"),
        ({"ties": "rnadom"}, "ties.*did you mean 'random'"),
        ({"engine": "object"}, "engine.*did you mean 'objects'"),
        ({"correspondence": "one_to_one"}, "correspondence.*did you mean 'one-to-one'"),
        ({"preemption": True}, "preemption.*True.*'resume'"),
        ({"records": "yes"}, "records must be True or False"),
        ({"sharing": True}, "sharing.*ProcessorSharing"),
        ({"batch_service": 3}, "batch_service must be a BatchService"),
        ({"server_policy": qk.RandomQueue()}, "server_policy must be a ServerPolicy"),
        ({"queues": 2, "next_queue_policy": qk.FixedOrder([0])}, "order must list each queue"),
        ({"arrivals": None}, "arrivals="),
        ({"arrivals": [1, 2, 3]}, "Trace"),
        ({"arrivals": qk.Exponential}, "arrivals needs its parameters"),
        ({"service": None}, "service="),
        ({"service": lambda rng: -1.0}, "service time.*gave -1"),
        ({"service": lambda rng: NAN}, "service time.*gave nan"),
        ({"service": lambda rng: None}, "service time.*gave None"),
        ({"service": {"customers": 1, "cutsomers": 2}}, "service names 'cutsomers'.*did you mean 'customers'"),
        ({"servers": [qk.Server(), qk.Server(skills=["tax"])]}, "skills names 'tax'"),
        ({"servers": [qk.Server(skills=["tax"])]}, "no server.*'customers'"),
        ({"initial": [3]}, "initial.*0 or earlier, not 3"),
        ({"initial": {"tax": 2}}, "initial names 'tax'"),
        ({"arrivals": [qk.Source(3, name="a"), qk.Source(3, name="a")]}, "two sources are named 'a'"),
        ({"arrivals": qk.Source(3, queue=1)}, "queue 1.*0 to 0"),
        ({"arrivals": qk.Source(3, batch=qk.Uniform(low=1, high=2))}, "batch size.*whole numbers"),
        ({"arrivals": qk.Source(3, entity=dict)}, "entity=.*Entity"),
        ({"arrivals": qk.Source(qk.Trace([0, 0]), balk=lambda n: 2)}, "balk.*from 0 to 1, not 2"),
        ({"arrivals": qk.Trace([0], [1]), "preemption": "resample"}, 'resample.*Trace.*"restart"'),
        ({"batch_service": qk.BatchService(least=4), "queues": [qk.SimQueue(capacity=2)]}, "never gather.*3 or more"),
    ],
)
def test_bad_options(options, message):
    with refused(message):
        qk.simulate(**GOOD | options)


@pytest.mark.parametrize(
    ("stage", "options", "message"),
    [
        (qk.OneServerOneQueue, {"servers": 2}, "servers=2 use MServersOneQueue"),
        (qk.MServersOneQueue, {}, "how many servers"),
        (qk.MServersOneQueue, {"servers": 2, "queues": 2}, "queues=2 use MServersNQueues"),
        (qk.MServersMQueues, {"servers": 2, "queues": 3}, "queues=3 use MServersNQueues"),
        (qk.MServersMQueues, {"servers": INF}, "infinitely many"),
        (qk.MServersNQueues, {"servers": 2}, "how many queues"),
        (qk.MServersNQueues, {"servers": 2, "queues": 2, "correspondence": "one-to-one"}, "GeneralMServersNQueues"),
    ],
)
def test_a_stage_refuses_what_belongs_to_a_later_one(stage, options, message):
    with refused(message):
        stage(arrivals=2, service=1, **options)


@pytest.mark.parametrize(
    ("kind", "arguments", "options", "message"),
    [
        (qk.Trace, ([0, 2, 1],), {}, r"arrival\[2\] is 1.*sort"),
        (qk.Trace, ([0, NAN],), {}, r"arrival\[1\] is nan"),
        (qk.Trace, ([0], [-1]), {}, r"service\[0\] is -1"),
        (qk.Trace, ([0], [INF]), {}, r"service\[0\] is inf"),
        (qk.Trace, ([0, 1], [1]), {}, "service has 1 values for 2"),
        (qk.Trace, (["9:00"],), {}, "arrival.*plain numbers"),
        (qk.Source, (1,), {"priority": NAN}, "priority.*nan"),
        (qk.Source, (1,), {"patience": -1}, "patience.*-1"),
        (qk.Source, (1,), {"balk": 1.5}, "balk.*1.5"),
        (qk.Source, (1,), {"batch": 0}, "batch.*0"),
        (qk.Source, (1,), {"retry": 2}, "retry must be a Retry"),
        (qk.Source, (qk.Trace([0]),), {"batch": 2}, "batch cannot go with a Trace"),
        (qk.Retry, (), {"probability": 2}, "probability.*2"),
        (qk.Aging, ([(5, 0)],), {}, "begin at time 0"),
        (qk.RateProfile, ([(0, -1)],), {}, "rate at 0.*-1"),
        (qk.Schedule, ([(0, 1.5)],), {}, "count at 0.*1.5"),
        (qk.Schedule, ([(0, 1), (5, 2), (3, 1)],), {}, "3 follows 5"),
        (qk.Schedule, ([(0, 1), (5, 2)],), {"repeat": 5}, "repeat.*above the last time 5"),
        (qk.Schedule, ([1, 2],), {}, r"\(time, count\) pairs"),
        (qk.Schedule, ([(0, 1)],), {"on_shift_end": "finnish"}, "did you mean 'finish'"),
        (qk.Server, (), {"speed": 0}, "speed must be above 0"),
        (qk.Server, (), {"speed": "fast"}, "speed.*fast"),
        (qk.Server, (), {"skills": 3}, "skills"),
        (qk.Server, (), {"breakdowns": 3}, "[bB]reakdowns"),
        (qk.SimQueue, (), {"capacity": -1}, "capacity.*-1"),
        (qk.SimQueue, (), {"capacity": "3"}, "capacity.*3"),
        (qk.SimQueue, (), {"discipline": "fifi"}, "did you mean 'fifo'"),
        (qk.Breakdowns, (), {"uptime": 0, "repair": 1}, "uptime is always 0"),
        (qk.BatchService, (), {}, "needs a size"),
        (qk.BatchService, (), {"least": 3, "most": 2}, "most must be 3 or more"),
        (qk.ProcessorSharing, (), {"limit": 0}, "limit must be 1 or more"),
        (qk.TimeSlices, (0,), {}, "quantum must be above 0"),
        (qk.BestOf, (0,), {}, "d must be 1 or more"),
    ],
)
def test_bad_parts(kind, arguments, options, message):
    with refused(message):
        kind(*arguments, **options)
