"""Value against time for every method, as a share of the best score on the maps.

    python benchmarks/bench_methods.py [--logs 20] [--seconds 5] [--picture FILE]

Repeats thesis figures 6.5, 6.6 and 6.8 on synthetic logs, by expected value. Each run
has one core, and its maps are ready before its clock starts. Logs run side by side.
"""

import argparse
import multiprocessing
from dataclasses import replace
from functools import partial

import numpy as np
from matplotlib.figure import Figure
from report import parse_options, print_head, print_row
from seed_runs import SeedRuns, spread_logs

from flo_core import read_setup
from flo_core.search.exact.all_views import search_exact
from flo_core.search.methods import SEED_METHODS

SPLIT = ("random", "r-nomad", "r-dfl")
TIMES = (0.02, 0.1, 0.2, 0.4, 1)  # as shares of the time allowed


def run_log(log, setup, seconds):
    """A log's optimum, and by method its history and evaluations."""
    runs = SeedRuns(log, setup, threads=1)
    results = {"exact": runs.whole(search_exact), "fixed": runs.whole()}
    results |= {method: runs.seeds(method, seconds) for method in SEED_METHODS}
    for method in SPLIT:
        results[f"{method}, split-seeds"] = runs.seeds(
            method, seconds, split_seeds=True
        )
    return runs.optimum, {
        name: (r.history, r.evaluations) for name, r in results.items()
    }


def value_at(history, times):
    """The best objective reached by each time."""
    seconds, values = np.array([(0, 0), *history]).T
    return values[seconds.searchsorted(times, side="right") - 1]


def draw(path, times, curves, optima):
    figure = Figure(figsize=(13, 4), layout="constrained")
    total, relative, split = figure.subplots(1, 3)
    plain = [name for name in curves if "split" not in name]
    for number, name in enumerate(plain):
        line = {"color": f"C{number}", "label": name}
        total.plot(times, curves[name].sum(axis=0), **line)
        share = 100 * (curves[name] / optima[:, None]).mean(axis=0)
        relative.plot(times, share, **line)
        if name in SPLIT:
            split.plot(times, share, **line)
            share = 100 * (curves[f"{name}, split-seeds"] / optima[:, None]).mean(
                axis=0
            )
            split.plot(times, share, "--", color=f"C{number}")
    total.set(
        title=f"Total value of {len(optima)} synthetic logs",
        ylim=(0.7 * optima.sum(), None),
    )
    relative.set(title="Share of the best score, %", ylim=(90, 100.2))
    split.set(title="Seeds, and split-seeds (dashed), %", ylim=(90, 100.2))
    total.set_ylim(top=1.01 * optima.sum())
    for axes in (total, relative, split):
        axes.set_xlabel("Seconds of search, one core")
        axes.grid(alpha=0.3)
    figure.legend(
        *total.get_legend_handles_labels(), loc="outside right center", frameon=False
    )
    figure.savefig(path, dpi=100)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--logs", type=int, default=20)
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--picture", metavar="FILE")
    arguments = parse_options(parser, "--logs 1 --seconds 0.1")
    seconds, logs = arguments.seconds, spread_logs(80_000, arguments.logs)
    setup = read_setup()
    if arguments.tiny:
        setup = replace(setup, search=replace(setup.search, rotation_step=90, pitch=4))
    with multiprocessing.get_context("spawn").Pool(
        1 if arguments.tiny else None
    ) as pool:
        optima, runs = zip(
            *pool.imap(partial(run_log, setup=setup, seconds=seconds), logs),
            strict=True,
        )
    optima, times = np.array(optima), np.array(TIMES) * seconds
    print_head(
        f"Mean share of the best score, {len(optima)} synthetic logs",
        *("Method", *(f"{t:g} s" for t in times), "Worst log", "Best log", "Seeds"),
    )
    for name in runs[0]:
        shares = (
            np.array([value_at(run[name][0], times) for run in runs]) / optima[:, None]
        )
        counts = [run[name][1] for run in runs]
        seeds = "" if counts[0] is None else f"{np.mean(counts):,.0f}"
        ends = (shares[:, -1].min(), shares[:, -1].max())
        print_row(
            name, *(f"{share:.1%}" for share in (*shares.mean(axis=0), *ends)), seeds
        )
    if arguments.picture:
        times = np.linspace(0, seconds, 200)
        curves = {
            n: np.array([value_at(run[n][0], times) for run in runs]) for n in runs[0]
        }
        draw(arguments.picture, times, curves, optima)


if __name__ == "__main__":
    main()
