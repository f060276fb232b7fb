"""Random stages with random combinations of all the options, and what must hold of any of them at any moment.

Everything drawn is plain data that pickles. `stages()` gives the keywords of `GeneralMServersNQueues`. For a network,
draw `sources()` once and `stations(those sources)` for each station.
"""

import math
import random
import warnings
from collections import Counter
from contextlib import contextmanager
from itertools import combinations

from hypothesis import strategies as st

import queuekit as qk
from queuekit.models.options.roster import Roster

SOURCE_OPTIONS = ("priority", "aging", "patience", "balk", "retry", "batch", "pinned", "profile", "trace")
STATION_OPTIONS = (
    *("own queues", "shared queues", "capacity", "discipline", "speed", "skills", "breakdowns", "schedule"),
    *("teams", "infinite", "preemption", "jockeying", "batch_service", "processor sharing", "time slices", "initial"),
    *("server_policy", "queue_policy", "next_queue_policy"),
)
OPTIONS = SOURCE_OPTIONS + STATION_OPTIONS

# The pairs that a stage refuses, with words from the reason that it gives.
REFUSED = {
    frozenset({"infinite", "own queues"}): "one-to-one needs as many queues",
    frozenset({"infinite", "jockeying"}): "one-to-one needs as many queues",
    frozenset({"jockeying", "shared queues"}): "jockeying needs a queue for each server",
    frozenset({"jockeying", "next_queue_policy"}): "next_queue_policy has no choice",
    frozenset({"own queues", "next_queue_policy"}): "next_queue_policy has no choice",
    frozenset({"batch_service", "preemption"}): "batch_service cannot go with preemption",
    frozenset({"batch_service", "processor sharing"}): "two ways to use one server",
    frozenset({"batch_service", "time slices"}): "two ways to use one server",
}
# These are two values of one argument, so cannot even be written together.
ALTERNATIVES = {frozenset({"own queues", "shared queues"}), frozenset({"processor sharing", "time slices"})}


class Dice(random.Random):
    """Half of all seeds give whole times, zeros among them, so that events keep falling on one instant."""

    def __init__(self, seed=0):
        super().__init__(seed)
        self.whole = self.random() < 0.5

    def moment(self, low, high):
        return self.randint(low, high) if self.whole else self.uniform(low, high)

    def times(self, mean, zero=True):
        if self.whole:
            return self.choice([mean, qk.Empirical(range(0 if zero else 1, 2 * mean + 1))])
        return self.choice([qk.Exponential(mean=mean), qk.Uniform(low=0, high=2 * mean), mean * self.uniform(0.8, 1.2)])

    def steps(self, values):
        """`[(time, value), ...]` from time 0, and a time after the last."""
        time, steps = 0, []
        for value in values:
            steps.append((time, value))
            time += self.moment(1, 6)
        return steps, time


def random_sources(dice, options):
    """Up to three sources named a, b and c. Each option is on the first, and on some of the others."""
    several = {"priority", "aging", "skills", "preemption"} & set(options)
    count = 2 if {"profile", "trace"} <= set(options) or {"batch", "trace"} <= set(options) else 1
    names = "abc"[: dice.randint(2 if several else count, 3)]
    sources = []
    for name in names:
        wanted = {option for option in options if name == "a" or dice.random() < 0.5}
        arrivals, given = dice.times(dice.randint(1, 2) * len(names)), {}
        if "profile" in wanted:
            rates, end = dice.steps([1.5, dice.choice([0, 0.3]), dice.choice([0, 0.5])])
            busyness = dice.choice([None, qk.Gamma(mean=1, shape=4)])
            arrivals = qk.RateProfile(rates, repeat=dice.choice([None, end]), busyness=busyness)
        if "trace" in options and name == names[-1]:
            arrivals = _random_trace(dice, options)
        elif "batch" in wanted:
            given["batch"] = dice.choice([2, qk.Empirical([1, 2, 4])])
        if "aging" in wanted:
            given["priority"] = qk.Aging(dice.steps([2, dice.randint(0, 3), dice.randint(-1, 1)])[0])
        elif "priority" in options or "preemption" in options:
            given["priority"] = dice.randint(0, 2) if name == "c" else "ba".index(name)
        if "patience" in wanted:
            given["patience"] = dice.times(dice.randint(1, 5))
        if "balk" in wanted:
            given["balk"] = dice.choice([1, 2, 0.4, _balk_at_long_lines])
        if "retry" in wanted:
            delay = dice.choice([0, dice.times(2)])
            given["retry"] = qk.Retry(delay=delay, attempts=dice.randint(1, 3), probability=dice.choice([1, 0.6]))
        if "pinned" in wanted:
            given["queue"] = 0
        given = {option: value for option, value in given.items() if getattr(arrivals, option, None) is None}
        sources.append(qk.Source(arrivals, name=name, **given))
    return sources


