"""Matplotlib plots of runs, studies, fits and networks.

Each takes the axes to draw on as `ax`, makes a figure if it is given none, and returns the axes. Data stay in the
model's unit of time. Given `unit` ("s", "min", "h" or "day"), ticks read "30 s" or "2 min"; given `clock` too, the
time of day at time 0 in that unit, they read "09:30".
"""

from queuekit.components.extras import require as _require

_require("matplotlib", "plot")

from queuekit.plot.diagram import network  # noqa: E402
from queuekit.plot.fits import fit, fit_quantiles, rates  # noqa: E402
from queuekit.plot.head_counts import schedule, staffing  # noqa: E402
from queuekit.plot.intervals import comparison, differences, replications  # noqa: E402
from queuekit.plot.over_time import periods, queue_length  # noqa: E402
from queuekit.plot.servers import timeline  # noqa: E402
from queuekit.plot.waiting import waits  # noqa: E402

__all__ = [
    "comparison",
    "differences",
    "fit",
    "fit_quantiles",
    "network",
    "periods",
    "queue_length",
    "rates",
    "replications",
    "schedule",
    "staffing",
    "timeline",
    "waits",
]
