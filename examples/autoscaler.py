"""An autoscaler opens a server, after a start-up delay, when the queue is long, and closes one when it is idle."""

import math

import queuekit as qk
from queuekit.components.automata import Automaton, Inputs
from queuekit.components.signals import Input
from queuekit.models import MServersOneQueue
from queuekit.models.live import StationSignal


class Autoscaler(Automaton[MServersOneQueue]):
    news = Input(StationSignal)

    def __init__(self, *, least: int, most: int, long_queue: int, start_up: float, cool_down: float) -> None:
        self.least = self.servers = least
        self.most = most
        self.long_queue = long_queue
        self.delays = {"steady": math.inf, "starting": start_up, "cooling": cool_down}
        self.phase = "steady"

    def time_advance(self) -> float:
        return self.delays[self.phase]

    def internal(self) -> None:
        self.servers += 1 if self.phase == "starting" else -1
        self.model.set_servers(self.servers)
        self.phase = self.called_for()

    def external(self, elapsed: float, inputs: Inputs) -> None:
        if self.phase in ("starting", self.called_for()):
            self.carry_on()  # a start-up is never called off, and a cool-down goes on while a server is idle
        else:
            self.phase = self.called_for()

    def called_for(self) -> str:
        if self.model.waiting >= self.long_queue and self.servers < self.most:
            return "starting"
        if self.model.in_system < self.servers and self.servers > self.least:
            return "cooling"
        return "steady"


def main() -> None:
    demand = qk.RateProfile([(0, 1.0), (200, 4.5), (400, 1.0)], repeat=600)
    scaler = Autoscaler(least=2, most=8, long_queue=4, start_up=3.0, cool_down=10.0)
    for label, servers, components in [("2 to 8 servers", 2, [scaler]), ("4 servers", 4, []), ("6 servers", 6, [])]:
        model = MServersOneQueue(
            servers=servers, arrivals=demand, service=qk.Exponential(mean=1), components=components
        )
        series = qk.TimeSeries("on_duty")
        result = model.simulate(until=1_800, seed=1, observers=[series])
        on_duty = series.at("on_duty", range(1_800)).astype(float).mean()
        print(f"{label:15} mean wait {result.wait.mean:6.2f} with {on_duty:.2f} on duty on average")


if __name__ == "__main__":
    main()
