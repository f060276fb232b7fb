"""Erlang's two probabilities, by a recursion that never overflows."""

import math

from queuekit.components import checks


def erlang_b(*, servers: int, load: float) -> float:
    """The share of arrivals lost when nobody can wait (M/G/c/c), whatever the distribution of service times.

    `load` is in erlangs: the arrival rate times the mean service time.
    """
    servers, load = checks.count("servers", servers), checks.number("load", load)
    # The recursion forgets its starting value, so the steps far below the load can be skipped.
    start = max(0, int(min(servers, load) - 12 * math.sqrt(load)) - 1)
    lost = 1.0
    for count in range(start + 1, servers + 1):
        lost = load * lost / (count + load * lost)
        if lost < 1e-300:
            return 0.0
    return lost


def erlang_c(*, servers: int, load: float) -> float:
    """The share of arrivals who must wait in M/M/c.

    `load` is in erlangs: the arrival rate times the mean service time. Raises ValueError unless it is below `servers`.
    """
    servers, load = checks.count("servers", servers), checks.number("load", load)
    require_stable(servers, load)
    lost = erlang_b(servers=servers, load=load)
    return servers * lost / (servers - load + load * lost)


def require_stable(servers: float, load: float, queue: str = "the queue") -> None:
    """Refuse a load that the servers cannot clear."""
    # A product such as (1 / 49) * 49 falls short of a whole number only by rounding.
    load *= 1 + 1e-14
    if load >= servers:
        raise ValueError(
            f"{queue} is unstable: a load of {load:.6g} erlangs on servers={servers:.0f} makes it grow without end. "
            f"Use at least {math.floor(load) + 1} servers, or lower the load"
        )
