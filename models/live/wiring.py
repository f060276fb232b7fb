"""Connects a model's components, and a run's observers, once its stations are in place."""

from __future__ import annotations

from collections.abc import Sequence

from queuekit.models.engine.world import World


def wire(world: World, observers: Sequence[object]) -> None:
    """Called once, just before the run begins."""
