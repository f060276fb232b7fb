"""`queuekit init`."""

import shlex
from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from queuekit.cli.flags import option
from queuekit.cli.terminal import Terminal
from queuekit.components import checks
from queuekit.components.files import write_atomically
from queuekit.components.tables import cell
from queuekit.files.starters import STARTERS, starter

_SAMPLE = "help-desk.csv"


def init(
    terminal: Terminal,
    *,
    name: Annotated[str, typer.Argument(help=f"{', '.join(STARTERS)} or log.", metavar="NAME")],
    file: Annotated[
        Path | None, typer.Argument(help=f"Where to; by default NAME.toml, or {_SAMPLE}.", metavar="FILE")
    ] = None,
    force: Annotated[bool, option("Overwrite the file if it is there.", name="--force")] = False,
) -> None:
    """Write a commented model file to start from, or a sample log."""
    name = checks.choice("NAME", name.replace("center", "centre"), (*STARTERS, "log"))
    usual = _SAMPLE if name == "log" else f"{name}.toml"
    target = Path(usual) if file is None else file / usual if file.is_dir() else file
    if (target.is_file() or target.is_symlink()) and not force:
        raise ValueError(f"{target} is already there; name another file, or add --force to overwrite it")
    if name != "log" and target.suffix.lower() in (".json", ".xml"):
        raise ValueError(f"the starters are TOML, so call the file {target.with_suffix('.toml')}")
    write_atomically(target, files("queuekit.cli").joinpath(_SAMPLE).read_bytes() if name == "log" else starter(name))
    quoted = shlex.quote(str(target))
    command = f"replay {quoted} --servers 4" if name == "log" else f"run {quoted}"
    terminal.show(cell(f"Wrote {target}. Next: queuekit {command}"))
