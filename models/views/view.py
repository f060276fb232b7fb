"""Structural and behavioural views, and what all views have in common."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import ClassVar, cast

from queuekit.components import checks
from queuekit.components.source import Source
from queuekit.components.streams import Streams
from queuekit.models.engine.inflow import Inflow
from queuekit.models.engine.model import Model
from queuekit.models.engine.node import Node
from queuekit.models.engine.world import World
from queuekit.models.network.composite import Composite, Path
from queuekit.models.network.floor import Floor
from queuekit.models.network.network import Network
from queuekit.models.network.routers import CheckedRoute
from queuekit.models.network.steps import Step
from queuekit.models.views.area import Area
from queuekit.models.views.catalogue import Catalogue
from queuekit.models.views.cluster import Among, Cluster
from queuekit.models.views.group import Group, groups_among
from queuekit.models.views.rewriting import rewritten_plan, rewritten_route


class View(Composite):
    """A network at another level. It can be used wherever a model can, and shows every later change to its model.

    Args:
        model: a network, or another view.
        groups: by the name that each is to have, a `Cluster` or the names of stations; or a `Relation`.
        only: the names of those groups to which the view applies; all by default.

    Attributes:
        model: the model itself, not a copy.
    """

    _keeps_members: ClassVar[bool]

    def __init__(
        self, model: Network | View, groups: Mapping[str, Among], *, only: str | Iterable[str] | None = None
    ) -> None:
        if not isinstance(model, Composite):
            raise TypeError(f"a view is of a Network or another view, not {checks.show(model)}")
        if not isinstance(groups, Mapping):
            raise TypeError(f"groups takes {{name: cluster}} or a Relation, not {checks.show(groups)}")
        self.model = model
        self.groups = groups
        self.only = None if only is None else checks.names("only", only)
        self._in_the_run: dict[str, Model] | None = None
        self._arrange()

    @property
    def stations(self) -> Mapping[str, Model]:
        """The stations at this level, by name. A group has its members as `stations`."""
        return self._arrange() if self._in_the_run is None else self._in_the_run

    @property
    def routes(self) -> Mapping[str, CheckedRoute]:
        """The routes at this level: a station that a group stands in for is reached as `"group/station"`."""
        names = _names_within(self.stations)
        return {names.get(name, name): rewritten_route(route, names) for name, route in self._network.routes.items()}

    @property
    def plans(self) -> Mapping[str, Step]:
        """The plans at this level by source, with stations named as in `routes`."""
        names = _names_within(self.stations)
        return {
            inflow.name: rewritten_plan(cast(Step, inflow.source.plan), names)
            for inflow in self._inflows()
            if inflow.source.plan is not None and not inflow.path
        }

    @property
    def _network(self) -> Network:
        return self.model._network

    def _arrange(self) -> dict[str, Model]:
        self._network._settle()
        stations = dict(self.model.stations)
        catalogue = Catalogue(self.model, {group._name: group for group in groups_among(stations)})
        names = self.groups if self.only is None else [checks.choice("only", name, self.groups) for name in self.only]
        for name in dict.fromkeys(names):
            checks.text("each group's name", name)
            if any(name in taken for taken in (catalogue.groups, self._network.stations, self._network.routes)):
                raise ValueError(f"the model has a {name!r} already; give the group another name")
            stations = self._place(Group(self, name, Cluster(self.groups[name]), catalogue), stations)
        return stations

    def _place(self, group: Group, stations: dict[str, Model]) -> dict[str, Model]:
        """`stations`, with `group` among them."""
        raise NotImplementedError

    def _stand_ins(self, groups: list[Group], world: World) -> dict[str, Model]:
        """What is to run in place of the members of these groups of its own."""
        return {}

    def _fill(self, area: Area, floor: Floor) -> None:
        """Give one of its own groups the members that a result shows inside it."""
        raise NotImplementedError

    # As a model

    def _sources(self) -> list[tuple[Path, Source]]:
        return self._network._sources()

    def _inflows(self) -> list[Inflow]:
        return self._network._inflows()

    def _initial_kinds(self) -> list[str]:
        return self._network._initial_kinds()

    def _never_empties(self) -> bool:
        return self._network._never_empties()

    def _check(self, inflows: list[Inflow]) -> None:
        self._network._check(inflows)

    def _open(self, world: World, streams: Streams) -> Node:
        network = self._network
        network._separate()
        stations = self._arrange()
        groups = _reported(stations)
        stand_ins: dict[str, Model] = {}
        for view in dict.fromkeys(group._view for group in groups):
            stand_ins |= view._stand_ins([group for group in groups if group._view is view], world)
        network.stations.update(stand_ins)
        self._node = floor = cast(Floor, network._open(world, streams))
        for group in groups:
            area = Area(group, floor)
            for leaf in group._leaves:
                area.watch(node_at(floor, leaf), leaf)
            group._view._fill(area, floor)
        floor.viewed = {name: station._running() for name, station in stations.items()}
        self._in_the_run = stations
        return floor

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.model!r}, {checks.show(list(self.only or self.groups))})"


def node_at(floor: Floor, leaf: Path) -> Node:
    """The station at this path, or whatever runs in place of the network around it."""
    node: Node = floor
    for name in leaf:
        if isinstance(node, Floor):
            node = node.nodes[node.points[name]]
    return node


def _reported(stations: Mapping[str, Model]) -> list[Group]:
    """The groups that a run keeps books for, inner ones first: all but those inside a simplified one."""
    groups: list[Group] = []
    for group in stations.values():
        if isinstance(group, Group):
            groups += _reported(group._hidden or {}) if isinstance(group._view, BehaviouralView) else []
            groups.append(group)
    return groups


def _names_within(stations: Mapping[str, Model]) -> dict[str, str]:
    """For each station of the network, its name at this level."""
    names: dict[str, str] = {}
    for name, station in stations.items():
        if isinstance(station, Group):
            names |= {own: f"{name}/{path}" for own, path in _names_within(station._hidden or {}).items()}
        else:
            names[name] = name
    return names


class StructuralView(View):
    """Reports each group as one more station, beside its members. The run is the model's own.

    Groups may overlap, reach into inner networks, and change their members in a run. The arguments are those of `View`.
    """

    _keeps_members = True

    def _place(self, group: Group, stations: dict[str, Model]) -> dict[str, Model]:
        for other in groups_among(stations):
            if not other._view._keeps_members and not isinstance(other._view, BehaviouralView):
                refuse_cut(group, other)
        return stations | {group._name: group}

    def _fill(self, area: Area, floor: Floor) -> None:
        area.members = {"/".join(node.path): node for node in area.lookouts}


class BehaviouralView(View):
    """Each group stands in for its members: routes and plans go through it, and results show them inside it.

    The figures are the model's own for the same seed. Members are picked as a run begins, and no two groups share one.
    The arguments are those of `View`.
    """

    _keeps_members = False

    def _place(self, group: Group, stations: dict[str, Model]) -> dict[str, Model]:
        return standing_in(group, stations)

    def _fill(self, area: Area, floor: Floor) -> None:
        area.members = {name: station._running() for name, station in area.group.stations.items()}


def standing_in(group: Group, stations: dict[str, Model]) -> dict[str, Model]:
    """`stations`, with `group` in place of its members."""
    placed: dict[str, Model] = {}
    group._hidden = {}
    touched = {leaf[0] for leaf in group._leaves}
    for name, station in stations.items():
        if isinstance(station, Group):
            leaves = list(station._leaves)
        else:
            leaves = [leaf for leaf in group._catalogue.leaves if leaf[0] == name] if name in touched else []
        shared = [leaf for leaf in leaves if leaf in group._leaves]
        if shared and isinstance(station, Group) and station._view is group._view:
            raise ValueError(f"{name!r} and {group._name!r} both pick {'/'.join(shared[0])!r}; leave it out of one")
        if shared and len(shared) == len(leaves):
            group._hidden[name] = station
            placed[group._name] = group
        elif shared and not (isinstance(station, Group) and station._view._keeps_members):
            raise ValueError(
                f"{group._name!r} picks {'/'.join(shared[0])!r} but not the rest of {name!r}; "
                f"pick all of {name!r}, or make the view beneath it"
            )
        else:
            placed[name] = station
    return placed


def refuse_cut(reported: Group, simplified: Group) -> None:
    inside = [leaf in reported._leaves for leaf in simplified._leaves]
    if any(inside) and not all(inside):
        raise ValueError(
            f"{reported._name!r} picks part of {simplified._name!r}, which is one delay; pick all of it or none"
        )
