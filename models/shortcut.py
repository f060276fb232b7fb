"""The one-call form."""

from __future__ import annotations

from typing import Unpack, cast

from queuekit.components import checks
from queuekit.components.entity import E
from queuekit.models.engine.running import RunOptions
from queuekit.models.engine.settings import GeneralOptions
from queuekit.models.general_m_servers_n_queues import GeneralMServersNQueues
from queuekit.models.results.result import Result


class AllOptions(GeneralOptions[E], RunOptions, total=False):
    pass


def simulate(**options: Unpack[AllOptions[E]]) -> Result[GeneralMServersNQueues[E]]:
    """Build the general stage and run it, as in `simulate(servers=2, arrivals=..., service=..., until=480)`.

    It takes the keywords of both the stage and its `simulate`. `servers` and `queues` are 1 unless given.
    """
    checks.keywords("simulate", options, AllOptions.__annotations__)
    run = {name: value for name, value in options.items() if name in RunOptions.__annotations__}
    stage = {"servers": 1, "queues": 1} | {name: value for name, value in options.items() if name not in run}
    return GeneralMServersNQueues(**cast("GeneralOptions[E]", stage)).simulate(**cast(RunOptions, run))
