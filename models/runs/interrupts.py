"""Holds Ctrl-C back until the event in hand is done."""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable
from types import FrameType


class HeldInterrupt:
    """While entered, Ctrl-C only calls `halt`, and takes effect at `deliver` or on leaving. A second one breaks in.

    Python handles signals in the main thread alone, so in any other this does nothing.
    """

    def __init__(self, halt: Callable[[], None]) -> None:
        self._halt = halt
        self._handler: Callable[[int, FrameType | None], object] | None = None
        self.pending = False

    def __enter__(self) -> HeldInterrupt:
        if threading.current_thread() is threading.main_thread():
            handler = signal.getsignal(signal.SIGINT)
            if callable(handler):  # or else the program has chosen to ignore Ctrl-C, or to die of it
                self._handler = handler
                signal.signal(signal.SIGINT, self._hold)
        return self

    def __exit__(self, *raised: object) -> None:
        if self._handler is not None:
            signal.signal(signal.SIGINT, self._handler)
            self.deliver()

    def deliver(self) -> None:
        if self.pending and self._handler is not None:
            self.pending = False
            self._handler(signal.SIGINT, None)

    def _hold(self, number: int, frame: FrameType | None) -> None:
        if self.pending:
            self.deliver()
        else:
            self.pending = True
            self._halt()
