"""The fewest servers that meet a target."""

from queuekit.studies.staffing.answer import StaffedPeriod, Staffing
from queuekit.studies.staffing.question import staff
from queuekit.studies.staffing.target import Target

__all__ = ["StaffedPeriod", "Staffing", "Target", "staff"]
