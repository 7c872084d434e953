"""What libraries from logs earn and cost, on synthetic spruce with the Nordic setup.

    python benchmarks/bench_library.py value        class patterns against ideal ones
    python benchmarks/bench_library.py flexibility  a pattern for each log against them
    python benchmarks/bench_library.py time [--yard TABLE]

The setup has the errors of the thesis' table 4.1. Every value is from logs that chose
no pattern.
"""

import argparse
import math
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil
from report import print_head, print_row

from flo_core import generate_log, optimize, read_setup, write_log, write_setup
from flo_core.model.library import IdealPattern, Library
from flo_core.model.line import SawingErrors
from flo_core.model.log import Log
from flo_core.model.setup import Setup
from flo_core.studies.libraries.from_logs import library_from_logs
from flo_core.studies.libraries.ideal import ideal_library
from flo_core.studies.libraries.judging import LaidLog

WIDTH = 10  # mm, of a class
LENGTH = 4500
FURTHER = 10**6  # The first seed of the logs that no library sees.


def class_logs(lower: float, count: int, first_seed: int = 0) -> list[Log]:
    rng = np.random.default_rng([int(lower), first_seed])
    return [
        generate_log(
            first_seed + 1000 * int(lower) + number,
            round(lower + rng.uniform(0.3, WIDTH - 0.3), 1),
            LENGTH,
            "spruce",
        )
        for number in range(count)
    ]


def class_library(setup: Setup, lower: float, logs: int, **options: str) -> Library:
    return library_from_logs(
        setup, class_logs(lower, logs), limits=[lower], processes=1, **options
    )


def fifteen_ideal(setup: Setup, lower: float) -> Library:
    """The best three ideal patterns of five diameters about the class."""
    diameters = [lower + step for step in (-20, -10, 0, 10, 20)]
    return ideal_library(
        setup, diameters, within_line=True, alternatives=2, processes=1
    )


def earnings(
    setup: Setup, patterns: Sequence[IdealPattern], logs: Sequence[Log]
) -> np.ndarray:
    """Shape (patterns, logs): each one's value in each log, under common draws."""
    rng = np.random.default_rng(1)
    laid = (LaidLog(log, setup, rng) for log in logs)
    return np.array([[log.saw(p).value for p in patterns] for log in laid]).T


def gain_text(values: np.ndarray, baseline: np.ndarray) -> str:
    """In paired logs, with one standard error."""
    error = statistics.stdev(values - baseline) / math.sqrt(len(values))
    mean = baseline.mean()
    return f"{values.mean() / mean - 1:+.1%} ± {error / mean:.1%}"


def bench_value(
    setup: Setup, classes: Sequence[float], logs: int, further: int
) -> None:
    print_head(
        f"Value per log: {logs} logs make each class, and {further} further ones judge",
        "Class (mm)",
        "Ideal promises",
        "It earns",
        "Best of 15 ideal",
        "Class pattern reports",
        "It earns",
        "Over ideal",
        "Over best of 15",
        "Report is off by",
    )
    metres = LENGTH / 1000
    for lower in classes:
        (entry,) = class_library(setup, lower, logs).entries
        assert entry.ideal is not None
        assert entry.pattern.simulated is not None
        others = [p for e in fifteen_ideal(setup, lower).entries for p in e.patterns]
        own, ideal, *rest = earnings(
            setup,
            [entry.pattern, entry.ideal, *others],
            class_logs(lower, further, FURTHER),
        )
        # Picking it on the further logs flatters the best ideal one, not ours.
        best = max(rest, key=np.mean)
        real = entry.pattern.simulated
        print_row(
            f"{lower:g} to {lower + WIDTH:g}",
            f"{entry.ideal.value * metres:.2f}",
            f"{ideal.mean():.2f}",
            f"{best.mean():.2f}",
            f"{real.value * metres:.2f} ± {(real.value_stderr or 0) * metres:.2f}",
            f"{own.mean():.2f}",
            gain_text(own, ideal),
            gain_text(own, best),
            f"{real.value * metres / own.mean() - 1:+.1%}",
        )


