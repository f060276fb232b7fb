"""Brings the graph in an older checkpoint up to date.

Once a format has been released, any change to the name, the fields or the defaults of a saved type needs a function
at the end of `MIGRATIONS`, which also raises the format version. It edits the nodes in place and may append new ones.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

Node: TypeAlias = list[object]  # its kind, then its parts: JSON scalars, or `[n]` for node n

MIGRATIONS: list[Callable[[list[Node]], None]] = []  # the first leads from version 1 to 2


def current_version() -> int:
    return 1 + len(MIGRATIONS)


def migrate(nodes: list[Node], version: int) -> None:
    for migration in MIGRATIONS[version - 1 :]:
        migration(nodes)
