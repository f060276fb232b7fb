"""Arrivals from a log that lies beside the model file."""

from __future__ import annotations

import inspect
import unicodedata
from pathlib import Path
from typing import Any

from queuekit.components.checks import Floats
from queuekit.components.profile import RateProfile
from queuekit.components.source import Trace
from queuekit.files import kinds, units
from queuekit.files.builder import Builder, Kind
from queuekit.files.tree import Fault, Node, blaming
from queuekit.logs.log import Log
from queuekit.logs.reader import read_log


def is_log(node: Node) -> bool:
    path = node.get("log")
    return path is not None and isinstance(path.value, str)


def from_log(builder: Builder, node: Node) -> list[object]:
    """A `Trace` for each of the log's groups, or its one `RateProfile`, in the file's unit."""
    keys: dict[str, Kind] = dict.fromkeys(["log", *list(inspect.signature(read_log).parameters)[1:]], kinds.text)
    options: dict[str, Any] = builder.read(node, keys | {"skip_bad_rows": kinds.flag}, "a log")
    asked = repr(sorted(options.items()))
    if asked not in builder.logs:
        builder.count("logs", node)
        name, place = options.pop("log"), node.table()["log"]
        with blaming(place):
            try:
                log = read_log(_beside(builder.folder, name), **options)
            except OSError as error:
                raise Fault(place, f"cannot read {place.shown()}: {error.strerror or error}") from error
            builder.logs[asked] = _arrivals(log, _per_unit(log, builder.unit))
        builder.notes.append(f"{name}: {log}")
    return builder.logs[asked]


def _beside(folder: Path, name: str) -> Path:
    """A model from someone else must not be a way to read the user's other files."""
    name = name.replace("\\", "/")
    spellings = [folder / unicodedata.normalize(form, name) for form in ("NFC", "NFD")]  # a Mac's names are NFD
    path = next(filter(Path.exists, spellings), spellings[0]).resolve()
    if not path.is_relative_to(folder.resolve()):
        raise ValueError("a log must be in the model file's folder or one below it; copy it there")
    if not path.is_file():
        raise ValueError(f"there is no file {name[:200]!r} in the model file's folder; check its name")
    return path


def _per_unit(log: Log, unit: str | None) -> float:
    """How many of the log's units make one of the file's."""
    if log.unit is None:
        return 1.0
    if unit is None:
        raise ValueError('the times in this log have a unit, so the file needs one; put unit = "min", say, at its top')
    return units.seconds_in(unit)


def _arrivals(log: Log, per_unit: float) -> list[object]:
    if (profile := log.profile) is not None:
        rates = [(time / per_unit, rate * per_unit) for time, rate in zip(profile.times, profile.rates, strict=True)]
        return [RateProfile(rates, repeat=profile.repeat and profile.repeat / per_unit, busyness=profile.busyness)]

    def scaled(times: Floats | None) -> Floats | None:
        return None if times is None else times / per_unit

    return [
        Trace(
            trace.arrival / per_unit,
            scaled(trace.service),
            priority=trace.priority,
            patience=scaled(trace.patience),
            source=trace.source,
        )
        for trace in log.traces()
    ]
