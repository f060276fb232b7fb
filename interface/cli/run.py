"""`queuekit run`."""

import importlib
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from queuekit.cli.flags import option
from queuekit.cli.output import Output
from queuekit.cli.run_flags import Figures, Precision, RunFlags, StudyFlags
from queuekit.cli.running import EngineFlags, run_model
from queuekit.cli.terminal import Terminal
from queuekit.cli.values import Times
from queuekit.components import checks
from queuekit.files.model_file import load_model, stated_options


def run(
    terminal: Terminal,
    *,
    file: Annotated[Path, typer.Argument(help="A model file: TOML, JSON or XML.", metavar="FILE")],
    classes: Annotated[
        list[str] | None,
        option("A class of your own that the file may name. Repeatable.", None, "MODULE:NAME", name="--class"),
    ] = None,
    view: Annotated[str | None, option("Run this view of the model.", None, "NAME")] = None,
    rules: RunFlags,
    study: StudyFlags,
    precision: Precision = None,
    figures: Figures = None,
    engine: EngineFlags,
    output: Output,
) -> None:
    """Run a model file. Flags override its experiment.

    For one to start from: queuekit init bank
    """
    output.prepare(terminal, file)
    with _own_classes(classes or []) as own:
        keywords, terminal.keywords = terminal.keywords, set()  # a fault in the file is told in the file's words
        found = load_model(file, classes=own)
        terminal.keywords = keywords
        if found.notes:
            terminal.remark(terminal.paragraph(line for note in found.notes for line in note.split("\n")))
        model = found.model if view is None else found.views[checks.choice("view", view, found.views)]
        times = Times(found.unit, model_file=True)
        flags = rules.keywords(times) | study.keywords(times, precision, figures)
        run_model(terminal, model, stated_options(found), flags, engine, output, times)


@contextmanager
def _own_classes(names: Sequence[str]) -> Iterator[list[type]]:
    """The classes that the user named. Only then can modules be imported from the working folder."""
    folders = [str(Path.cwd())] if names else []
    sys.path[:0] = folders  # for the whole run, since workers are started with this path
    try:
        importlib.invalidate_caches()
        yield [_import_class(name) for name in names]
    finally:
        for folder in folders:
            sys.path.remove(folder)


def _import_class(text: str) -> type:
    where, _, name = text.rpartition(":")
    where = where.removeprefix("./").removesuffix(".py").replace("/", ".").replace("\\", ".")
    if not name.isidentifier() or not all(where.split(".")):
        raise ValueError(f"--class takes a module and a class, such as models:RandomLane, not {checks.show(text)}")
    try:
        module = importlib.import_module(where)
    except ModuleNotFoundError as error:
        if not f"{where}.".startswith(f"{error.name}."):  # it is the user's module that lacks something
            raise
        raise ValueError(f"--class {text}: there is no module {where} here or among those installed") from None
    known = {key: value for key, value in vars(module).items() if isinstance(value, type)}
    if name not in known:
        place = getattr(module, "__file__", None) or f"the folder {where}"
        raise ValueError(f"--class {text}: {place} has no class {name}; {checks.suggest(name, known)}")
    return known[name]
