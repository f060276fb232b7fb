"""Finds the best of many servers or queues without looking at them all."""

from __future__ import annotations

import math
from typing import Final, cast, final

import numpy as np
from librt.vecs import vec
from mypy_extensions import i64

from queuekit.components.state import Stateful

ABSENT: Final = math.inf


@final
class Ranking(Stateful):
    """A key for each number from 0, all `ABSENT` at first, in a tree whose nodes hold the least key below them."""

    def __init__(self) -> None:
        self._leaves: i64 = 1
        self._tree = vec[float]([ABSENT, ABSENT])

    def set(self, number: i64, key: float) -> None:
        if number >= self._leaves:
            self._plant(self._keys(), number + 1)
        tree = self._tree
        node = self._leaves + number
        while node > 0 and tree[node] != key:
            tree[node] = key
            sibling = tree[node ^ 1]
            key = sibling if sibling < key else key
            node >>= 1

    def least(self) -> float:
        return self._tree[1]

    def best(self) -> i64:
        """The lowest number among those with the least key, or -1 if all are absent."""
        key = self._tree[1]
        return -1 if key == ABSENT else self._descend(1, key)

    def best_from(self, start: i64) -> i64:
        """As `best`, but ties go to the first number from `start` on, cyclically."""
        tree = self._tree
        key = tree[1]
        if key == ABSENT:
            return -1
        node = self._leaves + start if start < self._leaves else 1
        while tree[node] != key:
            while node & 1 and node > 1:
                node >>= 1
            if node > 1:
                node += 1
        return self._descend(node, key)

    def _descend(self, node: i64, key: float) -> i64:
        tree = self._tree
        leaves = self._leaves
        while node < leaves:
            node <<= 1
            node += i64(tree[node] != key)
        return node - leaves

    def _keys(self) -> list[float]:
        return list(self._tree[self._leaves :])

    def _plant(self, keys: list[float], size: i64) -> None:
        leaves: i64 = 1
        while leaves < size:
            leaves *= 2
        self._leaves = leaves
        self._tree = vec[float](np.full(2 * int(leaves), ABSENT))
        for number, key in enumerate(keys):
            self.set(number, key)

    def __getstate__(self) -> dict[str, object]:
        return {"keys": self._keys()}

    def __setstate__(self, state: dict[str, object]) -> None:
        keys = cast("list[float]", state["keys"])
        self._plant(keys, len(keys))
