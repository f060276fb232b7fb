"""The one-station formulas, against published values, exact fractions and Markov chains solved numerically."""

import dataclasses
import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, linalg, sparse, special
from scipy.sparse.linalg import spsolve

from queuekit.studies import theory


@pytest.mark.parametrize(
    ("servers", "load", "expected"), [(14, 10, 0.17413193), (200, 190, 0.36526386), (5000, 4900, 0.09993788)]
)
def test_erlang_c_known_values(servers, load, expected):
    assert theory.erlang_c(servers=servers, load=load) == approx(expected, abs=5e-9)


def test_erlang_b_known_values():
    assert theory.erlang_b(servers=10, load=9) == approx(0.16796323, abs=5e-9)
    assert theory.erlang_b(servers=0, load=3) == 1
    assert theory.erlang_b(servers=3, load=0) == 0


@pytest.mark.parametrize(("servers", "load"), [(1, 1), (60, 5), (170, 150), (400, 2000), (2000, 1900), (2000, 2100)])
def test_erlang_b_equals_its_definition_in_whole_numbers(servers, load):
    terms = [load**busy * math.perm(servers, servers - busy) for busy in range(servers + 1)]
    assert theory.erlang_b(servers=servers, load=load) == approx(terms[-1] / sum(terms), rel=1e-12, abs=0)


def test_erlang_c_meets_the_halfin_whitt_limit():
    limit = 1 / (1 + special.ndtr(1) * math.sqrt(2 * math.pi * math.e))
    assert theory.erlang_c(servers=90_300, load=90_000) == approx(limit, rel=0.01)


def test_the_staffing_case():
    def service_level(agents):
        return theory.mmc(servers=agents, arrival_rate=100 / 1800, mean_service=180).service_level(20)

    assert service_level(13) == approx(0.7956, abs=5e-5)
    assert service_level(14) == approx(0.8884, abs=5e-5)


def test_mmc_known_wait():
    assert theory.mmc(servers=3, arrival_rate=1, mean_service=2.5).wait == approx(3.5112, abs=5e-5)


def test_mm1_closed_forms():
    queue = theory.mm1(arrival_rate=0.8, mean_service=1)
    assert (queue.wait, queue.time_in_system, queue.queue_length, queue.in_system) == approx((4, 5, 3.2, 4))
    assert queue.wait_quantile(0.95) == approx(5 * math.log(0.8 / 0.05))
    assert (queue.wait_quantile(0.1), queue.wait_quantile(1)) == (0, math.inf)


def test_with_infinitely_many_servers_nobody_waits():
    queue = theory.mmc(servers=math.inf, arrival_rate=4, mean_service=2)
    assert (queue.wait, queue.in_system, queue.service_level(0), queue.wait_quantile(0.99)) == (0, 8, 1, 0)


def test_with_no_arrivals_nobody_waits():
    idle = {"servers": 2, "arrival_rate": 0, "mean_service": 3}
    for queue in theory.mmc(**idle), theory.mmck(**idle, capacity=0), theory.erlang_a(**idle, mean_patience=1):
        assert (queue.wait, queue.utilization, queue.share_lost, queue.service_level(0)) == (0, 0, 0, 1)


def stationary(generator):
    """Solve the balance equations of a chain given by its off-diagonal rates."""
    generator = sparse.csr_array(generator)
    balance = (generator - sparse.diags_array(generator.sum(axis=1))).T.tocsc()
    weights = np.append(1, spsolve(balance[1:, 1:], -balance[1:, [0]].toarray().ravel()))
    return weights / weights.sum()


