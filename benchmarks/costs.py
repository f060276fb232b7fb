"""What queuekit costs uncompiled, on import, on two workers, and as models grow."""

import time

import queuekit as qk
from benchmarks import queuekit_models as ours
from benchmarks.timing import in_new_process, race, uncompiled_copy
from benchmarks.workloads import ONE_QUEUE, Answer, Run, Station
from queuekit.components.tables import Table


def uncompiled() -> None:
    with uncompiled_copy() as folder:
        print(in_new_process("from benchmarks import costs; costs.race_uncompiled()", folder))


def race_uncompiled() -> None:
    from benchmarks.peers import simpy_models

    if qk.COMPILED:
        raise SystemExit("the copy was meant to be uncompiled")
    rows = []
    for station in ONE_QUEUE:
        runs = {
            "kernel": ours.simulator(qk.MServersOneQueue)(station, 150_000, 1),
            "objects": ours.simulator(qk.MServersOneQueue, objects=True)(station, 40_000, 1),
            "SimPy": simpy_models.one_queue(station, 40_000, 1),
        }
        rates = {name: rate for name, (rate, _) in race(runs, 3).items()}
        rows.append(
            [f"M/M/{station.servers}", *(f"{rates[name] / rates['SimPy']:.2f}" for name in ("kernel", "objects"))]
        )
    print(Table(["", "kernel", "objects"], rows, "Uncompiled, times the speed of SimPy"))


def importing() -> None:
    best = {"numpy": 9.0, "queuekit": 9.0}
    for _ in range(15):
        for name in best:
            code = f"import time; began = time.perf_counter(); import {name}; print(time.perf_counter() - began)"
            best[name] = min(best[name], float(in_new_process(code)))
    print(
        f"import queuekit takes {1000 * best['queuekit']:.0f} ms and import numpy {1000 * best['numpy']:.0f} ms: "
        f"{best['queuekit'] / best['numpy']:.2f} times\n"
    )


def workers() -> None:
    model = ours.stage(qk.MServersOneQueue, ONE_QUEUE[1])
    took = {}
    for count in 1, 2:
        began = time.perf_counter()
        qk.replicate(model, replications=200, customers=1_500_000, seed=1, workers=count, progress=False)
        took[count] = time.perf_counter() - began
    print(
        f"200 replications take {took[1]:.1f} s on one worker and {took[2]:.1f} s on two, starting them included: "
        f"{took[1] / took[2]:.2f} times\n"
    )


def by_customers(size: int, objects: bool = False) -> Run:
    return ours.simulator(qk.MServersOneQueue, objects=objects)(ONE_QUEUE[1], size, 1)


def by_customers_as_objects(size: int) -> Run:
    return by_customers(size, objects=True)


def by_servers(size: int, objects: bool = False) -> Run:
    return ours.simulator(qk.MServersNQueues, objects=objects)(Station(size), 2_000_000, 1)


def by_servers_as_objects(size: int) -> Run:
    return by_servers(size, objects=True)


def by_queue_length(size: int) -> Run:
    """Twice as many come as can be served. The rest renege, from anywhere in a queue of about `size`."""
    callers: qk.Source = qk.Source(qk.Exponential(rate=2), patience=qk.Exponential(mean=size))
    model = qk.OneServerOneQueue(arrivals=callers, service=qk.Exponential(mean=1))
    return lambda: Answer(model.simulate(until=500_000, seed=1).arrived, float("nan"))


def by_stations(size: int) -> Run:
    """A ring of M/M/1 stations at load 0.8. Each is entered from outside, and passes on four in five. Counts visits."""
    names = [str(number) for number in range(size)]
    model = qk.Network(
        stations={name: qk.OneServerOneQueue(service=qk.Exponential(mean=1)) for name in names},
        arrivals={"door": qk.Exponential(rate=0.16 * size)},
        routes={"door": dict.fromkeys(names, 1 / size)} | {name: {names[i - 1]: 0.8} for i, name in enumerate(names)},
    )

    def run() -> Answer:
        result = model.simulate(customers=200_000, seed=1)
        return Answer(sum(station.arrived for station in result.stations.values()), result.wait.mean)

    return run


GROWTH = {
    "customers, kernel": ("by_customers", (1_000_000, 10_000_000, 100_000_000)),
    "customers, objects": ("by_customers_as_objects", (1_000_000, 10_000_000, 100_000_000)),
    "servers and queues, kernel": ("by_servers", (10, 100, 1000, 10_000)),
    "servers and queues, objects": ("by_servers_as_objects", (10, 100, 1000, 10_000)),
    "queue length, with reneging": ("by_queue_length", (100, 1000, 10_000)),
    "stations, for each visit": ("by_stations", (10, 100, 1000)),
}


def measure(function: str, size: int) -> None:
    """Print the nanoseconds a customer, and this process's peak memory in MB after one run (as Linux reports it)."""
    run = globals()[function](size)
    [(rate, _)] = race({"": run}, 1).values()
    with open("/proc/self/status") as status:  # getrusage would give the peak of the process that started this one
        peak = next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) / 1024
    if size <= 10_000_000:
        rate = max(rate, race({"": run}, 3)[""][0])
    print(1e9 / rate, peak)


def growth() -> None:
    rows = []
    for what, (function, sizes) in GROWTH.items():
        first = None
        for size in sizes:
            output = in_new_process(f"from benchmarks import costs; costs.measure({function!r}, {size})")
            cost, memory = map(float, output.split())
            first = first or cost
            rows.append([what, size, round(cost), f"{cost / first:.2f}", round(memory)])
    print(Table(["growing", "size", "ns", "x first", "peak MB"], rows, "Cost of a customer as the model grows"), "\n")
