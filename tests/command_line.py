"""Runs the command line in this process, as a user would type it."""

import contextlib
import io
import json
import shlex
from typing import NamedTuple

from queuekit.cli import main


class Done(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def prose(self):
        """Standard output with its line breaks undone."""
        return " ".join(self.out.split())


def attempt(line, *more):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = main([*shlex.split(line), *map(str, more)])
    return Done(status, out.getvalue(), err.getvalue())


def queuekit(line, *more):
    done = attempt(line, *more)
    assert done.status == 0, done.err
    return done


def figures(line, *more):
    """The JSON, which must be all that is on standard output."""
    return json.loads(queuekit(line, *more, "--json").out)
