import json
from pathlib import Path

import pytest

import queuekit as qk

DAYS = [qk.Trace([0, 0, 1], [2, 2, 1]), qk.Trace([0, 0], [4, 1])]
ONE, TWO = qk.OneServerOneQueue(), qk.MServersOneQueue(servers=2)
NETWORK = qk.Network(stations={"desk": ONE}, arrivals={"desk": DAYS[0]})
OUTCOMES = {
    "result": lambda: NETWORK.simulate(records=True, period=10, seed=1),
    "study": lambda: qk.replicate(ONE, days=DAYS, replications=2, seed=1),
    "comparison": lambda: qk.compare({"one": ONE, "two": TWO}, days=DAYS, replications=2, seed=1),
    "staffing": lambda: qk.staff(TWO, qk.Target("wait.mean", at_most=1), days=DAYS, seed=1),
    "staffing-by-period": lambda: qk.staff(TWO, qk.Target("wait.mean", at_most=1), days=DAYS, period=10, seed=1),
}


def shape(data):
    if isinstance(data, dict):
        return {name: shape(value) for name, value in data.items()}
    return [shape(item) for item in data if isinstance(item, dict)] if isinstance(data, list) else None


@pytest.mark.parametrize("kind", OUTCOMES)
def test_version_1_keeps_its_shape(kind):
    sample = json.loads((Path(__file__).parents[1] / "samples" / f"{kind}-1.json").read_text())
    data = json.loads(json.dumps(OUTCOMES[kind]().to_dict(), allow_nan=False))
    assert (data["format"], data["format_version"]) == (f"queuekit.{kind.partition('-')[0]}", 1)
    assert shape(data) == shape(sample)
