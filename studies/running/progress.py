"""Shows how far a study has come."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, cast

from queuekit.components import checks

if TYPE_CHECKING:
    from rich.progress import Progress as Bar

_QUIET_FOR = 2.0  # seconds before a bar that nobody asked for appears


class Progress:
    """Counts replications. The total grows when a study finds that it needs more."""

    def __init__(self, wanted: object) -> None:
        if not (wanted is None or isinstance(wanted, bool) or callable(wanted)):
            raise TypeError(f"progress takes True, False or a function of the share done, not {checks.show(wanted)}")
        self._listener = cast("Callable[[float], object]", wanted) if callable(wanted) else None
        watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        self._show_at = 0.0 if wanted is True else time.monotonic() + _QUIET_FOR if wanted is None and watched else None
        self._bar: Bar | None = None
        self._done = self._total = 0

    def expect(self, count: int) -> None:
        self._total += count
        self._draw()

    def advance(self, count: int) -> None:
        self._done += count
        if self._listener is not None:
            self._listener(self._done / self._total)
        self._draw()

    def close(self) -> None:
        if self._bar is not None:
            self._bar.stop()

    def _draw(self) -> None:
        if self._show_at is None or time.monotonic() < self._show_at:
            return
        if self._bar is None:
            from rich import progress
            from rich.console import Console

            self._bar = progress.Progress(
                "replications",
                progress.BarColumn(),
                progress.MofNCompleteColumn(),
                progress.TimeRemainingColumn(),
                console=Console(stderr=True),
                transient=self._show_at > 0,
                redirect_stdout=False,
            )
            self._bar.add_task("")
            self._bar.start()
        self._bar.update(self._bar.task_ids[0], completed=self._done, total=self._total)
