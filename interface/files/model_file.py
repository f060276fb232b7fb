"""`load_model`, and what it returns."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, cast

from queuekit.components import checks
from queuekit.files import schema, shapes, units
from queuekit.files.builder import Builder
from queuekit.files.figures import try_figures
from queuekit.files.parts import with_parts_in_place
from queuekit.files.reading import read_tree
from queuekit.files.tree import Fault, Node, blaming
from queuekit.files.versions import up_to_date
from queuekit.files.views import Views
from queuekit.models.engine.model import Model
from queuekit.models.engine.rules import Rules
from queuekit.models.engine.running import RunOptions
from queuekit.models.errors import collecting_warnings
from queuekit.models.results.result import Result
from queuekit.models.views.view import View
from queuekit.studies.experiment import Experiment, ExperimentOptions
from queuekit.studies.measures import Figures, asked_for
from queuekit.studies.replication import replicate
from queuekit.studies.study import Study

_SECTIONS = ("version", "unit", "parts", "model", "views", "experiment")
_OF_A_RUN = RunOptions.__annotations__.keys()
_OF_A_STUDY = ExperimentOptions.__annotations__.keys() | {"figures"}


@dataclass(frozen=True, eq=False, kw_only=True)
class ModelFile:
    """What `load_model` found.

    Attributes:
        path: the file.
        model: its stage or network, just as Python would have made it.
        experiment: how to run it, with the usual defaults for what the file leaves out.
        figures: what its study is about, as for `replicate`; `None` if it does not say.
        views: its views, by name. One that needs a pilot run is made when it is first asked for.
        unit: the unit of its bare numbers and of all results, such as "min"; `None` if it names none.
        notes: how the file and its logs were read, to be shown to the user.
    """

    path: Path
    model: Model
    experiment: Experiment
    figures: Figures | None
    views: Mapping[str, View]
    unit: str | None
    notes: tuple[str, ...]
    _given: Mapping[str, object] = field(repr=False)

    def run(self, *, view: str | None = None, **options: object) -> Result | Study:
        """Run the model, or the `view` of that name: a `Study` if there are replications, or else one `Result`.

        The keywords are those of `simulate` or `replicate`, and override the file's. Times may be text, such as
        `until="8 h"`. `precision`, `carry_on` and `days` make a study too, and `replications=1` asks for one run.
        """
        checks.keywords("run", options, sorted(_OF_A_RUN | _OF_A_STUDY))
        model = self.model if view is None else self.views[checks.choice("view", view, self.views)]
        given: dict[str, Any] = {**self._given, **self._converted(options)}
        if is_study(given, options):
            if unfit := [name for name in options if name not in _OF_A_STUDY]:
                raise ValueError(f"{unfit[0]} is for a single run, not a study; give replications=1 too")
            return replicate(model, **{name: value for name, value in given.items() if value is not None})
        if given.get("warmup") == "auto":
            raise ValueError('warmup="auto" needs a study; give replications, or the length of the warm-up')
        if not callable(given.get("progress")):
            given["progress"] = None
        return model.simulate(**{name: value for name, value in given.items() if name in _OF_A_RUN})

    def _converted(self, options: dict[str, object]) -> dict[str, object]:
        times = {
            name: units.parse_duration(value, self.unit)
            for name in ("until", "warmup", "period")
            if isinstance(value := options.get(name), str) and value != "auto"
        }
        return options | times


def stated_options(file: ModelFile) -> Mapping[str, object]:
    """The keywords that its `[experiment]` spells out, without the defaults that an `Experiment` adds."""
    return file._given


def is_study(given: Mapping[str, object], options: Mapping[str, object]) -> bool:
    """Whether `given` asks for a study rather than one run. `options` are those of them that override a file's."""
    if given.get("days"):
        return True
    if options.get("replications") == 1 and not options.get("precision"):
        return False
    return given.get("replications") not in (None, 1) or bool(given.get("precision") or given.get("carry_on"))


def load_model(path: str | os.PathLike[str], *, classes: Iterable[type] = ()) -> ModelFile:
    """Read a model, its views and its experiment from TOML, JSON or XML.

    Args:
        path: the file. Logs that it names are looked for in its folder.
        classes: your own subclasses, which the file may then name. It can reach no other code.

    Raises:
        ValueError: the file is wrong or beyond a limit. The message gives the place and the mend.
        OSError: the file cannot be opened.
    """
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"load_model takes the path of a file, not {checks.show(path)}")
    file = Path(path)
    builder = Builder(schema.forms(classes), None, file.parent)
    try:
        return _assemble(file, up_to_date(read_tree(file, builder.notes)), builder)
    except Fault as fault:
        raise fault.told(str(file)) from fault.__cause__


def _assemble(file: Path, root: Node, builder: Builder) -> ModelFile:
    builder.check_keys(root, _SECTIONS, "a model file")
    sections = with_parts_in_place(root).table()
    if (unit := sections.get("unit")) is not None and unit.value is not None:
        with blaming(unit):
            builder.unit = units.usual_name(unit.scalar("a unit of time"))
    if "model" not in sections:
        raise Fault(root, "the file has no `model`; describe a stage or a network under [model]")
    model = cast(Model, shapes.model(builder, sections["model"]))
    how, views = (sections.get(name, Node({})) for name in ("experiment", "views"))
    given, experiment = _experiment(builder, how)
    if not experiment.days:
        with blaming(sections["model"]), collecting_warnings():  # the run will give them
            model._check(model._inflows())
    if (figures := how.get("figures")) is not None:
        try_figures(builder, figures, model, next(iter(experiment.days), None), has_views=bool(views.value))
    return ModelFile(
        path=file,
        model=model,
        experiment=experiment,
        figures=given.get("figures"),
        views=Views(builder, views, model, str(file)),
        unit=builder.unit,
        notes=tuple(builder.notes),
        _given=given,
    )


def _experiment(builder: Builder, node: Node) -> tuple[dict[str, Any], Experiment]:
    given: dict[str, Any] = builder.read(
        node, {**schema.TABLE[Experiment], "figures": schema.figures}, "the experiment"
    )
    with blaming(node):
        experiment = Experiment(**{name: value for name, value in given.items() if name != "figures"})
        if experiment.warmup != "auto" and not experiment.carry_on:
            Rules(**experiment._rules())
    with blaming(node.get("figures") or node):
        asked_for(given.get("figures"), pooled=False, closing=math.inf)
    return given, experiment
