"""`queuekit compare`."""

from dataclasses import replace
from typing import Annotated, Any

from queuekit.cli.flags import chosen, option
from queuekit.cli.log_flags import LogFlags
from queuekit.cli.output import Answer, Output
from queuekit.cli.run_flags import Figures, LayoutFlags, Pairing, Precision, RunFlags, StudyFlags
from queuekit.cli.terminal import Terminal
from queuekit.cli.values import head_count
from queuekit.cli.workload import WorkloadFlags
from queuekit.components import checks
from queuekit.components.distributions import Distribution
from queuekit.models.engine.model import Model
from queuekit.models.general_m_servers_n_queues import GeneralMServersNQueues
from queuekit.studies import comparing
from queuekit.studies.phrases import counted

_LAYOUTS = ("one-queue", "one-to-one", "many-to-many")
_MOST_COUNTS = 20
_GAPS_IN_A_RUN, _GAPS_IN_WARMUP = 6000, 1000
# One server can just keep up with these, so all five stages settle.
_EXAMPLE = {"servers": "2", "arrivals": "exponential:1", "service": "exponential:0.9"}


def compare(
    terminal: Terminal,
    *,
    servers: Annotated[str | None, option("How many servers; or several counts, such as 3,4,5.", None, "N")] = None,
    customers_from: WorkloadFlags,
    layouts: Annotated[
        list[str] | None,
        option("one-queue, one-to-one or many-to-many. Repeatable.", "Layout", "KIND", name="--layout"),
    ] = None,
    queues: Annotated[int | None, option("How many shared queues; by default one a server.", "Layout", "N")] = None,
    correspondence: Pairing = None,
    baseline: Annotated[str | None, option("Compare each with this model alone.", "Layout", "NAME")] = None,
    rules: RunFlags,
    study: StudyFlags,
    precision: Precision = None,
    figures: Figures = None,
    output: Output,
    reading: LogFlags,
) -> None:
    """Run layouts or head counts on the same customers, and say which differences are real.

    With a log it compares one queue, a queue each and shared queues. With --arrivals and --service it compares the \
five stages, and with nothing at all it does so on an example.
    """
    output.prepare(terminal, customers_from.path)
    notes = []
    if customers_from.path is None and customers_from.arrivals is None and reading.service is None:
        servers = servers or _EXAMPLE["servers"]
        customers_from = replace(customers_from, arrivals=_EXAMPLE["arrivals"])
        reading = replace(reading, service=_EXAMPLE["service"])
        example = " ".join(f"--{name} {value}" for name, value in (_EXAMPLE | {"servers": servers}).items())
        notes.append(f"This is an example, the same as queuekit compare {example}.")
    if servers is None:
        raise ValueError("say how many servers to compare the layouts with, as in --servers 3, or --servers 3,4,5")
    counts = list(dict.fromkeys(int(head_count(text)) for text in servers.split(",")))
    checks.count("the number of counts in --servers", len(counts), most=_MOST_COUNTS)
    kinds = [checks.choice("--layout", kind.strip(), _LAYOUTS) for text in layouts or [] for kind in text.split(",")]
    stages = customers_from.path is None and len(counts) == 1 and not kinds
    if correspondence is not None and not stages:
        raise ValueError(f"--correspondence is for the last of the five stages; here write --layout {correspondence}")
    log, times = customers_from.read(terminal, reading)
    given = rules.keywords(times) | study.keywords(times, precision, figures)
    workload = customers_from.workload(log, reading, times, given.get("period"))
    given = workload.experiment | given
    if isinstance(workload.arrivals, Distribution) and not given.keys() & {"until", "customers"}:
        given = _long_run(workload.arrivals.mean, given.get("warmup")) | given
    with output.keeping_finished(terminal):
        if stages:
            layout = chosen(servers=counts[0], queues=queues, correspondence=correspondence)
            comparison = comparing.compare_stages(baseline=baseline, **layout, **workload.keywords(), **given)
        else:
            models = _models(counts, kinds, queues, workload.keywords())
            comparison = comparing.compare(models, baseline=baseline, **given)
    comparison.notes = (*notes, *workload.notes, *comparison.notes, *times.notes)
    output.deliver(terminal, Answer.of(comparison), log=log, unit=times.unit, clock=workload.clock)


def _long_run(gap: float, warmup: object) -> dict[str, float]:
    """The length of a run of some thousands of customers, after any warm-up that the user set."""
    if not gap > 0:
        raise ValueError("--arrivals gives gaps that are always 0; give gaps above 0")
    usual, length = (float(f"{gap * gaps:.2g}") for gaps in (_GAPS_IN_WARMUP, _GAPS_IN_A_RUN - _GAPS_IN_WARMUP))
    return {"warmup": usual, "until": length + (warmup if isinstance(warmup, float) else usual)}


def _models(counts: list[int], kinds: list[str], queues: int | None, customers: dict[str, Any]) -> dict[str, Model]:
    """A model for each head count and layout, named by whichever of the two vary."""
    kinds = list(dict.fromkeys(kinds or (_LAYOUTS if len(counts) == 1 else _LAYOUTS[:1])))
    if queues is not None and "many-to-many" not in kinds:
        raise ValueError("--queues counts shared queues; add --layout many-to-many, or drop it")
    models: dict[str, Model] = {}
    for count in counts:
        for kind in kinds:
            lines = 1 if kind == "one-queue" else count if kind == "one-to-one" or queues is None else queues
            layout = LayoutFlags(queues=lines, correspondence="one-to-one" if kind == "one-to-one" else None)
            name = "one queue" if lines == 1 else "a queue each" if kind == "one-to-one" else f"{lines:,} shared queues"
            if len(counts) > 1:
                name = counted(count, "server") + (f", {name}" if len(kinds) > 1 else "")
            models[name] = GeneralMServersNQueues(**layout.keywords(count), **customers)
    if len(models) < 2:
        raise ValueError(f"there is only one model to compare; give more counts, as in --servers {count},{count + 1}")
    return models
