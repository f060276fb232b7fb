"""Checks of what every fit assumes: that the data are independent, and that their distribution holds still."""

import math
import warnings

import numpy as np

from queuekit.components.checks import Floats

# Each fit makes two checks, so it warns about 1% of the time on data with nothing wrong.
LEVEL = 0.005
_FEWEST = 20


class DataWarning(UserWarning):
    """The data break an assumption of the fit, so a model built on it may mislead."""


def warn(doubts: list[str]) -> None:
    """Issue each doubt from the line that called the fitting function."""
    for doubt in doubts:
        warnings.warn(doubt, DataWarning, stacklevel=3)


def doubts_about_order(sample: Floats) -> list[str]:
    """What the order of a sample says against it. The tests use ranks, so heavy tails raise no false alarms."""
    from scipy import stats

    if sample.size < _FEWEST:
        return []
    steps = np.diff(sample)
    if (steps >= 0).all() or (steps <= 0).all():
        return [
            "The sample is sorted, so it cannot be checked for independence or drift. "
            "If these are arrival times, fit their gaps or use fit_rates()."
        ]
    doubts = []
    parts = min(10, max(2, math.isqrt(sample.size) // 3))
    if (p := stats.kruskal(*np.array_split(sample, parts)).pvalue) < LEVEL:
        means = [part.mean() for part in np.array_split(sample, parts)]
        doubts.append(
            f"The sample does not look stationary: the means of its {parts} consecutive parts run from "
            f"{min(means):.4g} to {max(means):.4g} (Kruskal-Wallis, p = {p:.1g}). "
            "Fit each period apart, or for arrivals use fit_rates()."
        )

    ranks = stats.rankdata(sample) - (sample.size + 1) / 2
    lags = np.arange(1, min(5, sample.size // _FEWEST) + 1)
    correlations = np.array([ranks[lag:] @ ranks[:-lag] for lag in lags]) / (ranks @ ranks)
    statistic = sample.size * (sample.size + 2) * np.sum(correlations**2 / (sample.size - lags))
    # One pair of neighbours among a few values that differ from all the rest would pass for a correlation.
    unusual = sample.size - np.unique(sample, return_counts=True)[1].max()
    if unusual**2 >= 5 * sample.size and (p := stats.chi2.sf(statistic, lags.size)) < LEVEL:
        strongest = np.abs(correlations).argmax()
        doubts.append(
            f"The sample does not look independent: values {lags[strongest]} apart have a rank correlation of "
            f"{correlations[strongest]:.2f} (Ljung-Box, p = {p:.1g}). "
            "Independent draws will misstate the waits: consider replaying the data as a Trace."
        )
    return doubts


def excess_variance(counts: Floats) -> float | None:
    """How many times the Poisson variance the counts have, or None if chance explains it.

    The counts in a column should share one mean. NaN stands for a count that was not made.
    """
    from scipy import stats

    made, totals = np.isfinite(counts).sum(axis=0), np.nansum(counts, axis=0)
    usable = (made > 1) & (totals > 1)
    cells, totals, counts = made[usable], totals[usable], counts[:, usable]
    # The statistic counts pairs that share a cell, and is too lumpy to judge when few are expected.
    if np.sum(totals * (totals - 1) / (2 * cells)) < 10:
        return None
    statistic = np.nansum((counts - totals / cells) ** 2 / (totals / cells))
    # A chi-square matched to the statistic's first three cumulants, given the totals, also serves for small counts.
    mean = np.sum(cells - 1)
    variance = np.sum(2 * (cells - 1) * (1 - 1 / totals))
    third = np.sum(4 * (cells - 1) * (1 - 1 / totals) * (2 * totals + cells - 6) / totals)
    p = stats.pearson3.sf(statistic, third / variance**1.5, mean, math.sqrt(variance))
    return float(statistic / mean) if p < LEVEL else None
