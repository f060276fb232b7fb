"""What a run raises and warns."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from queuekit.models.results.result import Result


class SimulationError(RuntimeError):
    """A run cannot go on: its clock is stuck, it is deadlocked, or it holds too many customers.

    Attributes:
        result: the figures up to that moment.
    """

    result: Result


_collector: ContextVar[list[str] | None] = ContextVar("collector", default=None)


@contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    """Gather what `warn` is given in this thread, in place of issuing it. `catch_warnings` is not thread-safe."""
    messages: list[str] = []
    token = _collector.set(messages)
    try:
        yield messages
    finally:
        _collector.reset(token)


def warn(message: str) -> None:
    """Warn at the user's line. How deep that lies depends on whether the frames between are compiled."""
    if (messages := _collector.get()) is not None:
        messages.append(message)
        return
    level, frame = 1, sys._getframe()
    while frame.f_back is not None and frame.f_globals.get("__name__", "").partition(".")[0] == "queuekit":
        level, frame = level + 1, frame.f_back
    warnings.warn(message, stacklevel=level)
