"""What is drawn is read back from the axes, and set against cases worked by hand or against the run's own books."""

import math
import subprocess
import sys

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import queuekit as qk
from queuekit.plot.wording import Wording

EXP = qk.Exponential


@pytest.fixture
def ax():
    return Figure(figsize=(7, 4), layout="constrained").add_subplot()


def notes(ax):
    return " ".join(" ".join(text.get_text().split()) for text in ax.texts)


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def tick_labels(axis):
    axis.figure.draw_without_rendering()
    low, high = sorted(axis.get_view_interval())
    return [
        text.get_text()
        for at, text in zip(axis.get_ticklocs(), axis.get_ticklabels(), strict=True)
        if low <= at <= high
    ]


def steps(line):
    """The value from each time at which it changes."""
    times, values = line.get_data()
    return {
        time: value
        for n, (time, value) in enumerate(zip(times, values, strict=True))
        if not n or value != values[n - 1]
    }


def bars(ax):
    """Each one's server, start and end."""
    corners = [path.vertices[:4] for collection in ax.collections for path in collection.get_paths()]
    return sorted((round(each[:, 1].mean()), each[:, 0].min(), each[:, 0].max()) for each in corners)


def run(arrival, service, *, servers=1, until=None, stage=(), **columns):
    model = qk.MServersOneQueue(servers=servers, arrivals=qk.Trace(arrival, service, **columns), **dict(stage))
    return model.simulate(records=True, until=until)


def bank(servers=2, **options):
    return qk.MServersOneQueue(servers=servers, arrivals=EXP(mean=1), service=EXP(mean=1.6), **options)


