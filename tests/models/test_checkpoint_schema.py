"""Later releases must open today's checkpoints."""

import json
import math
import os
import subprocess
import sys
from collections import Counter
from functools import cache

import checkpoint_sample
import pytest
import strategies
from checkpoint_sample import ALLOW, RULES, SAVED_AT, sample_file, schema_file
from checkpoint_schema import schema

import queuekit as qk
from queuekit.models.checkpoints import container
from queuekit.models.checkpoints.migrations import current_version
from queuekit.models.checkpoints.names import our_types


@cache
def unbroken():
    with strategies.any_load():
        return checkpoint_sample.model().simulate(**RULES).to_dict()


def assert_close(one, other):
    """The sample may come from another machine, whose libraries round differently."""
    if isinstance(one, dict | list):
        assert len(one) == len(other)
        for key in one if isinstance(one, dict) else range(len(one)):
            assert_close(one[key], other[key])
    else:
        assert one == other or math.isclose(one, other, rel_tol=1e-6, abs_tol=1e-9)


def test_each_saved_type_has_a_name_of_its_own():
    assert [name for name, count in Counter(kind.__name__ for kind in our_types()).items() if count > 1] == []


def test_no_saved_type_changes_without_a_migration():
    pinned, now = json.loads(schema_file(current_version()).read_text()), schema()
    changes = {
        name: sorted(pinned.get(name, {}).items() ^ now.get(name, {}).items())
        for name in pinned | now
        if pinned.get(name) != now.get(name)
    }
    assert not changes, "add to MIGRATIONS and run tests/checkpoint_sample.py (see docs/reference/checkpoints.md)"


def test_the_schema_knows_every_field_in_the_sample():
    pinned = json.loads(schema_file(current_version()).read_text())
    nodes = json.loads(container.unpack(sample_file(current_version()), 10**7).text)["nodes"]
    objects = [(nodes[node[1][0]], node[2::2]) for node in nodes if node[0] == "object"]
    saved = {(kind[1], field) for kind, fields in objects if kind[0] == "ours" for field in fields}
    assert len({name for name, _ in saved}) > 100
    assert {(name, field) for name, field in saved if field not in pinned[name]} == set()


@pytest.mark.parametrize("version", range(1, current_version() + 1))
def test_the_sample_of_every_version_ends_as_an_unbroken_run(version):
    run = qk.load_run(sample_file(version), allow=ALLOW)
    assert run.now == SAVED_AT
    run.advance()
    assert_close(run.result().to_dict(), unbroken())
    tally, calendar, queue, _ = run.model.model.model.model.spares
    assert (tally.summary().count, tally.summary().max, calendar.step().time, list(queue)) == (120_000, 6, 1, [1, 3])


@pytest.mark.once
def test_a_run_restored_in_another_process_ends_exactly_as_an_unbroken_one(tmp_path):
    script = """
import json, sys, checkpoint_sample, queuekit as qk
run = qk.load_run(sys.argv[1], allow=checkpoint_sample.ALLOW)
run.advance()
print(json.dumps(run.result().to_dict()))
"""
    with strategies.any_load():
        run = checkpoint_sample.model().start(**RULES)
    run.advance(until=11)
    run.save(tmp_path / "run.qk", allow=ALLOW)
    paths = [str(checkpoint_sample.SAMPLES.parent), *filter(None, [os.environ.get("PYTHONPATH")])]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(paths), "PYTHONHASHSEED": "1"}
    printed = subprocess.check_output([sys.executable, "-c", script, tmp_path / "run.qk"], env=environment)
    assert json.loads(printed) == unbroken()
