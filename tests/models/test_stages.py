"""The five stages: worked cases, an independent reference, and the two engines against each other."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import reference
from strategies import any_load

import queuekit as qk
from queuekit.models import (
    STAGES,
    GeneralMServersNQueues,
    MServersMQueues,
    MServersNQueues,
    MServersOneQueue,
    OneServerOneQueue,
)

ENGINES = ("kernel", "objects")
ARRIVALS, SERVICES = [0, 1, 3, 4, 5, 7, 7, 8], [4, 2, 3, 7, 6, 7, 3, 1]
WORKED = [
    (OneServerOneQueue, {}, [0, 4, 6, 9, 16, 22, 29, 32], [0] * 8, 10.375),
    (MServersOneQueue, {"servers": 2}, [0, 1, 3, 4, 6, 11, 12, 15], [0, 1, 1, 0, 1, 0, 1, 1], 2.125),
    (MServersMQueues, {"servers": 2, "queues": 2}, [0, 1, 3, 4, 11, 7, 14, 17], [0, 1, 1, 0, 0, 1, 1, 0], 2.75),
    (MServersNQueues, {"servers": 2, "queues": 2}, [0, 1, 3, 4, 6, 12, 11, 14], [0, 1, 1, 0, 1, 1, 0, 0], 2.0),
    (MServersNQueues, {"servers": 2, "queues": 3}, [0, 1, 3, 4, 6, 13, 11, 12], [0, 1, 1, 0, 1, 1, 0, 1], 1.875),
]


@st.composite
def traces(draw):
    """Small whole numbers make ties and services of no length; tenths make sums that round."""
    times = draw(st.sampled_from([st.integers(0, 2), st.integers(0, 30).map(lambda n: n / 10), st.floats(0, 3)]))
    rows = draw(st.lists(st.tuples(times, times), min_size=1, max_size=50))
    stretch = draw(st.integers(1, 8))
    return list(itertools.accumulate(gap for gap, _ in rows)), [stretch * service for _, service in rows]


@st.composite
def layouts(draw):
    servers, one_to_one = draw(st.integers(1, 6)), draw(st.booleans())
    queues = servers if one_to_one else draw(st.integers(1, 5))
    return {"servers": servers, "queues": queues, "correspondence": "one-to-one" if one_to_one else "many-to-many"}


def both_engines(model, **rules):
    with any_load():
        kernel, objects = (model.simulate(engine=engine, **rules).to_dict() for engine in ENGINES)
    assert (kernel.pop("engine"), objects.pop("engine")) == ENGINES
    return kernel, objects


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(("stage", "layout", "starts", "servers", "mean_wait"), WORKED)
def test_worked_cases(stage, layout, starts, servers, mean_wait, engine):
    trace = qk.Trace(ARRIVALS, SERVICES)
    correspondence = "one-to-one" if stage is MServersMQueues else "many-to-many"
    for result in (
        stage(arrivals=trace, **layout).simulate(records=True, engine=engine),
        qk.simulate(arrivals=trace, **layout, correspondence=correspondence, records=True, engine=engine),
    ):
        assert result.records["start"].tolist() == starts
        assert result.records["server"].tolist() == servers
        assert result.wait.mean == mean_wait


@pytest.mark.parametrize(("stage", "layout", "starts", "servers", "mean_wait"), WORKED)
def test_the_reference_gives_the_worked_cases(stage, layout, starts, servers, mean_wait):
    columns = reference(ARRIVALS, SERVICES, **layout, one_to_one=stage is MServersMQueues)
    assert (columns["start"], columns["server"]) == (starts, servers)


def test_each_stage_subclasses_the_one_before():
    assert (OneServerOneQueue, MServersOneQueue, MServersMQueues, MServersNQueues, GeneralMServersNQueues) == STAGES
    assert all(later.__base__ is earlier for earlier, later in itertools.pairwise(STAGES))


@settings(max_examples=150)
@given(traces(), layouts(), st.none() | st.integers(1, 40))
def test_both_engines_give_the_records_of_the_reference(trace, layout, until):
    one_to_one = layout["correspondence"] == "one-to-one"
    expected = reference(*trace, layout["servers"], layout["queues"], one_to_one, until or math.inf)
    for engine in ENGINES:
        records = qk.simulate(arrivals=qk.Trace(*trace), **layout, until=until, records=True, engine=engine).records
        for name, column in expected.items():
            np.testing.assert_array_equal(records[name], column, err_msg=f"{name} by the {engine}")


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(("servers", "queues", "one_to_one"), [(70, 1, False), (37, 37, True), (33, 67, False)])
def test_many_servers_and_queues_follow_the_reference(servers, queues, one_to_one, engine):
    rng = np.random.default_rng(1)
    arrivals, services = np.sort(rng.integers(0, 100, 800)).tolist(), rng.integers(0, servers // 3, 800).tolist()
    stage = MServersMQueues if one_to_one else MServersNQueues
    result = stage(servers=servers, queues=queues, arrivals=qk.Trace(arrivals, services)).simulate(
        records=True, engine=engine
    )
    assert result.queue_length.max > queues
    for name, column in reference(arrivals, services, servers, queues, one_to_one).items():
        assert result.records[name].tolist() == column


@settings(max_examples=30)
@given(traces(), st.integers(1, 4), st.integers(1, 4), st.sampled_from(ENGINES))
def test_each_stage_cut_down_is_an_earlier_one(trace, m, n, engine):
    def records(stage, **layout):
        return stage(arrivals=qk.Trace(*trace), **layout).simulate(records=True, engine=engine).records

    assert records(MServersOneQueue, servers=1) == records(OneServerOneQueue) == records(MServersMQueues, servers=1)
    assert records(MServersNQueues, servers=m, queues=1) == records(MServersOneQueue, servers=m)
    assert records(GeneralMServersNQueues, servers=m, queues=n) == records(MServersNQueues, servers=m, queues=n)
    paired = records(GeneralMServersNQueues, servers=m, queues=m, correspondence=qk.Correspondence.ONE_TO_ONE)
    assert paired == records(MServersMQueues, servers=m)


@settings(max_examples=200)
@given(
    layouts(),
    st.sampled_from([1, qk.Empirical([0, 1, 2]), qk.Exponential(mean=1), qk.RateProfile([(0, 2), (9, 0)])])
    | traces().map(lambda trace: qk.Trace(trace[0])),
    st.sampled_from([0, 3, qk.Empirical([0, 2, 7]), qk.Exponential(mean=3)]),
    st.sampled_from([{"until": 20}, {"until": 12, "drain": True}, {"customers": 15}, {"customers": 1}])
    | st.fixed_dictionaries({"until": st.integers(11, 30), "customers": st.integers(1, 25), "drain": st.booleans()}),
    st.sampled_from([0, 1, 4, 10.5]),
    st.integers(0, 99),
)
def test_the_engines_agree_in_every_figure(layout, arrivals, service, stop, warmup, seed):
    model = GeneralMServersNQueues(arrivals=arrivals, service=service, **layout)
    kernel, objects = both_engines(model, **stop, warmup=warmup, seed=seed, records=True)
    assert kernel == objects


@pytest.mark.once
@pytest.mark.parametrize("stop", [{"until": 130_000, "warmup": 900}, {"customers": 125_000}])
@pytest.mark.parametrize("layout", [layout for _, layout, *_ in WORKED[1::3]])
def test_the_engines_agree_beyond_the_exact_statistics(layout, stop):
    model = MServersNQueues(**{"queues": 1} | layout, arrivals=qk.Exponential(mean=1), service=qk.Exponential(mean=1.8))
    kernel, objects = both_engines(model, **stop, seed=1)
    assert kernel["wait"]["count"] > 120_000
    assert kernel == objects


@pytest.mark.parametrize("engine", ENGINES)
def test_figures_of_a_worked_case(engine):
    result = MServersMQueues(servers=2, arrivals=qk.Trace(ARRIVALS, SERVICES)).simulate(engine=engine)
    waits = np.array([0, 0, 0, 0, 6, 0, 7, 9])
    assert result.end_time == 18
    assert (result.wait.count, result.wait.min, result.wait.max) == (8, 0, 9)
    assert result.wait.std == pytest.approx(waits.std(ddof=1))
    assert result.wait.quantile(0.8) == pytest.approx(np.quantile(waits, 0.8))
    assert result.wait.share_at_most(6) == result.service_level(6) == 6 / 8
    assert result.time_in_system.mean == (waits + SERVICES).mean()
    assert (result.queue_length.mean, result.queue_length.max) == (22 / 18, 3)
    assert (result.in_system.mean, result.in_system.max) == (55 / 18, 5)
    assert (result.utilization, result.throughput) == (33 / 36, 8 / 18)
    assert [(server.served, server.busy_time) for server in result.servers] == [(4, 18), (4, 15)]
    assert [(queue.wait.mean, queue.queue_length.mean) for queue in result.queues] == [(7.5, 15 / 18), (7, 7 / 18)]


def test_one_to_one_with_unequal_counts_warns_and_runs_many_to_many():
    trace = qk.Trace(ARRIVALS, SERVICES)
    with pytest.warns(UserWarning, match="one-to-one.*3 for 2") as caught:
        model = GeneralMServersNQueues(servers=2, queues=3, correspondence="one-to-one", arrivals=trace)
    assert caught[0].filename == __file__
    assert model.correspondence is qk.Correspondence.MANY_TO_MANY
    assert model.simulate().wait.mean == 1.875
