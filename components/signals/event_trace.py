"""A readable account of a run."""

from __future__ import annotations

from collections import deque
from typing import TextIO

from queuekit.components import checks
from queuekit.components.signals.observer import Observer
from queuekit.components.signals.signal import Signal, check_kind
from queuekit.components.tables import cell


class EventTrace(Observer):
    """A line for each signal: its time, sender, type and details. Print it to read them.

    Args:
        kinds: the types of signal to trace; all by default.
        last: how many of the latest lines to keep; `math.inf` for all.
        file: also write each line here as it happens, such as `sys.stdout` or an open file.

    Attributes:
        lines: the lines that were kept.
        count: how many there have been.
    """

    def __init__(self, *kinds: type[Signal], last: float = 100_000, file: TextIO | None = None) -> None:
        for kind in kinds:
            check_kind("EventTrace", kind)
        if file is not None and not hasattr(file, "write"):
            raise TypeError(f"file must be open for writing text, not {checks.show(file)}; pass open(path, 'w')")
        most = checks.limit("last", last)
        self.hears = kinds or (Signal,)
        self.lines: deque[str] = deque(maxlen=int(most) if most < 2**62 else None)
        self.count = 0
        self._file = file

    def notice(self, signal: Signal) -> None:
        sender = f"{signal.sender}: " if signal.sender else ""
        line = f"{signal.time:10.4f}  {sender}{type(signal).__name__} {signal.describe()}".rstrip()
        if not line.isprintable():
            line = cell(line)
        self.lines.append(line)
        self.count += 1
        if self._file is not None:
            self._file.write(line + "\n")

    def __repr__(self) -> str:
        dropped = self.count - len(self.lines)
        return "\n".join([f"({dropped:,} earlier lines were not kept)", *self.lines] if dropped else self.lines)
