"""What a grader's measure, an edger, the scanner and curve sawing do to a log's value.

    python benchmarks/bench_mill.py [STUDY ...] [--logs 24] [--rotation-step 5]
    python benchmarks/bench_mill.py scans --scans FOLDER

It measures values, not times. All logs but those of `scans` are synthetic. A change is
a ratio of sums over the same logs, and ± is its standard error over those logs.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np
from ratios import ratio_and_error
from report import parse_options, print_head, print_row

from flo_core import SawingErrors, generate_log, optimize, read_log, read_setup
from flo_core.grading.draws import with_expected_value
from flo_core.grading.virtual_board import VirtualBoard

FIRST_SEED = 730_000  # These logs set no limit of a bundled setup.
SHORT_LENGTHS = (2400, 3000, 3600)
SWEEP = 14  # mm per m
STRAIGHTER_SCANS = 15  # mm per m


def make_logs(count, thinnest=200, thickest=320, sweep=None):
    diameters = np.linspace(thinnest, thickest, count).round().tolist()
    return [
        generate_log(FIRST_SEED + number, diameter, sweep=sweep)
        for number, diameter in enumerate(diameters)
    ]


def bundled(name, options, **line):
    setup = read_setup(name)
    search = replace(setup.search, rotation_step=options.rotation_step)
    if options.tiny:
        search = replace(search, pitch=4)
        sizes = setup.sections[0], setup.sections[-1]
        setup = setup.with_products(p for p in setup.products if p.section in sizes)
    return replace(setup, search=search, line=replace(setup.line, **line))


def change(values, reference):
    ratio, error = ratio_and_error(values, reference)
    return f"{ratio - 1:+.1%} ± {100 * error:.1f}"


def nominal(log, setup, options):
    return optimize(log, setup, valuation="vmap", draws=0, threads=options.threads)


def measures(options):
    """Patterns chosen by `section`, graded by the setup's own measure and limits."""
    print_head(
        f"A grader's measure against section, on {options.logs} logs",
        "Setup",
        "Boards that lose value when graded so",
        "Value of those patterns",
        "Value of patterns chosen by the measure",
    )
    logs = make_logs(options.logs)
    for name in ("thesis", "nordic"):
        setup = bundled(name, options)
        grades = {
            key: replace(grade, knot_measure="section")
            for key, grade in setup.grades.items()
        }
        promised, regraded, chosen, has_lost = [], [], [], []
        for log in logs:
            result = nominal(log, replace(setup, grades=grades), options)
            values = []
            for board in result.boards:
                values.append(VirtualBoard(log, setup, result.placement, board).value)
                has_lost.append(values[-1] < board.value - 1e-9)
            promised.append(result.value)
            regraded.append(sum(values))
            chosen.append(nominal(log, setup, options).value)
        lost = f"{sum(has_lost)} of {len(has_lost)}"
        print_row(name, lost, change(regraded, promised), change(chosen, promised))


def with_short_lengths(setup):
    products = [
        replace(product, lengths=sorted({*product.lengths, *SHORT_LENGTHS}))
        for product in setup.products
    ]
    return replace(setup, products=products)


def edgers(options):
    """Both patterns of a log are sawn under the same fresh draws."""
    print_head(
        f"The gain from choosing by expected value, on {options.logs} logs",
        "Line, with the thesis setup",
        "Chosen by nominal value",
        "Chosen by expected value",
        "Gain",
    )
    plain = bundled("thesis", options)
    edging = bundled("thesis", options, edger=True, re_edging=True)
    lines = {
        "As bundled": plain,
        "Edger and re-edging": edging,
        "Edger, re-edging and lengths from 2.4 m": with_short_lengths(edging),
    }
    logs = make_logs(options.logs)
    for name, setup in lines.items():
        earned = {"vmap": [], "stochastic": []}
        for log in logs:
            for valuation, values in earned.items():
                result = optimize(
                    log,
                    setup,
                    valuation=valuation,
                    draws=options.draws,
                    threads=options.threads,
                )
                values.append(result.expected_value)
        means = [f"{np.mean(values):.2f}" for values in earned.values()]
        print_row(name, *means, change(earned["stochastic"], earned["vmap"]))


