"""Compares models, and the five stages."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Literal, Unpack

import numpy as np

from queuekit.components import checks
from queuekit.components.distributions import DistributionLike
from queuekit.components.entity import E
from queuekit.models import STAGES
from queuekit.models.correspondence import Correspondence
from queuekit.models.engine.inflow import Arrivals
from queuekit.models.engine.model import Model
from queuekit.studies.comparison import Comparison
from queuekit.studies.experiment import Experiment, ExperimentOptions, design
from queuekit.studies.measures import Figures
from queuekit.studies.running.campaign import Campaign, named
from queuekit.studies.running.pool import Pool
from queuekit.studies.study import Study


def compare(
    models: Mapping[str, Model] | Sequence[Model],
    experiment: Experiment | None = None,
    *,
    figures: Figures | None = None,
    baseline: str | None = None,
    **options: Unpack[ExperimentOptions],
) -> Comparison:
    """Run `models` on the same customers, and say which differences between them are real.

    Args:
        models: two or more, by name. Those in a list are named after their classes.
        experiment: how to run them. `precision` applies to each difference, as a share of the larger of its two means.
        figures: what to compare, by default "wait.mean", named as for `replicate`.
        baseline: compare each model with this one alone, not with every other. Fewer intervals are narrower ones.
        **options: as for `replicate`.
    """
    return _compare(named(models), design("compare", experiment, options), figures, baseline, options)


def compare_stages(
    experiment: Experiment | None = None,
    *,
    servers: int,
    queues: int | None = None,
    correspondence: Correspondence | Literal["one-to-one", "many-to-many"] = "many-to-many",
    arrivals: Arrivals[E] | None = None,
    service: DistributionLike | Mapping[str, DistributionLike] | None = None,
    figures: Figures | None = None,
    baseline: str | None = None,
    **options: Unpack[ExperimentOptions],
) -> Comparison:
    """`compare` the five stages, each named after its class.

    The first has one server whatever `servers` is; if that overloads it, the comparison's notes say so. The last two
    have `queues` queues, by default as many as servers, and the last has the `correspondence`.
    """
    servers = checks.count("servers", servers, least=1)
    several = {"servers": servers, "queues": servers if queues is None else queues}
    layouts: list[dict[str, Any]] = [{}, {"servers": servers}, {"servers": servers}, several]
    layouts.append(several | {"correspondence": correspondence})
    models: dict[str, Model] = {
        stage.__name__: stage(arrivals=arrivals, service=service, **layout)
        for stage, layout in zip(STAGES, layouts, strict=True)
    }
    quiet = [STAGES[0].__name__] if servers > 1 else []
    return _compare(models, design("compare_stages", experiment, options), figures, baseline, options, quiet)


def _compare(
    models: Mapping[str, Model],
    experiment: Experiment,
    figures: Figures | None,
    baseline: str | None,
    options: Mapping[str, object],
    quiet: Sequence[str] = (),
) -> Comparison:
    if len(models) < 2:
        raise ValueError(f"compare needs two or more models, not {len(models)}; for one, use replicate")
    if baseline is not None:
        checks.choice("baseline", baseline, models)

    def make(studies: dict[str, Study]) -> Comparison | None:
        first = next(iter(studies.values()))
        paired = all(np.array_equal(study._numbers, first._numbers) for study in studies.values())
        return Comparison(studies, baseline) if paired and len(studies) == len(models) else None

    def widths(studies: dict[str, Study]) -> list[tuple[float, float]]:
        return [
            (gap.half_width, max(abs(studies[name][gap.figure].mean) for name in (gap.first, gap.second)))
            for gap in Comparison(studies, baseline).differences
        ]

    with Pool(options) as pool:
        comparison = Campaign(models, experiment, figures, pool).finish(make, widths, quiet)
    assert comparison is not None
    return comparison
