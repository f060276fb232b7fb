"""What a checkpoint holds of users' own data, and what it refuses."""

import datetime as dt
import enum
import functools
import math
import random
import threading
from collections import Counter, OrderedDict, defaultdict, deque
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pytest
import scipy.stats

import queuekit as qk


class Colour(enum.Enum):
    RED = "r"


class Needs(enum.Flag):
    XRAY = 1
    LAB = 2


class Point(NamedTuple):
    x: float
    y: float


@dataclass
class Tariff:
    price: float


@dataclass(frozen=True, slots=True)
class Badge:
    number: int


class Slotted:
    __slots__ = ("size",)


class Fast(qk.Server):
    speed = 2


@dataclass(slots=True)
class Parcel(qk.Entity):
    weight: float = 1.5


def gap(rng, mean=2.0):
    return rng.exponential(mean)


def holding(value):
    run = qk.OneServerOneQueue(arrivals=2, service=1).start()
    run.model.kept = value
    return run


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.qk"


@pytest.fixture
def through(path):
    def save_and_load(value, allow=()):
        holding(value).save(path, allow=allow)
        return qk.load_run(path, allow=allow).model.kept

    return save_and_load


PLAIN = [
    [
        None,
        True,
        -0.0,
        1e-320,
        math.inf,
        -math.inf,
        math.nan,
        2**53,
        -(7**200),
        1 + 2j,
        Decimal("1.10"),
        Fraction(1, 3),
    ],
    ["", "é\x00\ud800", b"\xff", bytearray(b"a"), range(1, 9, 2), Path("a/b")],
    [(), (1, (2, [3])), {1}, frozenset({(1, 2)}), {(1, 2): {"a": []}, math.inf: 1}, SimpleNamespace(a=1)],
    [deque([1, 2], maxlen=2), OrderedDict(b=1, a=2), Counter("aab"), defaultdict(list, a=[1])],
    [dt.date(2024, 2, 29), dt.time(1, 2, fold=1), dt.timedelta(-1, 2, 3), dt.datetime(2024, 1, 2, tzinfo=dt.UTC)],
    [
        dt.datetime(2024, 10, 27, 1, 30, fold=1, tzinfo=ZoneInfo("Europe/London")),
        dt.timezone(dt.timedelta(hours=1), "x"),
    ],
    [Colour.RED, Needs.XRAY | Needs.LAB, qk.Correspondence.ONE_TO_ONE, Parcel, Parcel(3), qk.Entity],
    [np.float32(1.5), np.float64(2), np.int64(3), np.bool_(True), np.str_("a"), np.str_(""), np.datetime64("2024-01")],
    [
        np.arange(6).reshape(2, 3).T,
        np.zeros((0, 2)),
        np.array(1.5),
        np.array(["a", "bc"]),
        np.array([None, [1]], object),
    ],
    [np.array([(1, [2, 3])], [("a", "i2"), ("b", "f8", 2)]), np.array([5], "timedelta64[m]")],
]


@pytest.mark.parametrize("values", PLAIN)
def test_plain_data_needs_no_opt_in(through, values):
    assert repr(through(values)) == repr(values)


def test_sharing_cycles_and_deep_nesting_are_kept(through):
    shared, ring, deep = np.zeros(2), ([],), ()
    ring[0].append(ring)
    for _ in range(5000):
        deep = (deep,)
    one, other, ring, deep = through([shared, shared, ring, deep])
    assert one is other and one.flags.writeable and ring[0][0] is ring
    for _ in range(5000):
        (deep,) = deep
    assert deep == ()


@pytest.mark.parametrize("bits", ["PCG64", "PCG64DXSM", "MT19937", "Philox", "SFC64"])
def test_generators_go_on_where_they_were(through, bits):
    rng, plain = np.random.Generator(getattr(np.random, bits)(5)), random.Random(5)
    rng.random(dtype=np.float32), rng.spawn(1), plain.gauss()
    restored, restored_plain = through([rng, plain])
    assert restored.random(3, np.float32).tolist() == rng.random(3, np.float32).tolist()
    assert restored.spawn(1)[0].random() == rng.spawn(1)[0].random()
    assert restored_plain.gauss() == plain.gauss()


def test_frozen_scipy_distributions_need_no_opt_in(through):
    gamma, poisson = through([scipy.stats.gamma(2, scale=3), scipy.stats.poisson(mu=4)])
    assert (gamma.mean(), gamma.var(), poisson.var()) == (6, 18, 4)


def test_subclasses_come_back_with_their_presets_and_methods(through):
    class Local(qk.Server):
        pass

    slow = Fast()
    slow.speed = 1.0
    fast, slow, local, typed, method = through([Fast(), slow, Local(), qk.Server[Parcel](), slow.time_for])
    assert (fast.speed, slow.speed, type(local), type(typed)) == (2, 1, Local, qk.Server)
    assert method == slow.time_for


def test_other_classes_and_functions_are_an_opt_in(through):
    slotted = Slotted()
    slotted.size = 4
    values = [Point(1, 2), Tariff(3), Badge(5), gap, math.sqrt]
    *same, slotted, bound = through(
        [*values, slotted, functools.partial(gap, mean=0)], allow=[Point, Tariff, Badge, Slotted, gap, math.sqrt]
    )
    assert same == values and type(same[0]) is Point
    assert (slotted.size, bound(np.random.default_rng(1))) == (4, 0)


def test_save_says_what_will_need_an_opt_in_and_where(path):
    model = qk.OneServerOneQueue(arrivals=gap, service=1)
    model.prices = {"day": [Tariff(3)]}
    with pytest.warns(UserWarning, match=r"load_run will need allow=\[Tariff, gap\]") as caught:
        model.start().save(path)
    assert "Tariff is at run.model.prices['day'][0]" in str(caught[0].message)
    assert "sources[0].arrivals" in str(caught[0].message) and caught[0].filename == __file__
    with pytest.raises(ValueError, match=r"needs \S*Tariff; .*allow="):
        qk.load_run(path, allow=[gap])
    assert qk.load_run(path, allow=[gap, Tariff]).step()


def closure(mean):
    def draw(rng):
        return mean

    return draw


@pytest.mark.parametrize(
    ("value", "words"),
    [
        (lambda: 1, "a lambda; write it with def"),
        (closure(1), "the closure"),
        (threading.Lock(), "a lock"),
        ((n for n in [1]), "a generator"),
        (math, "a module"),
        ([].append, "the method list.append"),
        (type("Names", (list,), {})(), "a Names"),
        (scipy.stats.rv_histogram(([1], [0, 1]))(), "a SciPy distribution of your own"),
    ],
)
def test_what_cannot_be_saved_is_named_and_the_old_file_stays(path, value, words):
    path.write_text("old")
    run = holding({"a": [0, value]})
    with pytest.raises(TypeError, match=r"at run\.model\.kept\['a'\]\[1\]: " + words):
        run.save(path)
    assert path.read_text() == "old" and run.state == "suspended"


@pytest.mark.parametrize("allow", [gap, "gap", ["gap"], True])
def test_allow_takes_a_list_of_the_things_themselves(path, allow):
    with pytest.raises(TypeError, match="allow takes"):
        holding(1).save(path, allow=allow)
