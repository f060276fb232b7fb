import copy
import math
import pickle

import numpy as np
import pytest
from automata_models import Generator, Job

from queuekit import Calendar, Component, TimeSeries
from queuekit.components.continuous import SOLVERS, Alarm, Continuous, Solver
from queuekit.components.continuous.extrapolation import Extrapolation
from queuekit.components.signals import Input, Switchboard

each_solver = pytest.mark.parametrize("solver", [*SOLVERS, "auto"])


class System(Continuous):
    def __init__(self, state, rates, thresholds=lambda t, y: {}, **options):
        super().__init__(state, **options)
        self.rates, self.thresholds, self.log = rates, thresholds, []

    def crossed(self, threshold):
        self.log.append((threshold, self.now))


def run(*components, until, observers=()):
    calendar = Calendar()
    Switchboard(calendar, components, observers=observers)
    calendar.advance(until)
    return calendar


def near(*crossings):
    return [(name, pytest.approx(time, abs=1e-6)) for name, time in crossings]


CLOSED_FORMS = {
    "heating": ({"y": 20}, lambda t, y: 0.5 * (1200 - y), lambda t, y: y[0] - 1000, 2 * math.log(1180 / 200)),
    "logistic": ({"y": 0.1}, lambda t, y: y * (1 - y), lambda t, y: y[0] - 0.9, math.log(81)),
    "draining": ({"y": 4}, lambda t, y: -np.sqrt(abs(y)), lambda t, y: 1 - y[0], 2.0),
    "from rest": ({"y": 0}, lambda t, y: math.sin(t), lambda t, y: y[0] - 1.5, 2 * math.pi / 3),
    "moving mark": ({"y": 0}, lambda t, y: 1, lambda t, y: y[0] - (6 - t), 3.0),
}


@each_solver
@pytest.mark.parametrize("case", CLOSED_FORMS)
def test_crossing_times_match_closed_forms(solver, case):
    state, rates, gauge, time = CLOSED_FORMS[case]
    system = System(state, rates, lambda t, y: {"mark": gauge(t, y)}, solver=solver)
    run(system, until=time + 0.1)
    assert system.log == near(("mark", time))


@each_solver
def test_a_threshold_is_crossed_each_time_that_it_is_reached_from_below(solver):
    marks = lambda t, y: {"up": y[0] - 0.5, "down": -0.5 - y[0]}  # noqa: E731
    system = System({"x": 0, "v": 1}, lambda t, y: [y[1], -y[0]], marks, solver=solver)
    run(system, until=7)
    assert system.log == near(("up", math.pi / 6), ("down", 7 * math.pi / 6), ("up", 13 * math.pi / 6))


class Ball(Continuous):
    def __init__(self, **options):
        super().__init__({"height": 0, "speed": 10}, **options)
        self.log = []

    def rates(self, time, y):
        return y[1], -10

    def thresholds(self, time, y):
        return {"floor": -y[0], "ceiling": y[0] - 4.9995}

    def crossed(self, threshold):
        self.log.append((threshold, self.now))
        if threshold == "floor":
            self.set(speed=-0.5 * self.state["speed"])


@pytest.mark.parametrize("solver", ["RK45", "DOP853", "Radau", "LSODA", "BulirschStoer"])
def test_a_ball_leaves_the_floor_grazes_the_ceiling_and_bounces(solver):
    ball = Ball(solver=solver)
    run(ball, until=3.8)
    assert ball.log == near(("ceiling", 0.99), ("floor", 2), ("floor", 3), ("floor", 3.5), ("floor", 3.75))


class Tank(Continuous):
    """Fills towards the level that the last job named."""

    jobs = Input(Job)

    def __init__(self, **options):
        super().__init__({"level": 0}, **options)
        self.target, self.log = 1.0, []

    def rates(self, time, y):
        return self.target - y

    def thresholds(self, time, y):
        return {"high": y[0] - 0.9}

    def receive(self, signal, port):
        self.target = signal.work

    def crossed(self, threshold):
        self.log.append((threshold, self.now))


def test_a_signal_revises_a_crossing_and_does_not_repeat_one():
    tank = Tank()
    run(tank, Generator([math.log(2), 3], [2, 3]), until=5)
    assert tank.log == near(("high", math.log(2) + math.log(1.5 / 1.1)))
    tank = Tank()
    run(tank, Generator([1], [0.5]), until=math.inf)
    assert tank.log == []


