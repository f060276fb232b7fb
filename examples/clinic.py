"""A clinic, told as the life of a patient. How many rooms does it need?

A patient keeps a room while waiting for the nurse and the doctor. Some have a blood test, which the laboratory works
on while they go for an X-ray. The figures are made up, and times are in minutes.
"""

from dataclasses import dataclass

import numpy as np

import queuekit as qk
from queuekit import Attribute, Branch, Delay, Join, Plan, Release, Take, Tell, Visit


@dataclass
class Patient(qk.Entity):
    needs_tests: bool
    consultation: float


def booked(rng: np.random.Generator) -> Patient:
    return Patient(needs_tests=rng.random() < 0.2, consultation=rng.uniform(8, 14))


def walk_in(rng: np.random.Generator) -> Patient:
    return Patient(needs_tests=rng.random() < 0.5, consultation=rng.uniform(5, 20))


tests = Plan(
    Visit("nurse", service=3),
    Tell(Visit("laboratory"), name="blood"),
    Visit("x-ray"),
    Join("blood"),
    Visit("doctor", service=4),
)
appointment = Plan(
    Visit("desk"),
    Take("rooms"),
    Visit("nurse"),
    Visit("doctor", service=Attribute("consultation")),
    Branch(Attribute("needs_tests"), tests),
    Delay(2),
    Release("rooms"),
    Visit("desk", service=1),
)


def clinic(rooms: int) -> qk.Network:
    return qk.Network(
        stations={
            "desk": qk.OneServerOneQueue(service=qk.Lognormal(mean=2, std=1)),
            "rooms": qk.MServersOneQueue(servers=rooms),
            "nurse": qk.MServersOneQueue(servers=2, service=qk.Lognormal(mean=5, std=2)),
            "doctor": qk.MServersOneQueue(servers=3),
            "x-ray": qk.OneServerOneQueue(service=qk.Triangular(low=5, mode=8, high=14)),
            "laboratory": qk.Delay(qk.Uniform(low=10, high=20)),
        },
        arrivals=[
            qk.Source(10, name="booked", entity=booked, plan=appointment),
            qk.Source(qk.Exponential(mean=15), name="walk-in", entity=walk_in, plan=appointment, priority=1),
        ],
    )


print(clinic(rooms=6).simulate(until=480, drain=True, seed=1))
print("\nrooms  mean minutes in the clinic over 20 days, with a 95% interval")
for rooms in (4, 5, 6, 8):
    stay = qk.replicate(clinic(rooms), replications=20, until=480, drain=True, seed=1)["time_in_system.mean"]
    print(f"{rooms:5}  {stay.mean:5.1f}  ({stay.low:.1f} to {stay.high:.1f})")