def test_matplotlib_is_loaded_on_first_use_and_its_absence_is_explained():
    script = """
import sys, queuekit as qk
assert "matplotlib" not in sys.modules
sys.modules["matplotlib"] = None
for ask in lambda: qk.plot, lambda: qk.report.write_report("a.html", qk.RateProfile([(0, 1)])):
    try:
        ask()
    except ImportError as error:
        print(error)
assert not hasattr(qk, "plots")
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout.count('pip install "queuekit[plot]"') == 2


def test_a_plot_makes_its_own_figure_or_returns_the_axes_given(ax):
    mpl.use("Agg")
    result = run([0, 1], [2, 2])
    assert qk.plot.waits(result, ax=ax) is ax
    own = qk.plot.timeline(result)
    assert own.figure is pyplot.gcf()
    pyplot.close(own.figure)
    qk.plot.timeline(result, ax=ax)
    assert ax.figure.get_figheight() == 4


class TestQueueLength:
    def test_with_reneging(self, ax):
        # The second waits from 1 to 5; the third from 2 until giving up at 4; the fourth from 3 to 7.
        qk.plot.queue_length(run([0, 1, 2, 3], [5, 2, 1, 1], patience=[9, 9, 2, 9]), ax=ax)
        assert steps(ax.lines[0]) == {0: 0, 1: 1, 2: 2, 3: 3, 4: 2, 5: 1, 7: 0}
        assert ax.get_xlim() == (0, 8)
        assert not notes(ax)

    def test_those_left_waiting_stay_and_those_turned_away_never_count(self, ax):
        result = run([0, 1, 2], [9, 1, 1], until=6, stage={"queues": [qk.SimQueue(capacity=1)]})
        assert steps(qk.plot.queue_length(result, ax=ax).lines[0]) == {0: 0, 1: 1}

    def test_a_stretch(self, ax):
        qk.plot.queue_length(run([0, 1, 2], [5, 2, 1]), start=1.5, end=6, ax=ax)
        assert steps(ax.lines[0]) == {1.5: 1, 2: 2, 5: 1}

    def test_a_station_and_its_network(self, ax):
        stations = {"a": qk.OneServerOneQueue(service=1), "b": qk.OneServerOneQueue(service=3)}
        result = qk.Network(stations=stations, arrivals=qk.Trace([0, 0]), routes={"a": "b"}).simulate(records=True)
        qk.plot.queue_length({"b": result.stations["b"], "all": result}, ax=ax)
        assert [steps(line) for line in ax.lines] == [{0: 0, 2: 1, 4: 0}, {0: 1, 1: 0, 2: 1, 4: 0}]

    def test_a_long_run_keeps_its_mean_and_its_peak_in_few_points(self, ax):
        result = bank().simulate(until=20_000, records=True, seed=1)
        means = qk.plot.queue_length(result, ax=ax).lines[0].get_ydata()
        assert len(means) < 500
        assert means.mean() == pytest.approx(result.queue_length.mean)
        assert ax.patches[0].get_data().values.max() == result.queue_length.max

    def test_by_period_without_records(self, ax):
        result = qk.simulate(arrivals=qk.Trace([0, 1], [3, 1]), period=2)
        assert qk.plot.queue_length(result, ax=ax).patches[0].get_data().values.tolist() == [0.5, 0.5]

    def test_it_says_when_the_records_fall_short(self, ax):
        qk.plot.queue_length(run([0, 1], [4, 1], priority=[1, 0], stage={"preemption": "resume"}), ax=ax)
        assert "wait again after an interruption" in notes(ax)
        qk.plot.queue_length(qk.simulate(arrivals=qk.Trace([0, 0], [4, 1]), warmup=1, records=True), ax=ax)
        assert "came during the warm-up" in notes(ax)


class TestTimeline:
    def test_a_bar_for_each_service_up_to_the_end(self, ax):
        qk.plot.timeline(run([0, 0, 1], [4, 2, 9], servers=2, until=6), ax=ax)
        assert bars(ax) == [(0, 0, 4), (1, 0, 2), (1, 2, 6)]
        assert not notes(ax)

    def test_those_who_share_a_server_make_one_bar(self, ax):
        qk.plot.timeline(run([0, 1, 9], [4, 1, 1], stage={"sharing": qk.ProcessorSharing()}), ax=ax)
        assert bars(ax) == [(0, 0, 5), (0, 9, 10)]
        assert "one bar" in notes(ax)

    def test_it_owns_up_to_preemption(self, ax):
        qk.plot.timeline(run([0, 1], [4, 1], priority=[1, 0], stage={"preemption": "resume"}), ax=ax)
        assert "first start to departure" in notes(ax)

    def test_shades_are_the_servers_utilizations(self, ax):
        result = bank().simulate(until=2_000, records=True, seed=1)
        shades = qk.plot.timeline(result, ax=ax).images[0].get_array()
        assert shades.mean(axis=1).tolist() == pytest.approx([server.utilization for server in result.servers])

    def test_a_thousand_servers_share_rows(self, ax):
        shades = qk.plot.timeline(run([0] * 502, [1] * 502, servers=1000), ax=ax).images[0].get_array()
        assert shades[:, 0].tolist() == pytest.approx([1] * 100 + [0.4] + [0] * 99)


@pytest.mark.parametrize(
    ("source", "stage", "exact_queue"),
    [
        ({"balk": 2, "patience": 1}, {"jockeying": True}, True),
        ({}, {"sharing": qk.ProcessorSharing(limit=2)}, True),
        ({}, {"batch_service": qk.BatchService(most=3)}, True),
        ({"patience": 1, "retry": qk.Retry(delay=2)}, {}, False),
    ],
)
def test_what_records_can_show_agrees_with_the_books(ax, source, stage, exact_queue):
    model = qk.MServersMQueues(servers=2, arrivals=qk.Source(EXP(mean=1), **source), service=EXP(mean=1.8), **stage)
    result = model.simulate(until=200, records=True, seed=1)
    busy = sum(end - start for _, start, end in bars(qk.plot.timeline(result, ax=ax)))
    assert busy == pytest.approx(sum(server.busy_time for server in result.servers))
    ax.clear()
    times, counts = qk.plot.queue_length(result, ax=ax).lines[0].get_data()
    assert (np.diff(times) @ counts[:-1] / 200 == pytest.approx(result.queue_length.mean)) == exact_queue
    assert ("between tries" in notes(ax)) != exact_queue


class TestWaits:
    def test_the_share_within_each_wait_needs_no_records(self, ax):
        qk.plot.waits(qk.simulate(arrivals=qk.Trace([0, 0, 0, 0], [1, 2, 3, 4])), ax=ax)
        assert steps(ax.lines[0]) == {0: 0.25, 1: 0.5, 3: 0.75, 6: 1}

    def test_a_long_run_follows_the_formula(self, ax):
        result = qk.simulate(arrivals=EXP(mean=2), service=EXP(mean=1), customers=120_000, seed=1)
        times, shares = (np.array(data) for data in qk.plot.waits(result, ax=ax).lines[0].get_data())
        assert shares[times > 0] == pytest.approx(1 - 0.5 * np.exp(-0.5 * times[times > 0]), abs=0.01)

    def test_observed_against_simulated(self, ax):
        log = qk.read_log(pd.DataFrame({"arrival": [0, 10], "service": [70, 5], "wait": [0, 20]}), unit="s")
        qk.plot.waits(qk.replay(log, servers=1), ax=ax)
        assert legend(ax) == ["simulated", "observed in the log"]
        assert [steps(line) for line in ax.lines] == [{0: 0.5, 60: 1}, {0: 0.5, 20: 1}]
        assert "30 s" in tick_labels(ax.xaxis)

    def test_series_differ_by_more_than_colour(self, ax):
        qk.plot.waits({str(n): run([0, 0], [n + 1, 1]) for n in range(6)}, ax=ax)
        assert len({str(line._unscaled_dash_pattern) for line in ax.lines}) == 6


class TestStudies:
    def test_periods_of_a_run(self, ax):
        result = qk.simulate(arrivals=qk.Trace([0, 1, 3], [3, 1, 2]), period=3)
        times, means = qk.plot.periods(result, ax=ax).lines[0].get_data()
        assert (times.tolist(), means.tolist()) == ([0, 3, 3, 6], [1, 1, 1, 1])

    def test_periods_and_replications_of_a_study(self, ax):
        study = qk.replicate(bank(), until=50, warmup=5, period=20, replications=4, seed=1)
        times, means = qk.plot.periods(study, "utilization", ax=ax).lines[0].get_data()
        assert times.tolist() == [5, 20, 20, 40, 40, 50]
        assert means[::2].tolist() == [study[f"periods[{n}].utilization"].mean for n in range(3)]
        with pytest.raises(ValueError, match=r"figures=\['periods\[\*\].wait.max'\]"):
            qk.plot.periods(study, "wait.max", ax=ax)
        ax.clear()
        assert sum(bar.get_height() for bar in qk.plot.replications(study, ax=ax).containers[0]) == 4

    def test_a_comparison_and_its_differences(self, ax):
        comparison = qk.compare({"two": bank(), "twin": bank(), "five": bank(5)}, until=200, replications=8, seed=1)
        qk.plot.comparison(comparison, ax=ax)
        spans = [segment[:, 0] for segment in ax.containers[0].lines[2][0].get_segments()]
        assert np.allclose(spans, [(s["wait.mean"].low, s["wait.mean"].high) for s in comparison.studies.values()])
        ax.clear()
        qk.plot.differences(comparison, ax=ax)
        rows = {dots.get_label(): dots.lines[0].get_ydata().tolist() for dots in ax.containers}
        assert rows == {"a real difference": [1, 2], "cannot be told from 0": [0]}

    def test_the_staffing_curve(self, ax):
        model = qk.MServersOneQueue(servers=1, arrivals=qk.Trace([0, 0, 0], [6, 6, 6]))
        plan = qk.staff(model, qk.Target("wait.mean", at_most=3), seed=1)
        curve = dict(qk.plot.staffing(plan, ax=ax).containers[0].lines[0].get_xydata().tolist())
        assert [curve[1], curve[2], curve[3]] == [6, 2, 0]
        assert "target: at most 3" in legend(ax)
        with pytest.raises(ValueError, match="give staff period="):
            qk.plot.schedule(plan, ax=ax)

    def test_a_schedule_against_its_load(self, ax):
        model = qk.MServersOneQueue(servers=1, arrivals=qk.Trace([0, 10, 10, 10], [5, 5, 5, 5]))
        plan = qk.staff(model, qk.Target("wait.mean", at_most=0), period=10, shrinkage=0.5, seed=1)
        load, duty, rostered = (each.get_data().values[:2].tolist() for each in qk.plot.schedule(plan, ax=ax).patches)
        assert (load, duty, rostered) == ([0.5, 1.5], [1, 3], [2, 6])


class TestFits:
    def test_rounded_times_and_zeros_get_fair_bins(self, ax):
        fit = qk.fit(np.random.default_rng(1).exponential(3, 20_000).round(), families=["exponential"])
        qk.plot.fit(fit, ax=ax)
        expected = np.diff(1 - np.exp(-np.array([0, 0.5, 1.5, 2.5]) / 3))
        assert ax.patches[0].get_data().values[:3] == pytest.approx(expected, abs=0.01)
        assert ax.lines[0].get_ydata()[:3] == pytest.approx(expected, abs=0.01)
        assert "Off the plot" in notes(ax)

    def test_quantiles_of_the_right_family_lie_on_the_diagonal(self, ax):
        fit = qk.fit(np.random.default_rng(1).uniform(2, 5, 5_000), families=["uniform"])
        observed, fitted = qk.plot.fit_quantiles(fit, ax=ax).lines[0].get_data()
        assert fitted == pytest.approx(observed, abs=0.08)

    def test_patience(self, ax):
        qk.plot.fit(qk.fit_patience([1, 2, 3, 4], [True, False, True, False], resolution=0), ax=ax)
        assert steps(ax.lines[0]) == {0: 0, 1: 0.25, 3: 0.625}

    def test_rates_are_per_hour_on_the_clock(self, ax):
        profile = qk.RateProfile([(0, 0), (540, 1), (600, 2), (720, 0)], repeat=1440)
        qk.plot.rates(profile, unit="min", clock=0, ax=ax)
        assert steps(ax.lines[0]) == {540: 60, 600: 120}
        assert tick_labels(ax.xaxis) == ["09:00", "09:30", "10:00", "10:30", "11:00", "11:30", "12:00"]


def test_names_are_drawn_as_written(ax):
    names = ["_hidden", r"$\nonsense{$", "$5 and $6"]
    qk.plot.timeline(run([0, 1, 2], [1, 1, 1], source=names, servers=[qk.Server(name="$^$")]), ax=ax)
    ax.figure.draw_without_rendering()
    drawn = [text._preprocess_math(text.get_text()) for text in (*ax.legend().get_texts(), *ax.get_yticklabels())]
    assert [(text.lstrip("\N{ZERO WIDTH SPACE}"), math) for text, math in drawn] == [
        (n, False) for n in [*names, "$^$"]
    ]


def test_long_names_stay_apart_and_leave_room_for_the_plot(ax):
    qk.plot.waits({"x" * 5000 + end: run([0], [1]) for end in "ab"}, ax=ax)
    ax.figure.draw_without_rendering()
    assert len(set(legend(ax))) == 2
    assert ax.get_position().width > 0.7


def test_mistakes_name_their_mend(ax):
    bare, kept = qk.simulate(arrivals=qk.Trace([0], [1])), run([0], [1])
    network = qk.Network(stations={"desk": bank()}).simulate(until=5, records=True, seed=1)
    for draw, error, mend in [
        (lambda: qk.plot.queue_length(bare, ax=ax), ValueError, "records=True, or with period="),
        (lambda: qk.plot.timeline(bare, ax=ax), ValueError, "records=True"),
        (lambda: qk.plot.periods(bare, ax=ax), ValueError, "period=60"),
        (lambda: qk.plot.timeline(network, ax=ax), ValueError, r"result.stations\['desk'\]"),
        (lambda: qk.plot.timeline(kept, start=5, ax=ax), ValueError, "from 0 to 1"),
        (lambda: qk.plot.timeline(kept, clock=9, ax=ax), ValueError, "add unit="),
        (lambda: qk.plot.waits(kept, unit="mins", ax=ax), ValueError, "'min'"),
        (lambda: qk.plot.waits(kept, ax=[ax]), TypeError, "one Matplotlib Axes"),
        (lambda: qk.plot.comparison(kept, ax=ax), TypeError, "what compare returns"),
        (lambda: qk.plot.network(kept, ax=ax), TypeError, "result.model"),
    ]:
        with pytest.raises(error, match=mend):
            draw()


@pytest.mark.parametrize(
    ("seconds", "words"),
    [
        (0, "0 s"),
        (0.004, "0.004 s"),
        (14.24, "14.2 s"),
        (59.97, "1 min"),
        (125, "2 min 5 s"),
        (-125, "-2 min 5 s"),
        (3599.8, "1 h"),
        (4810, "1 h 20 min"),
        (200_000, "2 d 8 h"),
        (math.nan, "-"),
    ],
)
def test_durations(seconds, words):
    assert Wording("s").duration(seconds) == Wording("min").duration(seconds / 60) == words


def test_moments_and_figures():
    assert Wording("min", 23 * 60).moment(90, days=True) == "day 2, 00:30"
    assert Wording("min").moment(3 * 1440 + 30) == "3 d 30 min"
    assert Wording("s").name("stations['x-ray'].service_level(90)") == "share served within 1 min 30 s at x-ray"
    assert Wording("s").value("service_level(20)", 0.9998) == "99.98%"
    assert Wording("s").value("cost in $", 1234.5) == "1,234"
