"""Takes one strand through its plan."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, cast

from queuekit.components import checks
from queuekit.components.distributions import Distribution
from queuekit.components.entity import BLOCKED, IN_SERVICE, SERVED, WAITING
from queuekit.components.errors import Stuck
from queuekit.components.event import DEPARTURE
from queuekit.components.state import Stateful
from queuekit.models.engine.events import Departure
from queuekit.models.engine.node import Node
from queuekit.models.engine.station import Station
from queuekit.models.network.deadlock import suspect_holds
from queuekit.models.network.journey import END, GO, RESUME, STAY, Strand
from queuekit.models.network.pause import Pause
from queuekit.models.network.soundness import check_holdable
from queuekit.models.network.stand_in import brief, debrief, stand_in
from queuekit.models.network.steps import Attribute, Delay, Join, Release, Step, Take, Tell, Visit, as_steps, value_for

if TYPE_CHECKING:
    from queuekit.models.network.gate import Gate
    from queuekit.models.network.network import Network

_MOST_STEPS_AT_ONCE = 1_000_000


class Walk(Stateful):
    """What is left of a plan is a stack of steps, and so is plain data that can be saved."""

    def __init__(self, strand: Strand, steps: Sequence[object], parent: Walk | None, name: str | None = None) -> None:
        self.strand = strand
        self.ahead = cast("list[Step]", list(reversed(steps)))
        self.parent = parent
        self.name = name
        self.told: list[Walk] = []  # those still going
        self.parked = False  # until one of them is done
        self.holds: list[Strand] = [] if parent is None else parent.holds  # the journey's, shared
        self.visit: Visit | None = None  # the one that it is setting out on
        self.known: dict[str, object] | None = None  # what a stand-in was told as its visit began

    def follow(self) -> None:
        """Take steps until one takes time, and leave the next move in the strand."""
        strand = self.strand
        self._debrief()
        for _ in range(_MOST_STEPS_AT_ONCE):
            if strand.journey.outcome != SERVED:
                self.ahead.clear()  # one part was lost or reneged, so the rest finish what they are at and stop
            if self.ahead:
                if self._take(self.ahead.pop()):
                    return
            elif self.told:
                self._park()
                return
            else:
                strand.move = END
                while self.parent is None and self.holds:
                    _give_back(self.holds.pop())
                return
        raise Stuck("the clock is stuck: a plan repeats steps that take no time; give the Repeat an end or a Delay")

    def _take(self, step: Step) -> bool:
        """Say whether the step stops the walk for now."""
        strand, floor = self.strand, self.strand.floor
        customer = strand.journey.customer
        if isinstance(step, Visit):
            strand.move, strand.target = GO, floor.leaf(customer, self._point(step.station))
            self.visit = step
            return True
        if isinstance(step, Delay):
            self._wake(self._time(floor, step.time, step._lasting))
            return True
        if isinstance(step, Take):
            name = cast(str, value_for(customer, step.station))
            check_holdable(name, floor.nodes[self._point(name)].model)
            taker = self._tell([Visit(name)], None)
            taker.strand.entity._holding = True
            self.ahead.append(_Await(taker))
        elif isinstance(step, Tell):
            self._tell(step.steps, step.name)
        elif isinstance(step, Join | _Await):
            if self._must_wait(step):
                self.ahead.append(step)
                self._park()
                return True
        elif isinstance(step, Release):
            self._release(floor.nodes[self._point(step.station)])
        elif (more := step.act(customer, cast("Network", floor.model))) is not None:
            self.ahead += reversed(as_steps(f"what {type(step).__name__}.act returns", more))
        return False

    def _point(self, station: object) -> int:
        floor = self.strand.floor
        name = value_for(self.strand.journey.customer, station)
        point = floor.points.get(name, -1) if isinstance(name, str) else -1
        if not 0 <= point < len(floor.nodes):
            raise ValueError(f"a plan goes to {name!r}, which is no station; {checks.suggest(name, floor.children())}")
        return point

    def _must_wait(self, step: Join | _Await) -> bool:
        if isinstance(step, _Await):
            return step.taker in self.told
        if not step.names:
            return bool(self.told)
        return any(walk.name in step.names and walk not in self._line() for walk in self._root()._all())

    def _time(self, node: Node, time: Distribution | Attribute, lasting: bool) -> float:
        customer = self.strand.journey.customer
        if isinstance(time, Attribute):
            return checks.number(f"the attribute {time.name!r}", value_for(customer, time))
        if time.variance == 0:
            return time.mean
        if lasting:
            return node.work_sampler(customer._kind, time).next()
        return checks.number(f"a draw from {time!r}", time.sample(self.strand.floor.rng(), 1)[0])

    def _wake(self, after: float) -> None:
        strand = self.strand
        strand.move, strand.rank = RESUME, DEPARTURE
        strand.floor.calendar._add(strand, strand.floor.clock.now + after)

    def _park(self) -> None:
        self.strand.move = STAY
        self.parked = True
        if all(walk.parked for walk in self._root()._all()):
            names = sorted(walk.name for walk in self._root()._all() if walk.name)
            raise Stuck(f"deadlock in a plan: the told steps {', '.join(map(repr, names))} wait to join each other")
        suspect_holds(self.strand)

    def _tell(self, steps: Sequence[Step], name: str | None) -> Walk:
        journey = self.strand.journey
        twin = stand_in(journey.customer)
        twin._strand = strand = Strand(self.strand.floor, journey, twin, None)
        strand.walk = walk = Walk(strand, steps, self, name)
        self.told.append(walk)
        walk._wake(0.0)
        return walk

    def _release(self, node: Node) -> None:
        for place in reversed(range(len(self.holds))):
            if self.holds[place].target is node:
                _give_back(self.holds.pop(place))
                return
        raise ValueError(f"a plan releases {'/'.join(node.path)!r} while holding no server there; Take one first")

    # What the floor tells it

    def enter(self, gate: Gate) -> None:
        """Begin the visit, with the step's own service time if it gave one."""
        strand, node, visit = self.strand, gate.node, cast(Visit, self.visit)
        entity, service = strand.entity, visit.service
        if entity is not strand.journey.customer:
            self.known = brief(entity, strand.journey.customer)
        if service is None:
            gate.give_work(strand)
        else:
            entity.work = self._time(node, service, visit._lasting)
            entity._service = service if isinstance(service, Distribution) and service.variance != 0 else None
        gate.adopt(entity, node.clock.now)
        if service is not None and isinstance(node, Pause):
            node.stay(entity, entity.work)
        else:
            node.enter(entity)

    def _debrief(self) -> None:
        if self.known is not None:
            debrief(self.strand.entity, self.strand.journey.customer, self.known)
            self.known = None

    def granted(self) -> None:
        journey = self.strand.journey
        journey.waited += self.strand.entity.wait
        journey.outside = False
        self.holds.append(self.strand)
        self._debrief()
        self.report_back()

    def report_back(self) -> None:
        parent = cast(Walk, self.parent)
        parent.told.remove(self)
        for walk in [parent] if self.name is None else self._root()._all():
            if walk.parked:
                walk.parked = False
                walk._wake(0.0)
        suspect_holds(parent.strand)

    # Questions

    def _line(self) -> list[Walk]:
        """Itself, the one that told it, and so on."""
        return [self] if self.parent is None else [self, *self.parent._line()]

    def _root(self) -> Walk:
        return self if self.parent is None else self.parent._root()

    def _all(self) -> Iterator[Walk]:
        yield self
        for walk in self.told:
            yield from walk._all()

    def under_way(self) -> bool:
        """Whether any part of the plan is being served or delayed."""
        return any(w.strand.move == RESUME or w.strand.entity._place in (IN_SERVICE, BLOCKED) for w in self._all())

    def stalled(self) -> list[Strand] | None:
        """The strands of the whole journey that are blocked or queue, or `None` if a part of it is getting on."""
        strands = []
        for walk in self._root()._all():
            entity = walk.strand.entity
            innermost = cast(Strand, entity._strand)
            if innermost.blocked or entity._place == WAITING:
                strands.append(innermost)
            elif not walk.parked:
                return None
        return strands


class _Await(Step):
    """The second half of `Take`."""

    def __init__(self, taker: Walk) -> None:
        self.taker = taker


def _give_back(hold: Strand) -> None:
    station, twin = cast(Station, hold.target), hold.entity
    twin._ending = departure = Departure(station, twin, station.servers[twin.server])
    station.calendar._add(departure, station.clock.now)
