"""The rules of a run: stopping, ties, randomness, warm-up, figures, records and runs that cannot go on."""

import json
import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.stats

import queuekit as qk

ONE = qk.Exponential(mean=1)
BANK = {"servers": 3, "arrivals": ONE, "service": qk.Exponential(mean=2.5)}
COUNTS = ("arrived", "served", "lost", "reneged", "waiting", "in_service")


@pytest.fixture(params=["kernel", "objects"])
def simulate(request):
    return lambda **options: qk.simulate(engine=request.param, **options)


def counts(result):
    return tuple(getattr(result, name) for name in COUNTS)


def test_events_at_until_do_not_happen(simulate):
    with pytest.warns(UserWarning, match="load is 1 "):
        result = simulate(arrivals=1, service=1, until=24)
    assert counts(result) == (23, 22, 0, 0, 0, 1)
    assert result.end_time == 24


def test_a_run_goes_on_to_until_after_everyone_has_left(simulate):
    result = simulate(arrivals=qk.Trace([0], [2]), until=10)
    assert (result.end_time, result.utilization) == (10, 0.2)


def test_draining_stops_arrivals_and_finishes_everyone(simulate):
    result = simulate(arrivals=qk.Trace([0, 1, 4, 5, 6], [4] * 5), until=5, drain=True)
    assert counts(result) == (3, 3, 0, 0, 0, 0)
    assert result.end_time == 12


def test_so_many_customers_arrive_and_are_finished(simulate):
    result = simulate(**BANK, customers=100, seed=1, records=True)
    assert counts(result) == (100, 100, 0, 0, 0, 0)
    assert result.end_time == result.records["departure"].max()


def test_customers_counts_all_sources_and_cuts_a_batch_short():
    sources = [qk.Source(2, name="a", batch=3), qk.Source(3, name="b")]
    result = qk.simulate(arrivals=sources, service=0.1, customers=6, records=True)
    assert "".join(result.records["source"]) == "aaabaa"


def test_an_endless_source_needs_an_end(simulate):
    with pytest.raises(ValueError, match=r"'calls' is endless.*until=.*customers="):
        simulate(arrivals=qk.Source(ONE, name="calls"), service=0.5)


def test_an_empty_trace_gives_no_figures(simulate):
    result = simulate(arrivals=qk.Trace([], []), records=True)
    assert result.arrived == len(result.records["id"]) == 0
    assert math.isnan(result.utilization) and math.isnan(result.throughput)
    assert "wait" in str(result)


def test_departures_come_before_patience_and_patience_before_arrivals():
    trace = qk.Trace([0, 1, 1, 5], [5, 1, 1, 1], patience=[9, 4, 4, 9])
    result = qk.simulate(arrivals=trace, queues=[qk.SimQueue(capacity=2)], records=True)
    assert result.records["outcome"].tolist() == ["served", "served", "reneged", "served"]
    result = qk.simulate(arrivals=qk.Trace([0, 1, 5], [9] * 3, patience=[4, 4, 3]), queues=[qk.SimQueue(capacity=1)])
    assert (result.lost, result.reneged) == (0, 2)


def test_staffing_comes_before_patience():
    result = qk.simulate(servers=qk.Schedule([(0, 0), (5, 1)]), arrivals=qk.Trace([0], [1], patience=[5]))
    assert (result.served, result.wait.mean) == (1, 5)


@pytest.mark.parametrize("ties", ["default", "scheduled", "random"])
@pytest.mark.parametrize("on_shift_end", ["finish", "resume", "restart"])
def test_a_server_completes_what_ends_with_its_shift_and_starts_nothing(ties, on_shift_end):
    shifts = qk.Schedule([(0, 1), (5, 0), (9, 1)], on_shift_end=on_shift_end)
    for seed in range(5):
        result = qk.simulate(
            servers=shifts, arrivals=qk.Trace([0, 1, 5], [5, 1, 1]), ties=ties, seed=seed, records=True
        )
        assert result.records["departure"].tolist() == [5, 10, 11]
        assert result.overtime == 0


def test_the_other_tie_rules():
    def lost(ties, seed):
        # An arrival is scheduled as the one before it comes, so ahead of that customer's departure.
        options = {"arrivals": 1, "service": 1, "queues": [qk.SimQueue(capacity=0)], "customers": 900}
        return qk.simulate(**options, ties=ties, seed=seed).lost

    assert (lost("default", 1), lost("scheduled", 1)) == (0, 450)
    # Each who is served shuts out the next half the time, so a third are lost.
    assert lost("random", 1) == pytest.approx(300, abs=30)
    assert lost("random", 1) == lost("random", 1) != lost("random", 2)


