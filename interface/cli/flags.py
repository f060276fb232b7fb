"""Lets commands share flags: a dataclass of flags, taken as one argument, is spread out for Typer."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from typing import Any

import typer

from queuekit.cli.terminal import Terminal


def option(text: str, panel: str | None = None, metavar: str = "", *, name: str | None = None) -> Any:
    """A flag, under the heading `panel` in the help. A switch needs its `name`, or it gets a `--no-` twin."""
    return typer.Option(*filter(None, [name]), help=text, rich_help_panel=panel, metavar=metavar, show_default=False)


def spread(command: Callable[..., None], terminal: Terminal) -> Callable[..., None]:
    """`command` as Typer takes it: less its first argument, the terminal, and with the fields of each dataclass."""
    _, *own = inspect.signature(command).parameters.values()
    groups: dict[str, Any] = {each.name: each.annotation for each in own if is_dataclass(each.annotation)}
    flat = [
        part.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for each in own
        for part in (inspect.signature(groups[each.name]).parameters.values() if each.name in groups else [each])
    ]

    @functools.wraps(command)
    def call(**given: object) -> None:
        terminal.keywords = set(given)
        made = {name: kind(**{f.name: given.pop(f.name) for f in fields(kind)}) for name, kind in groups.items()}
        command(terminal, **given, **made)

    setattr(call, "__signature__", inspect.Signature(flat))  # noqa: B010
    call.__annotations__ = {each.name: each.annotation for each in flat}
    return call


def chosen(**flags: object) -> dict[str, Any]:
    """Those of `flags` that were given, so that the library's own defaults hold for the rest."""
    return {name: value for name, value in flags.items() if value is not None and value is not False}
