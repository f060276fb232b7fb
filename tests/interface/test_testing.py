import pytest

import queuekit as qk
from queuekit.testing import assert_agrees, assert_better, assert_same_records

TRACE = qk.Trace([0, 1, 3, 4, 5, 7, 7, 8], [4, 2, 3, 7, 6, 7, 3, 1])
DEMAND = {"arrivals": qk.Exponential(mean=1), "service": qk.Exponential(mean=1)}
TWO, THREE = (qk.MServersOneQueue(servers=servers, **DEMAND) for servers in (2, 3))
RUN = {"until": 100, "replications": 16}


def test_same_records():
    assert_same_records(TWO, qk.MServersNQueues(servers=2, queues=1, **DEMAND), until=50)
    assert_same_records(TWO, THREE, columns=["arrival"], until=50)
    line, lanes = qk.MServersOneQueue(servers=2, arrivals=TRACE), qk.MServersMQueues(servers=2, arrivals=TRACE)
    with pytest.raises(AssertionError, match=r"row 4, .* came at 5 .*start is 6.0 against 11.0"):
        assert_same_records(line, lanes, columns=["start", "server"])


def test_records_that_are_fewer_or_none_fail():
    first, second = (qk.OneServerOneQueue(arrivals=qk.Trace(times), service=1) for times in ([1], [1, 5]))
    with pytest.raises(AssertionError, match="1 records and the second 2"):
        assert_same_records(first, second)
    with pytest.raises(AssertionError, match="nothing to compare"):
        assert_same_records(first, second, until=0.5)


def test_agreement():
    assert assert_agrees(TWO, "utilization", 0.5, **RUN).confidence == 0.999
    with pytest.raises(AssertionError, match=r"utilization is .*, not 0.7 \(seed 0\)"):
        assert_agrees(TWO, "utilization", 0.7, **RUN)
    with pytest.raises(AssertionError, match="too vague"):
        assert_agrees(TWO, "wait.mean", 1 / 3, until=30, replications=3)
    replay = qk.OneServerOneQueue(arrivals=TRACE)
    assert_agrees(replay, lambda result: result.wait.mean, 10.375, replications=1)
    with pytest.raises(AssertionError, match="unknown"), pytest.warns(UserWarning, match="nothing to observe"):
        assert_agrees(replay, "reneged_wait.mean", 0, replications=2)


def test_better_knows_which_way_is_good():
    assert assert_better(THREE, TWO, **RUN).high < 0
    assert assert_better(THREE, than=TWO, figure="service_level(0)", **RUN).low > 0
    assert_better(TWO, THREE, "utilization", higher=True, **RUN)
    for model, other, by in ((TWO, THREE, 0), (TWO, TWO, 0), (THREE, TWO, 5)):
        with pytest.raises(AssertionError, match="not shown to be lower"):
            assert_better(model, other, by=by, **RUN)
