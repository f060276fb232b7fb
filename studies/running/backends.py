"""Runs chunks of replications in this process, through joblib or on a Dask cluster."""

from __future__ import annotations

import contextlib
import pickle
import traceback
from collections.abc import Generator, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from queuekit.components.extras import require
from queuekit.models.errors import collecting_warnings
from queuekit.studies.measures import Row
from queuekit.studies.paths import FigureError
from queuekit.studies.running.jobs import Job
from queuekit.studies.running.readings import Readings

Task: TypeAlias = tuple[int, range]
"""The place of a job in its list, and which of its replications to run."""


@dataclass(frozen=True)
class Chunk:
    """What came of a task. With an `error`, the readings are of the replications before the one that `failed`."""

    job: int
    readings: Readings
    warnings: tuple[str, ...]
    error: BaseException | None
    failed: int
    reason: str


class WorkerTraceback(Exception):
    """Stands for an error on a worker, which may itself be too large or too odd to send."""


def run_chunk(job: Job, task: Task) -> Chunk:
    place, numbers = task
    rows: list[Row] = []
    error = None
    with collecting_warnings() as warnings:
        try:
            for row in job.rows(numbers):
                rows.append(row)
        except (Exception, KeyboardInterrupt) as raised:
            error = raised
    readings, reason = Readings.of(numbers.start, rows), f"{type(error).__name__}: {error}"
    return Chunk(place, readings, tuple(dict.fromkeys(warnings)), error, numbers.start + len(rows), reason)


def in_this_process(jobs: Sequence[Job], tasks: Sequence[Task]) -> Generator[Chunk]:
    for task in tasks:
        yield run_chunk(jobs[task[0]], task)


def through_joblib(packed: Sequence[bytes], tasks: Sequence[Task], workers: int) -> Generator[Chunk]:
    from joblib import Parallel, delayed

    parallel = Parallel(n_jobs=workers, batch_size=1, return_as="generator_unordered")
    chunks = parallel(delayed(_run_packed)(packed[task[0]], task) for task in tasks)
    try:
        for chunk in chunks:  # noqa: UP028
            yield chunk
    finally:
        # Closing joblib's generator early would warn of unused tasks; an error cancels them quietly.
        with contextlib.suppress(InterruptedError):
            chunks.throw(InterruptedError())


def on_dask(packed: Sequence[bytes], tasks: Sequence[Task], client: Any) -> Generator[Chunk]:
    distributed = require("distributed", "dask")
    # Each job is sent once. As a task, not as scattered data, it outlives the worker that holds it.
    held = [client.submit(bytes, job, pure=False) for job in packed]
    futures = client.map(_run_packed, [held[place] for place, _ in tasks], tasks, pure=False)
    try:
        for future in distributed.as_completed(futures, loop=client.loop):
            yield future.result()
    finally:
        client.cancel([*futures, *held])


def pack(job: Job) -> bytes:
    """Classes and functions from a notebook or a script travel by value."""
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps(job))
    except (TypeError, pickle.PicklingError) as error:
        raise TypeError(
            f"the model or a figure cannot be sent to workers ({error}); "
            "keep open files, locks and connections out of it, or use workers=1"
        ) from error


def _run_packed(packed: bytes, task: Task) -> Chunk:
    chunk = run_chunk(pickle.loads(packed), task)
    if chunk.error is None or isinstance(chunk.error, FigureError | KeyboardInterrupt):
        return chunk
    return replace(chunk, error=WorkerTraceback("\n" + "".join(traceback.format_exception(chunk.error))))
