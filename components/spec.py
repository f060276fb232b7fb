"""The base of the small objects that describe a model."""

from __future__ import annotations

from queuekit.components.checks import show
from queuekit.components.state import Stateful


class Spec(Stateful):
    """A description, which prints as the call that would make it."""

    def __repr__(self) -> str:
        given = (
            f"{name}={value!r}" if isinstance(value, Stateful) else f"{name}={show(value)}"
            for name, value in self.__getstate__().items()
            if value is not None and not name.startswith("_")
        )
        return f"{type(self).__name__}({', '.join(given)})"
