"""What a user's subclass changes."""

from __future__ import annotations

import re
from collections.abc import Iterable
from types import FunctionType

from queuekit.components.lineage import is_ours, our_base
from queuekit.models.errors import warn

HOOKS = ("select_server", "select_queue", "next_queue", "service_time", "process_arrival", "process_departure")

_CALLED_BY_HOOKS = frozenset(["start_service", "join_queue", "finish_service", "serve_next"])

_PROMISES = {
    "select_server": "a free server of this stage with the skill, or None",
    "select_queue": "one of self.queues",
    "next_queue": "one of self.queues that holds someone for this server, or None",
    "service_time": "a finite time of 0 or more (is service= missing?)",
}
# Compiled code checks the type that a hook returns before we can, in these words.
_COMPILED_COMPLAINTS = {
    r"Server or None object expected; got (.+)": "select_server",
    r"SimQueue object expected; got (.+)": "select_queue",
    r"SimQueue or None object expected; got (.+)": "next_queue",
    r"(?:must be real number, not|float object expected; got) (.+)": "service_time",
}


def overrides(part: object) -> list[str]:
    """The names of our methods that the class of `part` replaces."""
    kind = type(part)
    if is_ours(kind):
        return []
    ours = our_base(kind)
    return [
        name
        for name in dir(ours)
        if not name.startswith("_")
        and callable(getattr(ours, name))
        and not is_ours(next(base for base in kind.__mro__ if name in vars(base)))
    ]


def any_overrides(parts: Iterable[object]) -> bool:
    """Whether any of `parts` replaces a method. A stage's many servers are of few classes, so each is asked once."""
    return any(map(overrides, {type(part): part for part in parts}.values()))


def warn_of_misspelt_hooks(kind: type) -> None:
    import difflib

    for name, value in vars(kind).items():
        if isinstance(value, FunctionType) and name not in HOOKS and name[0] != "_":
            for hook in difflib.get_close_matches(name, HOOKS, n=1, cutoff=0.88):
                if hook not in vars(kind):
                    warn(f"{kind.__name__}.{name} is not a hook, so the run will not call it; did you mean {hook}?")


def refuse_patches(stage: object) -> None:
    """Compiled code would not see a hook that was assigned to one instance, nor an override of what the hooks call."""
    for name in _CALLED_BY_HOOKS.intersection(overrides(stage)):
        raise TypeError(f"{name} is not a hook, so cannot be overridden; override process_arrival or process_departure")
    for name in set(HOOKS).intersection(getattr(stage, "__dict__", ())):
        raise TypeError(
            f"{name} was assigned on an instance, where the engine does not look; override it in a subclass"
        )


def broken_promise(hook: str, value: object) -> str:
    return f"{hook} returned {value!r}; it must return {_PROMISES[hook]}"


def blame_hook(error: TypeError) -> TypeError:
    """`error`, or one that names the hook if compiled code refused what a hook returned."""
    from traceback import walk_tb

    *_, (frame, _) = walk_tb(error.__traceback__)
    if frame.f_globals.get("__name__", "").startswith("queuekit.models"):
        if match := re.search(r"\.Event object expected; got (.+)", str(error)):
            return TypeError(f"schedule takes an Event, not a {match[1]}; subclass Event and override fire")
        for pattern, hook in _COMPILED_COMPLAINTS.items():
            if match := re.search(pattern, str(error)):
                return TypeError(f"{hook} returned {match[1]}; it must return {_PROMISES[hook]}")
    return error
