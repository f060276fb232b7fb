"""`queuekit simulate`."""

from typing import Annotated

from queuekit.cli.flags import option
from queuekit.cli.output import Output
from queuekit.cli.run_flags import Arrivals, Figures, LayoutFlags, Patience, Precision, RunFlags, StudyFlags
from queuekit.cli.running import EngineFlags, run_model
from queuekit.cli.terminal import Terminal
from queuekit.cli.values import Times, head_count
from queuekit.components.source import Source
from queuekit.models.general_m_servers_n_queues import GeneralMServersNQueues


def simulate(
    terminal: Terminal,
    *,
    servers: Annotated[str, option("How many servers, or inf; by default 1.", None, "N")] = "1",
    arrivals: Arrivals,
    service: Annotated[str, option("Service times, such as exponential:2.5 or lognormal:mean=3,std=1.", None, "TIMES")],
    patience: Patience = None,
    unit: Annotated[str | None, option("Of bare numbers and results: ms, s, min, h or days.", None, "UNIT")] = None,
    layout: LayoutFlags,
    rules: RunFlags,
    study: StudyFlags,
    precision: Precision = None,
    figures: Figures = None,
    engine: EngineFlags,
    output: Output,
) -> None:
    """Simulate a queue with random arrivals.

    For example: queuekit simulate --servers 3 --arrivals exponential:1 --service exponential:2.5 --until 10000
    """
    output.prepare(terminal)
    times = Times(unit)
    model: GeneralMServersNQueues = GeneralMServersNQueues(
        arrivals=Source(
            times.distribution("--arrivals", arrivals), patience=times.distribution("--patience", patience)
        ),
        service=times.distribution("--service", service),
        **layout.keywords(head_count(servers, infinite=True)),
    )
    flags = rules.keywords(times) | study.keywords(times, precision, figures)
    run_model(terminal, model, {}, flags, engine, output, times)
