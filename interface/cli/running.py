"""What `simulate` and `run` share: one run or a study of a model, or an account of how it would be run."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Annotated, Any, Literal

from queuekit.cli.flags import chosen, option
from queuekit.cli.output import Answer, Output
from queuekit.cli.terminal import Terminal, progress_bar
from queuekit.cli.values import Times
from queuekit.components.source import Trace
from queuekit.files.model_file import is_study
from queuekit.models.engine.model import Model
from queuekit.models.engine.rules import RuleOptions
from queuekit.models.runs.explanation import Choice
from queuekit.models.runs.ties import check_ties
from queuekit.studies.replication import replicate
from queuekit.studies.variants import with_arrivals

_PANEL = "A single run"
_MOST_PLOTTED = 2_000_000  # customers whose records are kept for a report's plots
_OF_A_RUN = RuleOptions.__optional_keys__


@dataclass(frozen=True, kw_only=True)
class EngineFlags:
    """What only a single run takes, and the questions that can be asked about one."""

    records: Annotated[bool, option("Put every customer in the JSON.", _PANEL, name="--records")] = False
    engine: Annotated[
        Literal["auto", "objects", "kernel"] | None, option("auto, objects or kernel.", _PANEL, "NAME")
    ] = None
    explain: Annotated[bool, option("Also say which engine is chosen, and why.", _PANEL, name="--explain")] = False
    check_ties: Annotated[
        bool, option("Also say if the order at one instant matters.", _PANEL, name="--check-ties")
    ] = False


def run_model(
    terminal: Terminal,
    model: Model,
    usual: Mapping[str, object],
    flags: dict[str, Any],
    engine: EngineFlags,
    output: Output,
    times: Times,
) -> None:
    """Run `model` as a study or once, as for a model file. `flags` override the `usual` keywords of `replicate`."""
    given = chosen(**{**usual, **flags})
    study = is_study(given, flags)
    if study and (single := chosen(records=engine.records, engine=engine.engine)):
        raise ValueError(f"--{next(iter(single))} is for a single run; drop it, or give --replications 1")
    if not study and (idle := [name for name in flags if name not in _OF_A_RUN and name != "replications"]):
        flag = "figure" if idle[0] == "figures" else idle[0].replace("_", "-")
        raise ValueError(f"--{flag} is for a study; add --replications 30, say, or drop it")
    if engine.records and not output.json:
        raise ValueError("--records adds to the JSON; add --json, or write the records with --csv FILE")
    if not study and given.get("warmup") == "auto":
        raise ValueError("a warm-up of auto needs --replications; give that, or the length of the warm-up")
    sample = with_arrivals(model, given["days"][0]) if given.get("days") else model
    if not given.keys() & {"until", "customers"} and any(source.endless for _, source in sample._sources()):
        raise ValueError("the arrivals never stop; say when the run does, with --until TIME or --customers N")
    rules = {name: value for name, value in given.items() if name in _OF_A_RUN and value != "auto"}
    extra: dict[str, object] = {}
    if engine.explain:
        explanation = sample.explain(**rules, **chosen(engine=engine.engine))
        terminal.remark("\n".join(_account(terminal, choice) for choice in explanation))
        extra["explanation"] = [asdict(choice) for choice in explanation]
    if study:
        with output.keeping_finished(terminal):
            outcome = replicate(model, **given)
        answer, seed = Answer.of(outcome), outcome.seed
    else:
        plotted = output.report is not None and _expected(model, rules) <= _MOST_PLOTTED
        records = engine.records or plotted or output.csv is not None
        with progress_bar("simulating") as progress:
            result = model.simulate(**rules, **chosen(engine=engine.engine), records=records, progress=progress)
        answer, seed = Answer.of(result), result.seed
        if not engine.records:  # they may have been kept for a file
            answer = replace(answer, data=lambda: {k: v for k, v in result.to_dict().items() if k != "records"})
    blocks = list(answer.blocks)
    if engine.check_ties:
        check = check_ties(sample, **rules | chosen(seed=seed))
        blocks += check.tables()
        extra["depends_on_ties"] = check.depends
    data = answer.data
    answer = replace(answer, blocks=blocks, notes=[*answer.notes, *times.notes], data=lambda: {**data(), **extra})
    output.deliver(terminal, answer, unit=times.unit)


def _account(terminal: Terminal, choice: Choice) -> str:
    said = {"why": choice.why, "assumes": choice.assumes, "suits": choice.suits}
    lines = [terminal.paragraph([" ".join(text.split())], f"  {label:9}") for label, text in said.items() if text]
    return "\n".join([terminal.paragraph([f"{choice.what}: {choice.chosen}"]), *lines])


def _expected(model: Model, rules: dict[str, Any]) -> float:
    """Roughly how many customers a run will have."""
    sources = [source for _, source in model._sources()]
    recorded = sum(len(source.arrivals) for source in sources if isinstance(source.arrivals, Trace))
    drawn = sum(source.long_run_rate for source in sources) * rules.get("until", 0)
    return float(rules.get("customers", recorded + drawn))
