"""queuekit: a typed, compiled kit for simulating queues.

>>> import queuekit as qk
>>> qk.simulate(servers=2, arrivals=qk.Trace([0, 0, 0], [4, 2, 3])).wait.max
2.0
"""

import importlib as _importlib
import typing as _typing

from queuekit import components, models
from queuekit.components import *  # noqa: F403
from queuekit.components.version import VERSION as _VERSION
from queuekit.models import *  # noqa: F403
from queuekit.models.engine import kernel as _kernel

__version__ = _VERSION

COMPILED = not _kernel.__file__.endswith(".py")
"""Whether the hot modules were compiled. Without a C compiler they run interpreted, with the same results."""

# What a plain run does not need is imported on first use. These are the modules that it comes from.
_LATER = {
    "files": "load_model",
    "logs": "Log read_log",
    "replaying": "Replay replay",
    "studies": "Comparison Difference Estimate Experiment ReplicationError StaffedPeriod Staffing Study "
    "StudyInterrupted Target compare compare_stages fit fit_patience fit_rates replicate staff sweep theory",
}
_HOMES = {name: module for module, names in _LATER.items() for name in names.split()}

if _typing.TYPE_CHECKING:
    from queuekit import plot as plot
    from queuekit import report as report
    from queuekit import studies as studies
    from queuekit import testing as testing
    from queuekit.files import load_model as load_model
    from queuekit.logs import Log as Log
    from queuekit.logs import read_log as read_log
    from queuekit.replaying import Replay as Replay
    from queuekit.replaying import replay as replay
    from queuekit.studies import *  # noqa: F403
else:
    __all__ = ["COMPILED", *components.__all__, *models.__all__, *_HOMES]

    def __getattr__(name: str) -> object:
        if name in ("plot", "report", "studies", "testing"):
            return _importlib.import_module(f"queuekit.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module 'queuekit' has no attribute {name!r}")
        globals()[name] = getattr(_importlib.import_module(f"queuekit.{_HOMES[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *_HOMES})
