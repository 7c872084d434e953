"""A log yard through `flo batch`, and how time and memory grow with the job.

    python benchmarks/bench_yard.py yard --table LOGS.csv [--count 200] [--output DIR]
    python benchmarks/bench_yard.py scaling

Without --table the yard is synthetic. Knots are always generated. Memory is the
resident set, sampled ten times a second; it needs psutil, which Dask brings.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil

from flo_core.grading.checker import check_result
from flo_core.io.formats.log_file import write_log
from flo_core.io.formats.setup_file import read_setup, write_setup
from flo_core.io.importers.logs import log_sources
from flo_core.io.importers.options import ImportOptions
from flo_core.search.compiling import prepare_kernels
from flo_core.studies.batch.journal import Journal
from flo_core.support.monitor import Monitor
from flo_core.synthetic import generate_log, grow_knots

BARK = "4%"


class Run(NamedTuple):
    seconds: float
    memory: np.ndarray  # (samples, 2): MB of the command itself, and with its workers


def measured(*words):
    """Run `flo` with these words."""
    command = [sys.executable, "-m", "flo_core.cli", *map(str, words)]
    started, samples = time.perf_counter(), []
    with psutil.Popen(command, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                sizes = [member.memory_info().rss / 2**20 for member in family]
                samples.append((sizes[0], sum(sizes)))
            time.sleep(0.1)
    if process.returncode:
        sys.exit(f"flo {words[0]} exited with {process.returncode}")
    return Run(time.perf_counter() - started, np.array(samples))


def print_table(headings, rows):
    for row in (headings, ["---"] * len(headings), *rows):
        print(f"| {' | '.join(row)} |")
    print()


def synthetic_yard(path, count):
    """The same ten logs over and over, so that ten times the logs is that much work."""
    sizes = [(170 + 15 * n, 215 + 15 * n, 4000 + 300 * (n % 6)) for n in range(10)]
    rows = (",".join(map(str, (n, *sizes[n % 10]))) for n in range(count))
    path.write_text("\n".join(["id,top,butt,length", *rows]))
    return path


def coarse(setup, rotation_step):
    return replace(setup, search=replace(setup.search, rotation_step=rotation_step))


def yard(arguments, scratch):
    table = arguments.table or synthetic_yard(scratch / "yard.csv", arguments.count)
    output = arguments.output or scratch / "batch"
    if (output / "batch.jsonl").exists():
        sys.exit(f"{output} holds a batch already, which would not be timed")
    setup = read_setup(arguments.setup)
    if arguments.rotation_step:
        setup = coarse(setup, arguments.rotation_step)
    write_setup(setup, scratch / "setup.toml")
    run = measured(
        *("batch", table, "--first", arguments.count, "--output", output),
        *("--setup", scratch / "setup.toml", "--bark", BARK, "--knots"),
    )
    sawn = {entry.id: entry for entry in Journal(output / "batch.jsonl")}
    sources, _ = log_sources(table, ImportOptions(bark=BARK, knots=True))
    logs = (source.load()[0] for source in sources[: arguments.count])
    checked = sum(not check_result(log, setup, sawn[log.id].result) for log in logs)
    results = [entry.result for entry in sawn.values()]
    recovery = sum(r.volume for r in results) / sum(e.volume for e in sawn.values())
    kind = "logs of a table" if arguments.table else "synthetic logs"
    print(f"{len(sawn)} {kind}, {BARK} bark, generated knots; setup {setup.name},")
    print(f"rotation step {setup.search.rotation_step:g}°.\n")
    print_table(
        ["With boards", "Pass the checker", "Recovery", "Worst gap", "s", "s a log"],
        [
            [
                *(str(sum(bool(r.boards) for r in results)), str(checked)),
                *(f"{recovery:.1%}", f"{max(r.gap or 0 for r in results):.2%}"),
                *(f"{run.seconds:.0f}", f"{run.seconds / len(sawn):.2f}"),
            ]
        ],
    )
    peaks = np.array([part.max(axis=0) for part in np.array_split(run.memory, 4)])
    print_table(
        ["Peak MB in quarter of the run", "1", "2", "3", "4"],
        [
            [name, *(f"{peak:.0f}" for peak in column)]
            for name, column in zip(("flo batch", "with workers"), peaks.T, strict=True)
        ],
    )


def scaling_jobs(scratch, factor):
    """The words of each job, at `factor` times its base size, by its name."""
    setup = coarse(read_setup("thesis"), 30)
    setup, log = replace(setup, errors=None), generate_log(7, 260, species="pine")
    rng = np.random.default_rng(0)
    knots = [k for _ in range(factor) for k in grow_knots(log, "pine", rng)]
    wider = [
        replace(product, width=product.width + 2 * step)
        for step in range(factor)
        for product in setup.products
    ]
    write_log(log, scratch / "log.json")
    write_log(replace(log, knots=tuple(knots)), scratch / "knotty.json")
    write_setup(setup, scratch / "base.toml")
    write_setup(replace(setup, products=tuple(wider)), scratch / "wide.toml")
    table = synthetic_yard(scratch / "yard.csv", 10 * factor)
    base = scratch / "base.toml"
    output = ("--output", scratch / f"batch-{factor}")
    return {
        f"{10 * factor} logs": ("batch", table, "--knots", "--setup", base, *output),
        f"{len(knots)} knots": ("optimize", scratch / "knotty.json", "--setup", base),
        f"{len(wider)} products in {len(setup.sections) * factor} sizes": (
            *("optimize", scratch / "log.json", "--setup", scratch / "wide.toml"),
        ),
    }


def scaling(scratch):
    """Whole commands are timed, so the start-up of each is part of its time."""
    base, tenfold = (
        [(name, measured(*words)) for name, words in scaling_jobs(scratch, n).items()]
        for n in (1, 10)
    )
    rows = []
    for (small, first), (large, second) in zip(base, tenfold, strict=True):
        cells = [f"{small} to {large}"]
        peaks = [run.memory[:, 1].max() for run in (first, second)]
        for a, b in ((first.seconds, second.seconds), peaks):
            cells += [f"{a:.1f} to {b:.1f}", f"{b / a:.1f}"]
        rows.append(cells)
    print("Synthetic logs, the thesis setup, nominal value, 6 rotations.\n")
    print_table(["Job", "Seconds", "Times", "Peak MB", "Times"], rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", choices=["yard", "scaling"])
    parser.add_argument("--table", type=Path, help="logs with distinct ids")
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--setup", default="nordic")
    parser.add_argument("--rotation-step", type=float, help="instead of the setup's")
    parser.add_argument("--output", type=Path, help="keep the batch in this folder")
    arguments = parser.parse_args()
    prepare_kernels(Monitor())
    with tempfile.TemporaryDirectory() as scratch:
        if arguments.part == "yard":
            yard(arguments, Path(scratch))
        else:
            scaling(Path(scratch))


if __name__ == "__main__":
    main()
