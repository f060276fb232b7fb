"""However a run is paused, read, forked, saved and restored, it ends exactly as an unbroken one."""

import inspect

import automata_models
import network_strategies
import pytest
import strategies
from hypothesis import given, settings
from hypothesis import strategies as st

import queuekit as qk

ALLOW = list(filter(inspect.isfunction, [*vars(strategies).values(), *vars(network_strategies).values()]))

# Whole times fall on events, on the ends of periods and on the end of the run.
pauses = st.one_of(st.integers(0, 35), st.floats(0, 35))
breaks = st.lists(
    st.tuples(pauses, st.integers(0, 4), st.sampled_from(["save", "save", "fork", "result"])), min_size=1, max_size=4
)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("runs") / "run.qk"


def outcome(go):
    """A random model may well be unable to finish, and must then fail in the same way."""
    try:
        return go().to_dict()
    except qk.SimulationError as error:
        return str(error)


def assert_breaks_change_nothing(model, rules, breaks, path):
    def broken():
        run = model.start(**rules)
        for pause, steps, action in sorted(breaks):
            run.advance(until=max(pause, run.now))
            for _ in range(steps):
                run.step()
            if action == "save":
                run.save(path, allow=ALLOW)
                run = qk.load_run(path, allow=ALLOW)
            elif action == "fork":
                original, run = run, run.fork()
                original.advance(until=original.now + 3)  # which must not reach the fork
            else:
                assert run.result().end_time == run.now
        run.advance()
        return run.result()

    assert outcome(broken) == outcome(lambda: model.simulate(engine="objects", **rules))


@settings(max_examples=40)
@given(strategies.stages(), strategies.rules(), breaks)
def test_stages(path, stage, rules, breaks):
    with strategies.any_load():
        assert_breaks_change_nothing(qk.GeneralMServersNQueues(**stage), rules, breaks, path)


@pytest.mark.parametrize(
    "models",
    [
        network_strategies.networks(),
        network_strategies.networks(plans=True),
        network_strategies.views(network_strategies.networks()),
    ],
    ids=["routes", "plans", "views"],
)
@settings(max_examples=12)
@given(st.data(), strategies.rules(), breaks)
def test_networks(path, models, data, rules, breaks):
    with strategies.any_load():
        assert_breaks_change_nothing(data.draw(models), rules, breaks, path)


@pytest.mark.parametrize("name", automata_models.MODELS)
@settings(max_examples=2)
@given(st.integers(0, 1000), breaks)
def test_automata_and_continuous_state(path, name, seed, breaks):
    with strategies.any_load():
        rules = {"until": 30, "seed": seed, "records": True}
        assert_breaks_change_nothing(automata_models.MODELS[name](), rules, breaks, path)
