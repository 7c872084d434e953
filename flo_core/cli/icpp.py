"""``flo icpp``: the best ideal pattern for a diameter."""

import argparse
from pathlib import Path

from flo_core.cli.arguments import add_json, add_setup, positive_number
from flo_core.cli.console import print_json, print_table, progress_bar
from flo_core.cli.ideal_options import add_solver_options, check_targets, ideal_setup
from flo_core.cli.result_text import print_result
from flo_core.icpp.solve import best_patterns, milp_text, solve_icpp
from flo_core.io.files import write_bytes
from flo_core.io.formats.result_file import result_to_table, write_result
from flo_core.model.library import smallest_diameter
from flo_core.model.result import Result
from flo_core.model.setup import Setup
from flo_core.reports.ideal_sheets import main_boards_text
from flo_core.support.errors import InputError
from flo_core.support.monitor import Monitor


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--diameter", type=positive_number, required=True, metavar="D", help="in mm"
    )
    add_setup(parser)
    add_solver_options(parser)
    parser.add_argument(
        "--warm-start",
        action="store_true",
        help="start the MILP from the exact solver's pattern",
    )
    parser.add_argument(
        "--write-model",
        metavar="FILE",
        help="write the MILP as .lp or .mps instead of solving it",
    )
    parser.add_argument(
        "--output", metavar="FILE", help="save the best pattern as JSON"
    )
    add_json(parser)


def _write_model(setup: Setup, arguments: argparse.Namespace) -> None:
    suffix = Path(arguments.write_model).suffix.lower()
    if suffix not in (".lp", ".mps"):
        raise InputError("the name must end in .lp or .mps", arguments.write_model)
    if arguments.output or arguments.json:
        raise InputError("--write-model solves nothing, so drop --output and --json")
    text = milp_text(
        setup, arguments.diameter, "lp" if suffix == ".lp" else "mps", arguments.grade
    )
    write_bytes(arguments.write_model, text.encode())
    print(f"Wrote {arguments.write_model}")


def _solve(
    setup: Setup, arguments: argparse.Namespace, monitor: Monitor
) -> list[Result]:
    diameter = arguments.diameter
    solver = arguments.solver or "exact"
    options = {"grade": arguments.grade, "time_limit": arguments.time_limit}
    if solver == "exact":
        if arguments.warm_start:
            raise InputError("--warm-start is for --solver gurobi or highs")
        count = 1 + (arguments.alternatives or 0)
        return best_patterns(setup, diameter, count, **options, monitor=monitor)
    if arguments.alternatives:
        raise InputError("only the exact solver gives --alternatives")
    start = None
    if arguments.warm_start:
        start = solve_icpp(setup, diameter, **options, monitor=monitor.silent())
    return [
        solve_icpp(setup, diameter, solver, **options, start=start, monitor=monitor)
    ]


def run(arguments: argparse.Namespace) -> int:
    setup = ideal_setup(arguments)
    if arguments.write_model:
        _write_model(setup, arguments)
        return 0
    check_targets(arguments.output)
    with progress_bar(lambda r: f"value {r.value:.4f}, bound {r.bound:.4f}") as monitor:
        results = _solve(setup, arguments, monitor)
    if arguments.output:
        write_result(results[0], arguments.output)
    if arguments.json:
        tables = [result_to_table(result) for result in results]
        print_json(tables if arguments.alternatives else tables[0])
        return 0
    print_result(results[0])
    if results[0].boards:
        smallest = smallest_diameter(results[0].boards)
        print(f"Values are per metre of log. It fits logs from {smallest:g} mm.")
    if arguments.alternatives and results[0].boards:
        print()
        print_table(
            (">Rank", "Main boards", ">Boards", ">Value per m", ">Fits from (mm)"),
            (
                (
                    str(rank),
                    main_boards_text(result.boards),
                    str(len(result.boards)),
                    f"{result.value:.4f}",
                    f"{smallest_diameter(result.boards):.1f}",
                )
                for rank, result in enumerate(results, 1)
            ),
        )
    return 0
