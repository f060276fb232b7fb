import tracemalloc

import pytest

import queuekit as qk


def left_over(customers, engine):
    """The memory that is still held, with the result, after a run."""
    model = qk.MServersOneQueue(servers=2, arrivals=qk.Exponential(mean=1), service=qk.Exponential(mean=1.5))
    tracemalloc.start()
    try:
        result = model.simulate(customers=customers, seed=1, engine=engine)
        assert result.served == customers
        return tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()


@pytest.mark.once
@pytest.mark.parametrize("engine", ["kernel", "objects"])
def test_nothing_is_kept_for_each_customer(engine):
    """Compiled code can leak what the same source, interpreted, would free. One byte a customer would show here."""
    assert left_over(1_200_000, engine) - left_over(200_000, engine) < 1_000_000