def solved_chain(servers, rate, mean, places, patience):
    """The figures of a station, and its service level, by following one arrival through an absorbing chain."""
    present = np.arange(servers + places + 1)
    busy, waiting = np.minimum(present, servers), np.maximum(present - servers, 0)
    chances = stationary(
        np.diag(np.full(servers + places, rate), 1) + np.diag((busy / mean + waiting / patience)[1:], -1)
    )
    advance = servers / mean + np.arange(places) / patience
    moves = np.diag(advance[1:], -1) - np.diag(advance + 1 / patience)
    starts = np.linalg.solve(-moves, np.eye(places)[0] * advance[0])
    at_once, joins = chances[:servers].sum(), chances[servers:-1]
    started = at_once + joins @ starts
    wait = joins @ np.linalg.solve(-moves, starts) / started
    figures = {
        "wait": wait,
        "time_in_system": wait + mean,
        "queue_length": chances @ waiting,
        "in_system": chances @ present,
        "utilization": chances @ busy / servers,
        "throughput": chances @ busy / mean,
        "share_lost": chances[-1],
        "share_reneged": joins @ (1 - starts),
        "share_delayed": joins.sum(),
    }
    return figures, lambda within: started - joins @ linalg.expm(moves * within) @ starts


@pytest.mark.parametrize(
    ("formula", "servers", "rate", "options"),
    [
        (theory.mmc, 3, 1.0, {}),
        (theory.mmck, 3, 1.0, {"capacity": 4}),
        (theory.mmck, 2, 1.0, {"capacity": 7}),  # a load of exactly one a server
        (theory.mmck, 2, 2.5, {"capacity": 200}),
        (theory.erlang_a, 5, 2.2, {"mean_patience": 3}),
        (theory.erlang_a, 5, 8.0, {"mean_patience": 0.2}),
        (theory.erlang_a, 2, 4.0, {"mean_patience": 30}),
        (theory.erlang_a, 4, 3.0, {"mean_patience": 5, "capacity": 6}),
    ],
)
def test_markov_stations_match_a_chain_solved_numerically(formula, servers, rate, options):
    queue = formula(servers=servers, arrival_rate=rate, mean_service=2, **options)
    figures, service_level = solved_chain(
        servers, rate, 2, options.get("capacity", 220), options.get("mean_patience", math.inf)
    )
    assert {name: getattr(queue, name) for name in figures} == approx(figures, rel=1e-8, abs=1e-10)
    for within in 0, queue.wait, 3 * queue.wait:
        assert queue.service_level(within) == approx(service_level(within), abs=1e-9)
    started = 1 - figures["share_lost"] - figures["share_reneged"]
    assert service_level(queue.wait_quantile(0.95)) / started == approx(0.95)


def test_no_waiting_room_is_erlang_b():
    queue = theory.mmck(servers=10, arrival_rate=9, mean_service=1, capacity=0)
    assert (queue.share_lost, queue.service_level(5)) == approx((0.16796323, 1 - 0.16796323))
    assert (queue.wait, queue.share_delayed, queue.wait_quantile(0.99)) == (0, 0, 0)


def test_with_all_rates_one_a_share_of_one_over_e_reneges():
    assert theory.erlang_a(servers=1, arrival_rate=1, mean_service=1, mean_patience=1).share_reneged == approx(
        1 / math.e
    )


@pytest.mark.parametrize("load", [4900, 5000, 9000])
def test_thousands_of_servers_with_patience_equal_to_service_hold_a_poisson_number(load):
    queue = theory.erlang_a(servers=5000, arrival_rate=load, mean_service=1, mean_patience=1)
    assert queue.in_system == approx(load, rel=1e-10)
    assert queue.share_delayed == approx(special.pdtrc(4999, load), rel=1e-9)


def test_endless_patience_and_endless_room_are_erlang_c():
    centre = {"servers": 5000, "arrival_rate": 4900, "mean_service": 1}
    for queue in theory.erlang_a(**centre, mean_patience=1e12), theory.mmck(**centre, capacity=10**12):
        assert queue.wait == approx(0.09993788 / 100)
        assert queue.service_level(0.01) == approx(1 - 0.09993788 / math.e)


