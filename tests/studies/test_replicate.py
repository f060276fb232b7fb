import json
import math
import threading
import warnings

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import queuekit as qk
from queuekit import Exponential, MServersOneQueue, OneServerOneQueue
from queuekit.studies.warmup import mser5


def mmc(servers=3, gap=1.0, service=2.5, **options):
    return MServersOneQueue(
        servers=servers, arrivals=Exponential(mean=gap), service=Exponential(mean=service), **options
    )


def clinic():
    return qk.Network(
        stations={
            "desk": OneServerOneQueue(service=Exponential(mean=0.5)),
            "the doctor's": MServersOneQueue(servers=2, service=Exponential(mean=1)),
        },
        arrivals={"desk": Exponential(mean=1.25)},
        routes={"desk": "the doctor's", "the doctor's": {"desk": 0.2}},
    )


def rerun(study, **rules):
    return [study.model.simulate(seed=seed, **rules) for seed in study.seeds]


def test_the_interval_is_student_s_over_runs_that_the_seeds_repeat():
    study = qk.replicate(mmc(), until=100, warmup=10, replications=8, seed=1, confidence=0.9)
    waits = [result.wait.mean for result in rerun(study, until=100, warmup=10)]
    wait = study["wait.mean"]
    assert list(wait.values) == waits
    assert wait.mean == approx(np.mean(waits))
    assert (wait.low, wait.high) == approx(stats.ttest_1samp(waits, 0).confidence_interval(0.9))


@pytest.mark.once
def test_nominal_95_percent_intervals_cover_the_true_wait_at_about_that_rate():
    # M/M/2 at a load of 1 waits 1/3 on average. Over 400 studies the share has a standard error of 0.011.
    experiment = qk.Experiment(until=1050, warmup=50, replications=10)
    waits = [qk.replicate(mmc(2, 1, 1), experiment, seed=seed)["wait.mean"] for seed in range(400)]
    assert 0.92 <= np.mean([wait.low <= 1 / 3 <= wait.high for wait in waits]) <= 0.98


@pytest.mark.once
def test_so_do_those_of_batches_and_of_a_ratio_of_totals():
    with warnings.catch_warnings(action="ignore"):  # one study in a hundred finds its batches alike
        batches = [qk.replicate(mmc(2, 1, 1), until=400, replications=10, carry_on=True, seed=s) for s in range(200)]
    assert 0.9 <= np.mean([s["wait.mean"].low <= 1 / 3 <= s["wait.mean"].high for s in batches]) <= 0.99
    # Two thirds of that station's customers never wait.
    options = {"until": 120, "warmup": 20, "drain": True, "replications": 20, "figures": "service_level(0)"}
    shares = [qk.replicate(mmc(2, 1, 1), seed=seed, **options)["service_level(0)"] for seed in range(200)]
    assert 0.9 <= np.mean([share.low <= 2 / 3 <= share.high for share in shares]) <= 0.99


def test_keywords_overrule_the_experiment_and_a_drawn_seed_is_kept():
    study = qk.replicate(mmc(), qk.Experiment(until=20, replications=50), replications=3)
    assert study.replications == 3
    assert qk.replicate(mmc(), study.experiment).to_dict() == study.to_dict()
    assert not set(study.seeds) & set(qk.replicate(mmc(), study.experiment, seed=study.seed + 1).seeds)


def test_figures_by_path_and_by_function():
    def longest_stay(result):
        return result.time_in_system.max

    figures = ["stations.desk.wait.p90", "stations[*].servers[0].utilization", longest_stay, {"twice": "served"}]
    study = qk.replicate(clinic(), until=40, period=20, replications=3, seed=1, figures=figures)
    results = rerun(study, until=40, period=20)
    for name, read in {
        'stations["desk"].wait.quantile(0.90)': lambda r: r.stations["desk"].wait.quantile(0.9),
        """stations["the doctor's"].servers[0].utilization""": lambda r: (
            r.stations["the doctor's"].servers[0].utilization
        ),
        "periods[1].queue_length.mean": lambda r: r.periods[1].queue_length.mean,
        "longest_stay": longest_stay,
        "twice": lambda r: r.served,
    }.items():
        assert list(study[name].values) == [read(result) for result in results]
    assert len(study.figures) == 5
    with pytest.raises(KeyError, match=r"figures=.*did you mean 'wait.mean'"):
        study["wait.men"]


