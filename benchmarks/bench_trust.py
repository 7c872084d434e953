"""Our figures for what others have published, and the promise of a line without CT.

    python benchmarks/bench_trust.py [STUDY ...] [--logs 16]

It measures values, not times, on synthetic logs. A change is a ratio of sums over the
same logs, and ± is its standard error over those logs.
"""

import argparse
from dataclasses import replace

import numpy as np
from ratios import ratio_and_error
from report import parse_options, print_head, print_row

from flo_core import SawingErrors, generate_log, optimize, read_setup, study_scanners
from flo_core.grading.draws import draw_sales, mislaid
from flo_core.grading.flitches.grader import DrawnKnots, FlitchGrader
from flo_core.model.log import KnotModel
from flo_core.synthetic.knots import grow_knots

FIRST_SEED = 910_000  # These logs chose no constant of the program.
TURNS = np.arange(0, 360, 2.0)  # degrees


def make_logs(count):
    diameters = np.linspace(200, 259, count).round().tolist()
    return [
        generate_log(FIRST_SEED + number, diameter, 4500, "pine")
        for number, diameter in enumerate(diameters)
    ]


def bundled(name, options, **line):
    setup = read_setup(name)
    setup = replace(setup, line=replace(setup.line, **line))
    if not options.tiny:
        return setup
    sizes = setup.sections[0], setup.sections[-1]
    products = tuple(p for p in setup.products if p.section in sizes)
    search = replace(setup.search, pitch=4, rotation_step=90)
    return replace(setup, products=products, search=search)


def change(values, reference):
    ratio, error = ratio_and_error(values, reference)
    return f"{ratio - 1:+.1%} ± {100 * error:.1f}"


def values_by_turn(log, setup, result):
    """What one pattern earns with the log turned by each of `TURNS`."""
    mishaps = np.column_stack([TURNS, np.zeros((len(TURNS), 2))])
    lies = mislaid(log, result.placement, mishaps)
    knots = DrawnKnots([log.geometry.knots] * len(lies))
    return FlitchGrader(log, setup).sell(result.boards, lies, knots).values.sum(axis=1)


def blurred(values, error):
    """The mean at each turn, if the turner errs by so many degrees."""
    if not error:
        return values
    apart = (TURNS[:, None] - TURNS + 180) % 360 - 180
    weights = np.exp(-0.5 * (apart / error) ** 2)
    return weights @ values / weights.sum(axis=1)


def turning(options):
    """One pattern a log, chosen by shape. CT only turns the log to its best."""
    setup = bundled("nordic", options, main_cuts=(1, 1), edger=True, scanner="shape")
    roomy = replace(setup, errors=SawingErrors(rotation=12))
    curves = []
    for log in make_logs(2 * options.logs):
        result = optimize(log, roomy, rotation=log.shape.horns_down, draws=0)
        curves.append(values_by_turn(log, setup, result))
    print_head(
        f"Turning by CT against horns down, on {len(curves)} logs with nordic",
        "The turner's error",
        "Gain in the boards' value",
    )
    for error in (0, 3, 5, 12):
        turned = [blurred(values, error)[values.argmax()] for values in curves]
        horns_down = [blurred(values, error)[0] for values in curves]
        print_row(f"{error}°", change(turned, horns_down))


def scanners(options):
    logs, setup = make_logs(options.logs), bundled("mill", options)
    study = study_scanners(logs, setup, options={"draws": 30 if options.tiny else 100})
    print_head(
        f"Three lines on {len(logs)} logs with mill",
        "Line",
        "Recovery",
        "The boards' value",
        "Net value, EUR per m³ of log",
    )
    values = [
        [log.results[side].expected_value for log in study.logs] for side in range(3)
    ]
    for side, own in zip(study.sides, values, strict=True):
        cells = (change(own, values[0]), study.volume_gain_text(side))
        print_row(side.name, f"{side.recovery:.1%}", *cells)
    print(f"\n{study.conclusion} In the boards' value: {change(values[2], values[1])}")


def usual_grade_shares(result):
    """For each board, how often it comes out in the grade that it has most often."""
    for board in range(len(result.boards)):
        shares = {}
        for fate in result.fates:
            if fate.board == board:
                shares[fate.grade] = shares.get(fate.grade, 0) + fate.share
        yield max(shares.values(), default=0)


def promises(options):
    """Outlines with generated knots. Each pattern is then sawn in other such knots."""
    setup = bundled("nordic", options, main_cuts=(1, 1))
    setup = replace(setup, errors=SawingErrors(rotation=5))
    rng, sets = np.random.default_rng(1), 4 if options.tiny else 100
    print_head(
        f"What a line without CT is promised, on {options.logs // 2} logs with nordic",
        "Scanner",
        "Promise over what other knots give",
        "Logs within two standard errors",
        "Boards in their most usual grade",
    )
    for scanner in ("shape", "ct"):
        own = replace(setup, line=replace(setup.line, scanner=scanner))
        promised, given, held, shares = [], [], 0, []
        for stem in make_logs(options.logs // 2):
            knots = grow_knots(stem, "pine", rng)
            log = replace(stem, knots=knots, knot_model=KnotModel("pine"))
            result = optimize(log, own)
            values = []
            for seed in range(sets):
                other = replace(stem, knots=grow_knots(stem, "pine", rng))
                sales = draw_sales(
                    other, setup, result.placement, result.boards, seed, 1
                )
                values.append(sales.values.sum())
            error = np.hypot(np.std(values, ddof=1) / sets**0.5, result.expected_stderr)
            held += abs(result.expected_value - np.mean(values)) < 2 * error
            promised.append(result.expected_value)
            given.append(np.mean(values))
            shares += usual_grade_shares(result)
        cells = (f"{held} of {len(given)}", f"{np.mean(shares):.0%}")
        print_row(scanner, change(promised, given), *cells)


STUDIES = {study.__name__: study for study in (turning, scanners, promises)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", metavar="STUDY", help=", ".join(STUDIES))
    parser.add_argument("--logs", type=int, default=16)
    options = parse_options(parser, "--logs 4")
    for name in options.studies or STUDIES:
        STUDIES[name](options)


if __name__ == "__main__":
    main()