def test_deep_overload_meets_the_fluid_limit():
    queue = theory.erlang_a(servers=1000, arrival_rate=2000, mean_service=1, mean_patience=1000)
    assert queue.share_reneged == approx(0.5)
    assert (queue.wait, queue.wait_quantile(0.5)) == approx((1000 * math.log(2),) * 2, rel=1e-5)


@given(st.integers(1, 3000), st.floats(0.05, 3), st.floats(0.01, 100), st.none() | st.integers(0, 500))
def test_erlang_a_accounts_for_everyone(servers, utilization, patience, capacity):
    rate = servers * utilization
    queue = theory.erlang_a(
        servers=servers, arrival_rate=rate, mean_service=1, mean_patience=patience, capacity=capacity
    )
    assert queue.throughput / rate + queue.share_lost + queue.share_reneged == approx(1)
    assert queue.service_level(1e9) == approx(queue.throughput / rate)


def test_the_mean_wait_is_the_area_over_its_distribution():
    queue = theory.erlang_a(servers=50, arrival_rate=100, mean_service=1, mean_patience=20)
    area, _ = integrate.quad(lambda time: 1 - queue.service_level(time) / 0.5, 0, 30)
    assert queue.wait == approx(area)


def test_pollaczek_khinchine():
    assert theory.mg1(arrival_rate=0.8, mean_service=1, service_scv=0).wait == approx(2)
    uniform_on_0_to_2 = theory.mg1(arrival_rate=0.5, mean_service=1, service_scv=1 / 3)
    assert (uniform_on_0_to_2.wait, uniform_on_0_to_2.in_system) == approx((2 / 3, 5 / 6))
    assert uniform_on_0_to_2.exact


def test_allen_cunneen_says_that_it_is_an_approximation():
    queue = theory.allen_cunneen(servers=3, arrival_rate=1, mean_service=2.5, arrival_scv=0.5, service_scv=2.5)
    assert queue.wait == approx(1.5 * 3.5112, rel=1e-4)
    assert not queue.exact
    assert "approximation" in str(queue)
    assert "approximation" in queue._repr_html_()


def two_priority_chain(moves, start):
    """The stationary chances of the states that `moves(state)` leads to, with at most 70 of each priority."""
    states, rates = {start: 0}, {}
    unseen = [start]
    while unseen:
        state = unseen.pop()
        for following, rate in moves(*state):
            if max(following) <= 70:
                if following not in states:
                    states[following] = len(states)
                    unseen.append(following)
                rates[states[state], states[following]] = rate
    generator = sparse.coo_array((list(rates.values()), tuple(zip(*rates, strict=True))), shape=(len(states),) * 2)
    return np.array(list(states)), stationary(generator)


def test_preemptive_priorities_match_a_chain():
    def moves(high, low, begun):
        # `begun` is 1 while the first low-priority customer has started service.
        yield (high + 1, low, begun), 0.3
        yield (high, low + 1, int(begun or not high)), 0.15
        if high:
            yield (high - 1, low, int(begun or (high == 1 and low > 0))), 1
        elif low:
            yield (0, low - 1, int(low > 1)), 0.5

    states, chances = two_priority_chain(moves, (0, 0, 0))
    high, low, begun = chances @ states
    queue = theory.mg1_priority(arrival_rate=[0.3, 0.15], mean_service=[1, 2], service_scv=1, preemption="resume")
    assert [source.in_system for source in queue.sources] == approx([high, low])
    assert queue.sources[1].wait == approx((low - begun) / 0.15)
    assert (queue.queue_length, queue.time_in_system) == approx((high + low - 0.6, (high + low) / 0.45))


def test_priorities_without_preemption_match_a_chain():
    def moves(high, low, serving):
        yield ((high + 1, low, serving) if serving else (0, 0, 1)), 0.3
        yield ((high, low + 1, serving) if serving else (0, 0, 2)), 0.15
        if serving:
            yield ((high - 1, low, 1) if high else (0, low - 1, 2) if low else (0, 0, 0)), 1 / serving

    states, chances = two_priority_chain(moves, (0, 0, 0))
    queue = theory.mg1_priority(arrival_rate=[0.3, 0.15], mean_service=[1, 2], service_scv=1)
    assert [source.queue_length for source in queue.sources] == approx((chances @ states)[:2])