def scanner(options):
    """Each log keeps the pattern that was chosen under the thesis' table 4.1."""
    print_head(
        f"The scanner's errors, on {options.logs} logs with the thesis setup",
        "knot_detection",
        "missed_knots",
        "Expected value",
        "Against 100 and 0",
    )
    setup = bundled("thesis", options)
    sawn = [
        (log, optimize(log, setup, draws=0, threads=options.threads))
        for log in make_logs(options.logs)
    ]

    def earned(detection, missed):
        errors = SawingErrors(knot_detection=detection, missed_knots=missed)
        own = replace(setup, errors=errors)
        return [
            with_expected_value(r, log, own, draws=options.draws).expected_value
            for log, r in sawn
        ]

    cases = ((100, 0), (98, 0), (50, 0), (100, 5), (100, 20))
    values = {case: earned(*case) for case in cases}
    for case, own in values.items():
        print_row(*case, f"{np.mean(own):.2f}", change(own, values[100, 0]))


def print_curve_gains(title, groups, logs, options):
    """`groups` has a name for each row, and which of the logs count in it."""
    print_head(
        f"{title}, Nordic setup, nominal value, least radius {options.radius:g} m",
        "Logs",
        "Number",
        "Gain over straight sawing",
        "Least and most of one log",
    )
    setups = [
        bundled("nordic", options, least_curve_radius=radius)
        for radius in (None, options.radius)
    ]
    values = np.array(
        [[nominal(log, setup, options).value for setup in setups] for log in logs]
    )
    for name, is_member in groups.items():
        straight, curved = values[is_member].T
        gains = curved[straight > 0] / straight[straight > 0] - 1
        if len(gains) > 1:
            spread = f"{gains.min():+.1%} to {gains.max():+.1%}"
            print_row(name, len(straight), change(curved, straight), spread)


def curves(options):
    logs = make_logs(options.logs, 180, 260, SWEEP)
    is_thin = np.array([log.shape.small_end_diameter < 220 for log in logs])
    groups = {
        "180 to 220 mm": is_thin,
        "220 to 260 mm": ~is_thin,
        "All": np.ones(len(logs), bool),
    }
    print_curve_gains(f"Curve sawing at {SWEEP} mm/m of sweep", groups, logs, options)


def scans(options):
    logs = [read_log(path) for path in sorted(options.scans.glob("*.json*"))]
    sweeps = np.array([log.shape.sweep for log in logs])
    groups = {
        f"Sweep of at most {STRAIGHTER_SCANS} mm/m": sweeps <= STRAIGHTER_SCANS,
        "All": np.ones(len(logs), bool),
    }
    print_curve_gains("Curve sawing of scanned logs", groups, logs, options)


STUDIES = {
    study.__name__: study for study in (measures, edgers, scanner, curves, scans)
}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "studies", nargs="*", metavar="STUDY", help=f"of {', '.join(STUDIES)}"
    )
    parser.add_argument("--logs", type=int, default=24, help="synthetic logs")
    parser.add_argument("--rotation-step", type=float, default=5)
    parser.add_argument("--draws", type=int, default=200)
    parser.add_argument("--radius", type=float, default=50, help="least, in m")
    parser.add_argument("--scans", type=Path, metavar="FOLDER", help="of log files")
    parser.add_argument("--threads", type=int, help="default: one for each core")
    options = parse_options(
        parser, "--logs 2 --draws 2 --rotation-step 360 --threads 1"
    )
    possible = [name for name in STUDIES if name != "scans" or options.scans]
    if not set(options.studies) <= set(possible):
        parser.error(f"choose from {', '.join(STUDIES)}; scans needs --scans")
    print(f"Logs are turned in steps of {options.rotation_step:g}°.")
    for name in options.studies or possible:
        STUDIES[name](options)


if __name__ == "__main__":
    main()
