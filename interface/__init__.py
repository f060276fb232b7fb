"""queuekit: a typed, compiled kit for simulating queues.

>>> import queuekit as qk
>>> qk.simulate(servers=2, arrivals=qk.Trace([0, 0, 0], [4, 2, 3])).wait.max
2.0
"""

from typing import TYPE_CHECKING as _TYPE_CHECKING

from queuekit import components, models, studies
from queuekit.components import *  # noqa: F403
from queuekit.components.version import VERSION
from queuekit.logs import Log, read_log
from queuekit.models import *  # noqa: F403
from queuekit.models.engine import kernel as _kernel
from queuekit.replaying import Replay, replay
from queuekit.studies import *  # noqa: F403

__version__ = VERSION

COMPILED = not _kernel.__file__.endswith(".py")
"""Whether the hot modules were compiled. Without a C compiler they run interpreted, with the same results."""

__all__ = ["COMPILED", "Log", "Replay", "load_model", "read_log", "replay"]
__all__ += components.__all__
__all__ += models.__all__
__all__ += studies.__all__

if _TYPE_CHECKING:
    from queuekit import plot as plot
    from queuekit import report as report
    from queuekit.files import load_model
else:

    def __getattr__(name: str) -> object:
        """`qk.plot`, `qk.report` and `qk.load_model` are imported on first use, as they are slow to load."""
        if name not in ("plot", "report", "load_model"):
            raise AttributeError(f"module 'queuekit' has no attribute {name!r}")
        from importlib import import_module

        return import_module("queuekit.files").load_model if name == "load_model" else import_module(f"queuekit.{name}")
