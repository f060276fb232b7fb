"""Lists every public name, argument and flag. Run it, uncompiled, to add new ones to the pinned list."""

import importlib
import inspect
import pkgutil
from pathlib import Path

import typer

import queuekit
from queuekit.models.engine.running import RunOptions
from queuekit.models.engine.settings import GeneralOptions
from queuekit.studies.experiment import ExperimentOptions

PINNED = Path(__file__).parent / "samples" / "public_names.txt"


def exporting_modules():
    found = [module.name for module in pkgutil.walk_packages(queuekit.__path__, "queuekit.")]
    modules = [importlib.import_module(name) for name in sorted(set(found)) if not name.endswith("__main__")]
    return [module for module in (*modules, queuekit) if hasattr(module, "__all__")]


def is_ours(thing):
    return getattr(thing, "__module__", "").startswith("queuekit.")


def arguments(name, function):
    if inspect.isfunction(function) and is_ours(function):
        for parameter in inspect.signature(function).parameters.values():
            if parameter.name != "self" and parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
                yield f"{name}({parameter.name})"


def members(name, kind, public):
    """Those of a class, and of its bases up to one that is listed itself."""
    for base in kind.__mro__:
        if base is not kind and base in public:
            return
        if is_ours(base):
            for member, value in vars(base).items():
                if member == "__init__" and value is kind.__init__:
                    yield from arguments(name, value)
                elif member[0] != "_":
                    yield f"{name}.{member}"
                    yield from arguments(f"{name}.{member}", value)


def flags():
    from queuekit.cli.app import commands
    from queuekit.cli.terminal import Terminal

    for name, command in typer.main.get_command(commands(Terminal())).commands.items():
        yield from (f"$ queuekit {name} {flag}" for option in command.params for flag in option.opts if flag[0] == "-")


def public_names():
    exported = [(f"{m.__name__}.{name}", getattr(m, name)) for m in exporting_modules() for name in m.__all__]
    yield from (name for name, _ in exported)
    homes = {id(thing): (name, thing) for name, thing in sorted(exported, key=lambda pair: -pair[0].count("."))}
    public = [thing for _, thing in homes.values() if inspect.isclass(thing)]
    for name, thing in homes.values():
        yield from members(name, thing, public) if inspect.isclass(thing) else arguments(name, thing)
    for owner, options in ("a stage", GeneralOptions), ("simulate", RunOptions), ("a study", ExperimentOptions):
        yield from (f"{owner}({option})" for option in options.__annotations__)
    yield from flags()


if __name__ == "__main__":
    kept = PINNED.read_text().splitlines() if PINNED.exists() else []
    PINNED.write_text("\n".join(sorted({*kept, *public_names()})) + "\n")
