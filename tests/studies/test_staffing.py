import itertools
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import queuekit as qk
from queuekit import Exponential, MServersMQueues, MServersOneQueue, Target
from queuekit.studies.fitting.diagnostics import DataWarning
from queuekit.studies.staffing.search import Bracket

EIGHTY_TWENTY = Target("service_level(20)", at_least=0.8)
CALLS = MServersOneQueue(servers=1, arrivals=Exponential(mean=18), service=Exponential(mean=180))
TRACE = qk.Trace([0, 1, 3, 4, 5, 7, 7, 8], [4, 2, 3, 7, 6, 7, 3, 1])
QUICK = {"replications": 6, "max_replications": 12, "seed": 1}


@given(guess=st.integers(-5, 300), needed=st.integers(0, 250), least=st.integers(1, 20))
def test_the_search_finds_the_least_that_is_enough(guess, needed, least):
    bracket = Bracket(guess, least, 200)
    for _ in range(17):
        bracket.learn(bracket.probe >= needed)
    assert bracket.closed
    assert bracket.enough == (None if needed > 200 else max(needed, least))


def test_the_textbook_call_centre():
    plan = qk.staff(CALLS, EIGHTY_TWENTY, shrinkage=0.3, replications=4, seed=1)
    (period,) = plan.periods
    assert (plan.servers, plan.rostered, period.formula) == (14, 20, 14)
    assert (plan.schedule.counts, plan.roster.counts) == ((14,), (20,))
    for side, published in ((period.achieved, 0.8884), (period.one_fewer, 0.7956)):
        level = side["service_level(20)"]
        assert level.exact == approx(published, abs=5e-5)
        assert level.low < published < level.high
    assert "takes 14 servers (20 with 30% shrinkage)" in plan.summary()
    assert list(plan.curve) == [12, 13, 14, 15, 16]


class Plodding(MServersOneQueue):
    """Twice as slow as its service times say, which no formula could know."""

    def __init__(self, factor):
        super().__init__(servers=1, arrivals=Exponential(mean=1), service=Exponential(mean=1))
        self.factor = factor

    def service_time(self, entity, server):
        return self.factor * entity.work


# At a load of 2, M/M/3 and M/M/4 have mean waits 0.889 and 0.174, and waits over 1 have chances 0.270 and 0.064.
@pytest.mark.parametrize("target", [Target("wait.mean", at_most=0.4), Target("wait.quantile(0.85)", at_most=1)])
def test_simulation_overrules_the_formula_for_a_subclass(target):
    plan = qk.staff(Plodding(2), target, until=300, warmup=20, **QUICK)
    assert (plan.periods[0].formula, plan.servers) == (2, 4)
    assert plan.study.model.factor == 2


def test_abandonment_and_several_targets():
    # With patience as long as service the number inside is Poisson, so 0.368, 0.104 and 0.023 renege with 1, 2 and 3.
    source = qk.Source(Exponential(mean=1), patience=Exponential(mean=1))
    model = MServersOneQueue(servers=9, arrivals=source, service=Exponential(mean=1))
    few_leave, options = Target("share_reneged", at_most=0.2), QUICK | {"until": 200}
    assert qk.staff(model, few_leave, **options).servers == 2
    assert qk.staff(model, [few_leave, Target("utilization", at_most=0.38)], **options).servers == 3


def test_a_station_of_a_network_by_a_function():
    def clinic(doctors):
        stations = {"desk": qk.Delay(1), "doctor": MServersOneQueue(servers=doctors, service=Exponential(mean=2))}
        return qk.Network(stations=stations, arrivals={"desk": Exponential(mean=1)}, routes={"desk": "doctor"})

    plan = qk.staff(clinic, Target("stations['doctor'].wait.mean", at_most=0.4), until=200, warmup=20, **QUICK)
    assert (plan.periods[0].formula, plan.servers) == (None, 4)
    by_period = qk.staff(clinic, Target("stations.doctor.wait.mean", at_most=9), until=10, period=5, **QUICK)
    assert by_period.schedule.counts == (1, 1)


def test_an_overload_never_passes_in_the_long_run():
    model = MServersOneQueue(servers=1, arrivals=1, service=2)
    plan = qk.staff(model, Target("wait.mean", at_most=1e9), replications=1, seed=1)
    assert plan.servers == 3
    assert any("grows for ever" in note for note in plan.notes)


def test_a_trace_gives_an_exact_answer_for_each_layout():
    target = Target("wait.mean", at_most=2.125)
    plan = qk.staff(MServersOneQueue(servers=5, arrivals=TRACE), target)
    assert (plan.servers, plan.periods[0].one_fewer["wait.mean"].mean) == (2, 10.375)
    lanes = qk.staff(MServersMQueues(servers=1), target, days=[TRACE])
    assert (lanes.servers, lanes.periods[0].one_fewer["wait.mean"].mean) == (3, 2.75)


def test_recorded_days_count_by_their_customers():
    # With one server the waits are 0, and 0, 2, 4: a mean of 1.5 over the customers, but of 1 over the days.
    days = [qk.Trace([0], [1]), qk.Trace([0, 0, 0], [2, 2, 2])]
    plan = qk.staff(MServersOneQueue(servers=1), Target("wait.mean", at_most=1.2), days=days)
    assert (plan.servers, plan.periods[0].one_fewer["wait.mean"].mean) == (2, 1.5)


def test_added_servers_and_queues_are_like_the_stage_s_own():
    model = MServersMQueues(servers=[qk.Server(speed=2)], queues=[qk.SimQueue(capacity=0)])
    plan = qk.staff(model, Target("lost", at_most=0), days=[qk.Trace([0, 0, 1, 1], [2, 2, 2, 2])])
    assert (plan.servers, plan.periods[0].one_fewer["lost"].mean) == (2, 2)
    assert len(model.servers) == 1


