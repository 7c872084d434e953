"""Line speed and the value of patterns, beside another checkout's in the same run.

    git worktree add ../release 04816d1
    python benchmarks/bench_line.py speed ../release
    python benchmarks/bench_line.py value ../release --logs 20 --keep build/reference

Each case runs warm, in a process of its own, and the two checkouts take turns. The
bundled setups are each checkout's own.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from report import print_head, print_row

import flo_core
from flo_core.model.line import SawingErrors

ROOT = Path(__file__).resolve().parents[1]
MILL_LOG = ROOT / "tests" / "cases" / "pine-260-4900.json.gz"
MILL_40 = ROOT / "tests" / "cases" / "mill-40.toml"
SAMPLE = ROOT / "sample_logs" / "synthetic-pine-320-7.json.gz"
SWEPT = ROOT / "sample_logs" / "synthetic-pine-205-13-sweep14.json.gz"


def changed(setup, part, **changes):
    return replace(setup, **{part: replace(getattr(setup, part), **changes)})


def erring(name):
    return replace(flo_core.read_setup(name), errors=SawingErrors())


def nominal(name):
    return replace(flo_core.read_setup(name), errors=None)


def with_more_sizes(setup):
    """Ten times the sizes: each product in ten thicknesses."""
    products = [
        replace(p, thickness=p.thickness + step / 2)
        for p in setup.products
        for step in range(10)
    ]
    return replace(setup, products=tuple(products))


def with_lengths(setup, lengths):
    products = tuple(replace(p, lengths=tuple(lengths)) for p in setup.products)
    return replace(setup, products=products)


def curved(setup):
    return changed(setup, "line", least_curve_radius=50)


def sloped(setup):
    return changed(setup, "search", horizontal_slope_steps=2, vertical_slope_steps=2)


# By title: the log, a maker of the setup, options, and whether the release has it.
CASES = {
    "40 sizes, expected value": (MILL_LOG, lambda: erring(MILL_40), {}, True),
    "40 sizes, nominal": (
        MILL_LOG,
        lambda: erring(MILL_40),
        {"valuation": "vmap"},
        True,
    ),
    "The mill setup": (MILL_LOG, lambda: erring("mill"), {}, False),
    "Nordic, expected value": (MILL_LOG, lambda: erring("nordic"), {}, True),
    "Thesis, expected value": (SAMPLE, lambda: erring("thesis"), {}, True),
    "Thesis, expected, 5 × 5 slopes": (
        SAMPLE,
        lambda: sloped(erring("thesis")),
        {},
        False,
    ),
    "Thesis, nominal without draws": (SAMPLE, lambda: nominal("thesis"), {}, True),
    "Nordic, nominal without draws": (SWEPT, lambda: nominal("nordic"), {}, True),
    "The same along a curve": (SWEPT, lambda: curved(nominal("nordic")), {}, False),
    "Nordic, swept log, expected": (SWEPT, lambda: erring("nordic"), {}, False),
    "That along a curve": (SWEPT, lambda: curved(erring("nordic")), {}, False),
    "Thesis, expected, ten times the sizes": (
        SAMPLE,
        lambda: with_more_sizes(erring("thesis")),
        {},
        False,
    ),
    "Thesis, expected, 2 lengths": (
        SAMPLE,
        lambda: with_lengths(erring("thesis"), (3000, 4000)),
        {},
        False,
    ),
    "Thesis, expected, 20 lengths": (
        SAMPLE,
        lambda: with_lengths(erring("thesis"), range(2100, 4001, 100)),
        {},
        False,
    ),
    "40 sizes, limit of 0.2 s": (
        MILL_LOG,
        lambda: erring(MILL_40),
        {"time_limit": 0.2},
        True,
    ),
    "40 sizes, nominal, limit of 0.2 s": (
        MILL_LOG,
        lambda: erring(MILL_40),
        {"time_limit": 0.2, "valuation": "vmap"},
        False,
    ),
    "Thesis, limit of 0.2 s": (
        SAMPLE,
        lambda: erring("thesis"),
        {"time_limit": 0.2},
        True,
    ),
    "The mill setup, limit of 0.2 s": (
        MILL_LOG,
        lambda: erring("mill"),
        {"time_limit": 0.2},
        False,
    ),
    "The mill setup, limit of 1 s": (
        MILL_LOG,
        lambda: erring("mill"),
        {"time_limit": 1},
        False,
    ),
}


def time_here(title, runs):
    """Each run reads the log again, and so must prepare it like a new one."""
    path, make_setup, options, _ = CASES[title]
    small = changed(erring("thesis"), "search", rotation_step=180, pitch=4)
    flo_core.optimize(flo_core.generate_log(1, 160), small)
    seconds, firsts, setup = [], [], make_setup()
    for _ in range(runs):
        log, shown = flo_core.read_log(path), []
        monitor = flo_core.Monitor(
            None, lambda _, at=shown: at.append(time.perf_counter())
        )
        started = time.perf_counter()
        result = flo_core.optimize(log, setup, monitor=monitor, **options)
        seconds.append(time.perf_counter() - started)
        firsts.append(shown[0] - started)
        if sum(seconds) > 8:
            break
    figures = {
        "seconds": statistics.median(seconds),
        "first": statistics.median(firsts),
    }
    figures |= {
        "value": result.expected_value or result.value,
        "draws": len(result.draws),
    }
    if sys.platform == "linux":
        import resource

        figures["gb"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9
    print(json.dumps(figures))


def in_checkout(checkout, *words):
    environment = {**os.environ, "PYTHONPATH": str(checkout.resolve())}
    command = [sys.executable, str(Path(__file__).resolve()), *map(str, words)]
    return subprocess.check_output(command, cwd=checkout, env=environment)


def medians(turns):
    return {key: statistics.median(own[key] for own in turns) for key in turns[0]}


def speed(arguments):
    headings = ("Work", "Release (s)", "Now (s)", "First pattern (s)", "Peak GB")
    print_head("Line speed", *headings, "Release's value", "Value", "Draws")
    for title, (*_, is_released) in CASES.items():
        if arguments.only and not any(word in title for word in arguments.only):
            continue
        words = ("time-here", title, "--runs", arguments.runs)
        checkouts = [arguments.release, ROOT] if is_released else [ROOT]
        turns = [
            [json.loads(in_checkout(checkout, *words)) for checkout in checkouts]
            for _ in range(arguments.turns)
        ]
        *released, now = map(medians, zip(*turns, strict=True))
        then = released[0] if released else {}
        cells = [then.get("seconds"), now["seconds"], now["first"], now.get("gb")]
        cells += [then.get("value"), now["value"]]
        print_row(
            title, *("" if c is None else f"{c:.2f}" for c in cells), now["draws"]
        )


def value_log(number):
    return flo_core.generate_log(1000 + number, 180 + 8 * number)


def reference_here(folder, logs):
    """The release's patterns with its own thesis setup, at ten draws a knot."""
    folder.mkdir(parents=True, exist_ok=True)
    setup = flo_core.read_setup()
    flo_core.write_setup(setup, folder / "thesis.toml")
    for number in range(logs):
        if not (path := folder / f"thesis-{number}.json").exists():
            careful = changed(setup, "search", knot_draws=10)
            flo_core.write_result(flo_core.optimize(value_log(number), careful), path)


