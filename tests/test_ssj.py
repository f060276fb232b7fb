"""The example reproduces the figures published for the call centre of the SSJ tutorial."""

import math
import runpy
from pathlib import Path

import pytest

DAYS = 1_000
PUBLISHED_DAYS = 10_000
ROUNDING = 0.0005  # the published figures have three decimals
# Each figure, and the widest tolerance that may be granted: a fault must not hide behind the noise that it adds.
PUBLISHED = {
    "mean wait": (4.713, 0.22),
    "share waiting under 20 s": (0.925, 0.005),
    "share abandoning": (0.020, 0.0015),
}


@pytest.mark.once
def test_the_published_figures_are_within_three_standard_errors():
    example = runpy.run_path(str(Path(__file__).resolve().parents[1] / "examples" / "ssj_call_centre.py"))
    estimates = example["estimate"](DAYS)
    for name, (published, widest) in PUBLISHED.items():
        mean, error = estimates[name]
        tolerance = 3 * error * math.sqrt(1 + DAYS / PUBLISHED_DAYS) + ROUNDING
        assert abs(mean - published) < tolerance < widest, name
