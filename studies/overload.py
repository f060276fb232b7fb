"""Whether a model is sent more work than it can do."""

from queuekit.models.engine.model import Model
from queuekit.models.errors import collecting_warnings


def overloads(model: Model) -> list[str]:
    """What a run would warn of as it began, about a queue that grows for ever. A model that cannot run is refused."""
    with collecting_warnings() as warnings:
        model._check(model._inflows())
    return warnings
