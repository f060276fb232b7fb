"""Tells our classes from users' subclasses of them."""


def is_ours(kind: type) -> bool:
    return kind.__module__.startswith("queuekit.")


def our_base(kind: type) -> type:
    """`kind` if it is ours, or else the nearest of its bases that is."""
    return next(base for base in kind.__mro__ if is_ours(base))
