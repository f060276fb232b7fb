"""The job shop of Law and Kelton's Simulation Modeling and Analysis. Where would one more machine help most?

Three types of job go through five groups of machines, each type by a plan of its own. Times are in hours.
"""

import queuekit as qk

MACHINES = {"1": 3, "2": 2, "3": 4, "4": 3, "5": 1}
JOBS_AN_HOUR = 4
# Each type's share of the jobs, and its stations in order, with the mean time of the task there.
TYPES = {
    "type 1": (0.3, {"3": 0.50, "1": 0.60, "2": 0.85, "5": 0.50}),
    "type 2": (0.5, {"4": 1.10, "1": 0.80, "3": 0.75}),
    "type 3": (0.2, {"2": 1.20, "5": 0.25, "1": 0.70, "4": 0.90, "3": 1.00}),
}
YEAR = 365 * 8


def job_shop(machines: dict[str, int]) -> qk.Network:
    return qk.Network(
        stations={name: qk.MServersOneQueue(servers=count) for name, count in machines.items()},
        arrivals=[
            qk.Source(
                qk.Exponential(rate=share * JOBS_AN_HOUR),
                name=name,
                plan=qk.Plan([qk.Visit(at, service=qk.Erlang(k=2, mean=mean)) for at, mean in tasks.items()]),
            )
            for name, (share, tasks) in TYPES.items()
        ],
    )


result = job_shop(MACHINES).simulate(until=YEAR, seed=1)
print("station  utilization  in the long run  mean wait")
for name, station in result.stations.items():
    load = sum(share * JOBS_AN_HOUR * tasks.get(name, 0) for share, tasks in TYPES.values())
    print(f"{name:>7}  {station.utilization:11.3f}  {load / MACHINES[name]:15.3f}  {station.wait.mean:9.2f}")

print("\nA job's mean wait, in one year with the same jobs. So near to full load, another seed gives other figures.")
print(f"as it is               {result.wait.mean:6.2f}")
for name in ("1", "2", "4"):
    larger = job_shop(MACHINES | {name: MACHINES[name] + 1}).simulate(until=YEAR, seed=1)
    print(f"one more at station {name}  {larger.wait.mean:6.2f}")