def _balk_at_long_lines(waiting):
    return waiting / (waiting + 2)


def _random_trace(dice, options):
    count = dice.randint(1, 15)
    columns = {}
    if "priority" in options and dice.random() < 0.7:
        columns["priority"] = [dice.randint(-1, 2) for _ in range(count)]
    if "patience" in options and dice.random() < 0.7:
        columns["patience"] = [dice.choice([math.inf, dice.moment(0, 5)]) for _ in range(count)]
    return qk.Trace(sorted(dice.moment(0, 25) for _ in range(count)), **columns)


def random_station(dice, options, sources):
    """The keywords of `GeneralMServersNQueues`, less `arrivals`. Every customer can be served sooner or later."""
    names = [source.name for source in sources]
    servers = _random_servers(dice, options, names)
    places = sum(_places(server) for server in servers)
    owned = bool({"own queues", "jockeying"} & set(options)) and "shared queues" not in options
    several = {"shared queues", "queue_policy", "next_queue_policy", "pinned"} & set(options)
    given = {
        "servers": servers,
        "correspondence": "one-to-one" if owned else "many-to-many",
        "service": dice.choice([dice.times(dice.randint(1, 4)), {name: dice.times(3) for name in names}]),
    }
    least = 1
    if "batch_service" in options:
        least = dice.randint(1, 3)
        most, timeout = dice.choice([least, least + 2, math.inf]), dice.choice([None, dice.moment(0, 4)])
        given["batch_service"] = qk.BatchService(least=least, most=most, timeout=timeout)
    disciplines = ["fifo", "lifo", "random", "shortest", _longest_first] if "discipline" in options else ["fifo"]
    given["queues"] = [
        qk.SimQueue(
            capacity=dice.randint(least - 1, 3) if "capacity" in options else None, discipline=dice.choice(disciplines)
        )
        for _ in range(places if owned else dice.randint(2, 3) if several else 1)
    ]
    order = dice.sample(range(len(given["queues"])), len(given["queues"]))
    choices = {
        "preemption": ["resume", "restart", "resample"],
        "jockeying": [True],
        "initial": [dice.randint(1, 4), {name: [-dice.moment(0, 6), -dice.moment(0, 2)] for name in names}],
        "server_policy": [qk.LongestIdle(), qk.Fastest()],
        "queue_policy": [qk.RandomQueue(), qk.BestOf(2)],
        "next_queue_policy": [qk.LongestWaiting(), qk.LongestQueue(), qk.FixedOrder(order)],
    }
    given |= {option: dice.choice(values) for option, values in choices.items() if option in options}
    if "processor sharing" in options:
        given["sharing"] = qk.ProcessorSharing(limit=dice.choice([1, 2, 3, math.inf]))
    elif "time slices" in options:
        given["sharing"] = qk.TimeSlices(dice.moment(1, 2))
    return given


def _longest_first(entity):
    return -entity.work


def _places(staff):
    return int(max([1, *filter(math.isfinite, staff.counts)])) if isinstance(staff, qk.Schedule) else 1


