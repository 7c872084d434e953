"""What each search method earns and costs, through `optimize` as users call it.

    python benchmarks/bench_methods.py [--logs 6] [--evaluations 2000]

The logs are synthetic, and the setup is `thesis`, by expected value. The seed searches
get a budget of seed patterns, so their values repeat on any machine. All of a log's
patterns then meet the same fresh draws. CPU time includes the maps, but not the draws.
"""

import argparse
import os
from dataclasses import replace

import numpy as np
from ratios import ratio_and_error
from report import parse_options, print_head, print_row

from flo_core import Monitor, generate_log, optimize, read_setup
from flo_core.grading.draws import with_expected_value
from flo_core.search.compiling import prepare_kernels
from flo_core.search.methods import SEED_METHODS, installed_methods

FIRST_SEED, THINNEST, THICKEST = 80_000, 220, 340
DRAWS_SEED = 1  # The searches take 0.


def cpu_seconds():
    """Of this process and of its children that have ended, such as NOMAD's."""
    return sum(os.times()[:4])


def run(log, setup, method, evaluations, draws):
    """The expected value of a method's pattern, and the CPU seconds to find it."""
    budget = evaluations if method in SEED_METHODS else None
    started = cpu_seconds()
    result = optimize(log, setup, method=method, evaluations=budget, draws=0, threads=1)
    seconds = cpu_seconds() - started
    judged = with_expected_value(result, log, setup, DRAWS_SEED, draws, Monitor(), 1)
    return judged.expected_value, seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--logs", type=int, default=6)
    parser.add_argument("--evaluations", type=int, default=2000)
    parser.add_argument("--draws", type=int, default=500)
    others = [method for method in installed_methods() if method != "exact"]
    parser.add_argument("--methods", nargs="+", choices=others, default=others)
    given = parse_options(parser, "--logs 2 --evaluations 12 --draws 4")
    setup, thickest = read_setup("thesis"), THICKEST
    if given.tiny:
        search = replace(setup.search, rotation_step=180, pitch=4)
        setup, thickest = replace(setup, search=search), THINNEST
    diameters = np.linspace(THINNEST, thickest, given.logs).round().tolist()
    logs = [generate_log(FIRST_SEED + n, d) for n, d in enumerate(diameters)]
    prepare_kernels(Monitor())
    for log in logs:
        _ = log.geometry, log.shape  # Shared by all methods, so charged to none.

    print_head(
        f"{given.logs} synthetic logs, with {given.evaluations:,} seed patterns each",
        *("Method", "Expected value", "Of `exact`", "Worst log", "CPU seconds a log"),
    )
    reference = None
    for method in ("exact", *given.methods):
        runs = [run(log, setup, method, given.evaluations, given.draws) for log in logs]
        values, seconds = np.array(runs).T
        reference = values if reference is None else reference
        share, error = ratio_and_error(values, reference)
        print_row(
            f"`{method}`",
            f"{values.mean():.2f}",
            f"{share:.1%} ± {100 * error:.1f}",
            f"{(values / reference).min():.1%}",
            f"{seconds.mean():.1f}",
        )


if __name__ == "__main__":
    main()
