"""How much a wrong setting moves what a sorted line is said to earn.

    python benchmarks/bench_settings.py [--logs 60] [--draws 4]

The line, its patterns and its logs are the bundled example, which is made up. One
setting changes at a time. The patterns stay, and each log meets the same draws.
"""

import argparse
from dataclasses import replace

import numpy as np
from ratios import ratio_and_error
from report import parse_options, print_head, print_row

from flo_core import (
    ImportOptions,
    change_prices,
    example_files,
    import_logs,
    library_from_patterns,
    read_setup,
)
from flo_core.studies.libraries.judging import LaidLog

FILES = example_files()


def changes(setup):
    """Each changed setup, by its description."""

    def changed(table, **keys):
        return replace(setup, **{table: replace(getattr(setup, table), **keys)})

    grades = {
        name: replace(grade, knot_measure="across")
        for name, grade in setup.grades.items()
    }
    return {
        "All prices are 5% lower": change_prices(setup, -5),
        "Chips sell for 40, not 50": changed("money", chips=40),
        "`loss` is 5%, not 0": changed("line", loss=5),
        "Knots are a quarter larger": changed("knots", size=1.25),
        "Knots are measured `across`, not by `mean`": replace(setup, grades=grades),
        "`alignment` is 8 mm, not 4": changed("errors", alignment=8),
        "`rotation` is 12°, not 3": changed("errors", rotation=12),
        "`kerf` is 4.2 mm, not 3.6": changed("line", kerf=4.2),
        "There is no re-edging": changed("line", re_edging=False),
        "There is no curve sawing": changed("line", least_curve_radius=None),
    }


def earnings(setup, logs, draws):
    """The net value of each log, sawn with the pattern of its class."""
    library = library_from_patterns(setup, FILES.patterns)
    return np.array(
        [
            LaidLog(log, setup, np.random.default_rng(number), draws=draws)
            .saw(library.entry_for(round(log.shape.small_end_diameter)).pattern)
            .earned
            for number, log in enumerate(logs)
        ]
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--logs", type=int, default=60)
    parser.add_argument("--draws", type=int, default=4)
    given = parse_options(parser, "--logs 2 --draws 1")
    setup = read_setup(FILES.setup)
    logs = import_logs(FILES.logs, ImportOptions(knots=True))[: given.logs]
    volumes = [log.shape.volume for log in logs]
    before = earnings(setup, logs, given.draws)
    print_head(
        f"{len(logs)} logs earn {before.sum() / sum(volumes):.1f} EUR per m³",
        *("If", "Change in EUR per m³ of log"),
    )
    for name, changed in changes(setup).items():
        after = earnings(changed, logs, given.draws)
        change, error = ratio_and_error(after - before, volumes)
        print_row(name, f"{change:+.1f} ± {error:.1f}")


if __name__ == "__main__":
    main()
