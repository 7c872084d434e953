"""The speed of the parts of a search, warm, on synthetic logs. See also `bench_line`.

    python benchmarks/bench_speed.py [--runs 3] [--compile]

Each case runs in a process of its own, so that its peak memory is its own.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
from report import median_timed, print_head, print_row, timed
from seed_runs import SeedRuns

import flo_core
from flo_core.grading.virtual_board import VirtualBoard
from flo_core.maps.interface import Lattice
from flo_core.maps.sweep.exact import ExactMaps
from flo_core.model.pattern import Board, View
from flo_core.search.compiling import prepare_kernels
from flo_core.search.methods import METHODS

CASES = Path(__file__).parents[1] / "tests" / "cases"


def bundled(part=None, errors=False, **changes):
    """The bundled setup with one part changed; by default without its errors."""
    setup = flo_core.read_setup()
    setup = setup if errors else replace(setup, errors=None)
    return (
        replace(setup, **{part: replace(getattr(setup, part), **changes)})
        if part
        else setup
    )


def pine():
    return flo_core.generate_log(7, 320, species="pine")


def solving(log, setup, runs, **options):
    """Each run gets a copy of the log, which it must prepare like a new one."""

    def solve():
        own = log if "store" in options else replace(log)
        return flo_core.optimize(own, setup, **options)

    result, seconds = median_timed(solve, runs)
    stages = ", ".join(f"{stage} {s:.2f}" for stage, s in result.seconds.items())
    return {"seconds": seconds, "detail": stages}


def repriced_and_kept(runs):
    log, store, setup = pine(), flo_core.MapStore(), bundled("line", kerf=5)
    flo_core.optimize(log, bundled(), store=store)
    rng = np.random.default_rng(0)
    products = (replace(p, price=p.price * rng.uniform(0.5, 2)) for p in setup.products)
    return solving(log, replace(setup, products=tuple(products)), runs, store=store)


def in_turns(case, baseline, runs):
    """Two cases run turn about, so that a drift in the machine's speed hits both."""
    pairs = [(case()["seconds"], baseline()["seconds"]) for _ in range(2 * runs)]
    seconds, base = np.median(pairs, axis=0)
    detail = f"{seconds:.2f} s against {base:.2f} s"
    return {"ratio": seconds / base, "detail": detail}


def against_nominal(setup, runs):
    log = pine()
    nominal = partial(solving, log, bundled(), 1)
    return in_turns(partial(solving, log, setup, 1), nominal, runs)


def one_core_against_two(runs):
    """Cores are pinned where that can be done, or the checker would use a spare one."""
    log, setup = pine(), bundled()
    can_pin = hasattr(os, "sched_setaffinity")
    cores = sorted(os.sched_getaffinity(0)) if can_pin else []

    def on(count):
        if can_pin:
            os.sched_setaffinity(0, cores[:count])
        return solving(log, setup, 1, threads=count)

    return in_turns(partial(on, 1), partial(on, 2), runs)


def nordic(runs):
    log = flo_core.generate_log(7, 320, 5500, "spruce")
    return solving(log, flo_core.read_setup("nordic"), runs)


def small_maps(runs):
    """The thesis' 14 sections at 36 rotations. Its 128 cells a side are 129 here."""
    maps = ExactMaps(pine(), bundled(), Lattice(2.5, 64))
    views = [View(5 * k) for k in range(36)]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        count, seconds = median_timed(
            lambda: sum(pool.map(lambda view: len(maps.at(view).flat), views)), runs
        )
    return {
        "seconds": seconds,
        "detail": f"{count} maps of 129 × 129, and the upright ones too",
    }


def per_cell(runs):
    """One core each: a whole view's maps, and virtual boards at random cells."""
    log = flo_core.read_log(CASES / "knotty-320.json.gz")
    setup, view = flo_core.read_setup(CASES / "wane-and-knots.toml"), View(35)
    maps, seconds = median_timed(partial(ExactMaps(log, setup).at, view), 3 * runs)
    cell = seconds / (maps.flat.size + maps.upright.size)
    rng, placement = np.random.default_rng(0), log.shape.placement(view)
    sections = [maps.sections[s] for s in rng.integers(len(maps.sections), size=2000)]
    boards = [
        Board(
            "main" if s.role == "main" else "top",
            0,
            *rng.choice(maps.lattice.positions, 2),
            s.width,
            s.thickness,
        )
        for s in sections
    ]
    _, total = timed(
        lambda: [VirtualBoard(log, setup, placement, b).value for b in boards]
    )
    board = total / len(boards)
    detail = f"{cell * 1e9:.0f} ns a cell, {board * 1e6:.0f} µs a virtual board"
    return {"seconds": cell, "ratio": board / cell, "detail": detail}


