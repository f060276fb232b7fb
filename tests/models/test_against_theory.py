"""Long seeded runs against queueing formulas. Each tolerance is about four standard errors."""

import math

import numpy as np
import pytest
from scipy import stats

import queuekit as qk
from queuekit import theory

pytestmark = pytest.mark.once

MEANS = ("wait", "time_in_system", "queue_length", "in_system")


def exponential(mean):
    return qk.Exponential(mean=mean)


def simulate(customers=400_000, **options):
    return qk.simulate(**options, customers=customers, warmup=500, seed=1)


def assert_agrees(result, figures, rel, names=MEANS):
    assert {name: getattr(result, name).mean for name in names} == pytest.approx(
        {name: getattr(figures, name) for name in names}, rel=rel
    )
    assert result.throughput == pytest.approx(figures.throughput, rel=0.012)
    assert (result.share_lost, result.share_reneged) == pytest.approx(
        (figures.share_lost, figures.share_reneged), rel=rel
    )


def test_m_m_3():
    result = simulate(3_000_000, servers=3, arrivals=exponential(1), service=exponential(2.5))
    figures = theory.mmc(servers=3, arrival_rate=1, mean_service=2.5)
    assert result.wait.mean == pytest.approx(3.5112, rel=0.035)
    assert_agrees(result, figures, rel=0.035)
    assert result.utilization == pytest.approx(2.5 / 3, rel=0.004)
    assert result.wait.quantile(0.9) == pytest.approx(figures.wait_quantile(0.9), rel=0.04)
    assert result.service_level(2) == pytest.approx(figures.service_level(2), abs=0.008)


@pytest.mark.parametrize(
    ("service", "scv"),
    [
        (0.6, 0),
        (qk.Erlang(k=2, mean=0.6), 0.5),
        (qk.HyperExponential(mean=0.6, scv=3), 3),
        (stats.uniform(0, 1.2), 1 / 3),
    ],
)
def test_pollaczek_khinchine(service, scv):
    result = simulate(1_500_000, arrivals=exponential(1), service=service)
    assert_agrees(result, theory.mg1(arrival_rate=1, mean_service=0.6, service_scv=scv), rel=0.03)


@pytest.mark.parametrize("capacity", [0, 4])
def test_m_m_c_k(capacity):
    result = simulate(
        servers=3, queues=[qk.SimQueue(capacity=capacity)], arrivals=exponential(1), service=exponential(3)
    )
    assert_agrees(result, theory.mmck(servers=3, arrival_rate=1, mean_service=3, capacity=capacity), rel=0.03)


def test_balking_at_a_length_is_a_finite_room():
    result = simulate(servers=3, arrivals=qk.Source(exponential(1), balk=4), service=exponential(3))
    assert_agrees(result, theory.mmck(servers=3, arrival_rate=1, mean_service=3, capacity=4), rel=0.03)


def test_erlang_a():
    result = simulate(servers=5, arrivals=qk.Source(exponential(1), patience=exponential(4)), service=exponential(5.5))
    figures = theory.erlang_a(servers=5, arrival_rate=1, mean_service=5.5, mean_patience=4)
    assert_agrees(result, figures, rel=0.03)
    assert result.service_level(1) == pytest.approx(figures.service_level(1), abs=0.01)


def test_with_all_rates_1_a_share_of_one_in_e_renege():
    result = simulate(arrivals=qk.Source(exponential(1), patience=exponential(1)), service=exponential(1))
    assert result.share_reneged == pytest.approx(1 / math.e, abs=0.004)


@pytest.mark.parametrize("preemption", [None, "resume"])
def test_priorities(preemption):
    sources = [
        qk.Source(exponential(4), name="high", service=exponential(1)),
        qk.Source(exponential(3), name="low", service=qk.Erlang(k=2, mean=1.2), priority=1),
    ]
    result = simulate(600_000, arrivals=sources, preemption=preemption)
    figures = theory.mg1_priority(
        arrival_rate=[1 / 4, 1 / 3], mean_service=[1, 1.2], service_scv=[1, 0.5], preemption=preemption
    )
    for source, expected in zip(result.sources.values(), figures.sources, strict=True):
        assert_agrees(source, expected, rel=0.045)


def test_resampling_an_exponential_time_is_as_good_as_resuming_it():
    sources = [qk.Source(exponential(4), name="high"), qk.Source(exponential(3), name="low", priority=1)]
    result = simulate(arrivals=sources, service=exponential(1), preemption="resample")
    figures = theory.mg1_priority(arrival_rate=[1 / 4, 1 / 3], mean_service=1, service_scv=1, preemption="resume")
    assert_agrees(result.sources["low"], figures.sources[1], rel=0.045)


