"""Gathers warnings, so that a study can give each once."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    messages: list[str] = []
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        try:
            yield messages
        finally:
            messages += [str(warning.message) for warning in caught]
