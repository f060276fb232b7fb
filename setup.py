"""The compile step. Everything else is in pyproject.toml.

The hot modules are compiled with mypyc. Where that fails, or with QUEUEKIT_COMPILE=0, the same files run interpreted.
"""

import ast
import contextlib
import os
import re
import shutil
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

FOLDERS = {"interface": "", "components": "components", "models": "models", "studies": "studies"}
HOT = {
    "components": "calendar clock entity event event_set index_set level line lottery priority_queue queue ranking "
    "sampler server sim_queue sketch state tally ticket",
    "models": "one_server_one_queue m_servers_one_queue m_servers_m_queues m_servers_n_queues "
    "general_m_servers_n_queues",
    "models/engine": "events feed free_servers hooks kernel ledger lines logbook model node part service "
    "stage station world",
    "models/live": "parts",
    "models/options": "aging balking batching failures jockeying preemption reneging retrials roster sharing slicing "
    "waiting_list",
    "models/network": "blocking crowd deadlock entrances floor gate journey pause ways",
    "models/views": "area bypass",
}
TREE = Path("build", "tree")


def keep_docstrings(path: Path) -> None:
    """Compiling drops docstrings, so each class is given its own, and its methods', when its module is imported."""
    source = path.read_text(encoding="utf-8")
    for node in ast.parse(source).body:
        if isinstance(node, ast.ClassDef) and (text := ast.get_docstring(node)):
            for method in node.body:
                if isinstance(method, ast.FunctionDef) and method.name[0] != "_" and (doc := ast.get_docstring(method)):
                    arguments = f"({ast.unparse(method.args).removeprefix('self').removeprefix(', ')})"
                    is_property = any(ast.unparse(mark) == "property" for mark in method.decorator_list)
                    text += f"\n\n{method.name}{'' if is_property else arguments}\n    {doc}"
            source += f"setattr({node.name}, '__doc__', {text!r})\n"
    path.write_text(source, encoding="utf-8")


# Changes to the C that mypyc writes, for speed alone. One that stops matching a later mypyc does no harm.
TUNING = [
    # An index is in range, and a number fits a machine word.
    (r"(    (cpy_r_r\d+) = \(uint64_t\)\w+ < \(uint64_t\)\w+;\n    if \()\2\)", r"\1likely(\2))"),
    (r"(    (cpy_r_r\d+) = \w+ [<>]= -?46116860184273879\d\dLL;\n    if \()\2\)", r"\1likely(\2))"),
    # Our own code never reads a number or a flag from an object before setting it. Reads from Python are still checked.
    (
        r"    if \(unlikely\((\w+) == -113(?:\.0)?\) && !\(.*bitmap\d* & \d+\)\) \{\n.*undefined.*\n    \}\n"
        r"(    \w+ = )\1 == -113(?:\.0)?;",
        r"\g<2>0;",
    ),
    (r"    if \(unlikely\(\w+ == 2\)\) \{\n        CPy_AttributeError\(.*\n.*\n    \}\n", ""),
    # To mark a number as set is quicker than to ask whether it needs the mark.
    (r"    if \(unlikely\(\S+ == -113(?:\.0)?\)\) \{\n    (    .*bitmap\d* \|= \d+;\n)    \}\n", r"\1"),
    # Errors are rare, and a module's top level runs once.
    (r"(?m)^(char CPyDef_\w+__top_level__\(void\)) \{", r"RARE \1 {"),
    (
        r"\A",
        """#include <Python.h>
#ifdef __GNUC__
#define RARE __attribute__((cold))
RARE void CPy_AddTraceback(const char *, const char *, int, PyObject *);
RARE void CPy_AttributeError(const char *, const char *, const char *, const char *, int, PyObject *);
RARE PyObject *PyErr_Occurred(void);
RARE void PyErr_SetNone(PyObject *);
#else
#define RARE
#endif
""",
    ),
]
# A fused multiply-add would round differently from the interpreter.
FLAGS = [
    "-O2",
    "-ffp-contract=off",
    "-fno-plt",
    "-finline-functions",
    "--param=max-inline-insns-auto=200",
    "--param=inline-unit-growth=60",
]


def tune(path: Path) -> None:
    code = path.read_text(encoding="utf-8")
    for pattern, replacement in TUNING:
        code = re.sub(pattern, replacement, code)
    path.write_text(code, encoding="utf-8")


def extensions() -> list[Extension]:
    from mypyc.build import mypycify

    # mypyc names modules after their paths, so it needs the folders where they will be installed.
    shutil.rmtree(TREE, ignore_errors=True)
    for folder, place in FOLDERS.items():
        shutil.copytree(folder, TREE / "queuekit" / place, ignore=shutil.ignore_patterns("__pycache__"))
    (TREE / "queuekit" / "__init__.py").write_text("")  # or mypy would read everything that the package exports
    paths = [f"queuekit/{folder}/{name}.py" for folder, names in HOT.items() for name in names.split()]
    with contextlib.chdir(TREE):
        for path in paths:
            keep_docstrings(Path(path))
        # The build has only NumPy, so the modules that use heavier packages are read but not judged.
        options = ["--follow-imports=silent", "--ignore-missing-imports", "--config-file="]
        try:
            modules = mypycify([*options, *paths], group_name="queuekit.compiled", target_dir="c", debug_level="0")
        except SystemExit:  # as when a later NumPy's type stubs disagree with ours
            print("warning: mypyc refused the source, so queuekit will run interpreted", file=sys.stderr)
            return []
        for path in Path("c").rglob("__native_*.c"):
            tune(path)
    for module in modules:
        module.optional = True
        module.sources = [(TREE / source).as_posix() for source in module.sources]
        module.depends = []
        module.include_dirs = [str(TREE / folder) for folder in module.include_dirs]
        if sys.platform != "win32":
            # A new compiler's warning is no reason to fall back.
            module.extra_compile_args = [flag for flag in module.extra_compile_args if flag != "-Werror"] + FLAGS
    return modules


class AllOrNothing(build_ext):
    """The modules are thin doors into one library, so they must not be installed without it, nor it without them."""

    def build_extensions(self) -> None:
        super().build_extensions()
        built = [Path(self.get_ext_fullpath(module.name)) for module in self.extensions]
        if not all(path.exists() for path in built):
            for path in built:
                path.unlink(missing_ok=True)


BUILDING = {"bdist_wheel", "build", "build_ext"}.intersection(sys.argv)  # not an sdist or an editable install
COMPILING = BUILDING and os.environ.get("QUEUEKIT_COMPILE") != "0"
setup(ext_modules=extensions() if COMPILING else [], cmdclass={"build_ext": AllOrNothing})
