"""The layers, what importing loads, and the public names."""

import ast
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from public_names import PINNED, public_names

import queuekit as qk

ROOT = Path(__file__).resolve().parents[1]
LAYERS = ["components", "models", "studies", "interface"]


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_imports_point_one_way(layer):
    allowed = LAYERS[: LAYERS.index(layer) + 1]
    paths = list((ROOT / layer).rglob("*.py"))
    assert paths
    for path in paths:
        for top, *rest in (name.split(".") for name in imported_by(path)):
            assert top != "queuekit" or (rest and rest[0] in allowed), f"{path} imports {top}.{'.'.join(rest)}"


def test_every_package_is_shipped():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    folders = [path.parent.relative_to(ROOT).parts for layer in LAYERS for path in (ROOT / layer).rglob("*.py")]
    assert set(listed) == {".".join(["queuekit", *parts[parts[0] == "interface" :]]) for parts in folders}


def test_importing_and_simulating_load_nothing_heavy():
    code = "import sys, queuekit as qk; print(qk.simulate(arrivals=2, service=1, until=9)); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "numpy" in loaded
    assert not {"scipy", "pandas", "joblib", "typer", "rich", "matplotlib", "dask"}.intersection(loaded)


def test_the_studies_are_all_at_the_top():
    assert {name for name in qk.__all__ if hasattr(qk, name)} >= set(qk.studies.__all__)


@pytest.mark.skipif(qk.COMPILED, reason="compiled functions do not show their arguments")
def test_public_names_are_kept_for_good():
    pinned, present = set(PINNED.read_text().splitlines()), set(public_names())
    assert not pinned - present, "these were released, so must stay"
    assert not present - pinned, "if these are to be public for good, run: python tests/public_names.py"
