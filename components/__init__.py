"""The parts that every model is made of. Each can be used alone, and subclassed."""

from queuekit.components.breakdowns import Breakdowns
from queuekit.components.calendar import Calendar
from queuekit.components.clock import Clock
from queuekit.components.component import Component
from queuekit.components.distributions import (
    Constant,
    Distribution,
    Empirical,
    Erlang,
    Exponential,
    Gamma,
    HyperExponential,
    Lognormal,
    Triangular,
    Uniform,
    Weibull,
)
from queuekit.components.entity import Entity
from queuekit.components.event import Event
from queuekit.components.event_set import EventSet
from queuekit.components.level import Level
from queuekit.components.priority_queue import PriorityQueue
from queuekit.components.profile import RateProfile
from queuekit.components.queue import Queue
from queuekit.components.schedule import Schedule
from queuekit.components.server import Server
from queuekit.components.signals import Board, EventTrace, Observer, TimeSeries
from queuekit.components.sim_queue import SimQueue
from queuekit.components.source import Aging, Retry, Source, Trace
from queuekit.components.summary import Summary
from queuekit.components.tally import Tally
from queuekit.components.ticket import Ticket

__all__ = [
    "Aging",
    "Board",
    "Breakdowns",
    "Calendar",
    "Clock",
    "Component",
    "Constant",
    "Distribution",
    "Empirical",
    "Entity",
    "Erlang",
    "Event",
    "EventSet",
    "EventTrace",
    "Exponential",
    "Gamma",
    "HyperExponential",
    "Level",
    "Lognormal",
    "Observer",
    "PriorityQueue",
    "Queue",
    "RateProfile",
    "Retry",
    "Schedule",
    "Server",
    "SimQueue",
    "Source",
    "Summary",
    "Tally",
    "Ticket",
    "TimeSeries",
    "Trace",
    "Triangular",
    "Uniform",
    "Weibull",
]
