"""From data to a model's inputs: distributions of times, arrival rates and patience."""

from queuekit.studies.fitting.diagnostics import DataWarning
from queuekit.studies.fitting.patience import PatienceFit, fit_patience
from queuekit.studies.fitting.ranking import Candidate
from queuekit.studies.fitting.rates import fit_rates
from queuekit.studies.fitting.times import Fit, fit

__all__ = ["Candidate", "DataWarning", "Fit", "PatienceFit", "fit", "fit_patience", "fit_rates"]
