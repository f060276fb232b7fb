"""Times several simulators in turn on one core, and runs code in a fresh interpreter."""

import gc
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

import queuekit as qk
from benchmarks.workloads import Answer, Run

ROUNDS = 5


@contextmanager
def one_core() -> Iterator[None]:
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def race(runs: Mapping[str, Run], rounds: int = ROUNDS) -> dict[str, tuple[float, Answer]]:
    """Each one's best rate in customers a second, and its answer. They take turns, so that noise falls on all."""
    best: dict[str, tuple[float, Answer]] = {}
    gc.collect()
    gc.freeze()  # or each would pay, in every full collection, for all that the others have imported
    with one_core():
        for _ in range(rounds):
            for name, run in runs.items():
                began = time.perf_counter()
                answer = run()
                rate = answer.customers / (time.perf_counter() - began)
                if name not in best or rate > best[name][0]:
                    best[name] = rate, answer
    return best


def in_new_process(code: str, first_on_path: Path | None = None) -> str:
    path = [str(first_on_path)] if first_on_path else []
    path += filter(None, [os.environ.get("PYTHONPATH")])
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(path)}
    return subprocess.run([sys.executable, "-c", code], env=environment, check=True, stdout=-1, text=True).stdout


@contextmanager
def uncompiled_copy() -> Iterator[Path]:
    """A folder that holds the installed package without its compiled modules."""
    with tempfile.TemporaryDirectory() as folder:
        compiled = shutil.ignore_patterns(*(f"*{suffix}" for suffix in EXTENSION_SUFFIXES))
        shutil.copytree(Path(qk.__file__).parent, Path(folder, "queuekit"), ignore=compiled)
        yield Path(folder)
