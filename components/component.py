"""Machinery that runs beside the queues, on the same calendar."""

from __future__ import annotations

from queuekit.components.state import Stateful


class Component(Stateful):
    """A part of a model that is not a station. Give it to a stage or network as `components=`."""
