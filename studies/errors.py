"""How a study ends early. Either way it keeps the replications that were finished."""

from __future__ import annotations

from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    import pandas as pd

    from queuekit.studies.comparison import Comparison
    from queuekit.studies.study import Study

Partial: TypeAlias = "Study | Comparison | pd.DataFrame | None"


class ReplicationError(RuntimeError):
    """A replication raised an error, or the process that ran it was lost.

    Attributes:
        seed: the seed with which `simulate` repeats the failure; `None` if a process was lost.
        partial: what the call would have returned, made from the finished replications; `None` if there are none.
            For `staff` it is the study of the head count that was being tried.
    """

    seed: int | None = None
    partial: Partial = None


class StudyInterrupted(KeyboardInterrupt):
    """Ctrl-C was pressed during a study. At a prompt or in a notebook, `sys.last_value` is this exception.

    Attributes:
        partial: as for `ReplicationError`.
    """

    partial: Partial = None
