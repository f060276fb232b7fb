"""Every example in the manual runs: one test a page, in one namespace and an empty folder.

| Block | What happens |
|---|---|
| python | executed |
| pycon | run as a doctest, with `...` as a wildcard; output may have blank lines |
| console | each `$ queuekit ...` line must succeed, and print the lines below it, if any; `> FILE` saves its output |
| any other with title="FILE" | written to that file |
| any other | nothing |
"""

import contextlib
import doctest
import io
import re
import shlex
import sys
import textwrap
import types
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PAGES = [*ROOT.glob("README.md"), *ROOT.glob("CONTRIBUTING.md"), *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r"^ *(?P<fence>`{3,})(?P<language>\w*)(?P<options>.*)\n(?P<body>(?:.*\n)*?) *(?P=fence) *$", re.M)


class Checker(doctest.OutputChecker):
    """Spaces at the end of a line cannot be seen on a page, so they do not count."""

    def check_output(self, want, got, optionflags):
        want, got = (re.sub(r" +$", "", text, flags=re.M) for text in (want, got))
        return super().check_output(want, got, optionflags)


def run_python(body, page, line, namespace):
    exec(compile("\n" * line + body, str(page), "exec"), namespace)  # padded, so that a traceback shows the page's line


def run_pycon(body, page, line, namespace):
    body = re.sub(r"^$(?=\n+(?!>>>).)", "<BLANKLINE>", body, flags=re.M)  # so that a page need not show the marker
    session = doctest.DocTestParser().get_doctest(body, {}, page.name, str(page), line)
    session.globs = namespace  # the parser would take a copy
    report = io.StringIO()
    runner = doctest.DocTestRunner(Checker(), verbose=False, optionflags=doctest.ELLIPSIS)
    if runner.run(session, out=report.write, clear_globs=False).failed:
        pytest.fail(report.getvalue(), pytrace=False)


def run_console(body, page, line, namespace):
    for entry in re.split(r"^\$ ", body.replace("\\\n", " "), flags=re.M)[1:]:
        command, _, want = entry.partition("\n")
        if command.split()[0] != "queuekit":
            continue
        status, got = run_command(shlex.split(command, comments=True)[1:])
        where = f"{page}:{line}: $ {command}"
        if status != 0:
            pytest.fail(f"{where}\nexited with {status}:\n{got}", pytrace=False)
        if want.strip() and not Checker().check_output(want.strip("\n"), got.strip("\n"), doctest.ELLIPSIS):
            pytest.fail(f"{where}\nExpected:\n{want}\nGot:\n{got}", pytrace=False)


def run_command(argv):
    """The exit status, and what a terminal would show."""
    from queuekit.cli import main

    with contextlib.ExitStack() as stack:
        screen = output = io.StringIO()
        if argv[-2:-1] == [">"]:
            argv, output = argv[:-2], stack.enter_context(Path(argv[-1]).open("w", encoding="utf-8"))
        stack.enter_context(contextlib.redirect_stdout(output))
        stack.enter_context(contextlib.redirect_stderr(screen))
        return main(argv), screen.getvalue()


RUNNERS = {"python": run_python, "pycon": run_pycon, "console": run_console}


@pytest.fixture
def run_page(tmp_path, monkeypatch):
    # A page is the main script, so its classes pickle and reach other processes as a user's would.
    script = types.ModuleType("__main__")
    monkeypatch.setitem(sys.modules, "__main__", script)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "120")
    monkeypatch.setenv("MPLBACKEND", "Agg")

    def run(page):
        text = page.read_text(encoding="utf-8")
        for block in BLOCK.finditer(text):
            body = textwrap.dedent(block["body"])
            if runner := RUNNERS.get(block["language"]):
                runner(body, page, text.count("\n", 0, block.start("body")), vars(script))
            elif title := re.search(r'title="(.+?)"', block["options"]):
                Path(title[1]).parent.mkdir(parents=True, exist_ok=True)
                Path(title[1]).write_text(body, encoding="utf-8")

    return run


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_page(page, run_page):
    run_page(page)


def test_blocks_share_files_and_a_namespace_that_pickles(run_page, tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        '```toml title="a.toml"\nn = 1\n```\n'
        "- in a list:\n\n    ```python\n    import pathlib, pickle\n    class Mine: ...\n    ```\n"
        "```pycon\n>>> copy = pickle.loads(pickle.dumps(Mine()))\n```\n"
        "```sh\nnot run\n```\n"
        "```python\npathlib.Path('out').write_text(type(copy).__name__ + pathlib.Path('a.toml').read_text())\n```\n"
    )
    run_page(page)
    assert (tmp_path / "out").read_text() == "Minen = 1\n"


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("```python\n1 / 0\n```", ZeroDivisionError),
        ("```pycon\n>>> 1 + 1\n3\n```", pytest.fail.Exception),
    ],
)
def test_a_wrong_example_fails(text, error, run_page, tmp_path):
    page = tmp_path / "page.md"
    page.write_text(text)
    with pytest.raises(error):
        run_page(page)
