"""The five stages, from one server and one queue to m servers and n queues, and what is built from them."""

from queuekit.models.correspondence import Correspondence
from queuekit.models.engine.events import Arrival, Departure
from queuekit.models.engine.model import Model
from queuekit.models.engine.stage import Stage
from queuekit.models.errors import SimulationError
from queuekit.models.general_m_servers_n_queues import GeneralMServersNQueues
from queuekit.models.m_servers_m_queues import MServersMQueues
from queuekit.models.m_servers_n_queues import MServersNQueues
from queuekit.models.m_servers_one_queue import MServersOneQueue
from queuekit.models.network.network import Network
from queuekit.models.network.plan import Branch, Plan, Repeat, Set
from queuekit.models.network.routers import BySource, FewestInSystem, RoundRobin, Router, ShortestQueue
from queuekit.models.network.steps import Attribute, Delay, Join, Release, Step, Take, Tell, Visit
from queuekit.models.one_server_one_queue import OneServerOneQueue
from queuekit.models.options.policies import (
    BestOf,
    Fastest,
    FixedOrder,
    LongestIdle,
    LongestQueue,
    LongestWaiting,
    NextQueuePolicy,
    QueuePolicy,
    RandomQueue,
    ServerPolicy,
)
from queuekit.models.options.service_specs import BatchService, ProcessorSharing, TimeSlices
from queuekit.models.results.result import Result
from queuekit.models.runs.run import Run, load_run
from queuekit.models.runs.ties import check_ties
from queuekit.models.shortcut import simulate
from queuekit.models.views.cluster import Cluster
from queuekit.models.views.relation import Relation
from queuekit.models.views.simplified import SimplifiedView
from queuekit.models.views.view import BehaviouralView, StructuralView, View

STAGES = (OneServerOneQueue, MServersOneQueue, MServersMQueues, MServersNQueues, GeneralMServersNQueues)
"""The five stages, each a subclass of the one before."""

__all__ = [
    "STAGES",
    "Arrival",
    "Attribute",
    "BatchService",
    "BehaviouralView",
    "BestOf",
    "Branch",
    "BySource",
    "Cluster",
    "Correspondence",
    "Delay",
    "Departure",
    "Fastest",
    "FewestInSystem",
    "FixedOrder",
    "GeneralMServersNQueues",
    "Join",
    "LongestIdle",
    "LongestQueue",
    "LongestWaiting",
    "MServersMQueues",
    "MServersNQueues",
    "MServersOneQueue",
    "Model",
    "Network",
    "NextQueuePolicy",
    "OneServerOneQueue",
    "Plan",
    "ProcessorSharing",
    "QueuePolicy",
    "RandomQueue",
    "Relation",
    "Release",
    "Repeat",
    "Result",
    "RoundRobin",
    "Router",
    "Run",
    "ServerPolicy",
    "Set",
    "ShortestQueue",
    "SimplifiedView",
    "SimulationError",
    "Stage",
    "Step",
    "StructuralView",
    "Take",
    "Tell",
    "TimeSlices",
    "View",
    "Visit",
    "check_ties",
    "load_run",
    "simulate",
]
