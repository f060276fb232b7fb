"""Watching a run from outside."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

from queuekit.components import checks
from queuekit.components.signals.signal import Signal, check_kind


class Observer:
    """Watches a run, given as `observers=`. It is not copied, and no fork or checkpoint takes it along.

    It is called in the middle of an event, so it must not change the model; use a `Component` for that.

    Attributes:
        hears: the types of signal that it is shown, however they are delivered. All of them by default.
    """

    hears: tuple[type[Signal], ...] = (Signal,)

    def notice(self, signal: Signal) -> None:
        """A station or a component is sending `signal`."""

    def update(self, time: float, name: str, value: object) -> None:
        """A station or a component posts one item of its status, which may not have changed."""


ObserverLike: TypeAlias = Observer | Callable[[Signal], object]


class _Function(Observer):
    def __init__(self, function: Callable[[Signal], object]) -> None:
        self.function = function

    def notice(self, signal: Signal) -> None:
        self.function(signal)


def as_observers(given: object) -> list[Observer]:
    if not isinstance(given, list | tuple):
        raise TypeError(f"observers takes a list, not {checks.show(given)}")
    observers: dict[int, Observer] = {}
    for one in given:
        plain_function = callable(one) and not isinstance(one, type | Observer)
        observer = _Function(one) if plain_function else checks.instance("each of observers", one, Observer)
        for kind in observer.hears if isinstance(observer.hears, tuple) else [observer.hears]:
            check_kind(f"the tuple {type(one).__name__}.hears", kind)
        observers[id(one)] = observer
    return list(observers.values())
