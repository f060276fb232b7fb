"""From one run to an answer that can be trusted."""

from queuekit.studies import theory
from queuekit.studies.fitting import fit, fit_patience, fit_rates

__all__ = ["fit", "fit_patience", "fit_rates", "theory"]
