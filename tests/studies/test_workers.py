import os
import signal
import subprocess
import sys
import textwrap
import threading
import time

import numpy as np
import pytest

import queuekit as qk
from queuekit import Exponential, MServersOneQueue

DEMAND = {"arrivals": Exponential(mean=1), "service": Exponential(mean=2.5)}
BANK = MServersOneQueue(servers=3, **DEMAND)
RUN = {"until": 40, "replications": 30, "seed": 1}


def fails_at(seed, error=ZeroDivisionError):
    def fragile(result):
        if result.seed == seed:
            raise error("no such luck")
        return result.wait.mean

    return fragile


def script(tmp_path, text):
    (tmp_path / "script.py").write_text("import queuekit as qk\n" + textwrap.dedent(text))
    return [sys.executable, str(tmp_path / "script.py")]


@pytest.fixture(scope="module")
def alone():
    return qk.replicate(BANK, **RUN)


def test_the_number_of_workers_changes_nothing():
    options = RUN | {"drain": True, "period": 10, "precision": 0.03, "figures": "utilization"}
    assert qk.replicate(BANK, workers=2, **options).to_dict() == qk.replicate(BANK, **options).to_dict()
    # Some of these runs have more periods than others.
    options = {"customers": 15, "period": 4, "replications": 60, "seed": 1}
    assert qk.replicate(BANK, workers=2, **options).to_dict() == qk.replicate(BANK, **options).to_dict()


@pytest.mark.once
def test_classes_from_a_script_reach_the_workers(tmp_path):
    command = script(
        tmp_path,
        """
        class Patient(qk.Entity):
            effort = 1.1

        class RandomLane(qk.MServersMQueues):
            def __init__(self, lanes, **options):
                super().__init__(servers=lanes, **options)
                self.lanes = lanes

            def select_queue(self, entity):
                return self.queues[self.rng.integers(self.lanes)]

            def service_time(self, entity, server):
                return entity.work * entity.effort

        model = RandomLane(3, arrivals=qk.Source(qk.Exponential(mean=1), entity=Patient), service=2)
        options = dict(until=30, replications=6, seed=1, figures={"cost": lambda result: 2 * result.wait.mean})
        assert qk.replicate(model, workers=2, **options).to_dict() == qk.replicate(model, **options).to_dict()
        """,
    )
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("workers", [1, 2])
def test_a_failed_replication_names_its_seed_and_keeps_the_finished(alone, workers):
    seed = alone.seeds[20]
    with pytest.raises(qk.ReplicationError, match=f"replication 20 failed.*seed={seed}.*no such luck") as caught:
        qk.replicate(BANK, figures=fails_at(seed), workers=workers, **RUN)
    kept, expected = caught.value.partial, dict(zip(alone.seeds, alone["wait.mean"].values, strict=True))
    assert caught.value.seed == seed
    assert kept.replications >= (20 if workers == 1 else 1)
    assert list(kept["fragile"].values) == [expected[seed] for seed in kept.seeds]
    assert "no such luck" in str(caught.value.__cause__)


def test_an_interrupted_comparison_keeps_its_pairs(alone):
    models = {"three": BANK, "four": MServersOneQueue(servers=4, **DEMAND)}
    with pytest.raises(KeyboardInterrupt) as caught:
        qk.compare(models, figures=fails_at(alone.seeds[11], KeyboardInterrupt), **RUN)
    three, four = (study.seeds for study in caught.value.partial.studies.values())
    assert 8 <= len(three) <= 11
    assert three == four == alone.seeds[: len(three)]


def test_a_failed_sweep_names_the_point_and_keeps_the_others():
    def build(room):
        return MServersOneQueue(servers=3, initial=room, **DEMAND)

    with pytest.raises(qk.ReplicationError, match=r"of 'room=90' failed.*SimulationError") as caught:
        qk.sweep(build, {"room": [1, 90]}, max_in_system=50, figures="wait.mean", **RUN)
    assert list(caught.value.partial["room"]) == [1]


@pytest.mark.once
@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_keeps_the_finished(tmp_path, workers):
    command = script(
        tmp_path,
        f"""
        import signal
        signal.signal(signal.SIGINT, signal.default_int_handler)
        bank = qk.MServersOneQueue(servers=3, arrivals=qk.Exponential(mean=1), service=2)
        try:
            qk.replicate(bank, until=50, replications=10**6, workers={workers}, progress=lambda _: print(flush=True))
        except qk.StudyInterrupted as stop:
            print(stop.partial.replications)
        """,
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    with subprocess.Popen(command, start_new_session=True, **pipes) as process:
        process.stdout.readline()
        os.killpg(process.pid, signal.SIGINT)  # as a terminal does, to the script and its workers
        assert 0 < int(process.communicate(timeout=60)[0]) < 10**6


@pytest.mark.once
def test_a_lost_process_is_reported(alone):
    parent, seed = os.getpid(), alone.seeds[25]

    def fatal(result):
        return os._exit(1) if result.seed == seed and os.getpid() != parent else 0

    with pytest.raises(qk.ReplicationError, match="a worker failed") as caught:
        qk.replicate(BANK, figures=fatal, workers=2, **RUN)
    assert caught.value.partial.replications > 0


def test_what_cannot_be_sent_says_so():
    lock = threading.Lock()
    with pytest.raises(TypeError, match=r"cannot be sent to workers.*workers=1"):
        qk.replicate(BANK, figures={"locked": lambda result: lock.locked()}, workers=2, **RUN)


def test_progress_is_shown_when_asked(capsys):
    shares = []
    qk.replicate(BANK, progress=shares.append, **RUN)
    assert (np.diff(shares) > 0).all()
    assert shares[-1] == 1
    assert capsys.readouterr() == ("", "")
    qk.replicate(BANK, progress=True, **RUN)
    assert "30/30" in capsys.readouterr().err


@pytest.mark.once
def test_a_dask_cluster_gives_the_same_result_though_a_worker_is_killed(tmp_path):
    distributed = pytest.importorskip("distributed")

    def slowly(result):
        time.sleep(0.02)
        return result.wait.mean

    options = RUN | {"replications": 96, "figures": slowly}
    local = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_port": 0, "local_directory": str(tmp_path)}
    local["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(2, threads_per_worker=1, **local) as cluster, distributed.Client(cluster) as client:
        victim, killed_at = next(iter(client.run(os.getpid).values())), []

        def kill_midway(share):
            if share > 0.3 and not killed_at:
                killed_at.append(share)
                os.kill(victim, getattr(signal, "SIGKILL", signal.SIGTERM))

        study = qk.replicate(BANK, client=client, progress=kill_midway, **options)
        client.wait_for_workers(2, timeout=60)
        assert victim not in client.run(os.getpid).values()
    assert killed_at[0] < 0.5
    assert study.to_dict() == qk.replicate(BANK, **options).to_dict()
