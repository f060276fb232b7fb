"""A service whose length is not known when it starts."""

from __future__ import annotations

import numpy as np

from queuekit.components.checks import Floats
from queuekit.components.distributions import Distribution


class OpenEnded(Distribution):
    """As the `service=` of a stage or a source: service lasts until a component or a hook calls `end_service`.

    It cannot be combined with `batch_service` or `sharing`.
    """

    _in_place = False  # a station in this run knows not to take its draws for times

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        if not self._in_place:
            raise ValueError(
                "OpenEnded() is only for the service= of a stage or a source, and needs a component or a hook that "
                "calls end_service; add one, or give a distribution"
            )
        return np.zeros(size)
