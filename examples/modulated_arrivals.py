"""Markov-modulated arrivals: calm spells and bursts make longer waits than steady arrivals at the same mean rate."""

import queuekit as qk
from queuekit.components.automata import Automaton
from queuekit.models import OneServerOneQueue

ARRIVAL_RATE = {"calm": 0.4, "burst": 1.6}
SWITCH_RATE = {"calm": 0.02, "burst": 0.06}  # so a quarter of the time is in bursts, and the mean rate is 0.7


class Demand(Automaton[OneServerOneQueue]):
    """An arrival and a change of phase race each other."""

    phase = "calm"

    def time_advance(self) -> float:
        return self.rng.exponential(1 / (ARRIVAL_RATE[self.phase] + SWITCH_RATE[self.phase]))

    def internal(self) -> None:
        arrival, switch = ARRIVAL_RATE[self.phase], SWITCH_RATE[self.phase]
        if self.rng.random() < arrival / (arrival + switch):
            self.model.arrive("calls")
        else:
            self.phase = "burst" if self.phase == "calm" else "calm"


def main() -> None:
    service = qk.Exponential(mean=1)
    models = {
        "modulated": OneServerOneQueue(arrivals=qk.Source(None, name="calls"), service=service, components=[Demand()]),
        "steady": OneServerOneQueue(arrivals=qk.Exponential(rate=0.7), service=service),
    }
    for label, model in models.items():
        result = model.simulate(until=20_000, seed=1)
        print(f"{label:10} {result.throughput:.2f} a minute, mean wait {result.wait.mean:5.2f}")


if __name__ == "__main__":
    main()
