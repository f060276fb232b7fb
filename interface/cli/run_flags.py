"""The flags that say how the queues are laid out, and how a model is run."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

from queuekit.cli.flags import chosen, option
from queuekit.cli.values import Times, share
from queuekit.components import checks
from queuekit.components.sim_queue import SimQueue
from queuekit.replaying import queues_for

_LAYOUT, _RUN, _STUDY = "Layout", "Each run", "Replications"

Arrivals = Annotated[
    str | None, option("Gaps between arrivals, such as exponential:1 (the mean) or 100/h.", None, "TIMES")
]
Patience = Annotated[str | None, option("How long each waits before giving up, such as exponential:90.", None, "TIMES")]
Queues = Annotated[int | None, option("How many queues; by default 1, or one each if one-to-one.", _LAYOUT, "N")]
Pairing = Annotated[
    Literal["one-to-one", "many-to-many"] | None,
    option("one-to-one (a queue each) or many-to-many (the default).", _LAYOUT, "KIND"),
]
Figures = Annotated[
    list[str] | None,
    option("What to study, such as wait.p95; by default wait.mean. Repeatable.", _STUDY, "NAME", name="--figure"),
]
Precision = Annotated[str | None, option("Go on until the interval is this narrow, such as 2%.", _STUDY, "SHARE")]


@dataclass(frozen=True, kw_only=True)
class LayoutFlags:
    """The queues of a stage."""

    queues: Queues = None
    correspondence: Pairing = None
    capacity: Annotated[int | None, option("Waiting places in each queue.", _LAYOUT, "N")] = None
    discipline: Annotated[
        Literal["fifo", "lifo", "random", "shortest"] | None,
        option("fifo (the default), lifo, random or shortest.", _LAYOUT, "ORDER"),
    ] = None
    jockeying: Annotated[bool, option("With a queue each, move to a shorter one.", _LAYOUT, name="--jockeying")] = False

    def keywords(self, servers: float) -> dict[str, Any]:
        """Those of the general stage, with this many servers."""
        if self.jockeying and self.correspondence != "one-to-one":
            raise ValueError("--jockeying needs a queue for each server; add --correspondence one-to-one")
        count = queues_for(servers, self.correspondence) if self.queues is None else self.queues
        count = checks.count("--queues", count, least=1, most=checks.MOST_PARTS)
        queues = [SimQueue(**chosen(capacity=self.capacity, discipline=self.discipline)) for _ in range(count)]
        return chosen(servers=servers, queues=queues, correspondence=self.correspondence, jockeying=self.jockeying)


@dataclass(frozen=True, kw_only=True)
class RunFlags:
    """The rules of each run."""

    until: Annotated[str | None, option("When to stop, such as 480 or 8h.", _RUN, "TIME")] = None
    customers: Annotated[int | None, option("Let this many arrive, and finish them.", _RUN, "N")] = None
    drain: Annotated[bool, option("At --until, finish those who are inside.", _RUN, name="--drain")] = False
    warmup: Annotated[str | None, option("When the figures begin; with replications, also auto.", _RUN, "TIME")] = None
    period: Annotated[str | None, option("Go by intervals of this length, such as 30min.", _RUN, "TIME")] = None
    seed: Annotated[int | None, option("Fixes every random draw; by default one is drawn.", _RUN, "N")] = None
    ties: Annotated[
        Literal["default", "scheduled", "random"] | None,
        option("The order at one instant: default, scheduled or random.", _RUN, "RULE"),
    ] = None
    max_in_system: Annotated[int | None, option("More customers inside is an error.", _RUN, "N")] = None

    def keywords(self, times: Times) -> dict[str, Any]:
        """Those of `simulate` and of an `Experiment` that were given."""
        lengths = {name: times.duration(f"--{name}", getattr(self, name)) for name in ("until", "period")}
        return chosen(**vars(self) | lengths | {"warmup": times.warmup(self.warmup)})


@dataclass(frozen=True, kw_only=True)
class StudyFlags:
    """How often to run."""

    replications: Annotated[int | None, option("How many runs, for confidence intervals.", _STUDY, "N")] = None
    max_replications: Annotated[int | None, option("The most runs that may be added up to.", _STUDY, "N")] = None
    confidence: Annotated[str | None, option("The level of the intervals; by default 95%.", _STUDY, "SHARE")] = None
    workers: Annotated[int | None, option("Processes to use; -1 for every core.", _STUDY, "N")] = None

    def keywords(self, times: Times, precision: str | None = None, figures: list[str] | None = None) -> dict[str, Any]:
        """Those of a study that were given."""
        shares = {"confidence": share("--confidence", self.confidence), "precision": share("--precision", precision)}
        named = [times.figure("--figure", name) for name in figures] if figures else None
        return chosen(**vars(self) | shares, figures=named)
