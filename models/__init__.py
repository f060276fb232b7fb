"""The five stages, from one server and one queue to m servers and n queues, and what is built from them."""

from queuekit.models.correspondence import Correspondence
from queuekit.models.engine.events import Arrival, Departure
from queuekit.models.engine.model import Model
from queuekit.models.engine.run import Run
from queuekit.models.engine.stage import Stage
from queuekit.models.errors import SimulationError
from queuekit.models.general_m_servers_n_queues import GeneralMServersNQueues
from queuekit.models.m_servers_m_queues import MServersMQueues
from queuekit.models.m_servers_n_queues import MServersNQueues
from queuekit.models.m_servers_one_queue import MServersOneQueue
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
from queuekit.models.shortcut import simulate

STAGES = (OneServerOneQueue, MServersOneQueue, MServersMQueues, MServersNQueues, GeneralMServersNQueues)
"""The five stages, each a subclass of the one before."""

__all__ = [
    "STAGES",
    "Arrival",
    "BatchService",
    "BestOf",
    "Correspondence",
    "Departure",
    "Fastest",
    "FixedOrder",
    "GeneralMServersNQueues",
    "LongestIdle",
    "LongestQueue",
    "LongestWaiting",
    "MServersMQueues",
    "MServersNQueues",
    "MServersOneQueue",
    "Model",
    "NextQueuePolicy",
    "OneServerOneQueue",
    "ProcessorSharing",
    "QueuePolicy",
    "RandomQueue",
    "Result",
    "Run",
    "ServerPolicy",
    "SimulationError",
    "Stage",
    "TimeSlices",
    "simulate",
]