@pytest.mark.parametrize("carry_on", [False, True])
def test_the_usual_figures_are_what_their_names_say(carry_on):
    source = qk.Source(Exponential(mean=1), patience=2, balk=2)
    model = OneServerOneQueue(arrivals=source, service=Exponential(mean=1.5))
    options = {"until": 40, "replications": 4, "seed": 1, "carry_on": carry_on}
    usual = qk.replicate(model, **options)
    by_path = qk.replicate(model, figures={f"my {name}": name for name in usual}, **options)
    assert len(usual) == 15
    for name, estimate in usual.items():
        assert 0 < estimate.mean == by_path[f"my {name}"].mean


def test_a_period_s_service_level_is_a_ratio_of_totals():
    # On the first day one caller is answered at once. On the second, one of three is, and nobody comes later.
    days = [qk.Trace([0, 12], [1, 1]), qk.Trace([0, 0, 0], [2, 2, 2])]
    study = qk.replicate(OneServerOneQueue(), days=days, until=20, period=10, figures="periods[*].service_level(1)")
    assert list(study["periods[0].service_level(1)"].values) == approx([1, 1 / 3])
    assert study["periods[0].service_level(1)"].mean == approx(2 / 4)
    assert study["periods[0].wait.mean"].mean == approx(6 / 4)
    assert study["wait.mean"].mean == approx((0 + 2) / 2)


def test_repeats_of_a_recorded_day_do_not_narrow_the_interval():
    days = [qk.Trace([0, 0], [length, 1]) for length in (2, 4, 12)]
    wait = qk.replicate(OneServerOneQueue(), days=days, replications=10)["wait.mean"]
    assert (wait.low, wait.high) == approx(stats.ttest_1samp([1, 2, 6], 0).confidence_interval())


def test_replications_with_nothing_to_observe_are_counted_and_announced():
    with pytest.warns(UserWarning, match=r"nothing to observe.*wait.mean in \d+ of 40"):
        study = qk.replicate(mmc(), until=1, replications=40, seed=1)
    empty = sum(result.arrived == 0 for result in rerun(study, until=1))
    assert 0 < empty == study["wait.mean"].missing
    assert f"not observed in {empty} of 40" in study.summary()
    assert study.to_dict()["figures"]["wait.mean"]["values"].count(None) == empty


def test_precision_adds_replications_up_to_a_cap():
    options = {"until": 100, "replications": 5, "seed": 1, "figures": ["utilization", "throughput"]}
    study = qk.replicate(mmc(), precision=0.03, **options)
    assert 5 < study.replications < 200
    assert all(study[name].half_width <= 0.03 * study[name].mean for name in study.figures)
    with pytest.warns(UserWarning, match="precision=0.001 was not reached: 12 replications"):
        capped = qk.replicate(mmc(), precision=0.001, max_replications=12, **options)
    assert list(capped["throughput"].values) == list(study["throughput"].values[:12])
    assert any("not reached" in note for note in capped.notes)


def test_batches_are_the_periods_of_one_run_after_one_warm_up():
    study = qk.replicate(clinic(), until=50, warmup=60, replications=4, carry_on=True, seed=1)
    whole = clinic().simulate(until=300, warmup=100, period=50, seed=study.seeds[0])
    assert study.experiment.warmup == 100
    assert list(study["arrived"].values) == [period.arrived for period in whole.periods]
    assert study["stations['desk'].wait.mean"].mean == approx(whole.stations["desk"].wait.mean)


def test_batches_grow_for_precision_and_say_when_they_are_too_short():
    study = qk.replicate(
        mmc(3, 1, 1), until=40, replications=4, carry_on=True, seed=1, figures="arrived", precision=0.08
    )
    assert study.replications > 4
    assert study["arrived"].half_width <= 0.08 * study["arrived"].mean
    with pytest.warns(UserWarning, match="batches are alike"):
        qk.replicate(mmc(), until=3, replications=200, carry_on=True, seed=1, figures="in_system.mean")


def test_mser5_cuts_a_transient_and_no_more():
    steady = np.tile([1.0] * 5 + [-1.0] * 5, 45)
    assert mser5(np.append(np.full(50, 30.0), steady)) == 50
    assert mser5(steady) == 0


def test_an_automatic_warm_up_outlasts_a_backlog():
    # 100 wait at the start and the backlog falls by 2 a unit of time, so it is gone at about 50.
    study = qk.replicate(mmc(3, 1, 1, initial=100), until=300, warmup="auto", replications=2, seed=1)
    assert 40 <= study.experiment.warmup <= 90
    assert study["wait.mean"].mean < 1


