"""Studies of one model, and of a grid of models."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Unpack

from queuekit.components import checks
from queuekit.models.engine.model import Model
from queuekit.studies.experiment import Experiment, ExperimentOptions, design
from queuekit.studies.measures import Figures
from queuekit.studies.running.campaign import Campaign, own_widths
from queuekit.studies.running.pool import Pool
from queuekit.studies.study import Study

if TYPE_CHECKING:
    import pandas as pd

_MOST_POINTS = 100_000
_COLUMNS = ("figure", "mean", "low", "high", "replications", "missing", "exact")


def replicate(
    model: Model,
    experiment: Experiment | None = None,
    *,
    figures: Figures | None = None,
    **options: Unpack[ExperimentOptions],
) -> Study:
    """Run `model` many times, and give each figure with a confidence interval.

    Args:
        model: a stage, a network or a subclass of one.
        experiment: how to run it. Any field of `Experiment` can be given as a keyword instead.
        figures: what the study is about, by default "wait.mean"; it gives the usual figures too. A figure is named as
            it would follow `result.`, such as "service_level(20)" or "periods[*].wait.mean", or is a function of a
            result. A dict gives them names. `precision` applies to these, and the summary is about the first.
        **options: the fields of `Experiment`, and three that change no figure. `workers` is how many processes to use,
            or -1 for every core. `client` is a Dask client, to use its cluster. `progress` is whether to show a bar
            (by default, at a terminal once two seconds have passed), or a function to call with the share done.

    Raises:
        ReplicationError: if a replication fails. It names the seed, and keeps the finished ones.
        StudyInterrupted: on Ctrl-C. It keeps the finished ones too.
    """
    experiment = design("replicate", experiment, options)
    with Pool(options) as pool:
        return Campaign({"": model}, experiment, figures, pool).finish(lambda studies: studies[""], own_widths)


def sweep(
    build: Callable[..., Model],
    grid: Mapping[str, Iterable[object]],
    experiment: Experiment | None = None,
    *,
    figures: Figures | None = None,
    **options: Unpack[ExperimentOptions],
) -> pd.DataFrame:
    """Study `build(**point)` at every point of `grid`, on the same customers. The rest is as for `replicate`.

    Returns:
        A row for each point and figure (only those in `figures`, if given): the parameters, then `figure, mean, low,
        high, replications, missing, exact`. Its `attrs` hold the `seed` and the `experiment`.
    """
    experiment = design("sweep", experiment, options)
    if not callable(build):
        raise TypeError(f"sweep needs a function from the grid's parameters to a model, not {checks.show(build)}")
    points = _points(grid)

    def frame(studies: Mapping[str, Study]) -> pd.DataFrame:
        import pandas as pd

        rows = [
            points[label] | study[name]._row()
            for label, study in studies.items()
            for name in (study if figures is None else study.figures)
        ]
        table = pd.DataFrame(rows, columns=[*grid, *_COLUMNS])
        table.attrs = {"seed": experiment.seed, "experiment": next(iter(studies.values())).experiment.to_dict()}
        return table

    with Pool(options) as pool:
        models = {label: build(**point) for label, point in points.items()}
        return Campaign(models, experiment, figures, pool).finish(frame, own_widths)


def _points(grid: object) -> dict[str, dict[str, object]]:
    """Each combination of values, by a name for messages."""
    if not isinstance(grid, Mapping) or not grid:
        raise TypeError(f'grid must list values by parameter, such as {{"servers": [2, 3]}}, not {checks.show(grid)}')
    axes = {}
    for name, values in grid.items():
        if checks.text("each parameter's name", name) in _COLUMNS:
            raise ValueError(f"the parameter {name!r} has the name of a column of the result; call it something else")
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise TypeError(f"grid[{name!r}] must be a list of values; write [{checks.show(values)}]")
        axes[name] = list(itertools.islice(values, _MOST_POINTS + 1))
        if not axes[name]:
            raise ValueError(f"grid[{name!r}] is empty; give it at least one value")
    if math.prod(map(len, axes.values())) > _MOST_POINTS:
        raise ValueError(f"the grid has more than {_MOST_POINTS:,} points; use fewer values")
    points: dict[str, dict[str, object]] = {}
    for number, values in enumerate(itertools.product(*axes.values())):
        point = dict(zip(axes, values, strict=True))
        label = ", ".join(f"{name}={checks.show(value)}" for name, value in point.items())
        points[f"{label} (point {number})" if label in points else label] = point
    return points
