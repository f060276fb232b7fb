"""Commented model files to start from."""

from queuekit.components import checks

STARTERS = ("bank", "call-centre", "clinic")
"""The names that `starter` takes."""


def starter(name: str) -> str:
    """The text of a commented model file, in TOML."""
    from importlib.resources import files

    return files(__name__).joinpath(checks.choice("the starter", name, STARTERS) + ".toml").read_text("utf-8")