def test_priorities_with_several_servers_and_queues():
    sources = [qk.Source(exponential(2), name=str(rank), priority=rank) for rank in range(2)]
    result = simulate(600_000, servers=3, queues=2, arrivals=sources, service=exponential(2))
    figures = theory.mmc_priority(servers=3, arrival_rate=[0.5, 0.5], mean_service=2)
    for source, expected in zip(result.sources.values(), figures.sources, strict=True):
        assert_agrees(source, expected, rel=0.05)


@pytest.mark.parametrize("service", [0.6, qk.HyperExponential(mean=0.6, scv=3)])
def test_under_processor_sharing_only_the_mean_service_matters(service):
    result = simulate(arrivals=exponential(1), service=service, sharing=qk.ProcessorSharing())
    assert result.time_in_system.mean == pytest.approx(0.6 / (1 - 0.6), rel=0.035)


def test_thin_time_slices_come_near_to_processor_sharing():
    result = simulate(100_000, arrivals=exponential(1), service=0.6, sharing=qk.TimeSlices(0.02))
    assert result.time_in_system.mean == pytest.approx(0.6 / (1 - 0.6), rel=0.05)


def test_with_infinitely_many_servers_the_number_inside_is_poisson():
    result = simulate(
        200_000, servers=math.inf, arrivals=exponential(1), service=qk.Lognormal(mean=8, std=8), records=True
    )
    assert (result.wait.max, result.utilization) == (0, 0)
    assert len(result.servers) <= result.in_system.max + 1
    looks = np.arange(1000, 199_000, 20)
    inside = result.records["arrival"].searchsorted(looks) - np.sort(result.records["departure"]).searchsorted(looks)
    assert (result.in_system.mean, inside.var()) == (pytest.approx(8, rel=0.015), pytest.approx(8, rel=0.06))


@pytest.mark.parametrize(("discipline", "factor"), [("fifo", 1), ("random", 1 / (1 - 0.3)), ("lifo", 1 / (1 - 0.6))])
def test_the_order_of_service_changes_the_spread_of_waits_and_not_their_mean(discipline, factor):
    """In M/M/1 at load r the mean square wait is 2rs²/(1-r)²; over 1-r/2 at random, over 1-r last first."""
    queues = [qk.SimQueue(discipline=discipline)]
    wait = simulate(800_000, arrivals=exponential(1), service=exponential(0.6), queues=queues).wait
    assert wait.mean == pytest.approx(0.9, rel=0.03)
    assert wait.std**2 + wait.mean**2 == pytest.approx(2 * 0.6 * 0.6**2 / 0.4**2 * factor, rel=0.08)


def test_breakdowns():
    """Failures are a better priority that comes only while there is none: Avi-Itzhak and Naor's first model."""
    rate, service, uptime, repair = 1, 0.4, 8, 2
    up = uptime / (uptime + repair)
    expected = (service + up * (1 - up) * repair) / (up - rate * service)
    server = qk.Server(breakdowns=qk.Breakdowns(uptime=exponential(uptime), repair=exponential(repair)))
    result = simulate(800_000, servers=[server], arrivals=exponential(1 / rate), service=exponential(service))
    assert result.time_in_system.mean == pytest.approx(expected, rel=0.04)
    assert result.servers[0].downtime / result.end_time == pytest.approx(1 - up, rel=0.02)


def test_batch_arrivals():
    """With batches of X, the mean number inside is r(E[X²]/E[X] + 1) / 2(1-r)."""
    result = simulate(
        1_500_000, arrivals=qk.Source(exponential(2), batch=qk.Empirical([1, 3])), service=exponential(0.6)
    )
    assert result.in_system.mean == pytest.approx(0.6 * (5 / 2 + 1) / (2 * 0.4), rel=0.025)


def test_batch_service():
    """A server who takes all who wait leaves each newcomer a memoryless wait, if it is busy, and then one service."""
    result = simulate(arrivals=exponential(1), service=exponential(2), batch_service=qk.BatchService(most=math.inf))
    busy = 2 / (2 + 1 / 3)  # a third of the services leave nobody waiting, and a mean gap of idleness follows
    assert (result.utilization, result.wait.mean) == pytest.approx((busy, 2 * busy), rel=0.02)


def test_retrials():
    """M/M/1 with no room and endless retries at rate t each: the mean wait is r(s + 1/t)/(1-r)."""
    source = qk.Source(exponential(1), retry=qk.Retry(delay=exponential(2), attempts=math.inf))
    result = simulate(arrivals=source, service=exponential(0.5), queues=[qk.SimQueue(capacity=0)])
    assert result.wait.mean == pytest.approx(0.5 * (0.5 + 2) / 0.5, rel=0.03)