def test_a_seed_gives_the_same_customers_to_every_layout():
    def customers(**layout):
        records = qk.simulate(**BANK | layout, customers=700, seed=5, records=True).records
        return records["arrival"], records["departure"] - records["start"]

    first = customers()
    for layout in (
        {"servers": math.inf},
        {"servers": 4, "queues": 4, "correspondence": "one-to-one", "queue_policy": qk.RandomQueue()},
        {"queues": [qk.SimQueue(discipline="random")], "ties": "random"},
    ):
        np.testing.assert_allclose(customers(**layout), first, atol=1e-9)


def test_adding_a_source_or_an_option_disturbs_no_other():
    def calls(*sources):
        records = qk.simulate(
            servers=math.inf, arrivals=list(sources), service=ONE, until=50, seed=2, records=True
        ).records
        mine = records["source"] == "calls"
        return records["arrival"][mine].tolist(), records["start"][mine].tolist(), records["departure"][mine].tobytes()

    alone = calls(qk.Source(ONE, name="calls"))
    assert len(alone[0]) > 30
    assert alone == calls(qk.Source(ONE, name="mail"), qk.Source(ONE, name="calls", patience=ONE))


def test_a_drawn_seed_is_reported_and_repeats_the_run(simulate):
    first, second = simulate(**BANK, customers=50), simulate(**BANK, customers=50)
    assert first.seed != second.seed and first.end_time != second.end_time
    assert simulate(**BANK, customers=50, seed=first.seed).to_dict() == first.to_dict()


def test_a_model_is_unchanged_by_running_also_in_threads():
    model = qk.MServersMQueues(**BANK | {"arrivals": qk.Source(ONE, patience=3)})
    before, shared_generator = pickle.dumps(model), np.random.get_state()[1].tolist()
    expected = [model.simulate(until=500, seed=seed).to_dict() for seed in range(4)]
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda seed: model.simulate(until=500, seed=seed), range(4)))
    assert [result.to_dict() for result in results] == expected
    assert results[0].model is not model and (results[0].model.now, model.now) == (500, 0)
    assert pickle.dumps(model) == before
    assert np.random.get_state()[1].tolist() == shared_generator


@pytest.mark.parametrize("service", [2, np.int64(2), scipy.stats.uniform(2, 1e-300), lambda rng: rng.integers(2, 3)])
def test_whatever_stands_for_a_distribution(simulate, service):
    assert simulate(arrivals=qk.Trace([0, 0]), service=service).end_time == 4


def test_time_averages_start_at_the_warmup(simulate):
    result = simulate(arrivals=qk.Trace([0], [8]), warmup=5, until=10)
    assert (result.utilization, result.in_system.mean, result.throughput) == (0.6, 0.6, 0.2)
    assert result.wait.count == result.arrived == 0


def test_those_who_arrive_as_the_warmup_ends_count(simulate):
    result = simulate(arrivals=qk.Trace([0, 0, 0, 5], [2, 2, 2, 2]), warmup=5, records=True)
    assert result.records["id"].tolist() == [3]
    assert (result.wait.mean, result.queue_length.mean, result.queue_length.max) == (1, 1 / 3, 1)


def test_a_run_that_ends_within_its_warmup_warns(simulate):
    with pytest.warns(UserWarning, match="within warmup=5"):
        assert math.isnan(simulate(arrivals=qk.Trace([0], [1]), warmup=5).utilization)


def test_a_figure_with_no_observations_is_nan_and_null(simulate):
    result = simulate(servers=2, arrivals=qk.Trace([0], [9]), until=5)
    for summary in (result.time_in_system, result.servers[1].wait, result.queues[0].wait):
        figures = [summary.mean, summary.std, summary.min, summary.max, summary.quantile(0.5), summary.share_at_most(1)]
        assert summary.count == 0 and np.isnan(figures).all()
    written = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert written["time_in_system"]["mean"] is None and written["format_version"] == 1


def test_records_have_a_row_for_every_outcome():
    trace = qk.Trace([0, 1, 2, 4, 6], [5, 1, 1, 9, 1], patience=[9, 2, 9, 9, 9], source=list("abcde"))
    result = qk.simulate(arrivals=trace, queues=[qk.SimQueue(capacity=1)], until=8, records=True)
    nan = math.nan
    expected = {
        "id": [0, 1, 2, 3, 4],
        "source": list("abcde"),
        "arrival": [0, 1, 2, 4, 6],
        "start": [0, nan, nan, 5, nan],
        "departure": [5, 3, 2, nan, nan],
        "server": [0, -1, -1, 0, -1],
        "queue": [-1, 0, -1, 0, 0],
        "outcome": ["served", "reneged", "lost", "in_service", "waiting"],
    }
    assert list(result.records) == list(result.to_pandas()) == list(expected)
    for name, column in expected.items():
        np.testing.assert_array_equal(result.records[name], column)
    assert counts(result) == (5, 1, 1, 1, 1, 1)
    assert (result.reneged_wait.mean, result.wait.mean, result.service_level(0)) == (2, 0.5, 0.25)
    assert result.to_dict()["records"]["start"] == [0, None, None, 5, None]
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


