"""Speed against SimPy, Ciw and Cimba, with a check that the answers agree."""

import statistics
from collections.abc import Callable, Mapping
from typing import TypeVar

import queuekit as qk
from benchmarks import queuekit_models as ours
from benchmarks.peers import cimba_models, ciw_models, simpy_models
from benchmarks.timing import race
from benchmarks.workloads import CALL_CENTRE, DAYS, MULTI_QUEUE, NETWORK, ONE_QUEUE, Answer, Run
from queuekit.components.tables import Table

W = TypeVar("W")
Entrants = Mapping[str, tuple[Callable[[W, int, int], Run], int]]  # with the customers that each is given

PEERS = ("SimPy", "Ciw", "Cimba")


def check(name: str, answer: Answer, workload: W, reference: Callable[[W, int, int], Run]) -> None:
    """The answer must lie within five standard deviations of our own runs of the same length."""
    waits = [reference(workload, answer.customers, seed)().mean_wait for seed in range(100, 120)]
    # With 1,000 servers nearly nobody waits, and twenty runs may show no spread at all.
    if abs(answer.mean_wait - statistics.fmean(waits)) > 5 * statistics.stdev(waits) + 0.002:
        raise SystemExit(f"{name} gives a mean wait of {answer.mean_wait}, but queuekit {statistics.fmean(waits)}")


def contest(title: str, workload: W, entrants: Entrants[W], rounds: int = 5) -> dict[str, float]:
    """Print a table for one workload. The first entrant is ours, and the reference for the answers."""
    results = race({name: make(workload, customers, 1) for name, (make, customers) in entrants.items()}, rounds)
    reference = next(iter(entrants.values()))[0]
    for name in filter(PEERS.__contains__, entrants):
        check(name, results[name][1], workload, reference)
    others = [name for name in (*PEERS, "floor") if name in entrants]
    rows = [
        [name, round(rate), answer.mean_wait, *(f"{rate / results[other][0]:.3g}" for other in others)]
        for name, (rate, answer) in results.items()
    ]
    print(Table(["", "customers/s", "mean wait", *(f"x {other}" for other in others)], rows, title), end="\n\n")
    return {name: rate for name, (rate, _) in results.items()}


def one_queue() -> None:
    for station in ONE_QUEUE:
        contest(
            f"M/M/{station.servers} at load {station.load}; Erlang C gives a mean wait of {station.exact_wait:.4f}",
            station,
            {
                "kernel": (ours.simulator(qk.MServersOneQueue), 4_000_000),
                "objects": (ours.simulator(qk.MServersOneQueue, objects=True), 1_000_000),
                "objects, a Python hook": (ours.simulator(ours.OwnChoice), 600_000),
                "SimPy": (simpy_models.one_queue, 40_000),
                "Ciw": (ciw_models.one_queue, 15_000 if station.servers < 1000 else 5_000),
                "Cimba": (cimba_models.one_queue, 1_500_000),
                "floor": (ours.floor, 10_000_000),
            },
        )


def multi_queue() -> None:
    for station in MULTI_QUEUE:
        for kind, form in (qk.MServersMQueues, "one_to_one"), (qk.MServersNQueues, "many_to_many"):
            entrants = {
                "kernel": (ours.simulator(kind), 3_000_000),
                "objects": (ours.simulator(kind, objects=True), 500_000),
                "kernel, one queue": (ours.simulator(qk.MServersOneQueue), 3_000_000),
                "SimPy": (getattr(simpy_models, form), 30_000),
                "Cimba": (getattr(cimba_models, form), 500_000),
            }
            if hasattr(ciw_models, form) and station.servers < 1000:  # at 1,000 it takes minutes
                entrants["Ciw"] = (getattr(ciw_models, form), 5_000)
            rates = contest(f"{station.servers:,} servers and queues, {form.replace('_', '-')}", station, entrants, 3)
            print(f"kernel over its one-queue rate: {rates['kernel'] / rates['kernel, one queue']:.2f}\n")


def features() -> None:
    contest(
        "Call centre with priorities, patience and shifts",
        CALL_CENTRE,
        {"queuekit": (ours.call_centre, 500_000), "Ciw": (ciw_models.call_centre, 20_000)},
    )
    contest(
        f"Five-station network; the product form gives a mean wait of {NETWORK.exact_wait:.3f}",
        NETWORK,
        {"queuekit": (ours.jackson_network, 150_000), "Ciw": (ciw_models.jackson_network, 6_000)},
    )


def days() -> None:
    contest(
        f"{DAYS.replications:,} replications of a {DAYS.per_day}-customer day, set-up and summary included",
        DAYS,
        {"queuekit": (ours.replications, DAYS.customers), "SimPy": (simpy_models.replications, DAYS.customers)},
        rounds=3,
    )
