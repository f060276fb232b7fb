"""The wait of an arrival who finds all the servers of a Markov station busy."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

_NEGLIGIBLE = -100.0  # log of the weight, relative to the likeliest length, below which a length is left out
_WIDEST = 2**21


@dataclass(frozen=True)
class EndlessLine:
    """A line that nobody leaves and that has no limit: its length is geometric and the wait exponential."""

    arrival_rate: float
    clearing_rate: float

    def share_started_within(self, time: float) -> float:
        """Of the arrivals who find every server busy, the share who start service within `time`."""
        return -math.expm1((self.arrival_rate - self.clearing_rate) * time)


@dataclass(frozen=True)
class SheddingLine:
    """A line kept finite by its `capacity` or by impatience, given that every server is busy.

    Its length rises at `arrival_rate` and falls at `clearing_rate` plus `reneging_rate` for each who waits.
    """

    arrival_rate: float
    clearing_rate: float
    reneging_rate: float
    capacity: float

    @cached_property
    def _distribution(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The lengths that matter and their probabilities, built outwards from the likeliest so that none overflows."""
        if self.arrival_rate == 0:
            return np.zeros(1), np.ones(1)
        excess = self.arrival_rate - self.clearing_rate
        balance = 0 if excess <= 0 else excess / self.reneging_rate if self.reneging_rate else math.inf
        likeliest = math.floor(min(balance, self.capacity))
        reach = 64
        while reach <= _WIDEST and likeliest < 2**52:
            low, high = max(0, likeliest - reach), min(self.capacity, likeliest + reach)
            lengths = np.arange(low, high + 1, dtype=np.float64)
            steps = np.log(self.arrival_rate / (self.clearing_rate + self.reneging_rate * lengths[1:]))
            below, above = steps[: likeliest - low], steps[likeliest - low :]
            logs = np.concatenate([-np.cumsum(below[::-1])[::-1], [0.0], np.cumsum(above)])
            if (low == 0 or logs[0] < _NEGLIGIBLE) and (high == self.capacity or logs[-1] < _NEGLIGIBLE):
                weights = np.exp(logs[logs >= _NEGLIGIBLE])
                return lengths[logs >= _NEGLIGIBLE], weights / weights.sum()
            reach *= 2
        raise ValueError(
            "the queue is as good as unstable: it would hold millions. Add servers, or lower capacity or mean_patience"
        )

    @cached_property
    def _starting(self) -> NDArray[np.float64]:
        """For each length, the chance that an arrival finds it, joins and outlasts the wait."""
        lengths, chances = self._distribution
        outlasts = self.clearing_rate / (self.clearing_rate + self.reneging_rate * (lengths + 1))
        return np.where(lengths < self.capacity, chances * outlasts, 0.0)

    def chance_of_length(self, length: float) -> float:
        lengths, chances = self._distribution
        return float(chances[lengths == length].sum())

    @property
    def mean_length(self) -> float:
        lengths, chances = self._distribution
        return float(lengths @ chances)

    @property
    def share_started(self) -> float:
        return float(self._starting.sum())

    @property
    def wait_of_started(self) -> float:
        """The mean wait per arrival, counting only the waits that end in service."""
        # Given that it ends in service, a wait behind n others is a sum of exponentials
        # with rates clearing_rate + i * reneging_rate, for i from 1 to n + 1.
        lengths, _ = self._distribution
        stages = 1 / (self.clearing_rate + self.reneging_rate * (lengths + 1))
        return float(self._starting @ (self._wait_through(float(lengths[0])) + np.cumsum(stages)))

    def _wait_through(self, stages: float) -> float:
        if not (stages and self.reneging_rate):
            return stages / self.clearing_rate
        from scipy.special import digamma

        first = self.clearing_rate / self.reneging_rate + 1
        if stages < 1e-4 * first:  # the digammas would cancel, and the middle term stands for all
            return stages / (self.clearing_rate + self.reneging_rate * (stages + 1) / 2)
        return float(digamma(first + stages) - digamma(first)) / self.reneging_rate

    def share_started_within(self, time: float) -> float:
        """Of the arrivals who find every server busy, the share who start service within `time`."""
        from scipy.special import betainc, betaincc, gammainc

        stages = self._distribution[0] + 1
        if not self.reneging_rate:
            return float(self._starting @ gammainc(stages, self.clearing_rate * time))
        # For that sum of exponentials, exp(-reneging_rate * wait) has a beta distribution.
        first, decay = self.clearing_rate / self.reneging_rate + 1, self.reneging_rate * time
        if decay < 1:
            return float(self._starting @ betainc(stages, first, -math.expm1(-decay)))
        return float(self._starting @ betaincc(first, stages, math.exp(-decay)))
