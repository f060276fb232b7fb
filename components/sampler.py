"""Hands out one at a time numbers that are made in blocks."""

from __future__ import annotations

import math
from typing import Final, cast, final

import numpy as np
from librt.vecs import vec
from mypy_extensions import i64, mypyc_attr

from queuekit.components.checks import Floats
from queuekit.components.state import Stateful

_LARGEST_BLOCK: Final = 4096


@mypyc_attr(allow_interpreted_subclasses=True)
class Supply(Stateful):
    """A sequence of numbers."""

    def block(self, size: int) -> Floats:
        """About `size` more of them; none once they have run out."""
        raise NotImplementedError


@final
class Sampler(Stateful):
    """Blocks start small, for short runs and large networks, and double. The sizes never depend on who is asking."""

    def __init__(self, supply: Supply, first_block: i64 = 64) -> None:
        self._supply = supply
        self._size = first_block
        self._block = vec[float]()
        self._at: i64 = 0

    def next(self) -> float:
        """The next number; infinity once they have run out."""
        at = self._at
        if at == len(self._block):
            return self._refill()
        self._at = at + 1
        return self._block[at]

    def _refill(self) -> float:
        block = self._supply.block(self._size)
        if len(block) == 0:
            return math.inf
        self._size = min(2 * self._size, _LARGEST_BLOCK)
        self._block = vec[float](block)
        self._at = 1
        return self._block[0]

    def __getstate__(self) -> dict[str, object]:
        return {"supply": self._supply, "next_size": self._size, "upcoming": np.array(self._block[self._at :])}

    def __setstate__(self, state: dict[str, object]) -> None:
        self._supply = cast(Supply, state["supply"])
        self._size = cast(int, state["next_size"])
        self._block = vec[float](cast("list[float]", state["upcoming"]))
        self._at = 0