def _random_servers(dice, options, names):
    def server(first):
        given = {}
        if "speed" in options:
            given["speed"] = dice.choice([0.5, 1, 2] if dice.whole else [0.7, 1, 3])
        if "skills" in options and (first or dice.random() < 0.8):
            given["skills"] = dice.sample(names, len(names) if first else dice.randint(1, len(names)))
        if "breakdowns" in options and (first or dice.random() < 0.5):
            # Memoryless or long, so that someone who must restart gets through. A crowd sharing a server would not.
            uptime = qk.Empirical([1, 2, 3, 5, 40]) if dice.whole else qk.Exponential(mean=8)
            on_failure = dice.choice(["resume", "resume" if "processor sharing" in options else "restart"])
            given["breakdowns"] = qk.Breakdowns(uptime=uptime, repair=dice.times(2), on_failure=on_failure)
        return qk.Server(**given)

    def team(first):
        counts = [dice.randint(0, 3) for _ in range(dice.randint(1, 4))]
        if "infinite" in options and first:
            counts[dice.randrange(len(counts))] = math.inf
        shifts, end = dice.steps([*counts, max([1, *filter(math.isfinite, counts)])])
        on_shift_end = dice.choice(["finish", "resume", "restart"])
        repeat = None if on_shift_end == "restart" else dice.choice([None, end])
        return qk.Schedule(shifts, repeat=repeat, on_shift_end=on_shift_end, server=server(first))

    if "teams" in options:
        return [team(True), team(False), server(False)][: dice.randint(2, 3)]
    if "schedule" in options:
        return [team(True)]
    if "infinite" in options:
        return [qk.Schedule([(0, math.inf)], server=server(True))]
    return [server(number == 0) for number in range(dice.randint(2 if "jockeying" in options else 1, 3))]


def random_stage(dice, options):
    """All the keywords of `GeneralMServersNQueues`."""
    arrivals = random_sources(dice, options)
    return {"arrivals": arrivals} | random_station(dice, options, arrivals)


def random_rules(dice):
    """The keywords of `simulate` or `start`, for a run of a few dozen customers."""
    stop = dice.choice([{"until": 30}, {"until": 20, "drain": True}, {"customers": 25}, {"until": 30, "customers": 20}])
    return stop | {
        "seed": dice.randrange(1000),
        "records": True,
        "warmup": dice.choice([0, 0, dice.moment(1, 5)]),
        "period": dice.choice([None, None, 5]),
        "ties": dice.choice(["default", "default", "scheduled", "random"]),
    }


def compatible(options):
    """`options`, less any that cannot go with an earlier one."""
    kept = []
    for option in options:
        if not any({option, other} in ALTERNATIVES or frozenset({option, other}) in REFUSED for other in kept):
            kept.append(option)
    return kept


dice = st.builds(Dice, st.integers(0, 2**32))


def option_lists(among=OPTIONS):
    return st.lists(st.sampled_from(among), unique=True, max_size=12).map(compatible)


def sources(among=SOURCE_OPTIONS):
    """Lists of sources."""
    return st.builds(random_sources, dice, option_lists(among))


def stations(sources, among=STATION_OPTIONS):
    """The keywords, less `arrivals`, of a general stage that can serve these sources."""
    return st.builds(random_station, dice, option_lists(among), st.just(sources))


def stages(among=OPTIONS):
    """All the keywords of a general stage."""
    return st.builds(random_stage, dice, option_lists(among))


def rules():
    """The keywords of `simulate` or `start`."""
    return st.builds(random_rules, dice)


