"""Writes a model, given in TOML, in each of the three forms."""

import json
import tomllib
from xml.sax.saxutils import quoteattr

import queuekit as qk

FORMS = ("toml", "json", "xml")
HEAD = 'version = 1\nunit = "min"\n'


def _element(tag, attributes, value):
    if isinstance(value, dict):
        inside = "".join(_element("parameter", f" name={quoteattr(key)}", item) for key, item in value.items())
    elif isinstance(value, list):
        inside = "".join(_element("item", "", item) for item in value)
    else:
        return (
            f"<{tag}{attributes} value={quoteattr(str(value).lower() if isinstance(value, bool) else str(value))}/>\n"
        )
    return f"<{tag}{attributes}>\n{inside}</{tag}>\n"


def in_form(toml, form):
    if form == "toml":
        return toml
    data = tomllib.loads(toml)
    if form == "json":
        return json.dumps(data, indent=1)
    top = "".join(f' {key}="{data.pop(key)}"' for key in ("version", "unit") if key in data)
    views = "".join(
        _element("instance", f" name={quoteattr(key)}", view) for key, view in data.pop("views", {}).items()
    )
    sections = "".join(_element(key, "", value) for key, value in data.items())
    return f"<queuekit{top}>\n{sections}<views>{views}</views></queuekit>"


def load(folder, text, form="toml", **options):
    """Load `text` as it stands."""
    path = folder / f"model.{form}"
    path.write_bytes(text.encode() if isinstance(text, str) else text)
    return qk.load_model(path, **options)
