import copy
import inspect
import pickle
import signal
import threading
from dataclasses import dataclass

import pytest

import queuekit as qk
from queuekit.models.live import Queued

ARRIVALS, SERVICES = [0, 1, 2, 9], [5, 5, 5, 1]  # on one server they start at 0, 5, 10 and 15


def four(stage=qk.MServersOneQueue, **options):
    return stage(servers=1, arrivals=qk.Trace(ARRIVALS, SERVICES), **options)


def bank(stage=qk.MServersOneQueue):
    return stage(servers=2, arrivals=qk.Exponential(mean=1), service=qk.Exponential(mean=1.7))


def ending(run):
    run.advance()
    return run.result().to_dict()


def unbroken(model, **rules):
    return model.simulate(engine="objects", **rules).to_dict()


def with_hook(action):
    class Hooked(qk.MServersOneQueue):
        def process_arrival(self, event):
            action(event.entity.id)
            super().process_arrival(event)

    return Hooked


def test_a_step_is_one_event():
    run, times = four().start(), []
    while run.step():
        times.append(run.now)
    assert times == [0, 1, 2, 5, 9, 10, 15, 16]
    assert (run.state, run.error, run.step()) == ("terminated", None, False)


def test_a_pause_comes_before_the_events_that_are_due_at_it():
    run = four().start()
    run.advance(until=5)
    assert (run.now, run.state, run.model.waiting, run.result().served) == (5, "suspended", 2, 0)
    run.advance(until=1000)
    assert (run.now, run.state) == (16, "terminated")


def test_a_condition_is_asked_at_once_and_after_each_event():
    run = four().start()
    for _ in range(2):
        run.advance(when=lambda run: run.model.waiting == 2)
        assert run.now == 2
    run.advance(until=7, when=lambda run: run.result().served == 2)
    assert run.now == 7
    run.advance(when=lambda run: run.result().served == 2)
    assert run.now == 10


def test_a_condition_that_raises_does_the_run_no_harm():
    run = four().start(seed=1)
    with pytest.raises(ZeroDivisionError):
        run.advance(when=lambda run: run.now > 4 and 1 / 0)
    assert ending(run) == unbroken(four(), seed=1)


def test_every_state_is_entered(tmp_path):
    states = []
    run = four().start(on_state=states.append)
    run.advance(until=3)
    run.save(tmp_path / "run.qk")
    assert states == ["initializing", "suspended", "running", "suspended", "saving", "suspended"]
    states.clear()
    qk.load_run(tmp_path / "run.qk", on_state=states.append).advance()
    assert states == ["restoring", "suspended", "running", "terminated"]


def test_a_fork_with_another_server_leaves_the_run_and_earlier_results_alone():
    run = four().start(records=True)
    run.advance(until=3)
    early, fork = run.result(), run.fork()
    fork.model.set_servers(2)
    assert ending(fork)["records"]["start"] == [0, 3, 5, 9]
    assert ending(run)["records"]["start"] == [0, 5, 10, 15]
    assert (early.end_time, early.served, early.waiting) == (3, 0, 2)


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda run: pickle.loads(pickle.dumps(run))])
def test_a_copy_is_a_fork(duplicate):
    run = bank().start(until=50, seed=1)
    run.advance(until=20)
    assert ending(duplicate(run)) == unbroken(bank(), until=50, seed=1)
    assert run.now == 20


def test_a_pause_does_not_move_the_end_of_a_run_whose_source_dries_up():
    model = qk.OneServerOneQueue(arrivals=qk.Source(None), service=1, initial=2, components=[qk.Component()])
    run = model.start(customers=5, seed=1)
    run.advance(until=50)
    assert ending(run)["end_time"] == model.simulate(customers=5).end_time == 2


def test_someone_turned_away_at_the_limit_does_not_hang_the_run():
    assert four(queues=[qk.SimQueue(capacity=0)]).simulate(max_in_system=1).lost == 2


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda run: run.advance(until=1), ValueError, "in the past"),
        (lambda run: run.advance(), ValueError, "endless"),
        (lambda run: run.advance(when=True), TypeError, "when must be a function"),
        (lambda run: bank().start(untill=3), TypeError, "did you mean 'until'"),
        (lambda run: bank().simulate(until=3, observer=[]), TypeError, "did you mean 'observers'"),
    ],
)
def test_bad_input_is_refused_and_the_run_can_go_on(call, error, words):
    run = bank().start()
    run.advance(until=2)
    with pytest.raises(error, match=words):
        call(run)
    assert run.step()


def test_help_shows_and_describes_every_keyword():
    from queuekit.models.engine.running import RunOptions

    shown = inspect.signature(bank().simulate).parameters
    assert set(shown) == set(RunOptions.__annotations__)
    assert all(f"{name}: " in bank().simulate.__doc__ for name in shown)
    assert inspect.signature(bank().start).parameters["ties"].default == "default"


def test_an_observer_suspends_the_run_and_stays_behind_in_a_fork():
    heard = []

    def stop_at_a_wait(signal):
        if isinstance(signal, Queued):
            heard.append(signal.time)
            run.suspend()

    run = four().start(observers=[stop_at_a_wait])
    run.advance()
    assert (run.now, run.state) == (1, "suspended")
    run.fork().advance()
    assert heard == [1]
    run = run.fork()
    run.observe(stop_at_a_wait)
    run.advance()
    assert heard == [1, 2]


