"""What holds after every event, whatever options meet."""

import itertools
import math

import numpy as np
import pytest
import strategies
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import ALTERNATIVES, OPTIONS, REFUSED, Dice, any_load, check_invariants, check_result, event_by_event

import queuekit as qk

PAIRS = [pair for pair in itertools.combinations(OPTIONS, 2) if set(pair) not in ALTERNATIVES]


def checked_run(model, rules):
    with any_load():
        run = model.start(**rules)
    latest = 0
    for _ in event_by_event(run):
        assert run.now >= latest
        latest = run.now
        check_invariants(run)
    result = run.result()
    check_result(result)
    return result


@settings(max_examples=200)
@given(strategies.stages(), strategies.rules())
def test_invariants_hold_and_a_seed_repeats(stage, rules):
    model = qk.GeneralMServersNQueues(**stage)
    result = checked_run(model, rules)
    with any_load():
        assert model.simulate(**rules, engine="objects").to_dict() == result.to_dict()


@pytest.mark.parametrize("option", OPTIONS[:-1])
def test_every_pair_of_options_works_or_is_refused_with_the_reason(option):
    for seed, pair in enumerate(PAIRS):
        if pair[0] == option:
            dice = Dice(seed)
            stage = strategies.random_stage(dice, pair)
            if frozenset(pair) in REFUSED:
                with pytest.raises((ValueError, UserWarning), match=REFUSED[frozenset(pair)]):
                    qk.GeneralMServersNQueues(**stage)
            else:
                result = checked_run(
                    qk.GeneralMServersNQueues(**stage), {"customers": 20, "seed": seed, "records": True}
                )
                assert result.served + result.lost + result.reneged == result.arrived > 0, pair


@settings(max_examples=100)
@given(strategies.stages(among=[option for option in OPTIONS if option != "initial"]), strategies.dice)
def test_littles_law_holds_exactly_on_a_drained_run(stage, dice):
    with any_load():
        result = qk.simulate(**stage, until=25, drain=True, seed=dice.randrange(1000), records=True)
    stays = result.records["departure"] - result.records["arrival"]
    assert result.in_system.mean * result.end_time == pytest.approx(stays.sum())
    for name, source in result.sources.items():
        assert source.in_system.mean * result.end_time == pytest.approx(stays[result.records["source"] == name].sum())


@settings(max_examples=100)
@given(strategies.option_lists([o for o in OPTIONS if o not in ("batch_service", "initial")]), strategies.dice)
def test_resumed_work_is_neither_lost_nor_done_twice(options, dice):
    stage = strategies.random_stage(dice, options) | {"service": 2.75}
    if "preemption" in stage:
        stage["preemption"] = "resume"
    for staff in stage["servers"]:
        if getattr(staff, "on_shift_end", None) == "restart":
            staff.on_shift_end = "resume"
        if breakdowns := getattr(staff, "server", staff).breakdowns:
            breakdowns.on_failure = "resume"
    with any_load():
        result = qk.simulate(**stage, customers=25, seed=1)
    work = math.fsum(np.multiply([s.busy_time for s in result.servers], [s.speed for s in result.model.servers]))
    assert work == pytest.approx(2.75 * result.served)


def test_preemption_among_many_servers_over_a_long_run():
    sources = [qk.Source(qk.Exponential(mean=1), name=str(rank), priority=rank, patience=5) for rank in range(4)]
    model = qk.MServersOneQueue(servers=12, arrivals=sources, service=qk.Exponential(mean=4), preemption="resume")
    result = checked_run(model, {"customers": 600, "seed": 1, "records": True})
    assert result.sources["0"].reneged == 0 < result.sources["3"].reneged


class Unchanged(qk.GeneralMServersNQueues):
    def process_arrival(self, event):
        super().process_arrival(event)

    def process_departure(self, event):
        super().process_departure(event)


@settings(max_examples=60)
@given(
    strategies.stages([o for o in OPTIONS if o not in ("batch_service", "processor sharing", "time slices")]),
    st.sampled_from(
        [
            {},
            {"sharing": qk.ProcessorSharing(limit=1)},
            {"sharing": qk.TimeSlices(1e6)},
            {"batch_service": qk.BatchService(most=1)},
        ]
    ),
)
def test_an_option_or_a_hook_that_has_no_room_to_act_changes_nothing(stage, idle_option):
    if "batch_service" in idle_option:
        stage.pop("preemption", None)
    with any_load():
        plain, same = (
            model.simulate(customers=25, seed=1, records=True).records
            for model in (qk.GeneralMServersNQueues(**stage), Unchanged(**stage, **idle_option))
        )
    for name in ("server", "queue", "outcome"):
        assert same[name].tolist() == plain[name].tolist()
    np.testing.assert_allclose(same["departure"], plain["departure"], rtol=1e-9)
