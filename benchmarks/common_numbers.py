"""How much variance common random numbers save when two models are compared.

Each pair is run on the same customers, and again on different ones. The ratio of the two variances of the difference in
mean wait is how many times more replications the same interval would take without common numbers.
"""

import queuekit as qk
from queuekit.components.tables import Table

REPLICATIONS = 1000


def main(replications: int = REPLICATIONS) -> None:
    arrivals, service = qk.Exponential(mean=1), qk.Exponential(mean=2.5)
    bank = qk.MServersOneQueue(servers=3, arrivals=arrivals, service=service)
    changes = {
        "a queue each": qk.MServersMQueues(servers=3, arrivals=arrivals, service=service),
        "service 5% faster": qk.MServersOneQueue(servers=3, arrivals=arrivals, service=qk.Exponential(mean=2.375)),
        "a fourth server": qk.MServersOneQueue(servers=4, arrivals=arrivals, service=service),
    }
    day = qk.Experiment(until=480, drain=True, replications=replications)
    common = qk.compare({"bank": bank, **changes}, day, baseline="bank", seed=1)
    other_customers = qk.replicate(bank, day, seed=2)["wait.mean"].values
    rows = []
    for name in changes:
        paired = float(common.difference(name, "bank").values.var(ddof=1))
        apart = float((common[name]["wait.mean"].values - other_customers).var(ddof=1))
        rows.append((name, paired, apart, f"{1 - paired / apart:.1%}", f"{apart / paired:.1f}"))
    title = f"Variance of the change in mean wait: M/M/3 at 83% load, {replications:,} days of 480"
    print(Table(("change", "same customers", "different", "saved", "ratio"), rows, title))


if __name__ == "__main__":
    main()
