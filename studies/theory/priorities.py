"""Stations that serve several Poisson sources by priority, first come first served within each."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import accumulate, pairwise
from typing import Literal

from queuekit.components import checks
from queuekit.studies.theory.erlang import erlang_c, require_stable
from queuekit.studies.theory.results import Figures, PriorityFigures, figures_from_wait


def mg1_priority(
    *,
    arrival_rate: Sequence[float],
    mean_service: float | Sequence[float],
    service_scv: float | Sequence[float],
    preemption: Literal["resume"] | None = None,
) -> PriorityFigures:
    """M/G/1 with priorities. Raises ValueError if the queue is unstable.

    `arrival_rate` lists the sources, the highest priority first. `mean_service` and `service_scv` (variance over
    squared mean) are one number for all, or one for each. With `preemption="resume"` an arrival interrupts a lower
    priority, which later carries on where it stopped: `wait` then runs to the first start, and the interrupted count
    in `queue_length`.
    """
    if preemption not in (None, "resume"):
        raise ValueError(f"preemption={preemption!r} has no formula here: use None or 'resume', or simulate")
    rates = _rates(arrival_rate)
    means = _for_each("mean_service", mean_service, len(rates), partial(checks.number, positive=True))
    scvs = _for_each("service_scv", service_scv, len(rates), checks.number)
    loads = [0.0, *accumulate(rate * mean for rate, mean in zip(rates, means, strict=True))]
    require_stable(1, loads[-1])
    residuals = list(accumulate(r * m**2 * (1 + scv) / 2 for r, m, scv in zip(rates, means, scvs, strict=True)))

    formula = "M/G/1 with preemptive priorities" if preemption else "M/G/1 with priorities"
    sources = []
    for rank, (above, down_to_here) in enumerate(pairwise(loads)):
        wait = residuals[rank if preemption else -1] / ((1 - above) * (1 - down_to_here))
        interrupted = means[rank] * above / (1 - above) if preemption else 0.0
        source = figures_from_wait(
            formula, servers=1, arrival_rate=rates[rank], mean_service=means[rank], wait=wait + interrupted
        )
        sources.append(replace(source, wait=wait))
    return _together(sources)


def mmc_priority(*, servers: int, arrival_rate: Sequence[float], mean_service: float) -> PriorityFigures:
    """M/M/c with priorities, no preemption and one mean service time. Raises ValueError if the queue is unstable.

    `arrival_rate` lists the sources, the highest priority first.
    """
    rates, mean = _rates(arrival_rate), checks.number("mean_service", mean_service, positive=True)
    servers = checks.count("servers", servers, least=1)
    until_one_is_free = erlang_c(servers=servers, load=sum(rates) * mean) * mean / servers
    utilizations = [0.0, *accumulate(rate * mean / servers for rate in rates)]
    return _together(
        [
            figures_from_wait(
                f"M/M/{servers} with priorities",
                servers=servers,
                arrival_rate=rate,
                mean_service=mean,
                wait=until_one_is_free / ((1 - above) * (1 - down_to_here)),
            )
            for rate, (above, down_to_here) in zip(rates, pairwise(utilizations), strict=True)
        ]
    )


def _rates(arrival_rate: Sequence[float]) -> list[float]:
    if not isinstance(arrival_rate, Iterable):
        raise TypeError(f"arrival_rate must list a rate for each priority, the highest first, not {arrival_rate!r}")
    rates = [checks.number(f"arrival_rate[{rank}]", rate) for rank, rate in enumerate(arrival_rate)]
    if not any(rates):
        raise ValueError(f"arrival_rate must list at least one rate above 0, not {rates}")
    return rates


def _for_each(
    name: str, value: float | Sequence[float], sources: int, check: Callable[[str, float], float]
) -> list[float]:
    if not isinstance(value, Iterable):
        return [check(name, value)] * sources
    values = [check(f"{name}[{rank}]", each) for rank, each in enumerate(value)]
    if len(values) != sources:
        raise ValueError(f"{name} has {len(values)} values for {sources} arrival rates: give one for each, or a number")
    return values


def _together(sources: list[Figures]) -> PriorityFigures:
    throughput = sum(source.throughput for source in sources)
    in_system = sum(source.in_system for source in sources)
    return PriorityFigures(
        formula=sources[0].formula,
        wait=sum(source.throughput * source.wait for source in sources) / throughput,
        time_in_system=in_system / throughput,
        queue_length=sum(source.queue_length for source in sources),
        in_system=in_system,
        utilization=sum(source.utilization for source in sources),
        throughput=throughput,
        sources=tuple(sources),
    )