def value(arguments):
    """All patterns of a log meet the same 1,000 draws, which chose none of them."""
    from flo_core.grading.draws import with_expected_value

    folder = arguments.keep.resolve()
    in_checkout(arguments.release, "reference-here", folder, "--logs", arguments.logs)
    setup, earned = flo_core.read_setup(folder / "thesis.toml"), []
    for number in range(arguments.logs):
        log = value_log(number)
        results = [flo_core.read_result(folder / f"thesis-{number}.json")]
        results += [
            flo_core.optimize(log, setup, seed=seed, draws=0) for seed in range(4)
        ]
        judged = [
            with_expected_value(r, log, setup, 99, 1000, threads=2) for r in results
        ]
        earned.append([result.expected_value for result in judged])
        lies = (f"{r.expected_value:.3f} at {r.placement.rotation:g}°" for r in judged)
        print(log.id, *lies, sep=", ", file=sys.stderr)
    reference, seeds = np.array(earned)[:, 0], np.array(earned)[:, 1:]
    gains = seeds.mean(axis=1) / reference - 1
    pairs = abs(seeds[:, :, None] - seeds[:, None]).sum(axis=(1, 2)) / 12
    print_head(
        f"Patterns for {arguments.logs} logs", "Measure", "Mean", "Standard error"
    )
    for name, shares in (
        ("Gain over the release with knot_draws = 10", gains),
        ("Difference between two seeds", pairs / seeds.mean(axis=1)),
        ("Best less worst of four seeds", np.ptp(seeds, axis=1) / seeds.mean(axis=1)),
    ):
        error = shares.std(ddof=1) / np.sqrt(len(shares))
        print_row(name, f"{shares.mean():.2%}", f"{error:.2%}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "part", choices=["speed", "value", "time-here", "reference-here"]
    )
    parser.add_argument("release", type=Path, help="its checkout")
    parser.add_argument("--runs", type=int, default=3, help="times are their median")
    parser.add_argument("--turns", type=int, default=1, help="of each checkout")
    parser.add_argument(
        "--only", nargs="+", help="time the rows with one of these words"
    )
    parser.add_argument("--logs", type=int, default=20)
    parser.add_argument(
        "--keep",
        type=Path,
        default=Path("build/reference"),
        help="a folder for the release's patterns",
    )
    arguments = parser.parse_args()
    if arguments.part == "time-here":
        time_here(str(arguments.release), arguments.runs)
    elif arguments.part == "reference-here":
        reference_here(arguments.release, arguments.logs)
    else:
        {"speed": speed, "value": value}[arguments.part](arguments)


if __name__ == "__main__":
    main()
