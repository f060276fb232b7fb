"""A copy of a model, wired up to run, and the loop that takes it forward."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Generic

from queuekit.components.calendar import CHUNK, Calendar
from queuekit.components.errors import Stuck
from queuekit.components.source import Trace
from queuekit.components.state import Stateful, copied
from queuekit.components.streams import Streams
from queuekit.models.engine.choice import choose_event_set
from queuekit.models.engine.period_marks import PeriodMarks
from queuekit.models.engine.rules import Rules
from queuekit.models.engine.running import M_co
from queuekit.models.engine.world import World
from queuekit.models.live.wiring import wire

_PATIENCE = 1_000_000  # events without headway before a run is called stuck


class Simulation(Stateful, Generic[M_co]):
    def __init__(self, model: M_co, rules: Rules, *, steered: bool = False, shuffle: int = 0) -> None:
        """A `steered` run may be changed by hand. Each `shuffle` orders random ties afresh, for the same customers."""
        if model._node is not None:
            raise ValueError("this copy of the model has run already; simulate the model that it came from")
        self.rules = rules
        self.model = copied(model)
        inflows = self.model._inflows()
        if not inflows:
            raise TypeError("nobody comes to this model; give it arrivals=, or make it a station of a Network")
        self.model._check(inflows)
        if self.model._never_empties() and (rules.drain or rules.customers is not None):
            raise ValueError("a fixed population is never finished; stop the run with until= alone")
        events, _ = choose_event_set(self.model, rules, steered)
        self.calendar = Calendar(ties=rules.ties, seed=rules.seed + shuffle, event_set=events)
        self.world = World(rules, inflows, self.calendar, Streams(rules.seed))
        self.root = self.model._open(self.world, self.world.streams)
        self.world.connect(self.root)
        self.marks = None if rules.period is None else PeriodMarks(self.world, rules.period)
        self.engine = "objects"
        self.ended = False
        self.fired = 0
        self._endless = False
        # Events since the clock moved or a source sent someone, and since anyone came or left.
        self._at_one_instant = 0
        self._without_turnover = 0

    @property
    def now(self) -> float:
        return self.calendar.clock.now

    @property
    def endless(self) -> bool:
        """Whether the model would go on for ever if the rules did not stop it."""
        sources = self.world.sources
        # A source with no arrivals of its own is there for components to summon.
        summoned = any(source.arrivals is None for source in sources) and any(
            node.model is not None and node.model.components for node in self.world.nodes
        )
        return summoned or self.model._never_empties() or any(source.endless for source in sources)

    def refuse_endless(self) -> None:
        if self.rules.until is None and self.rules.customers is None and self.endless:
            names = [repr(inflow.name) for inflow in self.world.inflows if inflow.source.endless]
            who = f"the source {names[0]} is endless" if names else "this model never empties"
            raise ValueError(f"{who}; say when to stop with until= or customers=")

    def begin(self, observers: Sequence[object] = ()) -> None:
        self._endless = self.endless
        wire(self.world, observers)
        if self.marks is not None:
            self.marks.begin()
        self.world.begin()

    def proceed(self, pause: float = math.inf, most: int = CHUNK) -> bool:
        """Fire at most `most` events before `pause`. Say whether there are more to fire before it."""
        until = math.inf if self.rules.until is None else self.rules.until
        # A run that was given only `until` goes on to it even if everyone has left; one with `customers` does not.
        timed = self.now < until and (until < math.inf or self._endless) and self.world.came < self.world.to_come
        if not timed and not self.rules.finishes_everyone and self.now >= until:
            return self._end()
        horizon = pause if self.rules.drain and not timed else min(pause, until)
        before = self.now, self.world.came, self.world.inside
        if timed or self.calendar._moving:
            fired = self.calendar._fire(horizon, most, not timed or self.rules.customers is not None)
            if not fired and timed and not self.calendar._moving:
                fired = self.calendar._fire(horizon, 1, False)
        elif self.world.inside == 0:
            return self._end()
        else:
            fired = self._unstick(horizon)
        self.fired += fired
        self._watch(fired, before, timed)
        if self.calendar._halted:  # which only cuts a stretch short; whoever asked knows whether to go on
            self.calendar._halted = False
            return True
        if fired:
            return True
        # Nothing is left that could bring anyone. A pause must not then move the end of a run that has one.
        if horizon == math.inf or (until == math.inf and self.rules.customers is not None and not len(self.calendar)):
            self._endless = False
            return True
        self.calendar.clock.now = horizon
        return horizon < pause or (horizon == until and not self.rules.drain and self._end())

    def check_room(self) -> None:
        if self.world.inside > self.world.most_inside:
            raise Stuck(
                f"more than {self.world.most_inside:,} customers are inside at time {self.now:g}: "
                "they come faster than they are served; add servers, or raise max_in_system"
            )

    def check(self) -> None:
        for node in self.world.nodes:
            node.check()

    def share_done(self) -> float:
        rules, world = self.rules, self.world
        traces = [inflow.source.arrivals for inflow in world.inflows if isinstance(inflow.source.arrivals, Trace)]
        expected = rules.customers or (sum(map(len, traces)) if rules.until is None else 0)
        return min(1.0, max(self.now / (rules.until or math.inf), int(world.came) / (expected or math.inf)))

    def _end(self) -> bool:
        self.check()
        self.ended = True
        return False

    def _unstick(self, horizon: float) -> int:
        """Customers remain and none is moving: start a short batch, or wait for a shift or a repair."""
        if any(node.unstick() for node in self.world.nodes):
            return 1
        if not len(self.calendar) or (self.marks is not None and len(self.calendar) == 1):
            raise self._stranded()
        return self.calendar._fire(horizon, 1, False)

    def _stranded(self) -> Stuck:
        self.check()
        places = [" / ".join(node.path) for node in self.root.stations() if node.ledger.queue_length.value]
        where = f" at {', '.join(map(repr, places))}" if any(places) else ""
        who = f"{self.world.inside:,} customer{'' if self.world.inside == 1 else 's'}{where}"
        if any(not server.on_duty for station in self.root.stations() for server in station.servers):
            mend = "keep a server on duty at the end of the schedule"
        else:
            mend = "see that no hook returns None by mistake and that every route leads out"
        return Stuck(
            f"{who} can never be finished: no server will take them, or they go round for ever; "
            f"{mend}, or stop the run with until= alone"
        )

    def _watch(self, fired: int, before: tuple[float, int, int], timed: bool) -> None:
        self.check_room()
        now, came, inside = before
        headway = self.world.came != came or self.world.inside < inside
        self._at_one_instant = 0 if headway or self.now != now else self._at_one_instant + fired
        if self._at_one_instant > _PATIENCE + 10 * inside:
            raise Stuck(
                f"the clock is stuck at {now:g}: {self._at_one_instant:,} events have taken no time; "
                "give retries, loops and your own events a delay above 0"
            )
        if headway or timed or (self.rules.until is None and any(feed.pending for feed in self.world.feeds)):
            self._without_turnover = 0
        else:
            # Events that move nobody are fired one at a time, and are less likely to lead anywhere.
            self._without_turnover += fired if self.calendar._moving else 50 * fired
            if self._without_turnover > 10 * _PATIENCE + 100 * inside:
                raise self._stranded()
