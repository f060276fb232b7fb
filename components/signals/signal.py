"""What one component tells another."""

from __future__ import annotations

import copy
import inspect
import math
from typing import Self

from queuekit.components import checks
from queuekit.components.state import Stateful

_STAMPS = ("time", "sender")


class Signal(Stateful):
    """An event that components pass to each other. Subclass it, with or without `@dataclass`, for each type.

    All who receive a signal get the same object, so none should change it.

    Attributes:
        time: when it was sent.
        sender: the name of the component or station that sent it, after those that hold it, as in "desk/Sensor".
    """

    time: float = math.nan
    sender: str = ""

    def __init_subclass__(cls, **options: object) -> None:
        super().__init_subclass__(**options)
        for name in _STAMPS:
            if name in inspect.get_annotations(cls):
                raise TypeError(f"{cls.__name__}.{name} would be overwritten when it is sent; give it another name")

    def describe(self) -> str:
        """What an `EventTrace` prints after its type. By default, its attributes."""
        fields = self.__getstate__().items()
        return ", ".join(
            f"{name}={f'{value:g}' if isinstance(value, float) else checks.show(value)}"
            for name, value in fields
            if name not in _STAMPS and not name.startswith("_")
        )

    def _stamped(self, time: float, sender: str) -> Self:
        """One that is passed on is copied, since others may still hold it."""
        signal = self if math.isnan(self.time) else copy.copy(self)
        object.__setattr__(signal, "time", time)  # it may be a frozen dataclass
        object.__setattr__(signal, "sender", sender)
        return signal

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.describe()})"


def check_kind(owner: str, kind: object) -> None:
    if not (isinstance(kind, type) and issubclass(kind, Signal)):
        raise TypeError(f"{owner} takes a subclass of Signal, not {checks.show(kind)}")


def overlap(one: type[Signal], other: type[Signal]) -> bool:
    """Whether a signal declared as one type can turn out to be of the other."""
    return issubclass(one, other) or issubclass(other, one)
