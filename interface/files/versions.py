"""The version of the format, and how an older file is brought up to date.

Once a version has been released, a change to what one of its files means needs a function at the end of
`MIGRATIONS`, which also raises the version. It is given the whole tree, and returns that of the next version.
"""

from __future__ import annotations

from collections.abc import Callable

from queuekit.files.tree import Fault, Node
from queuekit.files.units import read_number

MIGRATIONS: list[Callable[[Node], Node]] = []  # the first leads from version 1 to 2


def up_to_date(root: Node) -> Node:
    current = 1 + len(MIGRATIONS)
    given = root.table().get("version")
    if given is None:
        raise Fault(
            root, f'the file has no format version; begin it with version = {current} (version="{current}" in XML)'
        )
    version = read_number(given.value) if isinstance(given.value, str) else given.value
    if isinstance(version, bool) or not isinstance(version, int | float) or version < 1 or version % 1:
        raise Fault(given, f"the format version is a whole number, such as {current}, not {given.shown()}")
    if version > current:
        raise Fault(
            given,
            f"the file has format version {given.shown()}, and this queuekit reads up to {current}; upgrade queuekit",
        )
    for migration in MIGRATIONS[int(version) - 1 :]:
        root = migration(root)
    return root
