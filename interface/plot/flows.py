"""A model as places and the arrows between them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias, cast

from queuekit.models.engine.model import Model
from queuekit.models.engine.stage import Stage
from queuekit.models.network.composite import Composite
from queuekit.models.network.network import DelayStation
from queuekit.models.network.plan import Branch, Plan, Repeat, Set
from queuekit.models.network.routers import BySource, CheckedRoute, FunctionRouter, Router, destinations
from queuekit.models.network.steps import Attribute, Delay, Join, Release, Step, Take, Tell, Visit
from queuekit.models.views.group import Group
from queuekit.plot.wording import number
from queuekit.studies.phrases import counted


@dataclass(frozen=True)
class Place:
    shape: Literal["source", "station", "delay", "junction", "exit"]
    name: str
    detail: str = ""
    key: int = 0  # tells apart those that look alike


EXIT = Place("exit", "leave")
_ROUTERS = {"ShortestQueue": "shortest queue", "FewestInSystem": "fewest inside", "RoundRobin": "in turn"}

Tails: TypeAlias = list[tuple[Place, str]]
"""Where customers may be coming from, each with the words for its arrow."""


def head_count(stage: Stage) -> str:
    """Such as "3 servers" or "2 to 5 servers"."""
    teams = stage._settings.teams
    fixed = len(stage.servers) - sum(len(team.members) for team in teams)
    least, most = (fixed + sum(end(team.schedule.counts) for team in teams) for end in (min, max))
    if math.isinf(most):
        return "unlimited servers"
    return ("" if least == most else f"{least:,} to " if len(teams) == 1 else "up to ") + counted(int(most), "server")


def detail(station: Model) -> str:
    if isinstance(station, Stage):
        return head_count(station) + (f", {len(station.queues):,} queues" if len(station.queues) > 1 else "")
    if isinstance(station, DelayStation):
        return "delay"
    inner = getattr(station, "stations", None)
    return "" if inner is None else counted(len(inner), "station")


def _share(chance: float) -> str:
    return f"{number(100 * chance)}%"


def _joined(*words: str) -> str:
    return " ".join(filter(None, words))


class Flows:
    """A network inside another is one place, and so is a group that a view puts in place of its members.

    Attributes:
        places: all of them, sources first.
        arrows: the words on each, by its ends.
    """

    def __init__(self, model: Model) -> None:
        self.arrows: dict[tuple[Place, Place], list[str]] = {}
        self._named: dict[str, Place] = {}
        self._grouped: set[Place] = set()
        self._told: list[tuple[str | None, Tails]] = []
        self._sources: list[Place] = []
        if isinstance(model, Composite):
            self._of_network(model)
        else:
            stage = Place("station", type(model).__name__, detail(model))
            self._sources = [Place("source", inflow.name) for inflow in model._inflows()]
            self._join([(source, "") for source in self._sources], stage)
            self._join([(stage, "")], EXIT)
        ends = (place for pair in self.arrows for place in pair)
        self.places = list(dict.fromkeys([*self._sources, *self._named.values(), *ends]))

    def _join(self, tails: Tails, head: Place) -> Tails:
        for tail, words in tails:
            if tail != head or head not in self._grouped:
                known = self.arrows.setdefault((tail, head), [])
                known += [words] if words not in known else []
        return [(head, "")]

    def _of_network(self, model: Composite) -> None:
        network, inflows = model._network, model._inflows()
        shown: dict[str, Model] = getattr(model, "stations", {})
        for name, station in shown.items():
            place = Place("delay" if isinstance(station, DelayStation) else "station", name, detail(station))
            if not isinstance(station, Group):
                self._named[name] = place
            elif hidden := [leaf[0] for leaf in station._leaves if leaf[0] not in shown]:
                self._named |= dict.fromkeys(hidden, place)
                self._grouped.add(place)
        for name in network.routes:
            self._named.setdefault(name, Place("junction", name))
        entries = []
        for inflow in inflows:
            fixed = sum(count for _, source, count in network._population if source is inflow.source)
            self._sources.append(source := Place("source", inflow.name, f"always {fixed:,}" if fixed else ""))
            if inflow.path:
                self._join([(source, "")], self._place(inflow.path[0]))
                entries.append(inflow.path[0])
            else:
                self._told = []
                self._join(self._follow(cast(Step, inflow.source.plan), [(source, "")]), EXIT)
        # Those with plans take no routes, so a station with no route is a way out only if others can reach it.
        for name in dict.fromkeys([*(entries if inflows else [network.entry]), *network.routes]):
            self._route(name, network.routes.get(name), "")
        routed = {target for name, route in network.routes.items() for target in _targets(route, network.stations)}
        for name in (name for name in network.stations if name in routed and name not in network.routes):
            self._route(name, None, "")

    def _place(self, name: str) -> Place:
        return self._named.get(name) or self._named.get(name.partition("/")[0]) or Place("junction", name)

    def _route(self, name: str, route: CheckedRoute, words: str) -> None:
        def lead(target: Place, how: str = "") -> None:
            self._join([(self._place(name), _joined(words, how))], target)

        if isinstance(route, BySource):
            for kind, inner in route.routes.items():
                self._route(name, inner, _joined(words, kind))
            if {source.name for source in self._sources} - set(route.routes) or not self._sources:
                self._route(name, route.otherwise, _joined(words, "others"))
        elif isinstance(route, dict):
            for target, chance in route.items():
                if chance:
                    lead(self._place(target), _share(chance))
            if (rest := 1 - math.fsum(route.values())) > 1e-9:
                lead(EXIT, _share(rest))
        elif isinstance(route, Router):
            rule = (
                getattr(route.function, "__name__", "") if isinstance(route, FunctionRouter) else type(route).__name__
            )
            rule = _ROUTERS.get(rule, rule if rule.isidentifier() else "a function")
            if route.targets is None:
                lead(Place("junction", "anywhere", f"by {rule}", id(route)))
            for target in route.targets or ():
                lead(self._place(target), rule)
        else:
            lead(EXIT if route is None else self._place(route))

    def _follow(self, step: Step, tails: Tails) -> Tails:
        """Join up the places that `step` leads through, and say where it may end."""
        if isinstance(step, Visit | Take):
            at = step.station
            place = Place("junction", "anywhere", f"by {at.name}") if isinstance(at, Attribute) else self._place(at)
            return self._join(_saying(tails, "take") if isinstance(step, Take) else tails, place)
        if isinstance(step, Plan):
            for inner in step.steps:
                tails = self._follow(inner, tails)
        elif isinstance(step, Branch):
            yes, no = _sides(step.condition)
            tails = self._follow(step.then, _saying(tails, yes)) + self._follow(step.otherwise, _saying(tails, no))
        elif isinstance(step, Repeat):
            tails = self._repeat(step, tails)
        elif isinstance(step, Tell):
            aside = _saying(tails, "alongside")
            self._told.append((step.name, [end for end in self._follow(Plan(step.steps), aside) if end not in aside]))
        elif isinstance(step, Join):
            ends = [end for name, told in self._told if not step.names or name in step.names for end in told]
            tails = tails + _saying(ends, "join")
        elif isinstance(step, Delay):
            tails = self._join(tails, Place("delay", "delay", key=id(step)))
        elif not isinstance(step, Set | Release):
            tails = self._join(tails, Place("junction", type(step).__name__, key=id(step)))
        return _few(tails)

    def _repeat(self, step: Repeat, tails: Tails) -> Tails:
        if step.times == 0:
            return tails
        before = Place("junction", "", key=-id(step))
        ends = self._follow(step.steps, [(before, "")])
        inner = [end for end in ends if end[0] != before]
        again = f"{step.times:,} times in all" if isinstance(step.times, int) and step.until is None else "again"
        for pair in [pair for pair in self.arrows if pair[0] == before]:
            for words in self.arrows.pop(pair):
                self._join(_saying(tails, words), pair[1])
                self._join(_saying(inner, again) if step.times != 1 else [], pair[1])
        return inner + (tails if len(inner) < len(ends) else [])


def _targets(route: CheckedRoute, stations: dict[str, Model]) -> list[str]:
    names = destinations(route)
    return list(stations) if names is None else names


def _saying(tails: Tails, words: str) -> Tails:
    return [(place, ", then ".join(filter(None, [said, words]))) for place, said in tails]


def _few(tails: Tails) -> Tails:
    """One for each place. Several ways from the same place say nothing more than that it is one."""
    words: dict[Place, str] = {}
    for place, said in tails:
        words[place] = said if words.get(place, said) == said else ""
    return list(words.items())


def _sides(condition: object) -> tuple[str, str]:
    if isinstance(condition, float):
        return _share(condition), _share(1 - condition)
    name = condition.name if isinstance(condition, Attribute) else getattr(condition, "__name__", "")
    return (f"if {name}", "otherwise") if name.isidentifier() else ("if so", "otherwise")
