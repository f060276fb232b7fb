"""Saves a run and loads it."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable

from queuekit.components.files import write_atomically
from queuekit.components.tables import cell
from queuekit.components.version import VERSION
from queuekit.models.checkpoints import container, migrations
from queuekit.models.checkpoints.names import Catalogue, as_allowed
from queuekit.models.checkpoints.reader import NotAllowed, Reader
from queuekit.models.checkpoints.writer import Writer
from queuekit.models.engine.model import Model
from queuekit.models.engine.simulation import Simulation
from queuekit.models.errors import warn


def save(simulation: Simulation, path: str | os.PathLike[str], allow: Iterable[object]) -> None:
    allowed = as_allowed(allow)
    graph = Writer(simulation)
    if graph.unsavable:
        found = "".join(f"\n  at {where}: {what}" for what, where in graph.unsavable.items())
        raise TypeError(f"this run holds what cannot be saved, so nothing was written:{found}")
    text = json.dumps({"queuekit": VERSION, "nodes": graph.nodes}, separators=(",", ":"), allow_nan=False)
    contents = container.Contents(migrations.current_version(), text.encode(), bytes(graph.arrays))
    write_atomically(path, container.pack(contents))
    if any(named not in allowed for named in graph.opt_ins):
        listed = ", ".join(named.__name__ for named in graph.opt_ins)
        found = "".join(f"\n  {named.__name__} is at {where}" for named, where in graph.opt_ins.items())
        warn(f"{path} is saved, and load_run will need allow=[{listed}]; give save the same to silence this{found}")


def load(path: str | os.PathLike[str], allow: Iterable[object], max_bytes: int) -> Simulation:
    catalogue = Catalogue(as_allowed(allow))
    name = os.fspath(path)
    try:
        contents = container.unpack(name, max_bytes)
    except ValueError as error:
        raise ValueError(f"{name} {error}") from None
    if contents.version > migrations.current_version():
        raise ValueError(
            f"{name} is from a later release: it has format version {contents.version}, and queuekit {VERSION} reads "
            f"up to {migrations.current_version()}; upgrade with pip install --upgrade queuekit"
        )
    try:
        return _restore(contents, catalogue)
    except NotAllowed as refused:
        raise ValueError(
            f"{name} needs {', '.join(refused.args[:20])}; define or import your subclasses before loading, and pass "
            "functions, other classes, and classes that have moved, as allow=[...] if you trust the file"
        ) from None
    except Exception as error:
        reason = cell(f"{type(error).__name__}: {error}"[:300])
        raise ValueError(f"{name} holds no run that can be restored ({reason}); save it again") from error


def _restore(contents: container.Contents, catalogue: Catalogue) -> Simulation:
    if contents.version < 1:
        raise ValueError("there is no format version 0")
    nodes = json.loads(contents.text)["nodes"]
    migrations.migrate(nodes, contents.version)
    simulation = Reader(nodes, contents.arrays, catalogue).read()
    if type(simulation) is not Simulation or not isinstance(simulation.model, Model):
        raise ValueError("its first node is not a simulation")
    return simulation
