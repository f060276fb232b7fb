"""A set of small numbers that finds its lowest in a few steps."""

from __future__ import annotations

from typing import Final, cast, final

from librt.vecs import append, vec
from mypy_extensions import i64

from queuekit.components.state import Stateful

# Every run of five bits in this number differs, so multiplying it by a single bit shows which bit that was.
_DE_BRUIJN: Final = 0x077CB531
_PLACES: Final = bytes(sorted(range(32), key=lambda place: (_DE_BRUIJN << place & 0xFFFFFFFF) >> 27))


def _lowest_bit(word: i64) -> i64:
    return _PLACES[((word & -word) * _DE_BRUIJN & 0xFFFFFFFF) >> 27]


def _with_bit(word: i64, place: i64, bit: bool) -> i64:
    return word ^ ((word >> place & 1) ^ i64(bit)) << place


@final
class IndexSet(Stateful):
    """A bit for each number, 32 to a word, and a bit for each word that says whether it holds any."""

    def __init__(self) -> None:
        self._words = vec[i64]([0] * 32)
        self._summary = vec[i64]([0])

    def put(self, number: i64, present: bool) -> None:
        word = number >> 5
        while word >= len(self._words):
            self._words = append(self._words, 0)
            if len(self._words) > 32 * len(self._summary):
                self._summary = append(self._summary, 0)
        bits = _with_bit(self._words[word], number & 31, present)
        self._words[word] = bits
        self._summary[word >> 5] = _with_bit(self._summary[word >> 5], word & 31, bits != 0)

    def first(self) -> i64:
        """The lowest number, or -1 if there is none."""
        for block in range(len(self._summary)):
            if self._summary[block]:
                word = 32 * block + _lowest_bit(self._summary[block])
                return 32 * word + _lowest_bit(self._words[word])
        return -1

    def first_from(self, start: i64) -> i64:
        """The first number from `start` on, cyclically, or -1 if there is none."""
        word = start >> 5
        if word < len(self._words):
            bits = self._words[word] >> (start & 31)
            if bits:
                return start + _lowest_bit(bits)
            word += 1
            while word >> 5 < len(self._summary):
                bits = self._summary[word >> 5] >> (word & 31)
                if bits:
                    word += _lowest_bit(bits)
                    return 32 * word + _lowest_bit(self._words[word])
                word = (word | 31) + 1
        return self.first()

    def __getstate__(self) -> dict[str, object]:
        return {"numbers": [n for n in range(32 * len(self._words)) if self._words[n >> 5] >> (n & 31) & 1]}

    def __setstate__(self, state: dict[str, object]) -> None:
        self._words = vec[i64]([0] * 32)
        self._summary = vec[i64]([0])
        for number in cast("list[int]", state["numbers"]):
            self.put(number, True)
