"""Finds the least count that is enough."""

from __future__ import annotations


class Bracket:
    """Steps out from a guess in strides that double, and then halves the gap. Try `probe`, and `learn` how it went.

    Attributes:
        enough: the least count that was enough, or `None` if none has been.
    """

    def __init__(self, guess: int, least: int, most: int) -> None:
        self.probe = min(max(guess, least), most)
        self.enough: int | None = None
        self._short: int | None = None
        self._least, self._most = least, most
        self._stride = 1

    @property
    def closed(self) -> bool:
        if self.enough is None:
            return self._short == self._most
        return self.enough in (self._least, None if self._short is None else self._short + 1)

    def learn(self, is_enough: bool) -> None:
        if self.closed:
            return
        if is_enough:
            self.enough = self.probe
        else:
            self._short = self.probe
        if self.closed:
            self.probe = self._most if self.enough is None else self.enough
        elif self.enough is not None and self._short is not None:
            self.probe = (self.enough + self._short) // 2
        else:
            self.probe = min(max(self.probe + (-self._stride if is_enough else self._stride), self._least), self._most)
            self._stride *= 2
