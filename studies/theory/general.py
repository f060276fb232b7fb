"""Stations whose times need not be exponential. An `scv` is a variance over the squared mean: 0 if constant."""

from queuekit.components import checks
from queuekit.studies.theory.markov import mmc
from queuekit.studies.theory.results import Figures, figures_from_wait


def mg1(*, arrival_rate: float, mean_service: float, service_scv: float) -> Figures:
    """M/G/1, by the Pollaczek-Khinchine formula. Raises ValueError if the queue is unstable.

    `service_scv` is the variance of the service time over its squared mean: 0 for M/D/1, 1 for M/M/1.
    """
    variability = (1 + checks.number("service_scv", service_scv)) / 2
    return _scaled_mmc("M/G/1", 1, arrival_rate, mean_service, variability, exact=True)


def allen_cunneen(
    *, servers: int, arrival_rate: float, mean_service: float, service_scv: float, arrival_scv: float = 1.0
) -> Figures:
    """An approximation to G/G/c: the wait of M/M/c times the mean of the two squared coefficients of variation.

    Each `scv` is a variance over the squared mean, of the service times and of the gaps between arrivals. The result
    has `exact=False`. It is at its best under heavy load, and can be far out under a light one.
    """
    servers = checks.count("servers", servers, least=1)
    scvs = checks.number("arrival_scv", arrival_scv) + checks.number("service_scv", service_scv)
    formula = f"G/G/{servers}, Allen-Cunneen approximation"
    return _scaled_mmc(formula, servers, arrival_rate, mean_service, scvs / 2, exact=False)


def _scaled_mmc(
    formula: str, servers: int, arrival_rate: float, mean_service: float, variability: float, *, exact: bool
) -> Figures:
    markov = mmc(servers=servers, arrival_rate=arrival_rate, mean_service=mean_service)
    return figures_from_wait(
        formula,
        exact=exact,
        servers=servers,
        arrival_rate=markov.throughput,
        mean_service=float(mean_service),
        wait=markov.wait * variability,
    )
