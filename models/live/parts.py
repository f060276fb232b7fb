"""The parts that a station is given for its components and observers."""

from __future__ import annotations

import math
from typing import final

from mypy_extensions import i64

from queuekit.components.entity import Entity
from queuekit.components.server import Server
from queuekit.models.engine.events import Departure
from queuekit.models.engine.part import Part
from queuekit.models.engine.service import Service
from queuekit.models.live.open_ended import OpenEnded
from queuekit.models.live.station_signals import Arrived, Interrupted, Left, Queued, Started
from queuekit.models.live.voice import Voice


@final
class Herald(Part):
    """Only a station that someone listens to has one."""

    def __init__(self, voice: Voice) -> None:
        super().__init__(voice.station)
        self.voice = voice

    def arriving(self, entity: Entity) -> None:
        self.voice.post_customers()
        self.voice.say(Arrived, entity)

    def queued(self, entity: Entity) -> None:
        self.voice.post_customers()
        self.voice.say(Queued, entity)

    def dequeued(self, entity: Entity) -> None:
        self.voice.post_customers()

    def started(self, entity: Entity, server: Server) -> None:
        self.voice.say(Started, entity)

    def interrupted(self, entity: Entity, server: Server) -> None:
        self.voice.say(Interrupted, entity)

    def left(self, entity: Entity, outcome: i64) -> None:
        self.voice.post_customers()
        self.voice.say(Left, entity)

    def changed(self, server: Server) -> None:
        self.voice.post_server(server)


@final
class OpenService(Service):
    """The departure of an `OpenEnded` service is made, and left for `Stage.end_service` to book."""

    def begin(self, entity: Entity, server: Server, time: float) -> None:
        if isinstance(entity._service, OpenEnded):
            departure = Departure(self.station, entity, server)
            departure.time = math.inf
            entity._ending = departure
        else:
            super().begin(entity, server, time)