def test_a_jump_over_a_threshold_crosses_it_and_a_jump_back_arms_it():
    tank = Tank()
    calendar = run(tank, until=1)
    for level, until in [(5, 2), (7, 3), (0, 9)]:
        tank.set(level=level)
        assert tank.state == {"level": level}
        calendar.advance(until)
    assert tank.log == near(("high", 1), ("high", 3 + math.log(10)))


def test_the_past_keeps_its_rates_when_an_attribute_changes_before_restart():
    tank = Tank()
    calendar = run(tank, until=1)
    tank.target = 0
    tank.restart()
    calendar.advance(2)
    assert tank.state["level"] == pytest.approx((1 - 1 / math.e) / math.e, abs=1e-8)


@pytest.mark.parametrize(("dip", "times"), [(1e-10, 1), (1e-6, 3)])
def test_a_dip_within_the_tolerance_does_not_arm_a_threshold_again(dip, times):
    system = System({"y": 1}, lambda t, y: 0, lambda t, y: {"mark": y[0] - 1 + dip * math.cos(t)}, max_step=1)
    run(system, until=13)
    assert len(system.log) == times


def test_thresholds_that_are_reached_together_are_all_crossed():
    system = System({"a": 0, "b": 0}, lambda t, y: [1, 1], lambda t, y: {"a": y[0] - 1, "b": y[1] - 1})
    run(system, until=2)
    assert system.log == near(("a", 1), ("b", 1))


def test_a_late_start_and_a_far_crossing_keep_their_accuracy():
    calendar, tank = Calendar(), Tank()
    calendar.advance(1e9)
    Switchboard(calendar, [tank])
    calendar.advance(1e9 + 5)
    assert tank.log == near(("high", 1e9 + math.log(10)))
    slow = System({"y": 0, "still": 0.1}, lambda t, y: [1e-6, 0], lambda t, y: {"full": y[0] - 1})
    run(slow, until=2e6)
    assert (slow.log, slow.state["still"]) == (near(("full", 1e6)), 0.1)


@each_solver
def test_readings_are_accurate_and_neither_they_nor_copies_change_the_path(solver):
    unbroken, tank = Tank(solver=solver), Tank(solver=solver, post_every=0.3)
    run(unbroken, until=3)
    run(tank, until=0)
    for step, time in enumerate(np.linspace(0.01, 3, 14)):
        tank.calendar.advance(time)
        assert tank.state["level"] == pytest.approx(1 - math.exp(-time), abs=2e-8)
        tank = pickle.loads(pickle.dumps(tank)) if step % 2 else copy.deepcopy(tank)
    assert (tank.state, tank.log) == (unbroken.state, unbroken.log)


def test_extrapolation_is_accurate_within_its_long_steps():
    orbit = lambda t, y: np.array([y[1], -y[0]])  # noqa: E731
    solver = Extrapolation(orbit, 0, np.array([0.0, 1.0]), 20, first_step=0.1, max_step=9, rtol=1e-12, atol=1e-12)
    steps = 0
    while solver.status == "running":
        solver.step()
        times = np.linspace(solver.t_old, solver.t, 9)
        assert solver.dense_output()(times)[0] == pytest.approx(np.sin(times), abs=3e-11)
        steps += 1
    assert solver.t == 20
    assert steps < 60  # a method of order 6 would need hundreds


def test_a_series_gets_the_state_at_regular_times():
    series = TimeSeries()
    run(Tank(post_every=0.5), until=2.1, observers=[series])
    times = np.arange(5) / 2
    assert series.at("Tank.level", times) == pytest.approx(1 - np.exp(-times), abs=1e-8)


def blowing_up(kind=System, **options):
    """1 / (1 - t)."""
    return kind({"y": 1}, lambda t, y: y * y, rtol=1e-6, **options)


class Guarded(System):
    def alarmed(self, alarm):
        self.log.append((alarm.reason, self.now))
        self.set(y=0)


@each_solver
def test_a_step_below_the_minimum_raises_an_alarm_that_can_be_handled(solver):
    system = blowing_up(Guarded, solver=solver, min_step=1e-4)
    run(system, until=2)
    assert (system.log, system.state) == ([("step", pytest.approx(0.98, abs=0.02))], {"y": 0})


@each_solver
@pytest.mark.parametrize("start", [0, 0.5])
def test_rates_that_are_not_numbers_raise_an_alarm(solver, start):
    system = System({"y": 1}, lambda t, y: math.nan if t >= start else -y, solver=solver, rtol=1e-5)
    with pytest.raises(RuntimeError, match="System cannot be integrated beyond time"):
        run(system, until=1)
    assert start - 0.3 <= system.now <= start
    assert system.state["y"] == pytest.approx(math.exp(-system.now), rel=1e-3)


