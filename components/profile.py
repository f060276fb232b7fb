"""Arrival rates that change through the day."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from queuekit.components import checks
from queuekit.components.distributions import DistributionLike, as_distribution
from queuekit.components.spec import Spec


class RateProfile(Spec):
    """A Poisson process whose rate changes at given times: `[(time, rate), ...]`, from time 0.

    The last rate holds for ever (end with a rate of 0 to close), unless the profile starts again every `repeat`.
    `busyness` multiplies all the rates by one draw for each cycle, or for the run if it does not repeat.
    """

    def __init__(
        self,
        rates: Iterable[tuple[float, float]],
        *,
        repeat: float | None = None,
        busyness: DistributionLike | None = None,
    ) -> None:
        times, values, self.repeat = checks.steps("RateProfile", rates, "rate", repeat)
        self.times = tuple(times)
        self.rates = tuple(checks.number(f"the rate at {t:g}", rate) for t, rate in zip(times, values, strict=True))
        self.busyness = None if busyness is None else as_distribution("busyness", busyness)

    @property
    def endless(self) -> bool:
        """Whether arrivals never stop."""
        return self.long_run_rate != 0

    @property
    def long_run_rate(self) -> float:
        """Arrivals per unit of time in the long run."""
        rate = self.rates[-1]
        if self.repeat is not None:
            rate = math.fsum(np.diff([*self.times, self.repeat]) * self.rates) / self.repeat
        return rate * self.busyness.mean if self.busyness and rate else rate
