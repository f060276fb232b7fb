"""Stations with Poisson arrivals, exponential service and one first-come-first-served queue."""

import math
from dataclasses import dataclass

from queuekit.components import checks
from queuekit.studies.theory.erlang import erlang_b, erlang_c
from queuekit.studies.theory.results import Figures
from queuekit.studies.theory.waiting_line import EndlessLine, SheddingLine


@dataclass(frozen=True, kw_only=True, repr=False)
class MarkovFigures(Figures):
    """The figures of a station whose whole distribution of waits is known.

    Attributes:
        share_delayed: Share of arrivals who find every server busy and join the queue.
    """

    share_delayed: float
    _all_busy: float
    _line: EndlessLine | SheddingLine

    def _rows(self) -> list[tuple[str, float]]:
        return [*super()._rows(), ("share_delayed", self.share_delayed)]

    def service_level(self, within: float) -> float:
        """The share of all arrivals who start service within that time. Those lost or reneging count against it."""
        within = checks.number("within", within)
        return min(1.0, 1 - self._all_busy + self._all_busy * self._line.share_started_within(within))

    def wait_quantile(self, p: float) -> float:
        """The time within which a share `p` start, of those who start service. It is 0 if that many never wait."""
        p = checks.probability("p", p)
        started = 1 - self.share_lost - self.share_reneged
        if self.wait == 0 or p * started <= 1 - self._all_busy:
            return 0.0
        if p == 1:
            return math.inf
        from scipy.optimize import brentq

        # By Markov's inequality the quantile is below this, and so, but for rounding, there is a root.
        longest = self.wait / (1 - p)
        target = min(p * started, self.service_level(longest))
        return float(brentq(lambda time: self.service_level(time) - target, 0, longest, xtol=1e-13 * self.wait))


def mm1(*, arrival_rate: float, mean_service: float) -> MarkovFigures:
    """M/M/1: one server and a queue without limit. Raises ValueError if the queue is unstable."""
    return mmc(servers=1, arrival_rate=arrival_rate, mean_service=mean_service)


def mmc(*, servers: float, arrival_rate: float, mean_service: float) -> MarkovFigures:
    """M/M/c, the Erlang C model: everyone waits as long as it takes. Raises ValueError if the queue is unstable.

    `servers` is a count or `math.inf`.
    """
    servers = checks.limit("servers", servers, least=1)
    arrival_rate = checks.number("arrival_rate", arrival_rate)
    mean_service = checks.number("mean_service", mean_service, positive=True)
    load = arrival_rate * mean_service
    delayed = 0.0 if servers == math.inf else erlang_c(servers=int(servers), load=load)
    wait = delayed * mean_service / (servers - load)
    return MarkovFigures(
        formula=f"M/M/{servers:.0f}",
        wait=wait,
        time_in_system=wait + mean_service,
        queue_length=arrival_rate * wait,
        in_system=arrival_rate * wait + load,
        utilization=load / servers,
        throughput=arrival_rate,
        share_delayed=delayed,
        _all_busy=delayed,
        _line=EndlessLine(arrival_rate, servers / mean_service),
    )


def mmck(*, servers: int, arrival_rate: float, mean_service: float, capacity: int) -> MarkovFigures:
    """M/M/c/K: an arrival who finds all `capacity` waiting places taken is lost. Stable at any load.

    `capacity` does not count those in service, so the K of the textbooks is `servers + capacity`.
    """
    return _shedding(servers, arrival_rate, mean_service, checks.count("capacity", capacity), 0.0)


def erlang_a(
    *, servers: int, arrival_rate: float, mean_service: float, mean_patience: float, capacity: int | None = None
) -> MarkovFigures:
    """M/M/c+M: each who waits reneges after an exponential patience. Stable at any load.

    `capacity`, if given, limits the waiting places. `wait` is that of those who start service; the mean over all
    arrivals, which some calculators give, is `queue_length / arrival_rate`.
    """
    places = math.inf if capacity is None else checks.count("capacity", capacity)
    return _shedding(
        servers, arrival_rate, mean_service, places, 1 / checks.number("mean_patience", mean_patience, positive=True)
    )


def _shedding(
    servers: int, arrival_rate: float, mean_service: float, capacity: float, reneging_rate: float
) -> MarkovFigures:
    servers = checks.count("servers", servers, least=1)
    arrival_rate = checks.number("arrival_rate", arrival_rate)
    mean_service = checks.number("mean_service", mean_service, positive=True)
    line = SheddingLine(arrival_rate, servers / mean_service, reneging_rate, capacity)

    # The state "all busy, nobody waiting" is shared by a loss system and the line, which fixes their relative weight.
    blocked = erlang_b(servers=servers, load=arrival_rate * mean_service)
    some_free = (1 - blocked) * line.chance_of_length(0)
    all_busy, at_once = blocked / (blocked + some_free), some_free / (blocked + some_free)

    started = at_once + all_busy * line.share_started
    wait = all_busy * line.wait_of_started / started
    queue_length = all_busy * line.mean_length
    lost = all_busy * line.chance_of_length(capacity)
    busy = min(servers, arrival_rate * started * mean_service)
    limit = "" if capacity == math.inf else f"/{servers + capacity}"
    return MarkovFigures(
        formula=f"M/M/{servers}{limit}{'+M' if reneging_rate else ''}",
        wait=wait,
        time_in_system=wait + mean_service,
        queue_length=queue_length,
        in_system=queue_length + busy,
        utilization=busy / servers,
        throughput=arrival_rate * started,
        share_lost=lost,
        share_reneged=reneging_rate * queue_length / arrival_rate if arrival_rate else 0.0,
        share_delayed=all_busy - lost,
        _all_busy=all_busy,
        _line=line,
    )
