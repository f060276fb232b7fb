import math
import pickle
from collections import Counter

import numpy as np
import pytest
from automata_models import MODELS, Modulator, Oven, Scaler

import queuekit as qk
from queuekit.components.automata import Automaton
from queuekit.components.signals import Addressed, Input
from queuekit.models import MServersMQueues, MServersOneQueue, OneServerOneQueue
from queuekit.models.live import Interrupted, Left, OpenEnded, Queued, Started, StationSignal


def same_records(one, other):
    for name in ("id", "arrival", "start", "departure", "server"):
        np.testing.assert_array_equal(one.records[name], other.records[name])


def busy_stage(**options):
    urgent = qk.Source(qk.Exponential(mean=2), name="urgent", priority=-1)
    routine = qk.Source(qk.Exponential(mean=0.6), name="routine", patience=qk.Exponential(mean=2))
    return MServersOneQueue(
        servers=qk.Schedule([(0, 2), (20, 3), (30, 1)], repeat=40),
        queues=[qk.SimQueue(capacity=3)],
        arrivals=[urgent, routine],
        service=qk.Exponential(mean=1),
        preemption="resume",
        **options,
    )


def test_the_trace_of_a_worked_case():
    trace = qk.EventTrace()
    OneServerOneQueue(arrivals=qk.Source(qk.Trace([1, 2], [3, 1]), name="car")).simulate(observers=[trace])
    assert [line.strip() for line in trace.lines] == [
        "1.0000  Arrived car #0 (0 waiting, 1 inside)",
        "1.0000  Started car #0 on server 0 (0 waiting, 1 inside)",
        "2.0000  Arrived car #1 (0 waiting, 2 inside)",
        "2.0000  Queued car #1 in queue 0 (1 waiting, 2 inside)",
        "4.0000  Left car #0, served (1 waiting, 1 inside)",
        "4.0000  Started car #1 on server 0 (0 waiting, 1 inside)",
        "5.0000  Left car #1, served (0 waiting, 0 inside)",
    ]


@pytest.mark.parametrize("ties", ["default", "random"])
def test_observers_change_nothing_and_agree_with_the_figures(ties):
    series, board, seen = qk.TimeSeries(), qk.Board(), []
    options = {"until": 200, "seed": 1, "records": True, "ties": ties}
    result = busy_stage().simulate(observers=[series, board, seen.append], **options)
    same_records(result, busy_stage().simulate(**options))

    def area(name):
        times, values = series[name]
        return np.diff(times, append=200) @ values

    assert area("waiting") / 200 == pytest.approx(result.queue_length.mean)
    assert area("in_system") / 200 == pytest.approx(result.in_system.mean)
    assert area("busy") == pytest.approx(sum(server.busy_time for server in result.model.servers))
    assert area("on_duty") == pytest.approx(5 * (2 * 20 + 3 * 10 + 1 * 10))
    assert board["waiting"] == result.waiting
    outcomes = Counter(signal.outcome for signal in seen if isinstance(signal, Left))
    assert outcomes == {"served": result.served, "lost": result.lost, "reneged": result.reneged}
    kinds = Counter(map(type, seen))
    assert kinds[Interrupted] > 0
    assert kinds[Started] - kinds[Interrupted] == result.served + result.in_service


class Counting(qk.Component):
    left = Input(Left)

    def __init__(self):
        self.senders = Counter()

    def receive(self, signal, port):
        self.senders[signal.sender] += 1


class CountingAutomaton(Automaton):
    left = Input(Left)
    count = 0

    def time_advance(self):
        return 1 - self.now % 1  # it ticks for ever, also just as the last customer leaves

    def external(self, elapsed, inputs):
        self.count += len(inputs)


def test_components_hear_of_the_last_customer_and_do_not_keep_the_run_alive():
    model = OneServerOneQueue(arrivals=qk.Trace([0, 1, 2], [2, 2, 2]), components=[Counting(), CountingAutomaton()])
    result = model.simulate()
    plain, automaton = result.model.components
    assert (plain.senders, automaton.count, result.end_time) == ({"": 3}, 3, 6)
    assert model.components[0].senders == {}


def test_a_component_hears_its_own_model_and_the_stations_in_it():
    desk = OneServerOneQueue(service=0.5, components=[Counting()])
    back = qk.Network(stations={"till": OneServerOneQueue(service=0.5)})
    stations = {"a": desk, "b": desk, "back": back}
    shop = qk.Network(stations=stations, arrivals=1.0, routes={"a": "b", "b": "back"}, components=[Counting()])
    board = qk.Board()
    model = shop.simulate(customers=4, observers=[board]).model
    assert model.components[0].senders == {"a": 4, "b": 4, "back/till": 4}
    assert [model.stations[name].components[0].senders for name in "ab"] == [{"a": 4}, {"b": 4}]
    assert board["back/till.on_duty"] == 1


def test_only_a_station_that_is_listened_to_does_any_more_work():
    def parts(**options):
        return len(OneServerOneQueue(arrivals=1, service=0.5, **options).start().model._station.parts)

    assert parts() == parts(components=[qk.Component()]) == parts(components=[Counting()]) - 1


def test_an_autoscaler_opens_a_server_after_its_start_up():
    model = MServersOneQueue(servers=1, arrivals=qk.Trace([0, 1, 2, 3], [20, 20, 1, 1]), components=[Scaler(2, 1.5)])
    series = qk.TimeSeries("Scaler.phase")
    result = model.simulate(seed=1, records=True, observers=[series])
    assert result.records["start"][:2].tolist() == [0, 3.5]  # two wait from 2, and the third does not put it off
    assert series.at("Scaler.phase", [1.9, 2, 3.4, 3.5]).tolist() == ["one", "starting", "starting", "two"]


