"""Model files: a model, its views and its experiment, written in TOML, JSON or XML."""

from queuekit.files.model_file import ModelFile, load_model
from queuekit.files.schema import parse_distribution
from queuekit.files.units import parse_duration, parse_rate

__all__ = ["ModelFile", "load_model", "parse_distribution", "parse_duration", "parse_rate"]
