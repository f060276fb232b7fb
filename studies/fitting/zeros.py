"""Times of which some are exactly 0: calls that drop at once, gaps within a group, callers who will not wait."""

import numpy as np

from queuekit.components import checks
from queuekit.components.checks import Floats
from queuekit.components.distributions import Distribution


class WithZeros(Distribution):
    """Exactly 0 with probability `share`, and otherwise a draw from `rest`."""

    def __init__(self, *, share: float, rest: Distribution) -> None:
        self.share, self.rest = checks.probability("share", share), checks.instance("rest", rest, Distribution)
        self.mean = (1 - self.share) * rest.mean
        self.variance = (1 - self.share) * (rest.variance + self.share * rest.mean * rest.mean)

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        return np.where(rng.random(size) < self.share, 0.0, self.rest.sample(rng, size))

    def __repr__(self) -> str:
        return f"WithZeros(share={self.share:g}, rest={self.rest!r})"
