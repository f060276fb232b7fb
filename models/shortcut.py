"""The one-call form."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypedDict, Unpack, cast

from queuekit.components import checks
from queuekit.components.entity import E
from queuekit.models.engine.running import Engine, Ties
from queuekit.models.engine.settings import GeneralOptions
from queuekit.models.general_m_servers_n_queues import GeneralMServersNQueues
from queuekit.models.results.result import Result


class RunOptions(TypedDict, total=False):
    until: float | None
    customers: int | None
    drain: bool
    warmup: float
    seed: int | None
    records: bool
    period: float | None
    ties: Ties
    max_in_system: int
    observers: Sequence[object]
    engine: Engine
    progress: Callable[[float], object] | None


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
