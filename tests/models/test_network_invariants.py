"""What holds of any network, whatever its blocking, plans and station options."""

import pickle

import pytest
import strategies
from hypothesis import given, settings
from hypothesis import strategies as st
from network_strategies import check_network_invariants, check_network_result, networks, random_network

import queuekit as qk
from queuekit.components.errors import Stuck

quick = settings(max_examples=20, derandomize=True, deadline=None)


def run_through(run):
    for events, _ in enumerate(strategies.event_by_event(run)):
        assert events < 10_000, "it neither ends nor reports a deadlock"
        check_network_invariants(run)
    return run.result()


@pytest.mark.parametrize("plans", [False, True])
@quick
@given(data=st.data(), rules=strategies.rules())
def test_with_no_way_back_nothing_deadlocks_and_everyone_is_accounted_for(plans, data, rules):
    with strategies.any_load():
        result = run_through(data.draw(networks(plans=plans, cycles=False)).start(**rules))
    check_network_result(result)
    if rules.get("drain") or "until" not in rules:
        assert not any(node.inside() for node in result._simulation.world.nodes)


@pytest.mark.parametrize("plans", [False, True])
@quick
@given(data=st.data(), rules=strategies.rules())
def test_with_cycles_the_only_trouble_is_deadlock(plans, data, rules):
    with strategies.any_load():
        run = data.draw(networks(plans=plans)).start(**rules)
    try:
        run_through(run)
    except Stuck as stuck:
        assert "deadlock" in str(stuck)
    check_network_result(run.result())


@quick
@given(strategies.dice, strategies.option_lists([option for option in strategies.OPTIONS if option != "initial"]))
def test_a_population_keeps_its_size(dice, options):
    network = random_network(dice, options, cycles=False, closed=True)
    with strategies.any_load():
        residents = network.simulate(until=30, seed=1).sources["resident"]
    assert residents.in_system.mean == pytest.approx(residents.in_system.max)
    assert residents.in_system.max > 0


@quick
@given(networks(plans=True, cycles=False), strategies.rules())
def test_a_run_that_is_pickled_half_way_ends_the_same(network, rules):
    with strategies.any_load():
        whole = network.simulate(**rules)
        run = pickle.loads(pickle.dumps(network)).start(**rules)
    run.advance(until=7)
    simulation = pickle.loads(pickle.dumps(run._simulation))
    while not simulation.ended and simulation.proceed():
        pass
    assert qk.Result(simulation).records == whole.records
