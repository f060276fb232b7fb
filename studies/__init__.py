"""From one run to an answer that can be trusted."""

from queuekit.studies import theory
from queuekit.studies.comparing import compare, compare_stages
from queuekit.studies.comparison import Comparison, Difference
from queuekit.studies.errors import ReplicationError, StudyInterrupted
from queuekit.studies.estimate import Estimate
from queuekit.studies.experiment import Experiment
from queuekit.studies.fitting import fit, fit_patience, fit_rates
from queuekit.studies.replication import replicate, sweep
from queuekit.studies.staffing import StaffedPeriod, Staffing, Target, staff
from queuekit.studies.study import Study

__all__ = [
    "Comparison",
    "Difference",
    "Estimate",
    "Experiment",
    "ReplicationError",
    "StaffedPeriod",
    "Staffing",
    "Study",
    "StudyInterrupted",
    "Target",
    "compare",
    "compare_stages",
    "fit",
    "fit_patience",
    "fit_rates",
    "replicate",
    "staff",
    "sweep",
    "theory",
]