def test_priorities_at_several_servers_match_a_chain():
    def moves(high, low, busy):
        if busy < 3:
            yield (0, 0, busy + 1), 0.9
        else:
            yield from [((high + 1, low, 3), 0.5), ((high, low + 1, 3), 0.4)]
        if busy:
            yield ((high - 1, low, 3) if high else (0, low - 1, 3) if low else (0, 0, busy - 1)), busy / 2

    states, chances = two_priority_chain(moves, (0, 0, 0))
    queue = theory.mmc_priority(servers=3, arrival_rate=np.array([0.5, 0.4]), mean_service=2)
    assert [source.queue_length for source in queue.sources] == approx((chances @ states)[:2])
    assert queue.utilization == approx(0.6)


def test_priorities_conserve_work_whatever_the_service_times():
    rates, means, scvs = [0.1, 0.2, 0.05], [2, 1, 6], [0, 4, Fraction(1, 2)]
    residual = (0.1 * 4 + 0.2 * 5 + 0.05 * 54) / 2
    queue = theory.mg1_priority(arrival_rate=rates, mean_service=means, service_scv=scvs)
    assert sum(source.utilization * source.wait for source in queue.sources) == approx(0.7 * residual / 0.3)


@pytest.mark.parametrize(
    "call",
    [
        lambda: theory.erlang_c(servers=14, load=15.9),
        lambda: theory.erlang_c(servers=14, load=14),
        lambda: theory.mmc(servers=14, arrival_rate=15.9, mean_service=1),
        lambda: theory.mm1(arrival_rate=1 / 49, mean_service=49),
        lambda: theory.mg1(arrival_rate=1, mean_service=2, service_scv=0),
        lambda: theory.allen_cunneen(servers=2, arrival_rate=1, mean_service=2, service_scv=0),
        lambda: theory.mg1_priority(arrival_rate=[0.5, 0.6], mean_service=1, service_scv=1),
        lambda: theory.mmc_priority(servers=2, arrival_rate=[1, 1], mean_service=1),
        lambda: theory.erlang_a(servers=1, arrival_rate=2, mean_service=1, mean_patience=1e300),
    ],
)
def test_an_unstable_queue_is_an_error(call):
    with pytest.raises(ValueError, match="unstable"):
        call()


@pytest.mark.parametrize("name", ["servers", "arrival_rate", "mean_service", "mean_patience", "capacity"])
@pytest.mark.parametrize("value", [-1, math.nan, "3"])
def test_bad_arguments_are_named(name, value):
    good = {"servers": 2, "arrival_rate": 1, "mean_service": 1, "mean_patience": 1}
    with pytest.raises((ValueError, TypeError), match=name):
        theory.erlang_a(**{**good, name: value})


def test_bad_priorities_are_named():
    with pytest.raises(ValueError, match="mean_service has 3 values for 2"):
        theory.mg1_priority(arrival_rate=[0.1, 0.1], mean_service=[1, 1, 1], service_scv=1)
    with pytest.raises(ValueError, match="restart"):
        theory.mg1_priority(arrival_rate=[0.1], mean_service=1, service_scv=1, preemption="restart")
    with pytest.raises(TypeError, match="each priority"):
        theory.mmc_priority(servers=2, arrival_rate=0.1, mean_service=1)


def test_results_are_frozen_and_can_be_pickled():
    queue = theory.erlang_a(servers=np.int64(3), arrival_rate=1, mean_service=2.5, mean_patience=4)
    with pytest.raises(dataclasses.FrozenInstanceError):
        queue.wait = 0
    assert pickle.loads(pickle.dumps(queue)) == queue
