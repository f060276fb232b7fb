"""Random networks, plans and views, and what must hold of any run of them.

Everything made here is plain data, with no lambdas, so it can be pickled and saved. As in `strategies`, the
`random_*` functions take a `Dice`, and Hypothesis strategies wrap them.
"""

import math
from collections import Counter

import numpy as np
from hypothesis import strategies as st
from strategies import OPTIONS, check_invariants, check_result, dice, option_lists, random_sources, random_station

import queuekit as qk


def random_network(dice, options=(), *, plans=False, cycles=True, closed=False):
    """Up to four stations s0, s1, ..., among them delays and inner networks, with some of these options.

    With `plans`, some sources follow one. Without `cycles`, nobody goes back to an earlier station, so nothing can
    deadlock. With `closed`, a fixed population circulates too, and a run needs `until=` alone.
    """
    sources = random_sources(dice, options)
    names = [f"s{number}" for number in range(dice.randint(1, 4))]
    kinds = [*sources, qk.Source(None, name="resident")] if closed else sources
    stations = {name: _random_node(dice, options, kinds, depth=0) for name in names}
    routes = _random_routes(dice, names, [source.name for source in kinds], cycles)
    arrivals = {}
    for number, source in enumerate(sources):
        if plans and (number == 0 or dice.random() < 0.7):
            source.plan = random_plan(dice, stations, cycles=cycles)
        arrivals.setdefault(dice.choice(names), []).append(source)
    when_full = dice.choice(["block", "block", "lose", {name: dice.choice(["block", "lose"]) for name in names}])
    population = None
    if closed:
        # A rest first, so that no cycle takes no time.
        stations["rest"], routes["rest"] = qk.Delay(dice.moment(1, 3)), names[0]
        population = {"rest": {kinds[-1]: dice.randint(1, 4)}}
    return qk.Network(
        stations=stations, arrivals=arrivals, routes=routes, population=population, entry=names[0], when_full=when_full
    )


def _random_node(dice, options, sources, depth):
    lot = dice.random()
    if lot < 0.12:
        return qk.Delay(dice.times(2))
    if lot < 0.27 and depth < 2:
        names = [f"t{number}" for number in range(dice.randint(1, 2))]
        return qk.Network(
            stations={name: _random_node(dice, options, sources, depth + 1) for name in names},
            routes=_random_routes(dice, names, [source.name for source in sources], cycles=False),
        )
    own = [option for option in options if dice.random() < 0.6]
    return qk.GeneralMServersNQueues(**random_station(dice, own + ["capacity"] * (dice.random() < 0.5), sources))


def _random_routes(dice, names, kinds, cycles):
    """Each station can lead to the next, so all are reached; and there is always a way out."""
    routes = {}
    for number, name in enumerate(names):
        ahead = names[number + 1 :]
        chances = {target: 0.6 / len(ahead) for target in ahead}
        if cycles and dice.random() < 0.5:
            routes[name] = chances | {dice.choice(names[: number + 1]): 0.3}
        elif ahead:
            by_source = qk.BySource({kinds[0]: ahead[0]}, otherwise=chances)
            routers = [qk.RoundRobin(ahead), qk.ShortestQueue(ahead), qk.FewestInSystem(ahead), by_source]
            routes[name] = dice.choice([ahead[0], ahead[0], chances, *routers])
    return routes


class Recheck(qk.Step):
    """A step of a user's: it sets an attribute, and makes up the steps that follow."""

    provides = ("rechecked",)

    def __init__(self, station):
        self.station = station

    def act(self, entity, network):
        entity.rechecked = True
        return [qk.Delay(qk.Empirical([0, 1, 2])), qk.Visit(self.station)] if entity.id % 2 else None


