"""Gives a station the parts that its options call for, and no others."""

from __future__ import annotations

from queuekit.components import checks
from queuekit.components.schedule import Schedule
from queuekit.components.source import Aging
from queuekit.models.engine.station import Station
from queuekit.models.options.aging import AgingPriorities
from queuekit.models.options.balking import Balking
from queuekit.models.options.batching import Batching
from queuekit.models.options.failures import Failures
from queuekit.models.options.jockeying import Jockeying
from queuekit.models.options.preemption import Preemption
from queuekit.models.options.reneging import Reneging
from queuekit.models.options.retrials import Retrials
from queuekit.models.options.roster import Roster
from queuekit.models.options.service_specs import ProcessorSharing
from queuekit.models.options.sharing import Sharing
from queuekit.models.options.slicing import Slicing
from queuekit.models.options.waiting_list import WaitingList


def attach_options(station: Station) -> None:
    settings, sources, parts = station.stage._settings, station.world.sources, station.parts
    if any(source.retry is not None for source in sources):
        parts.append(Retrials(station))
    if any(source.balk is not None for source in sources):
        parts.append(Balking(station))
    if any(isinstance(source.priority, Aging) for source in sources):
        parts.append(AgingPriorities(station))
    if any(server.breakdowns is not None for server in station.servers):
        parts.append(Failures(station))
    if settings.preemption is not None:
        parts.append(Preemption(station, settings.preemption))
    if settings.jockeying:
        parts.append(Jockeying(station))
    if settings.batch_service is not None:
        station.service = Batching(station, settings.batch_service)
        parts.append(station.service)
    elif isinstance(settings.sharing, ProcessorSharing):
        station.service = Sharing(station, settings.sharing.limit)
    elif settings.sharing is not None:
        station.service = Slicing(station, settings.sharing.quantum)
    for number, team in enumerate(settings.teams):
        parts.append(Roster(station, number, team.schedule, team.members))
    if settings.initial is not None:
        parts.append(WaitingList(station, settings.initial))


def attach_reneging(station: Station) -> None:
    # It stands before retrials: it must hear that someone is leaving before they are kept.
    station.parts.insert(0, Reneging(station))


def roster_of(station: Station, team: object) -> Roster:
    """A team's roster. Servers that had no schedule get one that stands still."""
    rosters = [part for part in station.parts if isinstance(part, Roster)]
    if not rosters:
        count = len(station.servers)
        schedule = Schedule([(0, count)], server=station.stage._settings.pattern)
        rosters.append(Roster(station, 0, schedule, list(range(count))))
        station.parts.append(rosters[0])
    return rosters[checks.count("team", team, most=len(rosters) - 1)]
