"""Checkpoints that are damaged, newer, older or edited, and saves that are cut short."""

import hashlib
import json
import struct
import subprocess
import sys

import numpy as np
import pytest

import queuekit as qk
from queuekit.models.checkpoints import migrations

MODEL = qk.OneServerOneQueue(arrivals=qk.Trace([0, 1, 2], [5, 5, 5]))
HEADER = struct.Struct("<16sQQQ")
calls = []


class Guarded(qk.Entity):
    @property
    def door(self):
        return None

    @door.setter
    def door(self, value):
        calls.append(value)


@pytest.fixture
def path(tmp_path):
    run = MODEL.start()
    run.advance(until=3)
    run.save(tmp_path / "run.qk")
    return tmp_path / "run.qk"


def rewrite(path, edit=lambda nodes: None, version=None):
    """Edit a checkpoint and mend its checksum, going by the description of the format alone."""
    data = path.read_bytes()
    magic, written, length, arrays = HEADER.unpack_from(data)
    document = json.loads(data[HEADER.size : HEADER.size + length])
    edit(document["nodes"])
    text = json.dumps(document).encode()
    header = HEADER.pack(magic, written if version is None else version, len(text), arrays)
    body = header + text + data[HEADER.size + length : -32]
    path.write_bytes(body + hashlib.sha256(body).digest())


def add(*more):
    """An edit that hangs nodes on the simulation. Among them, `[0]` refers to the first of them."""

    def edit(nodes):
        first = len(nodes)
        nodes[0] += ["more", [first]]
        nodes += [[[first + part[0]] if isinstance(part, list) else part for part in node] for node in more]

    return edit


def test_a_file_cut_anywhere_is_called_truncated(path):
    data = path.read_bytes()
    for length in (0, 5, 16, 39, 40, len(data) // 2, len(data) - 1):
        path.write_bytes(data[:length])
        with pytest.raises(ValueError, match=r"run\.qk is truncated"):
            qk.load_run(path)


def test_a_change_to_any_byte_is_noticed(path):
    data = path.read_bytes()
    for at in (*range(16, 48), *range(48, len(data), 211), len(data) - 33, len(data) - 1):
        path.write_bytes(data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :])
        with pytest.raises(ValueError, match=r"run\.qk is (damaged|truncated)"):
            qk.load_run(path)


def test_other_files_and_large_files_are_refused(path):
    with pytest.raises(ValueError, match="more than max_bytes=100;"):
        qk.load_run(path, max_bytes=100)
    path.write_text("arrival,service\n")
    with pytest.raises(ValueError, match="is not a checkpoint"):
        qk.load_run(path)


def test_a_newer_file_asks_for_an_upgrade(path):
    rewrite(path, version=migrations.current_version() + 1)
    with pytest.raises(ValueError, match=r"later release.*upgrade"):
        qk.load_run(path)


def test_an_older_file_is_migrated(path, monkeypatch):
    def rename(old, new):
        def edit(nodes):
            nodes[nodes.index(["ours", old])] = ["ours", new]

        return edit

    rewrite(path, rename("Clock", "Watch"))
    with pytest.raises(ValueError, match="no type 'Watch'"):
        qk.load_run(path)
    monkeypatch.setattr(migrations, "MIGRATIONS", [*migrations.MIGRATIONS, rename("Watch", "Clock")])
    run = qk.load_run(path)
    run.advance()
    assert run.result().wait.mean == 4  # 0, 4 and 8
    run.save(path)
    assert qk.load_run(path).state == "terminated"  # and is not migrated twice


def test_a_module_that_the_file_names_is_not_imported(path, monkeypatch):
    (path.parent / "not_yet_imported.py").write_text("import queuekit\nclass Mine(queuekit.Entity): ...\n")
    monkeypatch.syspath_prepend(path.parent)
    rewrite(path, add(["object", [1]], ["theirs", "not_yet_imported", "Mine"]))
    with pytest.raises(ValueError, match=r"needs not_yet_imported\.Mine; define or import"):
        qk.load_run(path)
    assert "not_yet_imported" not in sys.modules


@pytest.mark.parametrize(
    ("nodes", "words"),
    [
        ([["partial", [1], [2]], ["theirs", "builtins", "print"], ["dict"]], "needs builtins.print"),
        ([["instance", [1], None], ["theirs", "argparse", "Namespace"]], "needs argparse.Namespace"),
        ([["instance", [1], None], ["ours", "Entity"]], "not allowed"),
        ([["ours", "Run"]], "no type 'Run'"),
        ([["built-in", "open"]], "KeyError"),
        ([["object", [1]], ["built-in", "list"]], "subclass of Stateful"),
        ([["object", [1], "__class__", [1]], ["ours", "Entity"]], "cannot have a field __class__"),
        ([["object", [1], "door", 1], ["theirs", __name__, "Guarded"]], "cannot have a field door"),
        ([["method", [1], "append"], ["list"]], "subclass of Stateful"),
        ([["method", [1], "__setstate__"], ["object", [2]], ["ours", "Entity"]], "no method"),
        ([["scipy distribution", "describe", None, [1], [2]], ["tuple"], ["dict"]], "no distribution"),
        ([["zone", "../../etc"]], "no time zone"),
        ([["array", 0, "<f8", True, 10**12]], "larger than the file"),
        ([["array", 0, "|O", True, 1]], "cannot hold objects"),
        ([["tuple", [0]]], "needed before it can be made"),
        ([["set", [1]], *(["tuple", [n], [n]] for n in range(2, 80)), ["tuple"]], "10,000 tuples"),
        ([["list", [10**6]]], "IndexError"),
        ([["spell"]], "KeyError"),
    ],
)
def test_an_edited_file_with_a_good_checksum_gets_no_further(path, nodes, words):
    rewrite(path, add(*nodes))
    with pytest.raises(ValueError, match=words):
        qk.load_run(path)
    assert not calls


def test_a_generator_that_points_outside_its_buffer_is_refused(path):
    def edit(nodes):
        (state,) = (node for node in nodes if "pos" in node)
        state[state.index("pos") + 1] = 10**6

    run = MODEL.start()
    run.model.dice = np.random.Generator(np.random.MT19937(1))
    run.save(path)
    rewrite(path, edit)
    with pytest.raises(ValueError, match="position must be at most 624"):
        qk.load_run(path)


@pytest.mark.once
def test_a_kill_during_save_leaves_the_old_file_whole(path):
    script = """
import os, sys, time, queuekit as qk
def stall(descriptor):
    print("writing", flush=True)
    time.sleep(60)
os.fsync = stall
run = qk.load_run(sys.argv[1])
run.advance()
run.save(sys.argv[1])
"""
    before = path.read_bytes()
    with subprocess.Popen([sys.executable, "-c", script, path], stdout=subprocess.PIPE, text=True) as process:
        said = process.stdout.readline()
        process.kill()
    assert said == "writing\n"
    assert path.read_bytes() == before and qk.load_run(path).now == 3