def seed_rate(runs):
    """Whole searches of 3 s on ready maps, with all their own work counted."""
    searches = SeedRuns(pine(), bundled(errors=True))
    rates = {
        method: searches.seeds(method, seconds=3).evaluations / 3
        for method in ("heuristic", "r-dfl", "r-nomad", "random")
    }
    detail = ", ".join(f"{method} {rate:,.0f}" for method, rate in rates.items())
    return {"rate": rates["random"], "detail": detail}


def cancelling(runs):
    """The longest wait for any method, cancelled after 0.5 s and after 4 s."""
    log, setup, waits = pine(), bundled(errors=True), {}
    for method, delay in product(METHODS, (0.5, 4)):
        monitor = flo_core.Monitor()
        due = time.perf_counter() + delay
        timer = threading.Timer(delay, monitor.cancel)
        timer.start()
        flo_core.optimize(log, setup, method=method, monitor=monitor)
        waits[method] = max(waits.get(method, 0), time.perf_counter() - due)
        timer.cancel()
    return {
        "seconds": max(waits.values()),
        "detail": f"slowest: {max(waits, key=waits.get)}",
    }


SLOPES = {"horizontal_slope_steps": 2, "vertical_slope_steps": 2}
MEASURES = {
    "320 mm log, nominal": lambda runs: solving(pine(), bundled(), runs),
    "The same on kept maps, with new prices and kerf": repriced_and_kept,
    "A kerf of 3.6 mm against 4 mm": lambda runs: against_nominal(
        bundled("line", kerf=3.6), runs
    ),
    "One core against two": one_core_against_two,
    "Nominal with 5 × 5 slopes": lambda runs: solving(
        pine(), bundled("search", **SLOPES), 1
    ),
    "500 mm log, nominal": lambda runs: solving(
        flo_core.generate_log(12, 500), bundled(), runs
    ),
    "500 mm log, expected value": lambda runs: solving(
        flo_core.generate_log(12, 500), bundled(errors=True), runs
    ),
    "5.5 m log of 320 mm, Nordic, expected value": nordic,
    "The thesis' 504 maps": small_maps,
    "A virtual board against a map's cell": per_cell,
    "Random seeds a second, one core": seed_rate,
    "Wait after Cancel, any method": cancelling,
}


def measure_here(case, runs):
    prepare_kernels(flo_core.Monitor())
    figures = MEASURES[case](runs)
    if sys.platform != "win32":
        import resource

        unit = 1 if sys.platform == "darwin" else 1024
        figures["gb"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9
    print(json.dumps(figures))


def measure(case, runs):
    command = [sys.executable, __file__, "--case", case, "--runs", str(runs)]
    return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)


def row(work, figures):
    if "ratio" in figures:
        measured = f"{figures['ratio']:,.2f} times"
    elif "rate" in figures:
        measured = f"{figures['rate']:,.0f}"
    else:
        measured = f"{figures['seconds']:.2f} s"
    memory = f"{figures['gb']:.2f}" if "gb" in figures else ""
    print_row(work, measured, memory, figures["detail"])


def command_seconds(*words, env=None):
    run = partial(
        subprocess.run,
        [sys.executable, *words],
        check=True,
        capture_output=True,
        env=env,
    )
    return median_timed(run, 1 if env else 5)[1]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=3, help="times are their median")
    parser.add_argument(
        "--compile", action="store_true", help="also time a cold compile"
    )
    parser.add_argument("--case", choices=MEASURES, help="print one case as JSON")
    arguments = parser.parse_args()
    if arguments.case:
        return measure_here(arguments.case, arguments.runs)
    print_head(f"Speed on {os.cpu_count()} cores", "Work", "Measured", "GB", "Detail")
    for work in MEASURES:
        row(work, measure(work, arguments.runs))
    bare = f"Python alone {command_seconds('-c', 'pass'):.2f}"
    seconds = command_seconds("-m", "flo_core.cli", "--help")
    row("`flo --help`", {"seconds": seconds, "detail": bare})
    if arguments.compile:
        script = "import flo_core.search.compiling as c; c.prepare_kernels(c.Monitor())"
        with tempfile.TemporaryDirectory() as cache:
            environment = {**os.environ, "NUMBA_CACHE_DIR": cache}
            cold = command_seconds("-c", script, env=environment)
        warm = f"from the cache {command_seconds('-c', script):.2f}"
        row("Compiling the kernels, once", {"seconds": cold, "detail": warm})
    return None


if __name__ == "__main__":
    main()
