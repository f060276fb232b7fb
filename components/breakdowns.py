"""How a server fails."""

from __future__ import annotations

from typing import Literal

from queuekit.components import checks
from queuekit.components.distributions import DistributionLike, as_distribution
from queuekit.components.spec import Spec


class Breakdowns(Spec):
    """A server works for an `uptime`, fails whether busy or not, and is back after a `repair`.

    Its customer returns to the head of the queue, later to "resume" or "restart" as `on_failure` says.
    """

    def __init__(
        self, *, uptime: DistributionLike, repair: DistributionLike, on_failure: Literal["resume", "restart"] = "resume"
    ) -> None:
        self.uptime = as_distribution("uptime", uptime)
        if self.uptime.mean == 0:
            raise ValueError("uptime is always 0, so the server would never work; give a time above 0")
        self.repair = as_distribution("repair", repair)
        self.on_failure = checks.choice("on_failure", on_failure, ("resume", "restart"))
