"""Installs outside the checkout. The compiled wheel is what the `once` tests themselves run against."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import queuekit as qk

ROOT = Path(__file__).resolve().parents[1]
pytestmark = pytest.mark.once

USERS_SCRIPT = """
import json, models, queuekit as qk
result = qk.simulate(servers=2, arrivals=qk.Trace([0, 1, 3, 4, 5, 7, 7, 8], [4, 2, 3, 7, 6, 7, 3, 1]))
print(json.dumps([models.MINE, result.wait.mean, qk.COMPILED, qk.__file__]))
"""


def run(*command, cwd, **environment):
    done = subprocess.run(
        [sys.executable, *map(str, command)], cwd=cwd, env=os.environ | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def install(source, folder, **environment):
    options = "--no-deps", "--no-build-isolation", "--no-cache-dir"
    run("-m", "pip", "install", *options, "--target", folder / "site", source, cwd=folder, **environment)
    return folder / "site"


def use_beside_own_models(folder, **environment):
    (folder / "models.py").write_text("MINE = 'mine'\n")
    (folder / "script.py").write_text(USERS_SCRIPT)
    mine, wait, compiled, where = json.loads(run("script.py", cwd=folder, **environment))
    assert (mine, wait) == ("mine", 2.125)
    run("-m", "queuekit", "init", "bank", cwd=folder, **environment)
    assert (Path(where).parent / "py.typed").exists()
    return compiled, Path(where)


def test_the_wheel_is_compiled_where_there_is_a_compiler(tmp_path):
    if shutil.which("gcc") is None:
        pytest.skip("there is no C compiler")
    assert use_beside_own_models(tmp_path) == (True, Path(qk.__file__))


def test_an_sdist_falls_back_where_there_is_no_compiler(tmp_path):
    litter = shutil.ignore_patterns(".*", "build", "site", "dist", "*.egg-info", "__pycache__")
    source = shutil.copytree(ROOT, tmp_path / "source", ignore=litter)
    run("-m", "build", "--sdist", "--no-isolation", "--outdir", tmp_path, source, cwd=tmp_path)
    site = install(next(tmp_path.glob("*.tar.gz")), tmp_path, CC=str(tmp_path / "no-such-compiler"))
    assert use_beside_own_models(tmp_path, PYTHONPATH=str(site)) == (False, site / "queuekit" / "__init__.py")


def test_a_git_url_installs(tmp_path):
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    site = install(f"git+{ROOT.as_uri()}", tmp_path, QUEUEKIT_COMPILE="0")
    assert use_beside_own_models(tmp_path, PYTHONPATH=str(site)) == (False, site / "queuekit" / "__init__.py")
