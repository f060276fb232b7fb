"""Shares out replications and gathers their figures, which do not depend on who ran what."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import closing
from typing import Any, Self

from queuekit.components import checks
from queuekit.studies.errors import Partial, ReplicationError, StudyInterrupted
from queuekit.studies.paths import FigureError
from queuekit.studies.running import backends
from queuekit.studies.running.backends import Chunk, Task
from queuekit.studies.running.jobs import Job
from queuekit.studies.running.progress import Progress
from queuekit.studies.running.readings import Readings

# Enough chunks that workers finish together and little is lost to Ctrl-C, and few enough that sending them is cheap.
_CHUNKS_A_WORKER = 24
_LARGEST_CHUNK = 500


class Harvest:
    """What has come of one job so far."""

    def __init__(self) -> None:
        self.parts: list[Readings] = []
        self.warnings: dict[str, None] = {}

    @property
    def readings(self) -> Readings:
        self.parts = [Readings.joined(self.parts)]
        return self.parts[0]


class Pool:
    def __init__(self, options: Mapping[str, object]) -> None:
        self._client: Any = options.get("client")
        workers = options.get("workers", 1)
        if self._client is not None and not all(hasattr(self._client, name) for name in ("submit", "nthreads")):
            raise TypeError(f"client must be a dask.distributed.Client, not {checks.show(self._client)}")
        if self._client is not None and workers != 1:
            raise ValueError("workers and client are two places to run a study; give only one")
        if workers == -1:
            from joblib import cpu_count

            workers = cpu_count()
        self._workers = checks.count("workers (or -1, for every core)", workers, least=1, most=1024)
        self._progress = Progress(options.get("progress"))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._progress.close()

    def fill(
        self, jobs: Sequence[Job], harvests: Sequence[Harvest], count: int, partial: Callable[[], Partial] | None = None
    ) -> None:
        """Bring each job's harvest up to `count` replications. If that is cut short, the error carries `partial()`."""
        error: ReplicationError | StudyInterrupted
        try:
            failure = self._gather(jobs, harvests, count)
        except KeyboardInterrupt:
            error, cause = StudyInterrupted("the study was interrupted"), None
        else:
            if failure is None:
                return
            error, cause = failure
        error.partial = None if partial is None else partial()
        if error.partial is not None:
            done = sum(len(harvest.readings) for harvest in harvests)
            error.args = (f"{error.args[0]}\nThe {done:,} finished replications are in this exception's `partial`.",)
        raise error from cause

    def _gather(
        self, jobs: Sequence[Job], harvests: Sequence[Harvest], count: int
    ) -> tuple[ReplicationError, BaseException] | None:
        tasks = self._tasks(jobs, [len(harvest.readings) for harvest in harvests], count)
        self._progress.expect(sum(len(numbers) for _, numbers in tasks))
        with closing(self._run(jobs, tasks)) as chunks:
            while True:
                try:
                    chunk = next(chunks, None)
                except Exception as lost:
                    return ReplicationError(f"a worker failed: {type(lost).__name__}: {lost}"), lost
                if chunk is None:
                    return None
                job, harvest = jobs[chunk.job], harvests[chunk.job]
                if not job.divisible and chunk.error is None:
                    harvest.parts.clear()  # the longer run takes the place of the shorter
                if job.divisible or not any(map(len, harvest.parts)):
                    harvest.parts.append(chunk.readings)
                harvest.warnings.update(dict.fromkeys(chunk.warnings))
                if isinstance(chunk.error, FigureError | KeyboardInterrupt):
                    raise chunk.error
                if chunk.error is not None:
                    return _failure(job, chunk), chunk.error
                self._progress.advance(len(chunk.readings))

    def _tasks(self, jobs: Sequence[Job], done: Sequence[int], count: int) -> list[Task]:
        hands = self._workers if self._client is None else max(1, sum(self._client.nthreads().values()))
        size = min(math.ceil(sum(count - have for have in done) / (hands * _CHUNKS_A_WORKER)), _LARGEST_CHUNK)
        if hands == 1:  # nothing is sent anywhere, so short turns cost little, and keep the bar moving
            size = min(size, 16)
        tasks: list[Task] = []
        for place, (job, have) in enumerate(zip(jobs, done, strict=True)):
            if have < count and job.divisible:
                tasks += [(place, range(start, min(start + size, count))) for start in range(have, count, size)]
            elif have < count:
                tasks.append((place, range(count)))
        # The jobs advance together, so that a comparison that is cut short has pairs.
        return sorted(tasks, key=lambda task: task[1].start)

    def _run(self, jobs: Sequence[Job], tasks: Sequence[Task]) -> Generator[Chunk]:
        if not tasks or (self._client is None and (self._workers == 1 or len(tasks) == 1)):
            return backends.in_this_process(jobs, tasks)
        packed = [backends.pack(job) for job in jobs]
        if self._client is None:
            return backends.through_joblib(packed, tasks, self._workers)
        return backends.on_dask(packed, tasks, self._client)


def _failure(job: Job, chunk: Chunk) -> ReplicationError:
    seed, days = job.seed(chunk.failed), len(job.experiment.days)
    whose = (f" of {job.label!r}" if job.label else "") + (f" on day {chunk.failed % days}" if days else "")
    error = ReplicationError(
        f"replication {chunk.failed}{whose} failed; simulate with seed={seed} to see it again. {chunk.reason}"
    )
    error.seed = seed
    return error
