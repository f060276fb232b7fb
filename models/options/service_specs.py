"""Ways for a server to work other than one customer at a time."""

from __future__ import annotations

import math

from queuekit.components import checks
from queuekit.components.spec import Spec


class BatchService(Spec):
    """A server takes up to `most` customers at once, and they leave together after the first one's service time.

    It waits for `least` of them, but once someone has waited `timeout` it takes whoever is there. It does the same
    when the run is being finished and nothing else is left to happen.
    """

    def __init__(self, *, least: int = 1, most: float | None = None, timeout: float | None = None) -> None:
        self.least = checks.count("least", least, least=1)
        if most is None and self.least == 1:
            raise TypeError("BatchService needs a size; give most= (math.inf for no limit), least= or both")
        self.most = checks.limit("most", self.least if most is None else most, least=self.least)
        self.timeout = None if timeout is None else checks.number("timeout", timeout)


class ProcessorSharing(Spec):
    """A server divides its speed evenly among its customers, up to `limit` of them; the rest wait.

    A newcomer goes to the server with the fewest.
    """

    def __init__(self, *, limit: float = math.inf) -> None:
        self.limit = checks.limit("limit", limit, least=1)


class TimeSlices(Spec):
    """Round robin: after `quantum` of service a customer goes to the back of the queue, if anyone is waiting."""

    def __init__(self, quantum: float) -> None:
        self.quantum = checks.number("quantum", quantum, positive=True)
