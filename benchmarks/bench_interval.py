"""The interval step of algorithm 2: repeats the study of thesis 5.6 on synthetic logs.

    python benchmarks/bench_interval.py [--trials 60]

A trial draws 3 to 7 thicknesses, gives each the centre column of a random stochastic
V-Map scaled to its thickness, and stacks up to 7 boards each way from a random anchor.
"""

import argparse
import time
from itertools import product

import numpy as np
from report import parse_options, print_head, print_row
from seed_runs import spread_logs

from flo_core import read_setup
from flo_core.maps.factory import make_maps
from flo_core.model.pattern import View
from flo_core.search.seeds import kernels

SCENARIOS = {"thin": (170, 400), "thick": (300, 600), "mixed": (170, 600)}
STEPS = (1, 10, 20, 50, 100, 140, 170)  # like all lengths here, in tenths of a mm
KERF, HEIGHTS = 36, 4400


def centre_columns(logs, rotations):
    """Shape (logs, rotations, sections, heights): value per tenth of thickness.

    Heights are those of a board's middle.
    """
    columns = []
    for log in spread_logs(90_000, logs):
        maps = make_maps(log, read_setup(), "stochastic")
        heights = (np.arange(HEIGHTS) - HEIGHTS / 2) / 10
        for view in (maps.at(View(rotation)) for rotation in rotations):
            for section in view.sections[: view.num_main]:
                cells = view.of(section)[maps.lattice.cell(-section.width / 2)]
                middles = maps.lattice.positions + section.thickness / 2
                columns.append(
                    np.interp(heights, middles, cells) / section.thickness / 10
                )
    return np.array(columns, np.float32).reshape(logs, len(rotations), -1, HEIGHTS)


def draw_thicknesses(rng, least, most, count):
    """At least 2 mm apart."""
    spare = np.sort(
        rng.integers(0, most - least - 20 * (count - 1), count, endpoint=True)
    )
    return least + spare + 20 * np.arange(count)


class Stacker:
    """Algorithm 2 at one step, with the time that it has taken."""

    def __init__(self, step):
        self._intervals = kernels.Intervals(np.arange(HEIGHTS) // step, (7, 7))
        self._kept = kernels.new_sequences(self._intervals)
        self._holder = np.zeros(HEIGHTS, int)
        self.seconds, self.runs = 0.0, 0

    def value(self, columns, rises, anchor):
        total, started = 0.0, time.perf_counter()
        for side in (0, 1):
            count = kernels.stack_from(
                self._kept, self._holder, columns, rises, anchor, side, self._intervals
            )
            total += self._kept.value[:count].max()
        self.seconds = self.seconds + time.perf_counter() - started
        self.runs = self.runs + 1
        return total


def trial(rng, bank, stackers, thicknesses):
    """By step: the value from one shared start, and the best of `step` starts."""
    log = bank[rng.integers(len(bank))]
    sections = rng.integers(bank.shape[2], size=len(thicknesses))
    columns = np.empty((len(log), 2, len(thicknesses), HEIGHTS), np.float32)
    for course, (section, thickness) in enumerate(
        zip(sections, thicknesses, strict=True)
    ):
        values = np.roll(log[:, section], -(thickness // 2), axis=1) * thickness
        columns[:, :, course] = np.where(values > 0, values, -np.inf)[:, None]
    rotations, anchors = rng.integers((0, -250), (len(log), 250), (max(STEPS), 2)).T
    starts = list(zip(rotations, anchors + HEIGHTS // 2, strict=True))
    values = [
        [
            stackers[step].value(columns[r], thicknesses + KERF, anchor)
            for r, anchor in starts[:step]
        ]
        for step in STEPS
    ]
    return [(own[0], max(own)) for own in values]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=60, help="of each of 15 cases")
    options = parse_options(parser, "--trials 1")
    bank = (
        centre_columns(1, [0]) if options.tiny else centre_columns(4, range(0, 180, 15))
    )
    rng = np.random.default_rng(0)
    Stacker(1).value(np.ones((2, 1, HEIGHTS), np.float32), np.array([400]), 2000)
    stackers, totals = {step: Stacker(step) for step in STEPS}, {}
    for (name, sizes), count, _ in product(
        SCENARIOS.items(), range(3, 8), range(options.trials)
    ):
        values = trial(rng, bank, stackers, draw_thicknesses(rng, *sizes, count))
        totals[name] = totals.get(name, 0) + np.array(values)
    print_head(
        "Share of the exact value: from the same start / best of the thesis' starts",
        *("Step (mm)", *totals, "µs a start"),
    )
    for row, step in enumerate(STEPS):
        shares = (total[row] / total[0, 0] for total in totals.values())
        microseconds = 1e6 * stackers[step].seconds / stackers[step].runs
        cells = (f"{same:.2%} / {best:.1%}" for same, best in shares)
        print_row(f"{step / 10:g}", *cells, f"{microseconds:.0f}")


if __name__ == "__main__":
    main()