def test_a_component_can_act_as_the_run_begins():
    class Opener(qk.Component):
        def prepare(self):
            self.model.set_servers(2)

    model = MServersOneQueue(servers=qk.Schedule([(0, 1)]), arrivals=qk.Trace([0, 0], [1, 1]), components=[Opener()])
    assert model.simulate().wait.max == 0


def test_modulated_arrivals_match_the_chains_solution():
    rates, switches, most = (0.3, 1.5), (0.2, 0.6), 150
    up, down = np.eye(most, k=1), np.eye(most, k=-1)
    flows = np.kron(up, np.diag(rates)) + np.kron(down, np.eye(2))
    flows += np.kron(np.eye(most), [[0, switches[0]], [switches[1], 0]])
    balance = (flows - np.diag(flows.sum(axis=1))).T
    balance[0] = 1
    exact = np.linalg.solve(balance, np.eye(2 * most)[0]) @ np.repeat(np.arange(most), 2)
    model = OneServerOneQueue(
        arrivals=qk.Source(None), service=qk.Exponential(mean=1), components=[Modulator(rates, switches)]
    )
    result = model.simulate(customers=20_000, seed=1)
    assert result.throughput == pytest.approx(0.6, rel=0.03)
    assert result.in_system.mean == pytest.approx(exact, rel=0.1)
    assert exact > 1.4 * 0.6 / (1 - 0.6)  # far from what Poisson arrivals would give


@pytest.mark.parametrize("stop", [{"customers": 30}, {"until": 50, "drain": True}, {"until": 50}])
def test_an_oven_is_a_stage_with_the_heating_time_as_its_service(stop):
    arrivals = qk.Exponential(mean=2)
    oven = OneServerOneQueue(arrivals=arrivals, service=OpenEnded(), components=[Oven()])
    plain = OneServerOneQueue(arrivals=arrivals, service=math.log(5))
    got, expected = (model.simulate(seed=2, records=True, **stop).records for model in (oven, plain))
    np.testing.assert_allclose(got["departure"], expected["departure"], atol=1e-6)


def test_open_ended_service_can_be_interrupted_and_mixed_with_timed():
    ingots = qk.Source(qk.Trace([0]), name="ingot", service=OpenEnded())
    checks = qk.Source(qk.Trace([1], [3]), name="check", priority=-1)

    class Wary(Oven):
        def receive(self, signal, port):
            if signal.entity.source == "ingot":
                super().receive(signal, port)
            else:
                self.ingot = None

    model = OneServerOneQueue(arrivals=[ingots, checks], preemption="resume", components=[Wary()])
    assert model.simulate(records=True).records["departure"] == pytest.approx([4 + math.log(5), 4])


def test_a_service_that_nothing_ends_is_an_error():
    class Cold(Oven):
        def rates(self, time, y):
            return 500 - y

    with pytest.raises(qk.SimulationError, match="can never be finished"):
        OneServerOneQueue(arrivals=2, service=OpenEnded(), components=[Cold()]).simulate(customers=2)
    with pytest.raises(ValueError, match="needs a component"):
        OneServerOneQueue(arrivals=2, service=OpenEnded()).simulate(until=9)
    with pytest.raises(ValueError, match="cannot be in batches or shared"):
        OneServerOneQueue(arrivals=2, service=OpenEnded(), sharing=qk.ProcessorSharing()).simulate(until=9)


def test_an_alarm_that_nobody_handles_stops_the_run_with_its_result():
    class Runaway(Oven):
        def rates(self, time, y):
            return 1 + y * y

    with pytest.raises(qk.SimulationError, match="Runaway cannot be integrated") as caught:
        OneServerOneQueue(arrivals=9, service=1, components=[Runaway(rtol=1e-6)]).simulate(until=5)
    assert caught.value.result.end_time == pytest.approx(math.pi / 2, abs=1e-3)


def test_station_signals_are_always_published():
    with pytest.raises(ValueError, match="stations publish StationSignal"):
        MServersMQueues(servers=2, arrivals=1, service=1, components=[Addressed(StationSignal)]).simulate(until=1)


@pytest.mark.parametrize("name", MODELS)
def test_a_watched_run_that_is_paused_forked_and_saved_ends_as_an_unbroken_one(name, tmp_path):
    options = {"until": 30, "seed": 3, "records": True}
    whole, first, second = qk.EventTrace(), qk.EventTrace(), qk.EventTrace()
    unbroken = MODELS[name]().simulate(observers=[whole], **options)
    run = MODELS[name]().start(observers=[first, qk.Board(), lambda signal: None], **options)
    run.advance(until=12.3)
    pickle.dumps(run.result())
    run.fork().advance()
    run.save(tmp_path / "run.qk")
    run = qk.load_run(tmp_path / "run.qk")
    run.observe(second)
    run.advance()
    assert unbroken.served > 3
    same_records(run.result(), unbroken)
    assert [*first.lines, *second.lines] == list(whole.lines)


def test_an_observer_can_join_late_and_pause_the_run():
    model = MServersOneQueue(servers=1, arrivals=qk.Trace([0, 1, 2, 3], [9, 9, 9, 9]), components=[Scaler(long=9)])
    run, board = model.start(), qk.Board()
    run.advance(until=1.5)
    run.observe(board, lambda signal: isinstance(signal, Queued) and run.suspend())
    assert dict(board) == {"waiting": 1, "in_system": 2, "busy": 1, "on_duty": 1, "Scaler.phase": "one"}
    run.advance()
    assert (run.now, board["waiting"]) == (2, 2)