def bench_flexibility(
    setup: Setup, classes: Sequence[float], logs: int, further: int, step: float
) -> None:
    print_head(
        f"Gain over the class pattern in {further} further logs, at steps of {step:g}°",
        "Class (mm)",
        "Class pattern earns",
        "Side boards for each log",
        "Method fixed",
        "Exact search",
        "Exact over fixed",
    )
    searched = replace(setup, search=replace(setup.search, rotation_step=step))
    for lower in classes:
        library = class_library(setup, lower, logs)
        pattern = library.entries[0].pattern
        unseen = class_logs(lower, further, FURTHER)
        free_sides = replace(pattern, side_boards="per-log")
        # Many draws of each log, as the searches' own expected values have.
        repeated = [log for log in unseen for _ in range(4)]
        earned = earnings(setup, [pattern, free_sides], repeated)
        own, sides = earned.reshape(2, further, -1).mean(axis=2)
        fixed, exact = (
            np.array([optimize(log, searched, **how).expected_value for log in unseen])
            for how in ({"method": "fixed", "library": library}, {})
        )
        print_row(
            f"{lower:g} to {lower + WIDTH:g}",
            f"{own.mean():.2f}",
            *(gain_text(values, own) for values in (sides, fixed, exact)),
            gain_text(exact, fixed),
        )


def timed_command(name: str, *words: object) -> None:
    """Run ``flo library``, and add up the memory of all its processes as it goes."""
    started, peak = time.perf_counter(), 0
    command = [sys.executable, "-m", "flo_core.cli", "library", *map(str, words)]
    with psutil.Popen(command, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            try:
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(one.memory_info().rss for one in family))
            except psutil.NoSuchProcess:
                continue
            time.sleep(0.2)
    if process.returncode:
        raise SystemExit(f"{name} failed")
    print_row(name, f"{time.perf_counter() - started:.0f}", f"{peak / 1e9:.2f}")


def bench_time(setup: Setup, classes: int, logs: int, yard: str | None) -> None:
    print_head("Whole commands", "Work", "Seconds", "Peak memory (GB)")
    with tempfile.TemporaryDirectory() as folder:
        setup_file, log_folder = Path(folder, "setup.toml"), Path(folder, "logs")
        write_setup(setup, setup_file)
        log_folder.mkdir()
        limits = range(160, 160 + classes * WIDTH, WIDTH)
        for lower in limits:
            for log in class_logs(lower, logs):
                write_log(log, log_folder / f"{log.id}.json.gz")
        sizes = ("--from", limits[0], "--to", limits[-1], "--step", WIDTH)
        common = ("--setup", setup_file)
        timed_command(f"{classes} ideal patterns, for comparison", *common, *sizes)
        name = f"{classes} classes of {logs} logs"
        timed_command(name, *common, *sizes, "--logs", log_folder)
        if yard:
            name = f"The best 12 classes of {Path(yard).name}"
            timed_command(name, *common, "--logs", yard, "--classes", 12)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", choices=("value", "flexibility", "time"))
    parser.add_argument("--classes", type=float, nargs="+", default=[200, 260, 320])
    parser.add_argument("--logs", type=int, help="that make a class")
    parser.add_argument("--further", type=int, help="that judge it")
    parser.add_argument("--rotation-step", type=float, default=15)
    parser.add_argument("--count", type=int, default=20, help="of classes to time")
    parser.add_argument("--yard", help="a table of logs, to time its sorting")
    given = parser.parse_args()
    setup = replace(read_setup("nordic"), errors=SawingErrors())
    if given.part == "value":
        bench_value(setup, given.classes, given.logs or 100, given.further or 200)
    elif given.part == "flexibility":
        sizes = (given.logs or 80, given.further or 8)
        bench_flexibility(setup, given.classes, *sizes, given.rotation_step)
    else:
        bench_time(setup, given.count, given.logs or 40, given.yard)


if __name__ == "__main__":
    main()
