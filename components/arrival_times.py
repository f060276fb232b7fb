"""The times at which a source's customers arrive."""

from __future__ import annotations

import math

import numpy as np

from queuekit.components.checks import Floats
from queuekit.components.distributions import Distribution, Exponential
from queuekit.components.errors import Stuck
from queuekit.components.profile import RateProfile
from queuekit.components.sampler import Supply
from queuekit.components.source import Trace
from queuekit.components.streams import Draws, Streams

_MOST_AT_ONE_INSTANT = 100_000
_LARGEST_BATCH = 10_000_000


class Column(Supply):
    """Recorded numbers."""

    def __init__(self, values: Floats) -> None:
        self.values = values
        self.at = 0

    def block(self, size: int) -> Floats:
        block = self.values[self.at : self.at + size]
        self.at += len(block)
        return block


class Renewals(Supply):
    """The running sum of random gaps."""

    def __init__(self, gaps: Draws) -> None:
        self.gaps = gaps
        self.last = 0.0
        self.standing = 0

    def block(self, size: int) -> Floats:
        times = self.gaps.block(size).copy()
        times[0] += self.last
        times.cumsum(out=times)
        self.standing = self.standing + size if times[-1] == self.last else 0
        if self.standing > _MOST_AT_ONE_INSTANT or self.gaps.distribution.mean == 0:
            raise Stuck(
                f"the clock is stuck at {self.last:g}: {self.gaps} are always 0; give gaps above 0, "
                "or use batch= or a Trace for customers who come together"
            )
        self.last = float(times[-1])
        return times


class Poisson(Supply):
    """A time-varying Poisson process, exactly: events at rate 1, mapped through the inverse of the cumulative rate."""

    def __init__(self, profile: RateProfile, streams: Streams, name: str) -> None:
        self.profile = profile
        self.gaps = Draws(Exponential(mean=1), streams, ("gaps", name))
        self.busyness = streams.sampler(profile.busyness, "busyness", name) if profile.busyness else None
        self.cycle = 0
        self.factor = self._next_factor()
        self.reached = 0.0  # the cumulative rate within this cycle at the last arrival

    def _next_factor(self) -> float:
        return 1.0 if self.busyness is None else self.busyness.next()

    def block(self, size: int) -> Floats:
        profile = self.profile
        rates, starts = np.array(profile.rates), np.array(profile.times)
        is_open = rates > 0
        if not is_open.any():
            return np.empty(0)
        ends = np.append(starts[1:], profile.repeat or math.inf)[is_open]
        rates, starts = rates[is_open], starts[is_open]
        edges = np.append(0.0, np.cumsum(rates * (ends - starts)))
        cycles, marks = self._marks(size, float(edges[-1]))
        step = edges.searchsorted(marks, side="right") - 1
        within = np.minimum(starts[step] + (marks - edges[step]) / rates[step], np.nextafter(ends[step], 0))
        times: Floats = np.maximum.accumulate(cycles * (profile.repeat or 0.0) + within)
        return times

    def _marks(self, size: int, total: float) -> tuple[Floats, Floats]:
        """The next arrivals, as their cycles and the cumulative rate within each."""
        repeats = self.profile.repeat is not None
        for _ in range(_MOST_AT_ONE_INSTANT):
            if self.factor > 0 and self.reached < total:
                marks = self.reached + self.gaps.block(size).cumsum() / self.factor
                if repeats and self.busyness is None:
                    self.reached = float(marks[-1])
                    cycles, marks = np.divmod(marks, total)
                    cycles += self.cycle
                    self.cycle, self.reached = int(cycles[-1]), float(marks[-1])
                    return cycles, marks
                self.reached = float(marks[-1])
                marks = marks[marks < total]
                if len(marks):
                    return np.full(len(marks), float(self.cycle)), marks
            if not repeats:
                return np.empty(0), np.empty(0)
            # The process has no memory, so the draws that fell beyond the cycle can be thrown away.
            self.cycle, self.factor, self.reached = self.cycle + 1, self._next_factor(), 0.0
        raise Stuck(f"nobody has come for {_MOST_AT_ONE_INSTANT:,} cycles; raise the profile's busyness")


class Batches(Supply):
    """Each time once for every member of its batch."""

    def __init__(self, times: Supply, sizes: Draws) -> None:
        self.times = times
        self.sizes = sizes
        self.upcoming: Floats = np.empty(0)
        self.upcoming_sizes: Floats = np.empty(0)

    def block(self, size: int) -> Floats:
        for _ in range(1000):
            if not len(self.upcoming):
                self.upcoming = self.times.block(size)
                if not len(self.upcoming):
                    return self.upcoming
                self.upcoming_sizes = sizes = self.sizes.block(len(self.upcoming))
                bad = sizes[(sizes % 1 != 0) | (sizes > _LARGEST_BATCH)]
                if len(bad):
                    raise ValueError(
                        f"{self.sizes} gave {bad[0]:g}; it must give whole numbers up to {_LARGEST_BATCH:,}, "
                        "as Empirical([1, 2, 3]) does"
                    )
            # Large batches are spread a few at a time, to bound the memory.
            cut = int(self.upcoming_sizes.cumsum().searchsorted(size)) + 1
            times = self.upcoming[:cut].repeat(self.upcoming_sizes[:cut].astype(np.int64))
            self.upcoming, self.upcoming_sizes = self.upcoming[cut:], self.upcoming_sizes[cut:]
            if len(times):
                return times
        raise ValueError(f"{self.sizes} is always 0; give sizes of 1 or more")


def arrival_times(
    arrivals: Distribution | Trace | RateProfile, batch: Distribution | None, streams: Streams, name: str
) -> Supply:
    times: Supply
    if isinstance(arrivals, Trace):
        times = Column(arrivals.arrival)
    elif isinstance(arrivals, RateProfile):
        times = Poisson(arrivals, streams, name)
    else:
        times = Renewals(Draws(arrivals, streams, ("gaps", name)))
    return times if batch is None else Batches(times, Draws(batch, streams, ("batch size", name)))
