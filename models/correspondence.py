"""How servers and queues are paired."""

from enum import StrEnum


class Correspondence(StrEnum):
    """Whether each server has a queue of its own, or all share all. The strings are accepted too."""

    ONE_TO_ONE = "one-to-one"
    MANY_TO_MANY = "many-to-many"
