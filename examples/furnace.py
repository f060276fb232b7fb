"""Ingots queue for a place in a furnace, and each is done when it is hot enough.

The burner drives the furnace towards 1,200 degrees, and each cold ingot draws heat from it, so the time that one ingot
takes depends on the others. Time is in hours.
"""

import numpy as np
from numpy.typing import NDArray

import queuekit as qk
from queuekit.components.continuous import Continuous
from queuekit.components.signals import Input, Signal
from queuekit.models import MServersOneQueue
from queuekit.models.live import OpenEnded, Started

PLACES = 3
BURNER, HOT_ENOUGH = 1_200.0, 950.0


class Furnace(Continuous[MServersOneQueue]):
    loaded = Input(Started)

    def __init__(self) -> None:
        super().__init__({"furnace": BURNER} | {f"place {n}": 0.0 for n in range(PLACES)}, post_every=0.25)
        self.ingots: dict[int, qk.Entity] = {}

    def rates(self, time: float, y: NDArray[np.float64]) -> list[float]:
        heating = [0.6 * (y[0] - y[1 + n]) if n in self.ingots else 0.0 for n in range(PLACES)]
        return [2.0 * (BURNER - y[0]) - 0.5 * sum(heating), *heating]

    def thresholds(self, time: float, y: NDArray[np.float64]) -> dict[str, float]:
        return {str(n): y[1 + n] - HOT_ENOUGH for n in self.ingots}

    def receive(self, signal: Signal, port: Input) -> None:
        assert isinstance(signal, Started)
        self.ingots[signal.server] = signal.entity
        self.set(**{f"place {signal.server}": self.rng.uniform(100, 400)})

    def crossed(self, threshold: str) -> None:
        self.model.end_service(self.ingots.pop(int(threshold)))


def main() -> None:
    works = MServersOneQueue(
        servers=PLACES, arrivals=qk.Exponential(mean=1.3), service=OpenEnded(), components=[Furnace()]
    )
    series = qk.TimeSeries("Furnace.furnace")
    result = works.simulate(customers=100, seed=1, observers=[series])
    _, degrees = series["Furnace.furnace"]
    print(f"{result.served} ingots waited {result.wait.mean:.2f} hours on average")
    print(f"and took {result.time_in_system.mean - result.wait.mean:.2f} hours to heat")
    print(f"the furnace fell as low as {degrees.min():.0f} degrees")


if __name__ == "__main__":
    main()
