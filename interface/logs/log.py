"""A log once it is read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from queuekit.components.profile import RateProfile
from queuekit.components.source import Trace
from queuekit.logs.messages import quote
from queuekit.logs.unobserved import fill_patience, fill_service
from queuekit.studies.phrases import counted


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Log:
    """What `read_log` found: a row for each customer, or else a `profile` of arrival rates.

    The arrays have an entry for each customer, sorted by group and then by arrival. One that the log does not give is
    `None`. `print(log)` shows the columns chosen and the notes.

    Attributes:
        arrival: When each customer came. Clock times count from the midnight before the first.
        service: How long service took; NaN for those who abandoned.
        wait: The observed time until service started, or until the customer abandoned; NaN where not recorded.
        abandoned: Whether the customer left without service.
        kind: The name of each customer's kind.
        priority: Lower goes first.
        group: Each customer's place in `groups`.
        groups: The names of the parts of the log that each start empty. A log that is not split has one, `"all"`.
        line: Each customer's line in the file, row in the sheet, or position in the DataFrame.
        profile: For a table of counts or rates, its arrival rates; the arrays are then empty. Otherwise `None`.
        unit: `"s"`, or `None` for plain numbers in a unit that the log does not name.
        on_clock: Whether its times are times of day, so that time 0 is a midnight.
        first_day: The date on which time 0 falls, where the log gives it.
        columns: The name of the column used for each role, such as `{"arrival": "Arrive"}`.
        notes: Sentences on what was assumed or looks odd, to be shown to the user.
        skipped: The line number and the fault of each row left out by `skip_bad_rows`.
    """

    arrival: NDArray[np.float64] = field(default_factory=lambda: np.empty(0))
    service: NDArray[np.float64] | None = None
    wait: NDArray[np.float64] | None = None
    abandoned: NDArray[np.bool_] = field(default_factory=lambda: np.empty(0, np.bool_))
    kind: NDArray[np.object_] | None = None
    priority: NDArray[np.float64] | None = None
    group: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, np.int64))
    groups: tuple[str, ...] = ()
    line: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, np.int64))
    profile: RateProfile | None = None
    unit: Literal["s"] | None
    on_clock: bool = False
    first_day: date | None = None
    columns: Mapping[str, str]
    notes: tuple[str, ...]
    skipped: tuple[tuple[int, str], ...]

    def traces(self, *, seed: int = 0) -> list[Trace]:
        """A `Trace` for each of `groups`, with its first arrival at time 0.

        Where some abandoned, a replay needs two things that the log cannot show, and they are drawn using `seed`.
        Someone who abandoned keeps the patience they showed, and gets the service time of a served customer of their
        kind. Someone who was served gets a patience longer than their wait, from the log's Kaplan-Meier estimate.
        """
        if self.profile is not None:
            raise ValueError(
                "this log holds counts or rates per interval, so it has no customers to replay: "
                "use its profile as the arrivals of a model"
            )
        service, patience = self.service, None
        if self.abandoned.any():
            rng = np.random.default_rng(seed)
            patience = fill_patience(self.wait, self.abandoned, rng)
            service = None if service is None else fill_service(service, self.kind, rng)
        bounds = np.searchsorted(self.group, np.arange(len(self.groups) + 1))
        return [
            Trace(
                self.arrival[first:last] - self.arrival[first],
                None if service is None else service[first:last],
                priority=None if self.priority is None else self.priority[first:last],
                patience=None if patience is None else patience[first:last],
                source=None if self.kind is None else self.kind[first:last].tolist(),
            )
            for first, last in pairwise(bounds)
        ]

    def __repr__(self) -> str:
        return f"<Log: {self._summary()}>"

    def __str__(self) -> str:
        chosen = ", ".join(f"{role} {quote(name)}" for role, name in self.columns.items())
        return "\n".join([f"Read {self._summary()}.", f"Columns: {chosen}.", *self.notes])

    def _summary(self) -> str:
        if self.profile is not None:
            return "arrival rates per " + ("second" if self.unit else "unit of the log's time")
        groups = f" in {len(self.groups):,} groups" if len(self.groups) > 1 else ""
        left = f", of whom {self.abandoned.sum():,} abandoned" if self.abandoned.any() else ""
        unit = "seconds" if self.unit else "the log's own unit"
        return f"{counted(len(self.arrival), 'customer')}{groups}{left}, with times in {unit}"
