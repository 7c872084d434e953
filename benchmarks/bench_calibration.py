"""Whether a setup that is fitted to one class's tally predicts another class.

    python benchmarks/bench_calibration.py [--knots ours scattered] [--seeds N]

No real mill's tally has been tried. The mill here is `mill` with hidden settings, and
its logs are synthetic pine. The fit sees their shapes, but not their knots.
"""

import argparse
import math
from dataclasses import replace

import numpy as np
from report import print_head, print_row

from flo_core import calibrate, generate_log, library_from_logs, read_setup
from flo_core.model.library import FixedPattern
from flo_core.model.library.tally import TallyRow
from flo_core.model.log import Knot, KnotModel, Log
from flo_core.model.output import offer_volume
from flo_core.model.setup import Setup
from flo_core.studies.calibration.data import Settings
from flo_core.studies.libraries.judging import LaidLog
from flo_core.synthetic.knots import grow_knots

TESTED, OTHER, WIDTH, LENGTH = 220, 280, 20, 4800  # mm
HIDDEN = (Settings(8, 1.4, 6), Settings(2, 0.7, 10), Settings(6, 1.1, 2))


def shapes(lower: float, count: int, rng: np.random.Generator) -> list[Log]:
    diameters = (lower + rng.uniform(0.5, WIDTH - 0.5, count)).round(1).tolist()
    logs = (
        generate_log(int(rng.integers(10**9)), d, LENGTH, "pine") for d in diameters
    )
    return [replace(log, knots=None) for log in logs]


def our_knots(log: Log, size: float, rng: np.random.Generator) -> list[Knot]:
    knots = grow_knots(log, "pine", rng)
    return [replace(knot, path=knot.path * (1, 1, 1, size)) for knot in knots]


def scattered_knots(log: Log, size: float, rng: np.random.Generator) -> list[Knot]:
    """Another model: straight cones at random, with no whorls and alike in all logs."""
    knots = []
    for _ in range(rng.poisson(12 * log.length / 1000)):
        row, turn = rng.integers(len(log.y)), rng.uniform(0, 2 * math.pi)
        reach = log.outline[row].mean() * rng.uniform(0.6, 1.2)
        root = np.array([log.pith[row, 0], log.y[row], log.pith[row, 1], 2])
        tip = (reach * math.cos(turn), 0.2 * reach, reach * math.sin(turn), 0)
        tip += np.array([0, 0, 0, size * rng.lognormal(math.log(15), 0.4)])
        dead_from = reach * rng.uniform(0.3, 1) if rng.uniform() < 0.5 else None
        knots.append(Knot(np.linspace(root, root + tip, 4), dead_from))
    return knots


KNOTS = {"ours": our_knots, "scattered": scattered_knots}


def mill_tally(
    setup: Setup, hidden: Settings, knots, logs, pattern: FixedPattern, rng
) -> tuple[list[TallyRow], float]:
    """Of each log sawn once in its own knots, with boards lost at random."""
    setup = hidden._replace(loss=0).applied(setup)
    rows, value = [], 0.0
    for shape in logs:
        log = replace(shape, knots=tuple(knots(shape, hidden.knot_size, rng)))
        for offer, pieces in (
            LaidLog(log, setup, rng, draws=1).saw(pattern).pieces.items()
        ):
            kept = int(rng.binomial(round(pieces), 1 - hidden.loss / 100))
            own = offer.product
            rows.append(
                TallyRow(
                    own.thickness, own.width, own.grade, kept * offer_volume(offer)
                )
            )
            value += kept * offer.value
    return rows, value


def predicted(setup: Setup, logs, pattern: FixedPattern, rng) -> np.ndarray:
    """The volume and the value, from shapes alone."""
    totals = np.zeros(2)
    for shape in logs:
        knots = grow_knots(shape, "pine", rng)
        log = replace(shape, knots=knots, knot_model=KnotModel("pine"))
        sawn = LaidLog(log, setup, rng, draws=2).saw(pattern)
        totals += sawn.board_volume, sawn.value
    return totals


def one_case(name: str, seed: int, count: int, processes: int | None) -> None:
    setup, hidden, rng = (
        read_setup("mill"),
        HIDDEN[seed % 3],
        np.random.default_rng(seed),
    )
    choosing = [
        generate_log(n, d + 10, LENGTH, "pine") for n, d in enumerate((TESTED, OTHER))
    ]
    library = library_from_logs(
        setup,
        choosing,
        limits=[TESTED, OTHER],
        alternatives=0,
        least_logs=4,
        processes=1,
    )
    first, second = (entry.pattern for entry in library.entries)
    tested, others = shapes(TESTED, count, rng), shapes(OTHER, count, rng)
    tally, _ = mill_tally(setup, hidden, KNOTS[name], tested, first, rng)
    calibration = calibrate(
        setup, tested, library, tally, seed=seed, processes=processes
    )
    rows, value = mill_tally(setup, hidden, KNOTS[name], 3 * others, second, rng)
    real = np.array([sum(row.volume for row in rows), value]) / 3
    misses = (
        predicted(own, others, second, rng) / real - 1
        for own in (setup, calibration.fitted)
    )
    print_row(
        name,
        *(
            "{:g} mm, × {:g}, {:g}%".format(*own)
            for own in (hidden, Settings.of(calibration.fitted))
        ),
        *("{:+.1%}, {:+.1%}".format(*miss) for miss in misses),
        *(
            sum(getattr(line, when).is_beyond_chance for line in calibration.lines)
            for when in ("before", "after")
        ),
        f"{calibration.seconds:.0f}",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--knots", nargs="+", choices=KNOTS, default=list(KNOTS))
    parser.add_argument("--seeds", type=int, nargs="+", default=[0, 1])
    parser.add_argument("--logs", type=int, default=200)
    parser.add_argument("--processes", type=int)
    parser.add_argument("--tiny", action="store_true", help="only see that it runs")
    given = parser.parse_args()
    print_head(
        f"Fitted to {given.logs} logs from {TESTED} mm, and tried from {OTHER} mm",
        "The mill's knots",
        "Hidden settings",
        "Fitted",
        "Volume and value are off by",
        "With the fitted setup",
        "Lines beyond chance",
        "After the fit",
        "Seconds",
    )
    if given.tiny:
        one_case("scattered", 0, 1, 1)
        return
    for name in given.knots:
        for seed in given.seeds:
            one_case(name, seed, given.logs, given.processes)


if __name__ == "__main__":
    main()
