"""Runs the benchmarks: `python -m benchmarks`, or some of them by name. Nothing else should be running."""

import importlib
import os
import platform
import sys
import sysconfig
from importlib.metadata import version

import queuekit as qk

PARTS = {
    "one-queue": "peers_race.one_queue",
    "multi-queue": "peers_race.multi_queue",
    "features": "peers_race.features",
    "days": "peers_race.days",
    "uncompiled": "costs.uncompiled",
    "import": "costs.importing",
    "workers": "costs.workers",
    "growth": "costs.growth",
    "common-numbers": "common_numbers.main",
    "event-sets": "event_sets.main",
    "solvers": "solvers.main",
    "logs": "read_logs.main",
}


def main(names: list[str]) -> None:
    if unknown := set(names) - set(PARTS):
        sys.exit(f"there is no benchmark {unknown.pop()!r}; choose among {', '.join(PARTS)}")
    if not qk.COMPILED:
        sys.exit("queuekit is not compiled here; install a C compiler, and run `make bench` again")
    optimised = "--enable-optimizations" in (sysconfig.get_config_var("CONFIG_ARGS") or "")
    print(
        f"Python {platform.python_version()} ({'' if optimised else 'not '}built with --enable-optimizations), "
        f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores; queuekit {qk.__version__}, "
        + ", ".join(f"{name} {version(name)}" for name in ("numpy", "simpy", "ciw", "cimba")),
        end="\n\n",
    )
    for name in names or [name for name in PARTS if name != "solvers"]:  # which take minutes, and have no peer
        module, function = PARTS[name].split(".")
        getattr(importlib.import_module(f"benchmarks.{module}"), function)()
        sys.stdout.flush()


if __name__ == "__main__":
    main(sys.argv[1:])
