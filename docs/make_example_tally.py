"""Simulate the test sawing of the example's sorted line, for the tutorial.

    python docs/make_example_tally.py

The mill that saws is the example's, but it errs more, has smaller knots and loses
boards in drying. Each log is sawn once, in knots that no fit gets to see.
"""

import csv
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from flo_core import (
    ImportOptions,
    example_files,
    import_logs,
    library_from_patterns,
    read_setup,
)
from flo_core.model.output import offer_volume
from flo_core.studies.calibration.data import Settings
from flo_core.studies.libraries.judging import LaidLog

ALIGNMENT, KNOT_SIZE, LOSS = 7, 0.8, 6  # mm, times the usual size, %
LOGS, THINNEST, THICKEST, SEED = 80, 205, 244, 2024


def write_table(path: Path, title: str, rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([[title], *rows])


def main() -> None:
    files, rng = example_files(), np.random.default_rng(SEED)
    headings = ["log", "species", "small end diameter (mm)", "length (mm)"]
    shapes = [
        [
            f"test-{number:02}",
            "pine",
            rng.integers(THINNEST, THICKEST + 1),
            rng.choice([4250, 4550, 4850]),
            round(rng.uniform(6, 12), 1),
            round(rng.uniform(0.5, 4), 1),
        ]
        for number in range(1, LOGS + 1)
    ]
    write_table(
        files.test_logs,
        "Example: made-up logs of a test sawing",
        [[*headings, "taper (mm/m)", "sweep (mm/m)"], *shapes],
    )

    setup = Settings(ALIGNMENT, KNOT_SIZE, 0).applied(read_setup(files.setup))
    logs = import_logs(files.test_logs, ImportOptions(knots=True, seed=SEED))
    library = library_from_patterns(setup, files.patterns)
    volumes: Counter[tuple[float, float, str]] = Counter()
    for log in logs:
        pattern = library.entry_for(round(log.shape.small_end_diameter)).pattern
        sawn = LaidLog(log, setup, rng, draws=1).saw(pattern)
        for offer, pieces in sawn.pieces.items():
            kept = rng.binomial(round(pieces), 1 - LOSS / 100)
            sold = offer.product
            volumes[sold.thickness, sold.width, sold.grade] += kept * offer_volume(
                offer
            )
    rows = [
        [f"{thickness:g}", f"{width:g}", grade, f"{volume:.3f}"]
        for (thickness, width, grade), volume in sorted(volumes.items(), reverse=True)
        if volume
    ]
    write_table(
        files.tally,
        "Example: a simulated tally and no real mill's",
        [["Thickness", "Width", "Grade", "Volume (m³)"], *rows],
    )


if __name__ == "__main__":
    main()
