"""Writes the API reference as the site is built, from each package's `__all__` and the docstrings.

MkDocs loads this file for its hooks, and mkdocstrings for its Griffe extension.
"""

from __future__ import annotations

import copy
import importlib
import inspect
import json
import pkgutil
import re
import typing
from collections.abc import Iterator
from functools import cache
from types import ModuleType

import griffe
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File, Files

import queuekit

RETURNED = "Returned types"


def on_config(config: MkDocsConfig) -> None:
    if queuekit.COMPILED:
        raise PluginError("compiled modules have no signatures; install queuekit with QUEUEKIT_COMPILE=0")
    config.nav.append({"API": [{title: location(title)} for title in pages()]})


def on_files(files: Files, config: MkDocsConfig) -> None:
    for title, text in pages().items():
        files.append(File.generated(config, location(title), content=text))


def location(title: str) -> str:
    return f"api/{title.lower().replace(' ', '-')}.md"


def is_ours(thing: object) -> bool:
    defined = inspect.isclass(thing) or inspect.isfunction(thing)
    return defined and thing.__module__.partition(".")[0] == "queuekit"


def exporters(module: ModuleType) -> Iterator[ModuleType]:
    """`module` and all below it that have an `__all__`, the innermost first."""
    for found in pkgutil.iter_modules(getattr(module, "__path__", ()), f"{module.__name__}."):
        if not found.name.endswith("__main__"):
            yield from exporters(importlib.import_module(found.name))
    if hasattr(module, "__all__"):
        yield module


@cache
def pages() -> dict[str, str]:
    """The text of each page, by title. A name stands on the page of the innermost package that exports it."""
    homes: dict[int, tuple[ModuleType, str, object]] = {}
    for module in exporters(queuekit):
        for name in module.__all__:
            if not inspect.ismodule(thing := getattr(module, name)):
                homes.setdefault(id(thing), (module, name, thing))
    public = [thing for _, _, thing in homes.values() if is_ours(thing)]
    texts: dict[str, str] = {}
    for module, name, thing in sorted(homes.values(), key=lambda home: (home[0].__name__, home[1].lower())):
        title = module.__name__
        texts.setdefault(title, introduction(module))
        path = f"{thing.__module__}.{thing.__name__}" if is_ours(thing) else f"{title}.{name}"
        texts[title] += entry(path, inherited(thing, public))
    texts[RETURNED] = f"# {RETURNED}\n\nYou get these from the public names, and need not import them.\n\n"
    for kind in returned_types(public):
        path = f"{kind.__module__}.{kind.__name__}"
        texts[RETURNED] += entry(path, inherited(kind, public), merge_init_into_class=False)
    return texts


def introduction(module: ModuleType) -> str:
    """The package's docstring, less its examples, and the shortest way to reach its names."""
    at_the_top = {id(getattr(queuekit, name)): name for name in queuekit.__all__}
    elsewhere = [f"`{name}`" for name in module.__all__ if id(getattr(module, name)) not in at_the_top]
    if id(module) in at_the_top and elsewhere:
        reach = f"Each is `qk.{at_the_top[id(module)]}.NAME`."
    elif len(elsewhere) == len(module.__all__):
        reach = f"Import them from `{module.__name__}`."
    elif elsewhere:
        reach = f"Import {', '.join(elsewhere)} from `{module.__name__}`. The others are also `qk.NAME`."
    else:
        reach = "Each is `qk.NAME`."
    return f"# {module.__name__}\n\n{(inspect.getdoc(module) or '').partition('>>>')[0]}\n\n{reach}\n\n"


def entry(path: str, inherited_members: list[str], **more: bool) -> str:
    return f"::: {path}\n    options: {json.dumps({'inherited_members': inherited_members} | more)}\n\n"


def inherited(thing: object, public: list[object]) -> list[str]:
    """The members that a class has from bases with no entry of their own."""
    names: list[str] = []
    for base in getattr(thing, "__mro__", ())[1:]:
        if base in public:
            break
        if is_ours(base):
            names += [name for name in vars(base) if not name.startswith("_")]
    return names


def returned_types(public: list[object]) -> list[type]:
    """Our classes that the public names return, directly or not, but that are not public themselves."""
    known = list(public)
    for thing in known:  # the list grows as it is read
        known += dict.fromkeys(
            kind for kind in returns(thing) if inspect.isclass(kind) and is_ours(kind) and kind not in known
        )
    return sorted(known[len(public) :], key=lambda kind: kind.__name__)


def returns(thing: object) -> Iterator[object]:
    """What the return annotations of a function, or of a class's documented members, name; and a container's items."""
    for base in getattr(thing, "__orig_bases__", ()):
        yield from typing.get_args(base)
    members = [m for name, m in inspect.getmembers(thing) if name[0] != "_"] if inspect.isclass(thing) else [thing]
    for member in members:
        function = getattr(member, "fget", None) or getattr(member, "func", member)
        if inspect.isfunction(function) and is_ours(function) and function.__doc__:
            for word in re.findall(r"\b[A-Z]\w+", str(function.__annotations__.get("return"))):
                yield function.__globals__.get(word)


class AssignedMethods(griffe.Extension):
    """`Model.simulate`, `start` and `explain` are functions assigned as class attributes. Show them as methods."""

    def on_package(self, *, pkg: griffe.Module, **kwargs: object) -> None:
        if pkg.name != "queuekit":
            return
        model = pkg["models.engine.model.Model"]
        for name in ("simulate", "start", "explain"):
            method = copy.copy(pkg[f"models.engine.running.{name}"])
            model.set_member(name, method)