def test_it_says_when_a_run_is_too_short_or_never_settles():
    with pytest.warns(UserWarning, match="too short to settle"):
        qk.replicate(mmc(3, 1, 1, initial=100), until=50, warmup="auto", replications=2, seed=1)
    growing = OneServerOneQueue(arrivals=lambda rng: rng.exponential(1), service=1.5)
    with pytest.warns(UserWarning, match="never settles"):
        qk.replicate(growing, until=100, warmup="auto", replications=2, seed=1)


def test_a_model_s_warning_is_given_once():
    with pytest.warns(UserWarning, match="the load is 2.5") as caught:
        qk.replicate(mmc(1), until=10, replications=5, seed=1)
    assert len(caught) == 1


def test_studies_run_side_by_side_in_threads():
    found = []
    threads = [
        threading.Thread(target=lambda: found.append(qk.replicate(mmc(), until=50, replications=6, seed=1).to_dict()))
        for _ in range(3)
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert found[0] == found[1] == found[2]


def station(patience=None, service=None, **options):
    source = qk.Source(Exponential(mean=1), patience=patience)
    return MServersOneQueue(arrivals=source, service=service or Exponential(mean=1), **options)


def by_priority(**options):
    sources = [qk.Source(Exponential(rate=0.25), name=name, priority=rank) for name, rank in (("low", 1), ("high", 0))]
    return OneServerOneQueue(arrivals=sources, service=Exponential(mean=1), **options)


FORMULAS = [
    (mmc(), "wait.mean", 3.5112),
    (mmc(2, 1, 1), "service_level(0)", 2 / 3),
    (mmc(1, 2, 1), "wait.quantile(0.95)", 2 * math.log(10)),
    (
        qk.MServersNQueues(servers=2, queues=3, arrivals=Exponential(mean=1), service=Exponential(mean=1)),
        "wait.mean",
        1 / 3,
    ),
    (station(servers=1, service=0.5), "wait.mean", 0.25),
    (station(servers=1, patience=Exponential(mean=1)), "share_reneged", 1 / math.e),
    (station(servers=1, queues=[qk.SimQueue(capacity=1)]), "share_lost", 1 / 3),
    (station(servers=2, service=1, queues=[qk.SimQueue(capacity=0)]), "share_lost", 1 / 5),
    (station(servers=math.inf, service=2), "in_system.mean", 2),
    (by_priority(), "sources['high'].wait.mean", 2 / 3),
    (by_priority(preemption="resume"), "sources['high'].time_in_system.mean", 4 / 3),
    (clinic(), "stations['desk'].wait.mean", 0.5),
]


@pytest.mark.parametrize(("model", "figure", "expected"), FORMULAS)
def test_a_formula_is_shown_beside_the_figure(model, figure, expected):
    study = qk.replicate(model, until=60, replications=2, seed=1, figures=figure)
    assert study[figure].exact == approx(expected, rel=1e-4)
    assert "long run" in repr(study)


@pytest.mark.once
@pytest.mark.parametrize(("model", "figure", "expected"), FORMULAS)
def test_every_formula_that_is_shown_agrees_with_the_simulation(model, figure, expected):
    study = qk.replicate(model, until=5500, warmup=500, replications=12, seed=1, confidence=0.9999, figures=figure)
    for estimate in study.values():
        if estimate.exact is not None:
            assert estimate.low <= estimate.exact <= estimate.high, estimate


class Slow(MServersOneQueue):
    def service_time(self, entity, server):
        return 1.1 * entity.work


@pytest.mark.parametrize(
    "model",
    [
        Slow(servers=2, arrivals=Exponential(mean=1), service=Exponential(mean=1)),
        qk.MServersMQueues(servers=2, arrivals=Exponential(mean=1), service=Exponential(mean=1)),
        station(servers=2, service=1),
        station(servers=2, patience=1),
        station(servers=[qk.Server(speed=2)]),
        station(servers=qk.Schedule([(0, 3), (5, 2)])),
        station(servers=2, queues=[qk.SimQueue(discipline="shortest")]),
        MServersOneQueue(servers=2, arrivals=qk.Erlang(k=2, mean=1), service=Exponential(mean=1)),
        MServersOneQueue(servers=3, arrivals=qk.Source(Exponential(mean=1), batch=2), service=Exponential(mean=1)),
    ],
)
def test_no_formula_is_claimed_for_a_model_that_only_resembles_one(model):
    study = qk.replicate(model, until=20, replications=2, seed=1)
    assert (study.formula, study["wait.mean"].exact) == (None, None)


def test_a_function_named_like_a_figure_gets_no_formula():
    study = qk.replicate(mmc(), until=20, replications=2, seed=1, figures={"utilization": lambda result: 1})
    assert study["utilization"].exact is None


def test_a_sweep_is_tidy_and_shares_its_customers():
    frame = qk.sweep(mmc, {"servers": [3, 4], "service": [1, 2]}, until=30, replications=3, seed=1)
    assert list(frame.columns[:4]) == ["servers", "service", "figure", "mean"]
    assert frame.query("figure == 'arrived'")["mean"].nunique() == 1
    alone = qk.replicate(mmc(4, service=2), until=30, replications=3, seed=frame.attrs["seed"])["wait.mean"]
    assert frame.set_index(["servers", "service", "figure"]).loc[(4, 2, "wait.mean"), "high"] == alone.high
    assert len(qk.sweep(mmc, {"servers": range(3, 6)}, until=9, replications=2, seed=1, figures="served")) == 3


def test_it_shows_itself_and_users_names_stay_text():
    study = qk.replicate(mmc(), until=20, period=10, replications=3, seed=1, figures={"<b>\x1b": "wait.mean"})
    assert "\x1b" not in repr(study)
    assert "<b>" not in study._repr_html_()
    assert "95% interval" in study.summary()
    assert list(study.to_pandas()["figure"]) == list(study)
    assert json.loads(json.dumps(study.to_dict(), allow_nan=False))["format"] == "queuekit.study"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"until": None}, "endless"),
        ({"replicatons": 3}, "did you mean 'replications'"),
        ({"replications": 0}, "replications must be 1 or more"),
        ({"confidence": 95}, "write 95% as 0.95"),
        ({"warmup": "automatic"}, "did you mean 'auto'"),
        ({"warmup": 10}, "leaves nothing"),
        ({"max_replications": 5}, "below replications=30"),
        ({"carry_on": True, "drain": True}, "cannot go with drain"),
        ({"carry_on": True, "figures": "servers[0].utilization"}, "a batch has no servers"),
        ({"days": [[0, 1]]}, "each of days must be a Trace"),
        ({"workers": 0}, "workers"),
        ({"client": "tcp"}, "dask.distributed.Client"),
        ({"progress": "yes"}, "progress takes"),
        ({"figures": "wiat.mean"}, "did you mean 'wait'"),
        ({"figures": "wait"}, "did you mean 'wait.mean'"),
        ({"figures": "service_level"}, r"as in service_level\(20\)"),
        ({"figures": "wait.quantile(95)"}, "from 0 to 1"),
        ({"figures": "servers[7].served"}, "only 3 servers"),
        ({"figures": "periods[0].served"}, "no periods"),
        ({"figures": "periods[0].servd", "period": 5}, "did you mean 'served'"),
        ({"figures": "model.simulate()"}, "cannot call"),
        ({"figures": "_node.clock"}, "not the name of a figure"),
        ({"figures": lambda result: 1}, "needs a name"),
        ({"figures": {"cost": lambda result: None}}, "must be one number"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        qk.replicate(mmc(), **{"until": 10} | options)


@pytest.mark.parametrize(
    ("grid", "message"),
    [({"servers": 3}, r"write \[3\]"), ({"servers": []}, "empty"), ({"mean": [1]}, "name of a column"), ([3], "grid")],
)
def test_a_bad_grid_is_named(grid, message):
    with pytest.raises((ValueError, TypeError), match=message):
        qk.sweep(mmc, grid, until=10)


def test_a_delay_has_no_utilization_to_miss():
    stations = {"walk": qk.Delay(1), "desk": qk.OneServerOneQueue(service=1), "spare": qk.OneServerOneQueue(service=1)}
    network = qk.Network(stations=stations, arrivals={"walk": 2}, routes={"walk": {"desk": 1 - 1e-9, "spare": 1e-9}})
    study = qk.replicate(network, until=20, replications=2, seed=1)
    (note,) = (note for note in study.notes if "nothing to observe" in note)
    assert "spare" in note
    assert "walk" not in note
