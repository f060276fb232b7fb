"""Numbers, lists and experiments in words, for every summary, note and message."""

from queuekit.studies.experiment import Experiment


def digits(value: float, significant: int = 4) -> str:
    return f"{value:,.0f}" if 10**significant - 0.5 <= abs(value) < 1e15 else f"{value:.{significant}g}"


def percent(share: float) -> str:
    return f"{100 * share:.4g}%"


def time_of_day(seconds: float) -> str:
    """09:30, or 09:30:15. The hours run on past 24."""
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{rest:02}" if rest else "")


def capital(words: str) -> str:
    return words[:1].upper() + words[1:]


def sentence(words: str) -> str:
    return capital(words) + "."


def listing(names: list[str], most: int = 4) -> str:
    """Names as a sentence lists them."""
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def runs(experiment: Experiment, count: int) -> str:
    """What `count` replications were, in words."""
    if len(experiment.days) > 1:
        return counted(min(count, len(experiment.days)), "recorded day")
    return f"{count:,} batches of one run" if experiment.carry_on else counted(count, "replication")


def assumptions(experiment: Experiment) -> str:
    ends = [f"time {experiment.until:,.10g}"] if experiment.until is not None else []
    ends += [counted(experiment.customers, "customer")] if experiment.customers is not None else []
    if experiment.carry_on:
        course = f"each batch is {experiment.until:,.10g} long and carries on from the last"
    elif not ends:
        course = "each run starts afresh and finishes everyone"
    elif experiment.drain or experiment.until is None:
        course = f"each run starts afresh, admits arrivals up to {' or '.join(ends)} and finishes everyone"
    else:
        course = f"each run starts afresh and stops at {' or '.join(ends)}"
    warmup = f"a warm-up of {float(experiment.warmup):,.6g}" if experiment.warmup else "no warm-up"
    return sentence(f"{course}, with {warmup}; the seed is {experiment.seed}")
