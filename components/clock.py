"""Simulated time."""

from __future__ import annotations

from typing import final

from queuekit.components.state import Stateful


@final
class Clock(Stateful):
    """The time that components read. A calendar moves its clock; without one, set `now` yourself."""

    def __init__(self) -> None:
        self.now = 0.0

    def __repr__(self) -> str:
        return f"Clock(now={self.now:g})"
