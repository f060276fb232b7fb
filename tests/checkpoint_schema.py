"""The names, fields and defaults of our saved types, read from their source so that no model need exercise them."""

import ast
import json
import sys
from enum import Enum
from functools import cache
from pathlib import Path

from queuekit.components.state import Stateful, blank
from queuekit.models.checkpoints.names import has_a_stable_name, our_types

NO_DEFAULT = ""


def schema():
    """For each type, its fields with their defaults. A file may leave out a field that is at its default."""
    return {kind.__name__: _describe(kind) for kind in our_types() if "<locals>" not in kind.__qualname__}


def as_text(types):
    lines = (f"{json.dumps(name)}: {json.dumps(types[name], sort_keys=True)}" for name in sorted(types))
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _describe(kind):
    if issubclass(kind, Enum):
        return dict.fromkeys(kind.__members__, NO_DEFAULT)
    lineage = [_definition(base) for base in reversed(kind.__mro__) if has_a_stable_name(base) and base is not Stateful]
    fields, constants = {}, set()
    for definition in lineage:
        fields = dict.fromkeys(_assigned(definition), NO_DEFAULT) | fields
        for line in definition.body:
            if isinstance(line, ast.AnnAssign) and ast.unparse(line.annotation).startswith(("ClassVar", "Final")):
                constants.add(line.target.id)
            elif isinstance(line, ast.AnnAssign | ast.Assign):
                name = (line.target if isinstance(line, ast.AnnAssign) else line.targets[0]).id
                fields[name] = fields.get(name, NO_DEFAULT) if line.value is None else _default(kind, name, line.value)
    fields = {name: default for name, default in fields.items() if name not in constants and name[:2] != "__"}
    for definition in lineage:
        fields = _as_saved(definition, fields)
    return fields


@cache
def _classes_in(module):
    package, _, name = module.rpartition(".")  # a compiled module's own `__file__` does not lead to its source
    source = Path(sys.modules[package].__file__).with_name(f"{name}.py").read_text(encoding="utf-8")
    return {node.name: node for node in ast.parse(source).body if isinstance(node, ast.ClassDef)}


def _definition(kind):
    return _classes_in(kind.__module__)[kind.__name__]


@cache
def _assigned(definition):
    stores = (node for node in ast.walk(definition) if isinstance(node, ast.Attribute) and type(node.ctx) is ast.Store)
    return [node.attr for node in stores if ast.unparse(node.value) == "self"]


def _default(kind, name, written):
    value = getattr(blank(kind), name)
    return repr(value) if isinstance(value, int | float | str | None) else ast.unparse(written)


def _as_saved(definition, fields):
    """A class with its own `__getstate__` saves the names that it gives values there, and drops the others."""
    methods = [node for node in definition.body if getattr(node, "name", "") in ("__getstate__", "__setstate__")]
    if not methods:
        return fields
    nodes = [node for method in methods for node in ast.walk(method)]
    casts = {node.args[0] for node in nodes if isinstance(node, ast.Call) and ast.unparse(node.func) == "cast"}
    texts = (node.value for node in nodes if isinstance(node, ast.Constant) and node not in casts)
    mentioned = {text for text in texts if isinstance(text, str) and text.isidentifier()}
    if not any(isinstance(node, ast.Name) and node.id in ("super", "attributes") for node in nodes):
        return dict.fromkeys(mentioned, NO_DEFAULT)
    stores = [node.slice for node in nodes if isinstance(node, ast.Subscript) and type(node.ctx) is ast.Store]
    keys = stores + [key for node in nodes if isinstance(node, ast.Dict) for key in node.keys]
    given = {key.value for key in keys if isinstance(key, ast.Constant)}
    return {name: fields.get(name, NO_DEFAULT) for name in (fields.keys() - mentioned) | given}
