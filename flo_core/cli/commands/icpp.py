"""``flo icpp``: the best ideal pattern for a diameter."""

import argparse
from collections.abc import Sequence

from flo_core.cli.console import print_json, print_table, progress_bar
from flo_core.cli.options.arguments import add_json, add_setup
from flo_core.cli.options.fixed_patterns import (
    add_solver_options,
    check_json_name,
    warn_of_broken_limits,
)
from flo_core.cli.options.setup import add_units, command_setup, parsed_size
from flo_core.cli.stopping import target
from flo_core.cli.text.result import print_result
from flo_core.grading.checkers.ideal_checker import broken_limits
from flo_core.icpp.solve import ranked_patterns, within_line, write_model
from flo_core.io.formats.result_file import result_to_table, write_result
from flo_core.io.outputs import check_outputs
from flo_core.model.library import smallest_diameter
from flo_core.model.library.output import per_length_text, per_length_unit
from flo_core.model.result import Result
from flo_core.model.setup import Setup
from flo_core.reports.ideal_sheets import main_boards_text
from flo_core.reports.summary import leading_figure
from flo_core.support.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--diameter", required=True, metavar="D", help="in mm, or as --units says"
    )
    add_setup(parser)
    add_units(parser)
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


def _print_alternatives(results: Sequence[Result], setup: Setup) -> None:
    units = setup.display
    name = f"{leading_figure(results[0]).name} per {units.log_length.name}"
    headings = [">Rank", "Main boards", ">Boards", f">{units.money_heading(name)}"]
    headings += [f">{units.size.heading('Fits from')}", "Limits broken"]
    rows = [
        [
            str(rank),
            main_boards_text(result.boards, units),
            str(len(result.boards)),
            per_length_text(units, leading_figure(result).amount),
            units.size.figure(smallest_diameter(result.boards), 1),
            ", ".join(broken_limits(setup, result.boards)),
        ]
        for rank, result in enumerate(results, 1)
    ]
    print()
    print_table(headings, rows)


def _print_patterns(results: Sequence[Result], setup: Setup) -> None:
    best = results[0]
    print_result(best, setup)
    if not best.boards:
        return
    smallest = setup.display.size.text(smallest_diameter(best.boards))
    print(f"Values are per metre of log. It fits logs from {smallest}.")
    if setup.display.is_inches:
        figure = leading_figure(best)
        amount = per_length_text(setup.display, figure.amount)
        print(
            f"The {figure.name.lower()} is {amount} {per_length_unit(setup.display)}."
        )
    for key, fault in broken_limits(setup, best.boards).items():
        note = f"The line cannot saw this pattern: it breaks [line] {key} ({fault})."
        print(note)
    if len(results) > 1:
        _print_alternatives(results, setup)


def run(arguments: argparse.Namespace) -> int:
    check_json_name(arguments.output)
    check_outputs([arguments.output, arguments.write_model], [arguments.setup])
    setup = command_setup(arguments)
    diameter = parsed_size(arguments.diameter, "--diameter", setup.display.size)
    if arguments.within_line:
        setup = within_line(setup)
    if arguments.write_model:
        if arguments.output or arguments.json:
            cause = "--write-model solves nothing, so drop --output and --json"
            raise InputError(cause)
        write_model(setup, diameter, arguments.write_model, arguments.grade)
        print(f"Wrote {arguments.write_model}")
        return 0

    def write(best: Result) -> None:
        if arguments.output:
            write_result(best, target(arguments.output))

    with progress_bar(
        lambda r: f"{r.objective:.4f}, bound {r.bound:.4f}", write
    ) as monitor:
        results = ranked_patterns(
            setup,
            diameter,
            arguments.solver or "exact",
            alternatives=arguments.alternatives or 0,
            warm_start=arguments.warm_start,
            grade=arguments.grade,
            time_limit=arguments.time_limit,
            monitor=monitor,
        )
    write(results[0])
    if arguments.json:
        warn_of_broken_limits(setup, [result.boards for result in results])
        tables = [result_to_table(result) for result in results]
        print_json(tables if arguments.alternatives else tables[0])
    else:
        _print_patterns(results, setup)
    return 0
