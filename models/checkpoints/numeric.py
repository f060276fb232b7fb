"""How NumPy's and SciPy's objects are taken apart, and put together again."""

from __future__ import annotations

import math
import sys
from typing import Any

import numpy as np
from numpy.lib.format import descr_to_dtype, dtype_to_descr

from queuekit.components import checks
from queuekit.models.checkpoints.plain import Codec, Unsavable

_BIT_GENERATORS = {
    kind.__name__: kind
    for kind in (np.random.PCG64, np.random.PCG64DXSM, np.random.MT19937, np.random.Philox, np.random.SFC64)
}


def array_parts(array: np.ndarray, store: bytearray) -> list[object]:
    """Describe `array`, and add its bytes to `store`."""
    if array.dtype.hasobject:
        raise Unsavable(f"an array of {array.dtype}; use a list")
    start = len(store)
    store += array.tobytes()
    return [start, dtype_to_descr(array.dtype), array.flags.writeable, *array.shape]


class ArrayReader:
    def __init__(self, store: bytes) -> None:
        self._store = store
        self._unused = len(store)  # so that a small file cannot ask for the same bytes over and over

    def read(self, start: int, description: Any, writeable: bool, *shape: int) -> np.ndarray:
        dtype = _dtype(description)
        count = math.prod(checks.count("an array's length", length, most=2**48) for length in shape)
        self._unused -= count * dtype.itemsize
        if self._unused < 0:
            raise ValueError("its arrays are larger than the file")
        array = np.frombuffer(self._store, dtype, count, start).reshape(shape).astype(dtype.newbyteorder("="))
        array.flags.writeable = writeable
        return array


def _dtype(description: Any) -> np.dtype:
    dtype: np.dtype = descr_to_dtype(description)
    if dtype.hasobject:
        raise ValueError("an array of raw bytes cannot hold objects")
    return dtype


def _make_scalar(description: Any, text: str) -> object:
    dtype = _dtype(description)
    return np.frombuffer(bytes.fromhex(text), dtype, 1)[0] if dtype.itemsize else dtype.type()


def _make_objects(shape: tuple[int, ...], *items: object) -> np.ndarray:
    return np.fromiter(items, object, len(items)).reshape(shape)


def _generator_parts(generator: np.random.Generator) -> list[object]:
    bits = generator.bit_generator
    if type(bits) not in _BIT_GENERATORS.values():
        raise Unsavable(f"a generator built on {type(bits).__name__}; use one of NumPy's own")
    seeds: Any = bits.seed_seq  # `spawn` draws on it
    return [bits.state, seeds.state if type(seeds) is np.random.SeedSequence else None]


def _make_generator(state: Any, seeds: Any) -> np.random.Generator:
    # NumPy takes these positions on trust, and would read outside its buffers.
    checks.count("a generator's position", state["state"].get("pos", 0), most=624)
    checks.count("a generator's position", state.get("buffer_pos", 0), most=4)
    if seeds is not None:
        checks.count("a generator's pool", seeds["pool_size"], most=1024)
        _check_flat(seeds["entropy"], seeds["spawn_key"])
    bits = _BIT_GENERATORS[state["bit_generator"]](np.random.SeedSequence(**(seeds or {"entropy": 0})))
    bits.state = state
    return np.random.Generator(bits)


def _check_flat(*values: object) -> None:
    for value in values:
        for number in value if isinstance(value, list | tuple) else [value]:
            if not isinstance(number, int | float | np.number | np.ndarray) or np.asarray(number).dtype.kind in "SUV":
                raise ValueError(f"a number was expected, not a {type(number).__name__}")


def is_frozen_scipy(value: object) -> bool:
    stats = sys.modules.get("scipy.stats")
    return stats is not None and isinstance(value, stats.distributions.rv_frozen)


def _family(name: str) -> Any:
    import scipy.stats

    family = vars(scipy.stats).get(name)
    return family if isinstance(family, scipy.stats.rv_continuous | scipy.stats.rv_discrete) else None


def _frozen_parts(frozen: Any) -> list[object]:
    if type(_family(frozen.dist.name)) is not type(frozen.dist):
        raise Unsavable("a SciPy distribution of your own making; use Empirical, or subclass Distribution")
    generator = frozen.random_state if isinstance(frozen.random_state, np.random.Generator) else None
    return [frozen.dist.name, generator, frozen.args, dict(frozen.kwds)]


def _make_frozen(name: str, generator: object, args: tuple[object, ...], keywords: dict[str, object]) -> object:
    family = _family(name)
    if family is None:
        raise ValueError(f"scipy.stats has no distribution {checks.show(name)}")
    _check_flat(*args, *keywords.values())
    frozen = family.freeze(*args, **keywords)
    if generator is not None:
        frozen.random_state = generator
    return frozen


SCALAR = Codec("numpy scalar", np.generic, lambda v: [dtype_to_descr(v.dtype), v.tobytes().hex()], _make_scalar)
OBJECTS = Codec("array of objects", np.ndarray, lambda v: [v.shape, *v.flat], _make_objects)
GENERATOR = Codec("generator", np.random.Generator, _generator_parts, _make_generator)
FROZEN = Codec("scipy distribution", object, _frozen_parts, _make_frozen)
