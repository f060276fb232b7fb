"""`queuekit replay`."""

from pathlib import Path
from typing import Annotated

import typer

from queuekit import replaying
from queuekit.cli.flags import option
from queuekit.cli.log_flags import LogFlags
from queuekit.cli.output import Answer, Output
from queuekit.cli.run_flags import LayoutFlags
from queuekit.cli.terminal import Terminal, progress_bar
from queuekit.cli.values import Times, head_count


def replay(
    terminal: Terminal,
    *,
    path: Annotated[Path, typer.Argument(help="A row for each customer: CSV, other text or .xlsx.", metavar="LOG")],
    servers: Annotated[str, option("How many servers, or inf.", None, "N")],
    seed: Annotated[int, option("Fixes what the log does not give; by default 0.", None, "N")] = 0,
    layout: LayoutFlags,
    output: Output,
    reading: LogFlags,
) -> None:
    """Run a log's own customers through a layout, and compare the waits with the log's.

    For example: queuekit replay calls.csv --servers 3
    """
    output.prepare(terminal, path)
    stage = layout.keywords(head_count(servers, infinite=True))
    log = reading.read(terminal, path)
    if log.profile is not None:
        raise ValueError(
            f"{path} holds counts or rates per interval, so it has no customers to replay; "
            "give it to queuekit staff or queuekit compare, with --service"
        )
    service = Times(reading.unit, log).distribution("--service", reading.drawn_service)
    with progress_bar("replaying") as progress:
        outcome = replaying.replay(log, seed=seed, progress=progress, service=service, **stage)
    output.deliver(terminal, Answer.of(outcome), log=log)
