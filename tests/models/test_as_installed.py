"""What a user's type checker and keyboard do to the package, each in a process of its own."""

import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import queuekit as qk

CLINIC = """\
from dataclasses import dataclass

import queuekit as qk


@dataclass
class Patient(qk.Entity):
    age: int = 40


class Parcel(qk.Entity):
    weight = 1.0


class Clinic(qk.MServersOneQueue[Patient]):
    seen = 0

    def service_time(self, entity: Patient, server: qk.Server[Patient]) -> float:
        return entity.age / server.speed

    def process_arrival(self, event: qk.Arrival[Patient]) -> None:
        print(event.entity.age, self.queues[0].peek().age)
        print(event.entity.weight)  # wrong


class Depot(qk.MServersOneQueue[Patient]):
    def select_queue(self, entity: Parcel) -> qk.SimQueue[Patient]:  # wrong
        return self.queues[0]


class Plain(qk.MServersMQueues):
    def select_queue(self, entity: qk.Entity) -> qk.SimQueue:
        return self.queues[entity.id % 2]


gaps = qk.Exponential(mean=2)
result = Clinic(servers=2, arrivals=qk.Source(gaps, entity=Patient)).simulate(until=10)
mean: float = result.wait.mean + result.model.seen
Plain(servers=2, arrivals=gaps, service=1).simulate(customers=5)
qk.simulate(servers=2, arrivals=qk.Trace([0, 1], [2, 3])).wait.quantile(0.9)
Clinic(servers=2, arrivals=qk.Source(gaps, entity=Parcel))  # wrong
Clinic(servers=2, queues=[qk.SimQueue[Parcel]()])  # wrong
Clinic(server=2)  # wrong
qk.Queue[Patient]().push(Patient())
qk.Queue[Patient]().push(Parcel())  # wrong
qk.PriorityQueue[Patient]().pop().weight  # wrong
qk.Server[Patient]().start(Parcel())  # wrong
"""

LONG_RUN = """
import signal
import queuekit as qk

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
model = qk.MServersOneQueue(servers=2, arrivals=qk.Exponential(mean=1), service=qk.Exponential(mean=1.5))
model.simulate(customers=10, engine="{engine}")
try:
    print("running", flush=True)
    model.simulate(until=1e15, engine="{engine}")
except KeyboardInterrupt:
    print("interrupted")
"""


@pytest.mark.once
def test_mypy_accepts_the_right_entity_type_and_rejects_a_wrong_one(tmp_path):
    package, environment = Path(qk.__file__).parent, dict(os.environ)
    if package.name != "queuekit":  # the four folders of a checkout, which mypy needs as one tree
        tree = shutil.copytree(package, tmp_path / "tree" / "queuekit")
        for part in (qk.components, qk.models, qk.studies):
            shutil.copytree(Path(part.__file__).parent, tree / Path(part.__file__).parent.name)
        environment["MYPYPATH"] = str(tree.parent)
    elif package.parent.name != "site-packages":  # there mypy finds it, as it would for a user
        environment["MYPYPATH"] = str(package.parent)
    (tmp_path / "clinic.py").write_text(CLINIC)
    command = [sys.executable, "-m", "mypy", "--strict", "--follow-imports=silent", "clinic.py"]
    report = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False)
    rejected = {int(line.split(":")[1]) for line in report.stdout.splitlines() if ": error:" in line}
    wrong = {number for number, line in enumerate(CLINIC.splitlines(), 1) if line.endswith("# wrong")}
    assert rejected == wrong, report.stdout + report.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one process")
@pytest.mark.parametrize("engine", ["kernel", "objects"])
def test_ctrl_c_stops_a_long_run(engine, tmp_path):
    command = [sys.executable, "-c", LONG_RUN.format(engine=engine)]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline() == "running\n"
            time.sleep(0.3)
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=20)[0] == "interrupted\n"
        finally:
            process.kill()