@pytest.mark.parametrize("solver", ["RK45", "DOP853", "LSODA", "BulirschStoer"])
def test_lost_accuracy_raises_an_alarm(solver):
    system = blowing_up(Guarded, solver=solver)
    run(system, until=2)
    assert system.log == [("accuracy", pytest.approx(1, abs=1e-3))]


class Engineer(Component):
    alarms = Input(Alarm)

    def __init__(self, system, solver):
        self.system, self.solver = system, solver

    def receive(self, signal, port):
        self.system.solver = self.solver


def test_another_component_can_handle_an_alarm_but_cannot_ignore_it():
    def stiff():
        return System({"y": 1}, lambda t, y: 1e6 * (math.cos(t) - y) - math.sin(t), solver="RK45", min_step=1e-4)

    system = stiff()
    run(system, Engineer(system, "Radau"), until=2)
    assert system.state["y"] == pytest.approx(math.cos(2), abs=1e-6)
    system = stiff()
    with pytest.raises(RuntimeError, match="even after its alarm was handled"):
        run(system, Engineer(system, "RK45"), until=2)


@pytest.mark.parametrize("solver", ["auto", "Radau", "BDF", "LSODA"])
@pytest.mark.parametrize(("speed", "min_step"), [(1e4, 0), (1e10, 0), (1e6, 1e-4)])
def test_stiff_equations_take_few_steps(solver, speed, min_step):
    calls = []

    def rates(t, y):
        calls.append(t)
        assert len(calls) < 10_000  # DOP853 alone would need over 40,000
        return speed * (math.cos(t) - y) - math.sin(t)

    system = System({"y": 1}, rates, lambda t, y: {"low": -0.5 - y[0]}, solver=solver, min_step=min_step)
    run(system, until=2.2)
    assert system.log == near(("low", 2 * math.pi / 3))


def test_trouble_ahead_is_no_alarm_if_an_event_comes_first():
    system = blowing_up()
    calendar = run(system, until=0.5)
    system.set(y=-1)
    calendar.advance(1.5)
    assert system.state["y"] == pytest.approx(-0.5, abs=1e-5)


def test_the_choice_of_solver_is_explained():
    class Own(Solver):
        suits = "testing"

        def method(self):
            return Extrapolation

    assert all(solver.assumes and solver.suits for solver in SOLVERS.values())
    assert Tank().choices()[0][:2] == ("solver of Tank", "DOP853 or BDF")
    assert Continuous({str(n): 0 for n in range(5_000)}).choices()[0][1] == "DOP853"
    tank = Tank(solver=Own())
    assert tank.choices() == [("solver of Tank", "Own", "it was asked for; it suits testing")]
    run(tank, until=3)
    assert tank.log == near(("high", math.log(10)))


def peeking():
    system = System({"y": 1}, lambda t, y: system.state["y"])
    run(system, until=1)


@pytest.mark.parametrize(
    ("act", "error", "words"),
    [
        (lambda: Continuous([1.0]), TypeError, "dict of variables"),
        (lambda: Continuous({"y": math.inf}), ValueError, "y must be finite"),
        (lambda: Tank(solver="rk45"), ValueError, "RK45"),
        (lambda: Tank(rtol=0), ValueError, "rtol must be"),
        (lambda: Tank(min_step=2, max_step=1), ValueError, "above max_step"),
        (lambda: Tank().set(levl=1), ValueError, "did you mean 'level'"),
        (lambda: Tank().state.__setitem__("level", 1), TypeError, r"set\(level="),
        (lambda: run(System({"y": 1}, lambda t, y: [1, 2]), until=1), TypeError, "a number for each of"),
        (lambda: run(System({"y": 1}, lambda t, y: None), until=1), TypeError, "a number for each of"),
        (lambda: run(System({"y": 1}, lambda t, y: 1, lambda t, y: 3), until=1), TypeError, "dict by name"),
        (lambda: run(System({"y": 1}, lambda t, y: 1, lambda t, y: {"a": t > 2}), until=1), TypeError, "difference"),
        (lambda: run(System({"y": 1}, lambda t, y: 1, lambda t, y: {str(t): -1}), until=1), ValueError, "the names"),
        (peeking, RuntimeError, "look ahead"),
    ],
)
def test_mistakes_are_named(act, error, words):
    with pytest.raises(error, match=words):
        act()
