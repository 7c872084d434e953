"""The thesis' table 4.2: what the pattern chosen by each valuation really earns.

    python benchmarks/bench_valuations.py [--logs 30] [--measured FILE]

Each log is searched exactly under each valuation, with the bundled setup. The pattern
is then sawn under fresh draws of the errors, the same draws for every valuation. The
network was not trained on these logs; a third of them are longer than 4 m.

The network's maps, like the stochastic ones, take from an exact sweep of the loosest
grades where a board may be placed at all. That sweep is part of their time.
"""

import argparse
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from ratios import ratio_and_error
from report import parse_options

from flo_core.io.formats.log_file import read_log
from flo_core.io.formats.setup_file import read_setup
from flo_core.maps.factory import check_valuation
from flo_core.model.log import Log
from flo_core.model.setup import Setup
from flo_core.search.compiling import prepare_kernels
from flo_core.search.optimizer import optimize
from flo_core.support.monitor import Monitor
from flo_core.support.processes.workers import map_tasks
from flo_core.synthetic import generate_log

FIRST_SEED = 420_000  # Samples have seeds up to 16, and training logs from 10⁹.

# Each valuation's name, and its share of the reference in the thesis.
ROWS = {
    "stochastic": ("Stochastic V-Maps (reference)", "100%"),
    "cnn": ("Network V-Maps", "98.9%"),
    "vmap": ("Nominal V-Maps", ""),
    "rmap": ("R-Maps", "92.5%"),
}


class Run(NamedTuple):
    """A pattern's value with and without errors, and what its maps made of it."""

    expected: float
    nominal: float
    promised: float
    seconds: float
    draws: tuple[float, ...]


def held_out_log(number: int) -> Log:
    length = 4000 if number % 3 < 2 else 4200 + 300 * (number // 3 % 5)
    return generate_log(FIRST_SEED + number, length=length)


def warm_up() -> None:
    """Load torch and the kernels, which no timing should include."""
    import flo_core.maps.estimates.network.maps  # noqa: F401

    prepare_kernels(Monitor())


def saw(setup: Setup, weights: str | None, log: Log | int) -> dict[str, Run]:
    warm_up()
    log = held_out_log(log) if isinstance(log, int) else log
    _ = log.geometry, log.shape  # Shared by all valuations, so charged to none.
    runs = {}
    for valuation in ROWS:
        own_weights = weights if valuation == "cnn" else None
        started = time.perf_counter()
        result = optimize(
            log, setup, valuation=valuation, weights=own_weights, threads=1
        )
        seconds = time.perf_counter() - started - result.seconds["draws"]
        values = (result.expected_value, result.value, result.objective)
        runs[valuation] = Run(*values, seconds, result.draws)
    return runs


def share_and_error(values: np.ndarray, reference: np.ndarray) -> str:
    if len(values) < 2:
        return f"{values.sum() / reference.sum():.1%}"
    share, error = ratio_and_error(values, reference)
    return f"{share:.1%} ± {100 * error:.1f}"


def print_table(title: str, logs: Sequence[dict[str, Run]]) -> None:
    """The standard error is over logs, or for a single log over its draws."""

    def samples(valuation: str) -> np.ndarray:
        if len(logs) == 1:
            return np.array(logs[0][valuation].draws or [0.0])
        return np.array([runs[valuation].expected for runs in logs])

    print(f"\n### {title}\n")
    print(
        "| Valuation | Expected value | Of the reference | In the thesis"
        " | Promised by its search | Nominal value | Seconds a log, one thread |"
    )
    print("| --- " * 7 + "|")
    for valuation, (name, in_thesis) in ROWS.items():
        expected, nominal, promised, seconds = np.sum(
            [runs[valuation][:4] for runs in logs], axis=0
        )
        share = share_and_error(samples(valuation), samples("stochastic"))
        print(
            f"| {name} | {expected:.2f} | {share} | {in_thesis} | {promised:.2f}"
            f" | {nominal:.2f} | {seconds / len(logs):.1f} |",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--logs", type=int, default=30, help="synthetic logs")
    parser.add_argument("--measured", metavar="FILE", help="a scanned log, as well")
    parser.add_argument("--weights", metavar="FILE", help="default: bundled")
    parser.add_argument(
        "--rotation-step",
        type=float,
        help="default: the setup's; 180 gives one rotation, as in the thesis",
    )
    parser.add_argument("--processes", type=int, help="default: one for each core")
    arguments = parse_options(parser, "--logs 1 --rotation-step 180 --processes 1")

    setup = read_setup(None)
    step = arguments.rotation_step or setup.search.rotation_step
    setup = replace(setup, search=replace(setup.search, rotation_step=step))
    check_valuation(setup, "cnn", arguments.weights)
    prepare_kernels(Monitor())
    task = partial(saw, setup, arguments.weights)
    if arguments.logs:
        runs = map_tasks(task, range(arguments.logs), processes=arguments.processes)
        title = (
            f"{arguments.logs} held-out synthetic logs, turned in steps of {step:g}°"
        )
        print_table(title, list(runs))
    if arguments.measured:
        log = read_log(arguments.measured)
        print_table(f"The measured log {log.id}", [task(log)])


if __name__ == "__main__":
    main()