def random_plan(dice, stations, *, cycles=True):
    """A plan over these stations, given by name. Without `cycles`, who holds a server goes only onwards."""
    holdable = [name for name, station in stations.items() if _holdable(station)]
    names = list(stations)

    def steps(among, depth):
        return [part for _ in range(dice.randint(1, 3)) for part in step(among, depth)]

    def step(among, depth):
        name = dice.choice(among)
        simple = ["visit", "visit", "timed visit", "delay", "attribute", "own"]
        kind = dice.choice(simple + ["take", "take", "fork", "fork", "branch", "repeat", "plan"] * (depth < 2))
        onward = among if cycles else among[among.index(name) + 1 :]
        if kind == "take" and name in holdable and (cycles or depth == 0):
            inner = steps(onward, depth + 1) if onward else [qk.Delay(dice.times(2))]
            return [qk.Take(name), *inner, *([qk.Release(name)] if not cycles or dice.random() < 0.8 else [])]
        if kind == "fork":
            label = f"task {dice.randrange(10**6)}"
            told = [qk.Tell(steps(among, depth + 1), name=label), qk.Tell(steps(among, depth + 1))]
            return told + dice.choice([[], [qk.Join()], [qk.Join(label)]])
        if kind == "branch":
            return [qk.Branch(0.5, steps(among, depth + 1), steps(among, depth + 1))]
        if kind == "repeat":
            ending = dice.choice([{"times": dice.randint(0, 2)}, {"until": 0.7}])
            return [qk.Repeat(steps(among, depth + 1), **ending)]
        if kind == "plan":
            return [qk.Plan(steps(among, depth + 1))]
        if kind == "attribute":
            return [qk.Set("dose", qk.Empirical([1, 2])), qk.Visit(name, service=qk.Attribute("dose"))]
        if kind == "own":
            return [Recheck(name)]
        if kind == "delay":
            return [qk.Delay(dice.times(2))]
        return [qk.Visit(name, service=dice.times(2) if kind == "timed visit" else None)]

    if cycles:
        return qk.Plan(steps(names, 0))
    # A delay after each visit frees its server, so only what is held while going onwards can keep anyone waiting.
    plan = qk.Plan(steps(names, 0))
    for part in list(plan._all()):
        if isinstance(part, qk.Plan | qk.Tell):
            part.steps = [then for first in part.steps for then in (first, qk.Delay(0))]
    return _with_no_loose_ends(plan)


def _with_no_loose_ends(plan):
    """Told steps are joined before anything is taken, for they may go back to the station that is held."""
    plan.steps = [then for step in plan.steps for then in ([qk.Join(), step] if isinstance(step, qk.Take) else [step])]
    return plan


def _holdable(station):
    return isinstance(station, qk.Stage) and not station._settings.sharing and not station._settings.batch_service


def random_view(dice, network):
    """Up to three structural and behavioural views, one upon another. Its results are the network's."""
    view = network
    for level in range(dice.randint(1, 3)):
        if dice.random() < 0.5:
            names = dice.sample(list(view.stations), dice.randint(1, len(view.stations)))
            cluster = qk.Cluster(names, where=dice.choice([None, _is_crowded]))
            view = qk.StructuralView(view, {f"area {level}": cluster})
        else:
            free = [name for name in view.stations if not name.startswith("area")]
            view = qk.BehaviouralView(view, {f"centre {level}": dice.sample(free, dice.randint(1, len(free)))})
    return view


def _is_crowded(station):
    return station.in_system > 1


def networks(among=OPTIONS, *, plans=False, cycles=True):
    """Open networks. With `cycles` a run may end in a deadlock, which raises `SimulationError`."""
    return st.builds(random_network, dice, option_lists(among), plans=st.just(plans), cycles=st.just(cycles))


def plans(stations, *, cycles=True):
    """Plans over these stations, given by name."""
    return st.builds(random_plan, dice, st.just(stations), cycles=st.just(cycles))


def views(networks):
    return st.builds(random_view, dice, networks)


def check_network_invariants(run):
    """What holds between any two events of a run of a network or a view."""
    check_invariants(run)
    simulation = run._simulation
    root = simulation.root
    assert len(root.inside()) == simulation.world.inside
    assert root.ledger.queue_length.value == sum(station.stage.waiting for station in root.stations())
    for node in simulation.world.nodes:
        assert (
            len(node.inside()) == node.ledger.in_system.value >= node.ledger.queue_length.value * (not node.children())
        )
        assert node.ledger.queue_length.value >= 0


def check_network_result(result):
    """What holds of the result of a network or a view that kept records, and of everything inside it."""
    for station in result.stations.values():
        (check_network_result if station.stations or not station.servers else check_result)(station)
    journeys = result.journeys
    counts = Counter(journeys["outcome"].tolist())
    for outcome in ("served", "lost", "reneged", "waiting", "in_service"):
        assert getattr(result, outcome) == counts[outcome]
        assert sum(getattr(source, outcome) for source in result.sources.values()) == counts[outcome]
    assert result.arrived == len(journeys["id"])
    assert not (journeys["departure"] < journeys["arrival"]).any()
    assert math.isnan(result.utilization) or 0 <= result.utilization <= 1
    if result.warmup == 0 and result.end_time > 0:  # Little's law holds exactly on the path
        ends = np.where(np.isnan(journeys["departure"]), result.end_time, journeys["departure"])
        stayed = (ends - np.maximum(journeys["arrival"], 0)).sum()
        assert math.isclose(result.in_system.mean * result.end_time, stayed, abs_tol=1e-7)