def test_a_recorded_day_by_period_is_met_with_no_server_to_spare():
    rng = np.random.default_rng(1)
    arrivals = np.sort(np.concatenate([rng.uniform(20 * i, 20 * i + 20, n) for i, n in enumerate([8, 30, 12, 20])]))
    trace = qk.Trace(arrivals, rng.exponential(4, len(arrivals)))

    def met(counts):
        schedule = qk.Schedule(zip(itertools.count(0, 20), counts))
        periods = MServersOneQueue(servers=schedule, arrivals=trace).simulate(period=20).periods[:4]
        return all(period.service_level(1) >= 0.8 for period in periods)

    target = Target("service_level(1)", at_least=0.8)
    counts = qk.staff(MServersOneQueue(servers=1, arrivals=trace), target, period=20).schedule.counts
    assert met(counts)
    assert not any(met(np.subtract(counts, cut)) for cut in np.eye(4, dtype=int))


def test_a_day_s_profile_becomes_a_schedule():
    profile = qk.RateProfile([(0, 0), (10, 1), (20, 3), (30, 0)], repeat=60)
    model = MServersOneQueue(servers=1, arrivals=profile, service=Exponential(mean=1))
    plan = qk.staff(model, Target("service_level(0.2)", at_least=0.8), shrinkage=0.5, **QUICK)
    _, quiet, busy, *_ = counts = plan.schedule.counts
    assert (counts, plan.schedule.repeat) == ((0, quiet, busy, busy, 0, 0), 60)
    assert 2 <= quiet < busy <= 7
    assert plan.roster.counts == tuple(2 * count for count in counts)
    assert [period.arrivals for period in plan.periods] == approx([0, 10, 30, 0, 0, 0])
    frame = plan.to_pandas().dropna()
    assert (frame["one_fewer_mean"] < frame["mean"]).all()
    assert (frame["high"] >= 0.8).all()
    assert "in each period" in repr(plan)


def test_a_day_with_no_break_inherits_the_night_s_work():
    # Those who come late are still being served all through the next day's first period.
    profile = qk.RateProfile([(0, 0.3), (10, 2)], repeat=20)
    model = MServersOneQueue(servers=1, arrivals=profile, service=10)
    plan = qk.staff(model, Target("service_level(0)", at_least=0.8), replications=6, max_replications=6, seed=1)
    assert plan.periods[0].formula < 8 < 12 < plan.periods[0].servers


@pytest.mark.parametrize("by_period", [{}, {"period": 100}])
def test_a_target_that_cannot_be_met_says_so(by_period):
    with pytest.raises(ValueError, match=r"time_in_system.mean at most 20 cannot be met.* with 30 servers it is"):
        qk.staff(CALLS, Target("time_in_system.mean", at_most=20), until=200, max_servers=30, **QUICK | by_period)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Target("service_level(20)", at_least=80), "write 80% as 0.8"),
        (lambda: Target("service_level(20)", at_most=0.8), "use at_least="),
        (lambda: Target("wait.mean"), "exactly one"),
        (lambda: qk.staff(CALLS, 0.8), "must be a Target"),
        (lambda: qk.staff(CALLS, Target("service_level(20)", at_least=1)), "cannot be met: random arrivals"),
        (lambda: qk.staff(CALLS, Target("wait.mean", at_most=0)), "cannot be met: random arrivals"),
        (lambda: qk.staff(CALLS, Target("wait.men", at_most=1)), "did you mean 'mean'"),
        (lambda: qk.staff(CALLS, EIGHTY_TWENTY, shrinkage=1), "below 1"),
        (lambda: qk.staff(CALLS, EIGHTY_TWENTY, period=60), "give until="),
        (lambda: qk.staff(CALLS, EIGHTY_TWENTY, precision=0.1), "drop carry_on and precision"),
        (lambda: qk.staff(qk.OneServerOneQueue(arrivals=2, service=1), EIGHTY_TWENTY), "only one server"),
        (lambda: qk.staff(qk.Network(stations={"a": CALLS}), EIGHTY_TWENTY), "lambda servers"),
        (lambda: qk.staff(MServersOneQueue(servers=[qk.Server(), qk.Server(speed=2)]), EIGHTY_TWENTY), "differ"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


@pytest.mark.once
def test_a_bank_s_day_meets_its_target_on_fresh_seeds(outside_data):
    calls = pd.read_csv(outside_data / "bank_calls_5min.csv", parse_dates=["DateTime"])
    seconds = (calls["DateTime"] - calls["DateTime"][0].normalize()).dt.total_seconds()
    with pytest.warns(DataWarning):
        profile = qk.fit_rates(seconds, counts=calls["Calls"], counted_every=300, interval=1800, repeat=86_400)
    demand = {"arrivals": profile, "service": Exponential(mean=240)}
    plan = qk.staff(MServersOneQueue(servers=1, **demand), EIGHTY_TWENTY, seed=1)

    staffed = MServersOneQueue(servers=plan.schedule, **demand)
    days = [staffed.simulate(until=86_400, drain=True, period=1800, seed=seed).periods for seed in range(50)]
    open_periods = [number for number, rate in enumerate(profile.rates) if rate]
    assert len(open_periods) == 29
    for number in open_periods:
        came = np.array([day[number].arrived for day in days])
        answered = came * [day[number].service_level(20) for day in days]
        level = answered.sum() / came.sum()
        assert level + 3 * np.std(answered - level * came, ddof=1) / came.mean() / math.sqrt(len(days)) >= 0.8
    # Nor is the target met by sheer numbers.
    periods = [plan.periods[number] for number in open_periods]
    assert sum(period.servers for period in periods) < 1.03 * sum(period.formula for period in periods)
