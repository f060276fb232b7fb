"""Measures how long passages through a group take."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeAlias, cast

import numpy as np

from queuekit.components.distributions import Distribution, Empirical
from queuekit.components.state import Stateful
from queuekit.models.engine.rules import RuleOptions
from queuekit.models.network.floor import Floor
from queuekit.models.network.network import Network
from queuekit.models.views.area import Area
from queuekit.models.views.view import StructuralView, View

# Times, waits and outcomes, by entry and source; `None` for any.
Passages: TypeAlias = dict[tuple[str | None, str | None], list[Distribution]]


class Pilot(Stateful):
    """Remembers what it measured until the model changes. The copies that runs make all share the one."""

    def __init__(self, options: RuleOptions) -> None:
        self.options = options
        self._last: tuple[bytes, dict[str, Passages]] = b"", {}

    def measure(self, model: Network | View, groups: dict[str, list[str]]) -> dict[str, Passages]:
        fingerprint = _fingerprint((model, groups))
        last = self._last
        if last[0] != fingerprint:
            result = _Logged(model, groups).simulate(**self.options)
            areas = {name: cast(Area, result._node.shown()[name]) for name in groups}
            self._last = last = fingerprint, {name: _sorted(name, area.log or []) for name, area in areas.items()}
        return last[1]

    def __deepcopy__(self, memo: dict[int, object]) -> Pilot:
        return self


def _fingerprint(model: object) -> bytes:
    import hashlib
    import io

    import cloudpickle

    class ByValue(cloudpickle.Pickler):  # type: ignore[misc]
        """Which equal texts and arrays are one object changes on the way to a worker, and must not count."""

        def persistent_id(self, value: object) -> bytes | None:
            if isinstance(value, np.ndarray) and not value.dtype.hasobject:
                return f"{value.dtype}{value.shape}".encode() + value.tobytes()
            return b"text" + value.encode(errors="surrogatepass") if type(value) is str else None

    stream = io.BytesIO()
    ByValue(stream).dump(model)
    return hashlib.blake2b(stream.getvalue()).digest()


class _Logged(StructuralView):
    def _fill(self, area: Area, floor: Floor) -> None:
        area.log = []


def _sorted(name: str, log: Iterable[tuple[str, str, float, float, int]]) -> Passages:
    rows: dict[tuple[str | None, str | None], list[list[float]]] = {}
    for entry, source, *row in log:
        for key in (entry, source), (entry, None), (None, None):
            rows.setdefault(key, []).append(row)
    if not rows:
        raise ValueError(f"nobody passed through {name!r} in the pilot run; make the pilot longer, or give delay=")
    return {key: [Empirical(column) for column in zip(*alike, strict=True)] for key, alike in rows.items()}