def test_suspending_a_suspended_run_changes_nothing():
    run = four().start()
    run.suspend()
    run.advance()
    assert run.state == "terminated"


def test_another_thread_reads_saves_and_suspends_a_running_run(tmp_path):
    going = threading.Event()
    run = bank().start(seed=1, on_state=lambda state: state == "running" and going.set())
    thread = threading.Thread(target=run.advance, kwargs={"until": 1e15}, daemon=True)
    thread.start()
    try:
        assert going.wait(30)
        while run.now < 10:
            thread.join(0.001)
        so_far = run.result()
        run.save(tmp_path / "run.qk")
        with pytest.raises(RuntimeError, match="running already"):
            run.step()
    finally:
        run.suspend()
    assert run.state == "suspended"
    thread.join()
    assert so_far.end_time <= run.now
    end, restored = run.now + 10, qk.load_run(tmp_path / "run.qk")
    for one in (run, restored):
        one.advance(until=end)
        assert one.result().to_dict() == unbroken(bank(), until=end, seed=1)


def press_ctrl_c(times, at):
    return with_hook(lambda number: [signal.raise_signal(signal.SIGINT) for _ in range(times * (number == at))])


@pytest.fixture
def ctrl_c():
    """A test runner that was started in the background ignores Ctrl-C."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


@pytest.mark.parametrize("when", [None, lambda run: False])
def test_ctrl_c_in_a_hook_lands_after_the_event(ctrl_c, when):
    run = four(press_ctrl_c(1, at=2)).start(records=True)
    with pytest.raises(KeyboardInterrupt):
        run.advance(when=when)
    assert (run.state, run.now, run.model.waiting) == ("suspended", 2, 2)
    assert ending(run)["records"]["start"] == [0, 5, 10, 15]


def test_a_second_ctrl_c_breaks_in(ctrl_c):
    run = four(press_ctrl_c(2, at=2)).start()
    with pytest.raises(KeyboardInterrupt):
        run.advance()
    assert run.state == "terminated" and isinstance(run.error, KeyboardInterrupt)


def test_a_programs_own_ctrl_c_handler_is_called_between_events(ctrl_c):
    seen = []
    run = four(press_ctrl_c(1, at=2)).start()
    signal.signal(signal.SIGINT, lambda *_: seen.append(run.result().waiting))
    run.advance()
    signal.signal(signal.SIGINT, signal.default_int_handler)
    assert (seen, run.now) == ([2], 16)


def test_simulate_leaves_the_ctrl_c_handler_alone(ctrl_c):
    handlers = set()
    four(with_hook(lambda number: handlers.add(signal.getsignal(signal.SIGINT)))).simulate()
    assert handlers == {signal.default_int_handler}


def test_a_run_whose_hook_raised_cannot_go_on(tmp_path):
    run = four(with_hook(lambda number: 1 / (number - 2))).start()
    with pytest.raises(ZeroDivisionError) as raised:
        run.advance()
    assert (run.state, run.error, run.result().end_time) == ("terminated", raised.value, 2)
    for call in (run.advance, run.step, run.fork, lambda: run.save(tmp_path / "run.qk")):
        with pytest.raises(RuntimeError, match=r"cannot go on, for ZeroDivisionError.* at time 2"):
            call()


def test_a_stuck_run_is_terminated_with_its_result():
    run = four().start(max_in_system=2)
    with pytest.raises(qk.SimulationError, match="more than 2") as raised:
        run.advance()
    assert (run.state, raised.value.result.arrived) == ("terminated", 3)


def test_a_stranded_customer_is_put_down_to_the_schedule_only_if_there_is_one():
    class Forgetful(qk.MServersOneQueue):
        def select_server(self, entity):
            return None

    alone = {"arrivals": qk.Trace([2], [1])}
    with pytest.raises(qk.SimulationError, match=r"1 customer can never .* no hook returns None"):
        Forgetful(servers=1, **alone).simulate()
    with pytest.raises(qk.SimulationError, match=r"1 customer can never .* end of the schedule"):
        qk.simulate(servers=qk.Schedule([(0, 1), (1, 0)]), **alone)


def test_a_result_in_the_middle_of_an_event_is_refused():
    run = four(with_hook(lambda number: run.result())).start()
    with pytest.raises(RuntimeError, match=r"middle of an event; call suspend\(\)"):
        run.advance()


@dataclass(unsafe_hash=True)
class Patient(qk.Entity):
    badge: int


def restored(run, folder):
    run.save(folder / "run.qk")
    return qk.load_run(folder / "run.qk")


@pytest.mark.parametrize("duplicate", [lambda run, folder: run.fork(), restored])
def test_long_chains_and_keys_in_cycles_come_through(duplicate, tmp_path):
    run = four().start()
    last = None
    for _ in range(5000):
        link = qk.Entity()
        link.ahead, last = [last], link
    patient = Patient(7)
    patient.friends = {patient: 1, Patient(8): 2}, {patient}
    run.model.last, run.model.patient = last, patient
    model = duplicate(run, tmp_path).model
    link, length = model.last, 0
    while link is not None:
        link, length = link.ahead[0], length + 1
    assert length == 5000 and model.last is not last
    assert model.patient.friends == ({Patient(7): 1, Patient(8): 2}, {Patient(7)})
    assert next(iter(model.patient.friends[1])) is model.patient is not patient
