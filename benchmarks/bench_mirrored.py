"""A mirrored search beside a free one: its time, and what it gives up.

    python benchmarks/bench_mirrored.py [--rotation-step 5]

Times are CPU seconds of whole warm searches on one thread, without the final draws.
The logs are synthetic.
"""

import argparse
import time
from dataclasses import replace
from pathlib import Path

from report import parse_options, print_head, print_row

from flo_core import load_setup, optimize, read_log

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests" / "cases"
LOGS = (
    CASES / "pine-260-4900.json.gz",
    ROOT / "sample_logs" / "synthetic-pine-450-11.json.gz",
)
SETUPS = (CASES / "wane-and-knots.toml", "american", "mill")


def searched(log, setup, mirrored, rotation=None):
    """The CPU seconds of a search, and its objective."""
    setup = replace(setup, line=replace(setup.line, mirrored=mirrored))
    started = time.process_time()
    result = optimize(log, setup, threads=1, draws=0, rotation=rotation)
    return time.process_time() - started, result.objective


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rotation-step", type=float, default=5, metavar="DEGREES")
    arguments = parse_options(parser, "--rotation-step 180")
    print_head(
        f"Every {arguments.rotation_step:g}°",
        *("Setup", "Log", "Free (s)", "Mirrored (s)", "Ratio", "Objective kept"),
    )
    logs = [read_log(path) for path in LOGS[: 1 if arguments.tiny else None]]
    searched(logs[0], load_setup(SETUPS[0]), True, rotation=0)  # Loads the kernels.
    for name in SETUPS[: 1 if arguments.tiny else None]:
        setup = load_setup(name)
        search = replace(setup.search, rotation_step=arguments.rotation_step)
        for log in logs:
            (free, best), (mirrored, own) = (
                searched(log, replace(setup, search=search), flag)
                for flag in (False, True)
            )
            times = (f"{figure:.2f}" for figure in (free, mirrored, mirrored / free))
            print_row(Path(name).stem, log.id, *times, f"{own / best:.1%}")


if __name__ == "__main__":
    main()
