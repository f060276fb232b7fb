import numpy as np
import pytest
from pytest import approx
from scipy import stats

import queuekit as qk
from queuekit import Exponential, MServersMQueues, MServersOneQueue

DEMAND = {"arrivals": Exponential(mean=1), "service": Exponential(mean=2.5)}
MODELS = {
    "one line": MServersOneQueue(servers=3, **DEMAND),
    "own lines": MServersMQueues(servers=3, **DEMAND),
    "one more": MServersOneQueue(servers=4, **DEMAND),
}
RUN = {"until": 150, "drain": True, "replications": 12, "seed": 1}


@pytest.fixture(scope="module")
def comparison():
    return qk.compare(MODELS, figures=["wait.mean", "service_level(1)"], **RUN)


def test_models_see_the_same_customers(comparison):
    assert len({tuple(study["arrived"].values) for study in comparison.studies.values()}) == 1


def test_differences_are_paired_and_corrected_for_their_number(comparison):
    waits = [comparison[name]["wait.mean"].values for name in ("one line", "own lines")]
    gap = comparison.difference("one line", "own lines")
    assert len(comparison.differences) == 6
    assert (gap.low, gap.high) == approx(stats.ttest_rel(*waits).confidence_interval(1 - 0.05 / 6))
    assert comparison.difference("own lines", "one line").high == -gap.low
    assert gap.real


def test_a_difference_of_ratios_is_that_of_the_ratios_shown(comparison):
    first, second = (comparison[name]["service_level(1)"].mean for name in ("one more", "one line"))
    assert comparison.difference("one more", "one line", "service_level(1.0)").mean == approx(first - second)


def test_the_summary_and_the_table_say_what_is_real(comparison):
    assert "one more has the lowest wait.mean" in comparison.summary()
    assert "real: lower" in repr(comparison)
    assert list(comparison.to_pandas()["real"]) == [gap.real for gap in comparison.differences]
    shares = qk.compare(MODELS, figures="service_level(1)", baseline="own lines", **RUN)
    assert [gap.second for gap in shares.differences] == ["own lines"] * 2
    assert "one more, has a higher service_level(1) than own lines" in shares.summary()
    with pytest.raises(ValueError, match="without a baseline"):
        shares.difference("one line", "one more")


def test_rounding_is_no_difference():
    # Both do the same work in the same time, but add it up in another order.
    def work(result):
        return sum(server.busy_time for server in result.servers)

    comparison = qk.compare([MODELS["one line"], MODELS["own lines"]], figures=work, **RUN)
    assert (comparison.differences[0].low, comparison.differences[0].high) == (0, 0)
    assert "has the same work as" in comparison.summary()


@pytest.mark.once
def test_equal_models_are_called_different_no_more_than_one_time_in_twenty():
    # Their sources have different names, so their customers differ by chance alone.
    models = {
        name: MServersOneQueue(servers=3, arrivals=qk.Source(Exponential(mean=1), name=name), service=2)
        for name in "abcd"
    }
    runs = [qk.compare(models, until=50, replications=5, seed=seed, figures="arrived") for seed in range(200)]
    assert 0.01 <= np.mean([any(gap.real for gap in run.differences) for run in runs]) <= 0.09


def test_common_numbers_save_variance(comparison):
    waits = [comparison[name]["wait.mean"].values for name in ("one line", "own lines")]
    assert np.var(waits[0] - waits[1]) < (np.var(waits[0]) + np.var(waits[1])) / 10


def test_precision_applies_to_the_differences():
    pair = {name: MODELS[name] for name in ("one line", "own lines")}
    comparison = qk.compare(pair, **RUN | {"replications": 3, "precision": 0.05})
    assert comparison.replications > 3
    assert comparison.differences[0].half_width <= 0.05 * comparison["own lines"]["wait.mean"].mean


def test_the_five_stages_on_the_worked_trace():
    trace = qk.Trace([0, 1, 3, 4, 5, 7, 7, 8], [4, 2, 3, 7, 6, 7, 3, 1])
    for queues, last in ((None, 2.0), (3, 1.875)):
        comparison = qk.compare_stages(servers=2, queues=queues, arrivals=trace, replications=2)
        assert list(comparison.studies) == [stage.__name__ for stage in qk.STAGES]
        assert [study["wait.mean"].mean for study in comparison.studies.values()] == [10.375, 2.125, 2.75, last, last]
        assert "say nothing of other days" in comparison.notes[-1]


def test_the_overloaded_first_stage_is_a_note_and_not_a_warning():
    comparison = qk.compare_stages(servers=3, **DEMAND, until=20, replications=2, seed=1)
    assert any(note.startswith("OneServerOneQueue: the load is 2.5") for note in comparison.notes)


@pytest.mark.parametrize(
    ("models", "options", "message"),
    [
        ({"a": MODELS["one line"]}, {}, "two or more"),
        (MODELS["one line"], {}, "a dict by name"),
        (MODELS | {"class": MServersOneQueue}, {}, "the model 'class' must be a Model"),
        (MODELS, {"baseline": "one lane"}, "did you mean 'one line'"),
    ],
)
def test_bad_input_is_named(models, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        qk.compare(models, until=10, **options)
