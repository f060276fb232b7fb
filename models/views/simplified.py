"""Views that trade accuracy for speed."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable, Mapping, Sequence
from typing import Unpack, cast

from queuekit.components import checks
from queuekit.components.distributions import Constant, Distribution, DistributionLike, as_distribution
from queuekit.components.server import Server
from queuekit.components.sim_queue import SimQueue
from queuekit.components.source import Source
from queuekit.components.state import copied
from queuekit.components.streams import Streams, draw_seed
from queuekit.models.engine.model import Model
from queuekit.models.engine.node import Node
from queuekit.models.engine.rules import RuleOptions, Rules
from queuekit.models.engine.world import World
from queuekit.models.network.composite import Path
from queuekit.models.network.floor import Floor
from queuekit.models.network.network import Network
from queuekit.models.network.steps import Step, Take
from queuekit.models.views.area import Area
from queuekit.models.views.bypass import Bypass
from queuekit.models.views.cluster import Among
from queuekit.models.views.deviation import Deviation
from queuekit.models.views.group import Group, groups_among
from queuekit.models.views.pilot import Passages, Pilot
from queuekit.models.views.view import View, refuse_cut, standing_in


class SimplifiedView(View):
    """Replaces each group by a delay, to run faster. Customers come out where their routes or plans would have led.

    Args:
        model: a network, or another view.
        groups: by the name that each is to have, a `Cluster` or the names of stations; or a `Relation`.
        only: the names of those groups to which the view applies; all by default.
        delay: the time that a passage through a group takes; one for all, or by group.
        pilot: for groups with no `delay`, the keywords of a run of the model that measures it, such as
            `{"until": 10_000, "warmup": 500}`. It is run now, and again whenever the model has changed.
    """

    _keeps_members = False

    def __init__(
        self,
        model: Network | View,
        groups: Mapping[str, Among],
        *,
        only: str | Iterable[str] | None = None,
        delay: DistributionLike | Mapping[str, DistributionLike] | None = None,
        pilot: RuleOptions | None = None,
    ) -> None:
        self.delay: Distribution | dict[str, Distribution] = {}
        if isinstance(delay, Mapping):
            self.delay = {name: as_distribution(f"the delay of {name!r}", given) for name, given in delay.items()}
        elif delay is not None:
            self.delay = as_distribution("delay", delay)
        self._pilot = None if pilot is None else Pilot(_pilot_options(pilot))
        super().__init__(model, groups, only=only)
        for name in self.delay if isinstance(self.delay, dict) else ():
            checks.choice("each group in delay", name, groups)
        self._rehearse()

    def deviation(self, **rules: Unpack[RuleOptions]) -> Deviation:
        """Run the model and the view with one seed, and report how far the end-to-end figures moved.

        The keywords are those of `simulate`. Two single runs also differ by chance, so make them long.
        """
        if rules.get("seed") is None:
            rules["seed"] = draw_seed()
        self._rehearse()
        began = time.process_time()
        full = self.model.simulate(**rules)
        between = time.process_time()
        simplified = self.simulate(**rules)
        taken = time.process_time() - between
        return Deviation(full, simplified, (between - began) / taken if taken else math.nan)

    def _rehearse(self) -> None:
        """Bring the pilot up to date, on a copy like the one that a run makes."""
        twin = copied(self)
        twin._network._settle()
        twin._network._separate()
        twin._passages([group for group in groups_among(twin.stations) if group._view is twin])

    def _passages(self, groups: list[Group]) -> dict[str, Passages]:
        passages: dict[str, Passages] = {}
        wanted: dict[str, list[str]] = {}
        for group in groups:
            delay = self.delay.get(group._name) if isinstance(self.delay, dict) else self.delay
            if delay is None:
                wanted[group._name] = _members(group)
            else:
                passages[group._name] = {(None, None): [delay, Constant(0), Constant(0)]}
        if not wanted:
            return passages
        if self._pilot is None:
            raise TypeError(f"{next(iter(wanted))!r} needs a delay; give delay=, or a pilot= run to measure it")
        return passages | self._pilot.measure(self.model, wanted)

    def _place(self, group: Group, stations: dict[str, Model]) -> dict[str, Model]:
        placed = standing_in(group, stations)
        for other in groups_among(placed):
            if other._view._keeps_members and other not in groups_among(group.stations):
                refuse_cut(other, group)
        network, members = self._network, _members(group)
        plans = [cast(Step, source.plan) for _, source in network._entering() if source.plan is not None]
        for step in (step for plan in plans for step in plan._all()):
            if isinstance(step, Take) and step.station in members:
                raise ValueError(f"a plan takes {step.station!r}, and a delay cannot be held; keep it out of the group")
        for name in members:
            if network.stations[name]._initial_kinds():
                raise ValueError(f"{name!r} starts with a waiting list, which a delay cannot; keep it out of groups")
        return placed

    def _stand_ins(self, groups: list[Group], world: World) -> dict[str, Model]:
        passages = self._passages(groups)
        return {
            name: _StandIn(name, group._name, passages[group._name]) for group in groups for name in _members(group)
        }

    def _fill(self, area: Area, floor: Floor) -> None:
        for node in area.lookouts:
            node.path = area.path  # so that the records name the group


def _members(group: Group) -> list[str]:
    """The network's own stations that it replaces."""
    return list(dict.fromkeys(leaf[0] for leaf in group._leaves))


def _pilot_options(given: object) -> RuleOptions:
    if not isinstance(given, Mapping):
        raise TypeError(f'pilot takes the keywords of a run, as in {{"until": 10_000}}, not {checks.show(given)}')
    checks.keywords("pilot", given, RuleOptions.__annotations__)
    options = cast(RuleOptions, dict(given))
    if options.get("seed") is None:
        options["seed"] = 0  # so that a seed of the view's is all that it takes to repeat a run
    Rules(**options)
    return options


class _StandIn(Model):
    """Takes one member's place in the copy that runs."""

    servers: Sequence[Server] = ()
    queues: Sequence[SimQueue] = ()

    def __init__(self, name: str, group: str, passages: Passages) -> None:
        self.name = name
        self.group = group
        self.passages = passages

    def _sources(self) -> list[tuple[Path, Source]]:
        return []

    def _open(self, world: World, streams: Streams) -> Node:
        fallback = self.passages.get((self.name, None)) or self.passages[None, None]
        by_kind = [self.passages.get((self.name, kind), fallback) for kind in world.kinds]
        return Bypass(self, world, streams, self.group, by_kind)
