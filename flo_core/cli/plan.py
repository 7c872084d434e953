"""``flo plan``: how many logs of each class to saw with which pattern."""

import argparse

from flo_core.cli.arguments import add_json, add_setup, positive_number
from flo_core.cli.console import print_json, print_table, progress_bar, warn
from flo_core.cli.ideal_options import add_within_line, check_targets, ideal_setup
from flo_core.io.formats.library_file import read_library
from flo_core.io.formats.plan_file import plan_to_table, write_plan
from flo_core.io.tables.spreadsheet import Cell, Sheet, write_sheets
from flo_core.io.tables.yard_and_orders import read_orders, read_yard
from flo_core.model.plan import Order, Plan, sort_into_classes
from flo_core.reports.ideal_sheets import plan_sheets
from flo_core.studies.planning.columns import PLAN_SECONDS, make_plan
from flo_core.support.checks import check_number
from flo_core.support.errors import located
from flo_core.support.writing import check_no_input

_COUNTS = ("Pattern", "Logs", "Boards", "In yard", "Sawn")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("yard", metavar="YARD", help="a table of logs or piles: CSV, TSV or XLSX")
    add("--orders", metavar="FILE", help="a table of sizes and volumes to deliver")
    add_setup(parser)
    add("--library", metavar="FILE", help="start from its patterns, output and setup")
    add("--library-only", action="store_true", help="generate no new patterns")
    add_within_line(parser)
    numbers = (
        ("--class-width", positive_number, 10, "MM", "of the diameter classes"),
        ("--bark", float, 0, "MM", "to take off each diameter"),
        ("--log-cost", float, 0, "COST", "per m³, where the yard gives none"),
        (
            "--surplus-price",
            float,
            100,
            "PERCENT",
            "of the price, for unordered boards",
        ),
        ("--time-limit", positive_number, PLAN_SECONDS, "S", "for finding patterns"),
    )
    for flag, kind, default, metavar, meaning in numbers:
        described = f"{meaning} (default: {default:g})"
        add(flag, type=kind, default=default, metavar=metavar, help=described)
    add("--output", metavar="FILE", help="save the plan as JSON")
    add("--export", metavar="FILE", help="write tables, as .csv or .xlsx")
    add_json(parser)


def _cell_text(cell: Cell, heading: str) -> str:
    if isinstance(cell, str):
        return cell
    if "(mm)" in heading:
        return f"{cell:g}"
    if heading in _COUNTS:
        return f"{cell:,}"
    return f"{cell:,.3f}" if heading.startswith("Marginal") else f"{cell:,.2f}"


def _print_sheet(sheet: Sheet) -> None:
    if rows := list(sheet.rows):
        aligned = [
            heading if isinstance(cell, str) else f">{heading}"
            for heading, cell in zip(sheet.headings, rows[0], strict=True)
        ]
        print(sheet.name)
        print_table(aligned, ([*map(_cell_text, row, sheet.headings)] for row in rows))
        print()


def _print_plan(plan: Plan) -> None:
    for sheet in plan_sheets(plan):
        if sheet.name not in ("Boards", "Notes"):
            _print_sheet(sheet)
    totals = plan.totals
    held = sum(use.log_class.logs for use in plan.classes)
    print(
        f"Saw {totals.logs:,} of {held:,} logs: {totals.log_volume:,.1f} m³ into "
        f"{totals.board_volume:,.1f} m³ of boards."
    )
    print(f"Shortfall {totals.shortfall:,.2f} m³, surplus {totals.surplus:,.2f} m³.")
    bound = "" if plan.bound is None else f" (at most {plan.bound:,.2f} is possible)"
    print(
        f"Revenue {totals.revenue:,.2f}, log cost {totals.cost:,.2f}, "
        f"profit {totals.profit:,.2f}{bound}."
    )
    for note in plan.notes:
        print(f"Note: {note}")


def run(arguments: argparse.Namespace) -> int:
    check_targets(arguments.output, arguments.export)
    inputs = (arguments.yard, arguments.orders, arguments.library)
    check_no_input((arguments.output, arguments.export), inputs)
    check_number(arguments.surplus_price, "--surplus-price", 0, 100)
    library = read_library(arguments.library) if arguments.library else None
    setup = ideal_setup(arguments, library.setup if library else None)
    rows, notes = read_yard(arguments.yard, arguments.log_cost)
    for note in notes:
        warn(f"{arguments.yard}: {note}")
    orders: list[Order] = []
    if arguments.orders:
        orders, notes = read_orders(arguments.orders)
        for note in notes:
            warn(f"{arguments.orders}: {note}")
    with located(arguments.yard):
        classes = sort_into_classes(rows, arguments.class_width, arguments.bark)
    with progress_bar() as monitor:
        plan = make_plan(
            setup,
            classes,
            orders,
            library=library,
            new_patterns=not arguments.library_only,
            surplus_share=arguments.surplus_price / 100,
            time_limit=arguments.time_limit,
            monitor=monitor,
        )
    if arguments.output:
        write_plan(plan, arguments.output)
    if arguments.export:
        write_sheets(plan_sheets(plan), arguments.export)
    if arguments.json:
        print_json(plan_to_table(plan))
    else:
        _print_plan(plan)
    return 0
