"""Hands out one at a time numbers that are made in blocks."""

from __future__ import annotations

import math
from typing import Final, cast, final

import numpy as np
from librt.vecs import extend, vec
from mypy_extensions import i64, mypyc_attr

from queuekit.components.checks import Floats
from queuekit.components.state import Stateful

_LARGEST_BLOCK: Final = 8192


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
        if self._at == len(self._block) and not self._refill():
            return math.inf
        self._at += 1
        return self._block[self._at - 1]

    def take(self, most: i64, exactly: bool) -> vec[float]:
        """Up to `most` numbers: as many as are at hand, or `exactly` so many unless they run out."""
        if self._at == len(self._block) and most > 0 and self._refill() and len(self._block) == most:
            self._at = most
            return self._block  # the usual case, which needs no copy
        taken = vec[float]()
        while len(taken) < most and (self._at < len(self._block) or self._refill()):
            end = min(self._at + most - len(taken), len(self._block))
            taken = extend(taken, self._block[self._at : end])
            self._at = end
            if not exactly:
                break
        return taken

    def _refill(self) -> bool:
        self._block = vec[float](self._supply.block(self._size))
        self._at = 0
        self._size = min(2 * self._size, _LARGEST_BLOCK)
        return len(self._block) > 0

    def __getstate__(self) -> dict[str, object]:
        return {"supply": self._supply, "next_size": self._size, "upcoming": np.array(self._block[self._at :])}

    def __setstate__(self, state: dict[str, object]) -> None:
        self._supply = cast(Supply, state["supply"])
        self._size = cast(int, state["next_size"])
        self._block = vec[float](cast(np.ndarray, state["upcoming"]))
        self._at = 0
