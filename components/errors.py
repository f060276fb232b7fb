"""How a part of a model says that the run cannot go on."""


class Stuck(RuntimeError):
    """The run catches this, and raises it again as a `SimulationError` with the result so far."""
