"""Puts the commands together, and turns whatever ends one into a line of text and an exit status."""

import os
import sys
import traceback
import warnings
from pathlib import Path
from typing import Annotated

import typer

import queuekit
from queuekit.cli.compare import compare
from queuekit.cli.fit import fit
from queuekit.cli.flags import spread
from queuekit.cli.init import init
from queuekit.cli.replay import replay
from queuekit.cli.run import run
from queuekit.cli.simulate import simulate
from queuekit.cli.staff import staff
from queuekit.cli.terminal import Terminal
from queuekit.models.errors import SimulationError
from queuekit.studies.errors import ReplicationError

FAILED, INTERRUPTED, PIPE_CLOSED = 1, 130, 141  # the last two as a shell reports those signals


def main(argv: list[str] | None = None) -> int:
    """Run the command line `argv`, by default that of the process, and return its exit status."""
    terminal = Terminal()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", UserWarning)
            warnings.showwarning = lambda message, *_, **__: terminal.warn(str(message))
            return _attempt(sys.argv[1:] if argv is None else list(argv), terminal)
    except BrokenPipeError:
        # Python flushes both streams as it exits, and would complain of the pipe once more.
        for stream in (sys.stdout, sys.stderr):
            try:
                stream.flush()
            except BrokenPipeError:
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        return PIPE_CLOSED


def commands(terminal: Terminal) -> typer.Typer:
    """All the commands, writing to `terminal`."""
    app = typer.Typer(add_completion=False, context_settings={"help_option_names": ["-h", "--help"]})
    app.callback()(_queuekit)
    for command in (simulate, replay, compare, staff, fit, run, init):
        app.command()(spread(command, terminal))
    return app


def _attempt(argv: list[str], terminal: Terminal) -> int:
    group = typer.main.get_command(commands(terminal))
    try:
        with group.make_context("queuekit", argv or ["--help"]) as context:
            group.invoke(context)
    except typer.Exit as stop:
        return stop.exit_code
    except typer.TyperException as error:
        path = getattr(getattr(error, "ctx", None), "command_path", "queuekit")
        message = error.format_message().replace("Value error, ", "").rstrip(".")
        terminal.complain(f"{message} (see {path} --help)")
        return error.exit_code
    except KeyboardInterrupt as stop:
        terminal.complain(str(stop) or "interrupted", label="stopped")
        return INTERRUPTED
    except BrokenPipeError:
        raise
    except Exception as error:
        terminal.complain(_describe(error))
        return FAILED
    return 0


def _describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return error.strerror if error.filename is None else f"{error.filename}: {error.strerror}"
    if isinstance(error, MemoryError):
        return "out of memory; make the run shorter, or keep no records"
    if isinstance(error, ReplicationError):  # its last line says where Python keeps the finished replications
        return str(error) if error.partial is None else str(error).rpartition("\n")[0]
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [frame for frame in frames if Path(frame.filename).parent == Path.cwd()]
    foreseen = ValueError | TypeError | OSError | ImportError | SimulationError
    if isinstance(error, foreseen) and not theirs:
        return str(error)
    place = (theirs or frames)[-1]
    return f"{type(error).__name__}: {error} ({Path(place.filename).name}, line {place.lineno})"


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"queuekit {queuekit.__version__} ({'compiled' if queuekit.COMPILED else 'interpreted'})", flush=True)
        raise typer.Exit


def _queuekit(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, metavar="", help="Show the version and exit."),
    ] = False,
) -> None:
    """Simulate queues: how long people wait, in which layout, with how many servers.

    To try it on a sample: queuekit init log, then queuekit replay help-desk.csv --servers 4
    """
