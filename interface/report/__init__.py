"""Files to hand on: a report as one HTML page, and figures for a spreadsheet."""

from queuekit.report.page import write_report
from queuekit.report.spreadsheet import write_csv

__all__ = ["write_csv", "write_report"]
