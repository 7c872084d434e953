"""What libraries from logs earn and cost, on synthetic spruce with the Nordic setup.

    python benchmarks/bench_library.py value        class patterns against ideal ones
    python benchmarks/bench_library.py time [--release CHECKOUT]
    python benchmarks/bench_library.py gain         from a yard to the manager's page

The setup has the errors of the thesis' table 4.1. Every value is from logs that chose
no pattern. The last two parts also use `mill`, which has an edger.
"""

import argparse
import math
import os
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
from report import parse_options, print_head, print_row

from flo_core import generate_log, read_setup, write_library, write_setup
from flo_core.model.library import FixedPattern, Library
from flo_core.model.line import SawingErrors
from flo_core.model.log import Log
from flo_core.model.setup import Setup
from flo_core.studies.libraries.from_logs import library_from_logs
from flo_core.studies.libraries.ideal import ideal_library
from flo_core.studies.libraries.judging import LaidLog

ROOT = Path(__file__).parents[1]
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
        setup,
        class_logs(lower, logs),
        limits=[lower],
        least_logs=2,
        processes=1,
        **options,
    )


def fifteen_ideal(setup: Setup, lower: float) -> Library:
    """The best three ideal patterns of five diameters about the class."""
    diameters = [lower + step for step in (-20, -10, 0, 10, 20)]
    return ideal_library(
        setup, diameters, within_line=True, alternatives=2, processes=1
    )


def earnings(
    setup: Setup, patterns: Sequence[FixedPattern], logs: Sequence[Log]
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


def timed_command(checkout: Path, *words: object) -> tuple[float, float, float]:
    """Run ``flo`` in a checkout: seconds, processor seconds and peak GB, in all."""
    started, before, peak = time.perf_counter(), sum(os.times()[2:4]), 0
    command = [sys.executable, "-m", "flo_core.cli", *map(str, words)]
    environment = {**os.environ, "PYTHONPATH": str(checkout.resolve())}
    with psutil.Popen(
        command, cwd=checkout, env=environment, stdout=subprocess.DEVNULL
    ) as process:
        while process.poll() is None:
            try:
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(one.memory_info().rss for one in family))
            except psutil.NoSuchProcess:
                continue
            time.sleep(0.2)
    if process.returncode:
        raise SystemExit(f"flo {words[0]} failed")
    return time.perf_counter() - started, sum(os.times()[2:4]) - before, peak / 1e9


def write_yard(path: Path, logs: int, thickest: float) -> None:
    """A table of pines, most of them about 225 mm thick."""
    rng = np.random.default_rng(0)
    small = rng.lognormal(math.log(225), 0.25, max(20 * logs, 2000))
    small = small[(small >= 140) & (small < thickest)][:logs]
    lengths = rng.choice((3700, 4300, 4900, 5500), logs)
    large = small + lengths / 1000 * rng.uniform(6, 13, logs)
    rows = (
        f"{a:.0f},{b:.0f},{length},pine\n"
        for a, b, length in zip(small, large, lengths, strict=True)
    )
    path.write_text("diameter,large end diameter,length,species\n" + "".join(rows))


def bench_time(setups: dict[str, Setup], logs: int, release: Path | None) -> None:
    checkouts = {"Release": release, "Now": ROOT} if release else {"Now": ROOT}
    print_head(
        f"`flo library` on a table of {logs} logs: seconds, processor seconds, peak GB",
        "Setup",
        "Classes",
        *checkouts,
    )
    with tempfile.TemporaryDirectory() as folder:
        yard, setup_file = Path(folder, "yard.csv"), Path(folder, "setup.toml")
        write_yard(yard, logs, 140 + min(120, 5 * logs))
        small = ("--least-logs", 2) if logs < 24 else ()
        for name, setup in setups.items():
            write_setup(setup, setup_file)
            words = (
                "library",
                "--logs",
                yard,
                "--knots",
                "--setup",
                setup_file,
                *small,
            )
            for title, classes in (
                ("Steps of 40 mm", ("--step", 40)),
                ("The best 3", ("--classes", 3)),
            ):
                figures = (
                    timed_command(own, *words, *classes) for own in checkouts.values()
                )
                cells = ("{:.0f}, {:.0f}, {:.2f}".format(*own) for own in figures)
                print_row(name, title, *cells)


def bench_gain(classes: int, logs: int) -> None:
    """Ideal patterns stand in for today's, since any take as long to saw."""
    print_head(
        "`flo gain` with `mill`, to the manager's page",
        "Classes",
        "Logs",
        "Seconds",
        "Processor seconds",
        "Peak GB",
    )
    limits = [140 + 14 * number for number in range(classes)]
    today = ideal_library(read_setup("mill"), limits, within_line=True, processes=1)
    with tempfile.TemporaryDirectory() as folder:
        yard, library, page = (Path(folder, n) for n in ("a.csv", "b.json", "c.pdf"))
        write_yard(yard, logs, limits[-1] + 14)
        write_library(today, library)
        words = ["gain", library, "--logs", yard, "--knots", "--page", page]
        words += ["--least-logs", 2] if logs < 24 else []
        seconds, processor, peak = timed_command(ROOT, *words)
    print_row(classes, logs, f"{seconds:.0f}", f"{processor:.0f}", f"{peak:.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parts = ("value", "time", "gain")
    parser.add_argument("part", nargs="?", choices=parts, help="(default: all)")
    parser.add_argument("--classes", type=float, nargs="+", default=[200, 260, 320])
    parser.add_argument("--logs", type=int, help="that make a class, or a yard")
    parser.add_argument("--further", type=int, help="that judge a class")
    parser.add_argument(
        "--release", type=Path, help="its checkout, to time beside this"
    )
    given = parse_options(parser, "--classes 150 --logs 4 --further 2")
    setup = replace(read_setup("nordic"), errors=SawingErrors())
    if given.part in ("value", None):
        bench_value(setup, given.classes, given.logs or 100, given.further or 200)
    if given.part in ("time", None):
        setups = {"nordic": setup}
        if not given.tiny:  # A release must be able to read it.
            mill = read_setup("mill")
            assert mill.money is not None
            setups["mill"] = replace(mill, money=replace(mill.money, rip_cost=0))
        bench_time(setups, given.logs or 150, given.release)
    if given.part in ("gain", None):
        bench_gain(1 if given.tiny else 20, given.logs or 4000)


if __name__ == "__main__":
    main()
