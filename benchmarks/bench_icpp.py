"""Ideal patterns: the exact solver beside HiGHS, then a library and a plan.

    python benchmarks/bench_icpp.py [--highs-seconds 60] [--yard FILE]

Exact times are the median of three warm runs. Gurobi is left out, because its free
licence forbids publishing timings.
"""

import argparse
import random
import statistics
from functools import partial
from pathlib import Path

from report import parse_options, print_head, print_row, timed

from flo_core.icpp.library import build_library, diameter_range
from flo_core.icpp.solve import solve_icpp
from flo_core.io.formats.setup_file import read_setup
from flo_core.io.tables.yard_and_orders import read_yard
from flo_core.model.plan import Order, YardLogs, sort_into_classes
from flo_core.model.setup import Setup
from flo_core.studies.planning.planning import make_plan

CASES = Path(__file__).parents[1] / "tests" / "cases"
LOG_COST, BARK = 30, 10
ORDERED_SIZES = ((50, 150), (44, 200), (34, 110), (22, 100), (19, 125))


def bench_solvers(
    setups: dict[str, Setup], diameters: list[int], highs_seconds: float
) -> None:
    print_head(
        f"The exact solver, and HiGHS given {highs_seconds:g} s",
        *("Scenario", "Diameter (mm)", "Exact value", "Proven", "Seconds"),
        *("HiGHS value", "Below optimum", "HiGHS bound", "Seconds"),
    )
    for diameter in diameters:
        for name, setup in setups.items():
            solve = partial(solve_icpp, setup, diameter)
            runs = [timed(solve) for _ in range(3)]
            exact, seconds = runs[0][0], statistics.median(s for _, s in runs)
            highs, highs_time = timed(partial(solve, "highs", time_limit=highs_seconds))
            print_row(
                *(
                    name,
                    diameter,
                    f"{exact.value:.4f}",
                    "yes" if exact.proven else "no",
                ),
                *(f"{seconds:.2f}", f"{highs.value:.4f}"),
                f"{1 - highs.value / exact.value:.2%}",
                *(f"{highs.bound:.4f}", f"{highs_time:.1f}"),
            )


def synthetic_yard(count: int, thickest: int) -> list[YardLogs]:
    rng = random.Random(0)
    sizes = (round(rng.triangular(160, thickest, 200)) for _ in range(count))
    return [YardLogs(d, rng.randrange(3700, 5600, 300), cost=LOG_COST) for d in sizes]


def bench_planning(setup: Setup, yard: str | None, is_tiny: bool) -> None:
    diameters = diameter_range(150, 200 if is_tiny else 600, 10)
    library, seconds = timed(lambda: build_library(setup, diameters))
    print_head(
        f"A library for S1, 150 to {diameters[-1]:g} mm",
        "Diameters",
        "Proven",
        "Seconds",
    )
    proven = sum(entry.proven for entry in library.entries)
    print_row(len(library.entries), proven, f"{seconds:.1f}")

    rows = synthetic_yard(50, 210) if is_tiny else synthetic_yard(4397, 480)
    if yard:
        rows = read_yard(yard, LOG_COST)[0]
    classes = sort_into_classes(rows, bark=BARK)
    source = Path(yard).name if yard else "synthetic"
    print_head(
        f"Plans with S1 for {sum(c.logs for c in classes):,} logs ({source})",
        *("Ordered (m³)", "Patterns from", "Logs sawn", "Shortfall (m³)"),
        *("Profit", "Bound", "Seconds"),
    )
    for volume in [1] if is_tiny else [50, 150]:
        orders = [Order(*size, volume) for size in ORDERED_SIZES]
        solve = partial(make_plan, setup, classes, orders, surplus_share=0.7)
        for name, options in (
            ("the library alone", {"library": library, "new_patterns": False}),
            ("dual prices", {}),
        ):
            plan, seconds = timed(partial(solve, **options))
            totals = plan.totals
            print_row(
                *(volume * len(orders), name, totals.logs, f"{totals.shortfall:.1f}"),
                f"{totals.profit:.0f}",
                "" if plan.bound is None else f"{plan.bound:.0f}",
                f"{seconds:.1f}",
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--highs-seconds", type=float, default=60, metavar="S")
    parser.add_argument("--yard", metavar="FILE", help="default: a synthetic yard")
    arguments = parse_options(parser, "--highs-seconds 1")
    setups = {f"S{n}": read_setup(CASES / f"icpp-s{n}.toml") for n in range(1, 5)}
    solve_icpp(setups["S4"], 200)  # Compiles the kernels.
    if arguments.tiny:
        bench_solvers({"S4": setups["S4"]}, [200], arguments.highs_seconds)
    else:
        bench_solvers(setups, [500, 400], arguments.highs_seconds)
    bench_planning(setups["S1"], arguments.yard, arguments.tiny)


if __name__ == "__main__":
    main()
