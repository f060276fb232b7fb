"""Random streams. Each is derived from the seed and its name alone, so adding one disturbs no other."""

from __future__ import annotations

import math
import os
from typing import SupportsIndex

import numpy as np

from queuekit.components import checks
from queuekit.components.checks import Floats
from queuekit.components.distributions import Distribution
from queuekit.components.sampler import Sampler, Supply
from queuekit.components.state import Stateful

_BITS_OF_INFINITY = np.float64(math.inf).view(np.uint64)


def draw_seed() -> int:
    """A fresh seed, short enough to type and to pass through JSON whole."""
    return int.from_bytes(os.urandom(6))


def let_signals_in() -> None:
    """Does nothing, but is interpreted: Ctrl-C and other threads get their turn only in interpreted code."""


class Streams(Stateful):
    def __init__(self, seed: SupportsIndex | None, scope: tuple[str, ...] = ()) -> None:
        self.seed = draw_seed() if seed is None else checks.count("seed", seed)
        self.scope = scope

    def within(self, name: str) -> Streams:
        """The streams of a part of the model."""
        return Streams(self.seed, (*self.scope, name))

    def rng(self, *name: str) -> np.random.Generator:
        from hashlib import blake2b

        label = "\0".join((str(self.seed), *self.scope, *name)).encode(errors="surrogatepass")
        return np.random.Generator(np.random.PCG64(np.frombuffer(blake2b(label, digest_size=16).digest(), "<u4")))

    def sampler(self, distribution: Distribution, *name: str, first_block: int = 64) -> Sampler:
        return Sampler(Draws(distribution, self, name), first_block)


class Draws(Supply):
    """Checked draws from a distribution. The generator is made at the first, since many streams are never used."""

    def __init__(self, distribution: Distribution, streams: Streams, name: tuple[str, ...]) -> None:
        self.distribution = distribution
        self.streams = streams
        self.name = name
        self.rng: np.random.Generator | None = None

    def block(self, size: int) -> Floats:
        if self.rng is None:
            self.rng = self.streams.rng(*self.name)
        drawn = np.asarray(self.distribution.sample(self.rng, size))
        if drawn.shape != (size,) or drawn.dtype.kind not in "iuf":
            got = checks.show(drawn.flat[0]) if drawn.shape == (size,) else f"shape {drawn.shape} for {size} draws"
            raise TypeError(f"{self} gave {got}; it must give one plain number a draw")
        values = np.ascontiguousarray(drawn, dtype=np.float64)
        # The bits of a finite float of 0 or more are less than those of any other, so one pass finds a bad one.
        if np.maximum.reduce(values.view(np.uint64)) >= _BITS_OF_INFINITY:
            self._refuse_bad(values)
        return values

    def _refuse_bad(self, values: Floats) -> None:
        least, most = values.min(), values.max()
        if not least >= 0 or (most == math.inf and self.name[0] != "patience"):
            raise ValueError(
                f"{self} gave {most if least >= 0 else least:g}; times must be finite and 0 or more, "
                "so cut it off at 0 or use a distribution such as Lognormal"
            )

    def __str__(self) -> str:
        whose = "".join(f" of {name!r}" for name in (*self.name[1:], *reversed(self.streams.scope)))
        return f"the {self.name[0]}{whose} ({self.distribution!r})"