def test_records_and_periods_must_be_asked_for():
    result = qk.simulate(**BANK, customers=5)
    with pytest.raises(ValueError, match="records=True"):
        result.to_pandas()
    with pytest.raises(ValueError, match="period="):
        len(result.periods)


@pytest.mark.once
def test_quantiles_of_a_long_run_are_exact_with_records_and_near_without():
    exact, near = (qk.simulate(**BANK, customers=110_000, seed=1, records=records) for records in (True, False))
    waits = exact.records["start"] - exact.records["arrival"]
    for p in (0.1, 0.5, 0.95, 0.9999):
        assert exact.wait.quantile(p) == pytest.approx(np.quantile(waits, p), rel=1e-12)
        assert near.wait.quantile(p) == pytest.approx(np.quantile(waits, p), rel=0.01)
    assert near.wait.share_at_most(0) == np.mean(waits == 0)
    assert (near.wait.mean, near.wait.std) == pytest.approx((waits.mean(), waits.std(ddof=1)), rel=1e-9)
    for number, server in enumerate(near.servers):
        own = waits[exact.records["server"] == number]
        assert (server.wait.count, server.wait.max) == (len(own), own.max())
        assert server.wait.quantile(0.9) == pytest.approx(np.quantile(own, 0.9), rel=0.01)


def test_the_kernel_runs_only_what_it_can():
    assert qk.simulate(**BANK, customers=5).engine == "kernel"
    impatient = BANK | {"arrivals": qk.Source(ONE, patience=1), "customers": 5}
    assert qk.simulate(**impatient).engine == "objects"
    with pytest.raises(ValueError, match=r"kernel.*patience"):
        qk.simulate(**impatient, engine="kernel")


@pytest.mark.parametrize("gaps", [0, pytest.param(lambda rng: 0.0, marks=pytest.mark.once)])
def test_gaps_that_are_always_0_name_the_source(simulate, gaps):
    with pytest.raises(qk.SimulationError, match=r"stuck.*'rush'"):
        simulate(arrivals=qk.Source(gaps, name="rush"), service=0, until=1)


@pytest.mark.once
def test_a_million_arrivals_at_one_instant_are_legal(simulate):
    result = simulate(arrivals=qk.Trace(np.zeros(1_000_000)), service=1)
    assert (result.served, result.wait.mean) == (1_000_000, 499_999.5)


def test_too_many_inside_is_an_error_with_the_result_so_far(simulate):
    with (
        pytest.warns(UserWarning, match="load is 10 "),
        pytest.raises(qk.SimulationError, match="max_in_system") as stop,
    ):
        simulate(arrivals=1, service=10, until=1e9, max_in_system=100)
    assert counts(stop.value.result) == (112, 11, 0, 0, 100, 1)


@pytest.mark.once
def test_retrying_for_ever_at_one_instant_is_an_error():
    source = qk.Source(qk.Trace([0, 1], [5, 5]), retry=qk.Retry(attempts=math.inf))
    with pytest.raises(qk.SimulationError, match="stuck at 1") as stop:
        qk.simulate(arrivals=source, queues=[qk.SimQueue(capacity=0)])
    assert counts(stop.value.result) == (2, 0, 0, 0, 1, 1)


@pytest.mark.parametrize("period", [None, 2])
def test_customers_whom_nobody_will_serve_are_an_error(period):
    with pytest.raises(qk.SimulationError, match="never be finished") as stop:
        qk.simulate(servers=qk.Schedule([(0, 1), (3, 0)]), arrivals=qk.Trace([0, 5], [1, 1]), period=period)
    assert counts(stop.value.result) == (2, 1, 0, 0, 1, 0)


@pytest.mark.parametrize(
    "options",
    [
        {"servers": 2},
        {"servers": [qk.Server(speed=2)]},
        {"servers": qk.Schedule([(0, 4), (5, 0)], repeat=10)},
        {"servers": [qk.Server(speed=4, breakdowns=qk.Breakdowns(uptime=1, repair=1))]},
        {"servers": 4, "arrivals": qk.Source(ONE, batch=2)},
        {"batch_service": qk.BatchService(most=2)},
    ],
)
def test_a_load_of_1_or_more_warns(options):
    with pytest.warns(UserWarning, match="load is 1.25 ") as caught:
        qk.simulate(**BANK | {"servers": 1} | options, until=5)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    "options",
    [
        {"queues": [qk.SimQueue(capacity=5)]},
        {"arrivals": qk.Source(ONE, patience=1)},
        {"arrivals": qk.Source(ONE, balk=3)},
    ],
)
def test_a_load_that_is_shed_does_not_warn(options):
    result = qk.simulate(**BANK | {"servers": 1} | options, until=200, seed=1)
    assert result.lost + result.reneged > 50