@contextmanager
def any_load():
    """Random models are often overloaded, or end within their warm-up."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the load |the run ended at ")
        yield


def event_by_event(run):
    """Take a paused run to its end, and yield after each event."""
    while run._simulation.proceed(most=1):
        yield


def check_invariants(run):
    """What holds between any two events of a run of a stage, or of a network of them."""
    for station in run._simulation.root.stations():
        _check_places(station)
        for server in station.servers:
            _check_server(station, server)
        _check_claims(station)
        _check_teams(station)


def _check_places(station):
    """Nobody vanishes, and nobody is in two places."""
    stage = station.stage
    inside = station.inside()
    assert len({id(entity) for entity in inside}) == len(inside) == stage.in_system
    assert sum(map(len, stage.queues)) == stage.waiting
    for queue in stage.queues:
        assert [entity.priority for entity in queue] == sorted(entity.priority for entity in queue)
        assert sum(not entity._admitted for entity in queue) <= queue.capacity
        for entity in queue:
            assert entity.queue == queue.number
            if math.isnan(entity.start) and not entity._tries:
                assert stage.now <= max(0, entity.arrival + entity.patience)


def _check_server(station, server):
    settings = station.stage._settings
    sharing, batch = settings.sharing, settings.batch_service
    assert len(server.entities) <= (batch.most if batch else getattr(sharing, "limit", 1))
    assert not (server.free and (server.broken or not server.on_duty))
    assert server.free or server.entities or server.broken or not server.on_duty
    *parts, busy, duty = server._totals()
    assert 0 <= busy <= duty and all(0 <= part <= duty for part in parts)
    for entity in server.entities:
        assert entity.server == server.number
        assert server.skills is None or entity.source in server.skills
        assert entity.arrival <= entity.start <= station.clock.now
        assert not (server.broken and station.interruptible(entity, server))


def _check_claims(station):
    """No server is free, or serves a worse priority under preemption, beside someone whom it should take."""
    stage, settings = station.stage, station.stage._settings
    for server in stage.servers:
        if server.broken or not server.on_duty:
            continue
        queues = [stage.queues[server.number]] if settings.owned else stage.queues
        claims = [e for queue in queues for e in queue if server.skills is None or e.source in server.skills]
        if not claims:
            continue
        if server.free:
            batch = settings.batch_service
            assert batch is not None and not server.entities, f"{server} stands beside {claims}"
            assert len(claims) < batch.least, f"{server} has a batch in {claims}"
            if batch.timeout is not None and not settings.jockeying:  # one who has just moved is about to start
                assert all(stage.now <= max(0, e.arrival + batch.timeout) or e._tries for e in claims)
        elif settings.preemption is not None:
            best = min(entity.priority for entity in claims)
            for entity in server.entities:
                assert entity.priority <= best or not station.interruptible(entity, server), f"{entity} blocks {claims}"


def _check_teams(station):
    """As many are on duty as the head count says, and none of them idles while another works overtime."""
    for roster in (part for part in station.parts if isinstance(part, Roster)):
        on_duty = [server for server in roster.team if server.on_duty]
        assert len(on_duty) == roster.count or (roster.count == math.inf and any(s.free for s in on_duty))
        if any(station.interruptible(e, s) for s in roster.team if not s.on_duty for e in s.entities):
            assert roster.schedule.on_shift_end == "finish"
            assert not any(server.free and not server.busy for server in on_duty)


def check_result(result):
    """What holds of the result of a stage, or of one station of a network, that kept records."""
    records = result.records
    counts = Counter(records["outcome"].tolist())
    for outcome in ("served", "lost", "reneged", "waiting", "in_service"):
        assert getattr(result, outcome) == counts[outcome]
        assert sum(getattr(source, outcome) for source in result.sources.values()) == counts[outcome]
    assert result.arrived == len(records["id"]) == sum(source.arrived for source in result.sources.values())
    assert sum(server.served for server in result.servers) == result.served
    for earlier, later in combinations(("arrival", "start", "departure"), 2):
        assert not (records[later] < records[earlier]).any()
    assert not (records["departure"] > result.end_time).any()
    periods = [] if result._simulation.marks is None else result.periods
    for part in (result, *result.servers, *periods):
        assert math.isnan(part.utilization) or 0 <= part.utilization <= 1
    if len(periods):
        assert sum(period.arrived for period in periods) == result.arrived
