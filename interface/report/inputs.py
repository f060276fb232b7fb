"""The sections for what goes into a model: fits, arrival rates and the log."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from queuekit import plot
from queuekit.components.profile import RateProfile
from queuekit.logs.log import Log
from queuekit.plot.fits import rate_steps
from queuekit.plot.wording import Wording, number
from queuekit.report.section import Picture, Section, table
from queuekit.studies.fitting import Fit, PatienceFit
from queuekit.studies.fitting.times import _REJECTED

_MOST_SKIPPED = 10


def of_fit(fit: Fit | PatienceFit, wording: Wording) -> Section:
    best = fit.candidates[0]
    pictures: list[Picture] = [("The data and the best candidates", partial(plot.fit, fit, unit=wording.unit))]
    close = [candidate.name for candidate in fit.candidates[1:] if candidate.aic - best.aic < 2]
    certainty = [f"About as good: {', '.join(close)}."] if close else []
    if isinstance(fit, Fit):
        heading = "Distribution of times"
        answer = (
            f"The best fit to these {fit.sample.size:,} times is {best.name}, with a mean of "
            f"{wording.duration(fit.best.mean)} and a standard deviation of {wording.duration(fit.best.variance**0.5)}."
        )
        error = fit.sample.std(ddof=1) / math.sqrt(fit.sample.size)
        sample = (
            f"Their own mean is {wording.duration(fit.sample.mean())} (standard error {wording.duration(error, 2)})."
        )
        test = "differ from the fit by more than chance" if best.p_value < _REJECTED else "are consistent with the fit"
        certainty = [
            sample,
            "They are too few to test the fit." if math.isnan(best.p_value) else f"They {test}.",
            *certainty,
        ]
        pictures.append(("Observed against fitted quantiles", partial(plot.fit_quantiles, fit, unit=wording.unit)))
    else:
        # The fitted mean extrapolates, and the latest to give up are too few to go by.
        at = min(int(fit.share_gone.searchsorted(0.5)), int(0.9 * fit.times.size))
        heading = "Patience"
        answer = (
            f"About {fit.share_gone[at]:.0%} of customers would give up within {wording.duration(fit.times[at])} "
            f"if they were kept waiting; the best fit is {best.name}."
        )
        certainty.insert(
            0, f"It rests on the {fit.reneged:,} who gave up, of {fit.waited:,} who waited, and has no interval."
        )
    ranking = fit.tables()[0]
    header = ["Family", "Mean", "Standard deviation", "AIC above best", "Distance", "p-value"][: len(ranking.header)]
    rows = [
        (each.name, *map(wording.duration, (each.distribution.mean, math.sqrt(each.distribution.variance))), *row[3:])
        for each, row in zip(fit.candidates, ranking.rows, strict=True)
    ]
    notes = [
        "The families are fitted by maximum likelihood and ranked by AIC, in which a gap under 2 means little. "
        "The distance is the widest gap between the fitted and the observed cumulative shares.",
        f"In a model, the best is {fit.best!r}.",
        *fit.notes,
    ]
    notes += [f"A time given here as a plain number is in the data's unit ({wording.unit})."] if wording.unit else []
    return Section(heading, answer, " ".join(certainty), pictures, [table("Candidates", header, rows)], notes)


def of_profile(profile: RateProfile, wording: Wording) -> Section:
    (edges, rates), (factor, per) = rate_steps(profile), wording.per
    days = wording.spans_days(edges[0], edges[-1])
    spans = [wording.span(*edges[at : at + 2], days=days) for at in range(len(rates))]
    notes = ["Within each period customers come at random, at a steady rate."]
    if profile.repeat is not None:
        notes.append(f"The rates repeat every {wording.duration(profile.repeat)}.")
    elif profile.rates[-1]:
        spans[-1] = f"{wording.moment(edges[-2], days=days)} onwards"
    peak = int(np.argmax(rates))
    rows = [(span, number(rate * factor)) for span, rate in zip(spans, rates.tolist(), strict=True)]
    return Section(
        "Arrival rates",
        f"Arrivals peak at {number(rates[peak] * factor)} {per}, from {spans[peak]}.",
        "The rates carry no interval. A period with few arrivals behind it is mostly chance.",
        [("The rate of arrivals", partial(plot.rates, profile, **wording.for_moments))],
        [table("By period", ("Period", f"Arrivals {per}"), rows, 300)],
        notes,
    )


def about_log(log: Log) -> list[str]:
    skipped = [f"Line {line:,} was skipped: {fault}" for line, fault in log.skipped[:_MOST_SKIPPED]]
    if len(log.skipped) > _MOST_SKIPPED:
        skipped.append(f"{len(log.skipped) - _MOST_SKIPPED:,} more lines were skipped.")
    return [*str(log).splitlines(), *skipped]
