"""``flo plan``: how many logs of each class to saw with which pattern."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from flo_core.cli.console import print_json, print_table, progress_bar, warn
from flo_core.cli.options.arguments import (
    add_json,
    add_seed,
    add_setup,
    add_workers,
    positive_count,
    positive_number,
)
from flo_core.cli.options.fixed_patterns import (
    add_outputs,
    add_within_line,
    check_targets,
    refuse_flags,
    size_of,
    warn_of_broken_limits,
    warned_setup,
    write_outputs,
)
from flo_core.cli.options.setup import add_units, with_units
from flo_core.cli.options.tables import add_table_flags, explain, table_choices
from flo_core.cli.stopping import is_stopped, target
from flo_core.io.formats.library_file import read_library
from flo_core.io.formats.plan_file import plan_to_table, read_plan
from flo_core.io.importers.options import ImportOptions
from flo_core.io.inputs import list_logs
from flo_core.io.outputs import check_outputs, sheet_paths
from flo_core.io.tables.choices import TableChoices
from flo_core.io.tables.csv_style import csv_style
from flo_core.io.tables.product_export import write_products
from flo_core.io.tables.spreadsheet import check_spreadsheet_name
from flo_core.io.tables.yard_and_orders import read_orders, read_yard
from flo_core.model.library import Library
from flo_core.model.plan import Order, Plan, YardLogs
from flo_core.model.setup import Setup
from flo_core.reports.plan_sheets import PLAN_SHEETS
from flo_core.reports.plan_text import plan_headlines, plan_tables, prices_remark
from flo_core.studies.planning.planning import PLAN_SECONDS, make_plan
from flo_core.support.checks import check_number
from flo_core.support.errors import InputError, located
from flo_core.support.notes import Level, at_level
from flo_core.support.wording import one_line

_FOR_PLANNING = ("orders", "setup", "logs", "library_only", "within_line", "least_run")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "yard",
        metavar="YARD",
        help="a table of logs or piles: CSV, TSV or XLSX; or a saved plan to open",
    )
    add("--orders", metavar="FILE", help="a table of sizes and volumes to deliver")
    add_setup(parser)
    add_units(parser)
    add("--library", metavar="FILE", help="start from its patterns, logs and setup")
    add("--library-only", action="store_true", help="make no new patterns")
    add(
        "--logs",
        nargs="+",
        metavar="LOGS",
        help="choose and judge the plan in these (default: logs like the library's)",
    )
    add("--knots", action="store_true", help="generate knots in --logs that are tables")
    add_within_line(parser)
    add(
        "--least-run",
        type=positive_count,
        metavar="N",
        help="saw at least N logs with a pattern, or none",
    )
    add(
        "--class-width",
        metavar="D",
        help="of the diameter classes (default: a library's from logs, or 10 mm)",
    )
    add("--bark", metavar="D", help="to take off each diameter of a table (default: 0)")
    add(
        "--log-cost",
        type=float,
        default=0,
        metavar="COST",
        help="per m³, or with inches per ft³, where the yard gives none (default: that"
        " of [money], or 0)",
    )
    add(
        "--surplus-price",
        type=float,
        default=100,
        metavar="PERCENT",
        help="of the price, for unordered boards (default: 100)",
    )
    add(
        "--time-limit",
        type=positive_number,
        default=PLAN_SECONDS,
        metavar="S",
        help=f"for finding patterns and prices (default: {PLAN_SECONDS:g})",
    )
    add_table_flags(parser)
    add_table_flags(parser, "orders")
    add_table_flags(parser, "logs")
    add_workers(parser)
    add_seed(parser)
    add_outputs(parser, "plan")
    add(
        "--prices",
        metavar="FILE",
        help="write the prices for the edger and trimmer, as .csv or .xlsx",
    )
    add("--verbose", action="store_true", help="list the whole surplus, and all notes")
    add_json(parser)


def _print_plan(plan: Plan, is_verbose: bool) -> None:
    profit, orders, logs, boards = plan_headlines(plan)
    held = sum(use.log_class.logs for use in plan.classes)
    wood = plan.setup.display.solid_volume.text(plan.totals.log_volume, 1)
    print(f"{profit.caption} {profit.figure}", profit.detail and f"({profit.detail})")
    sawn = f"Saw {logs.figure} of {held:,} logs: {wood} into {boards.figure} of boards"
    print(f"{sawn}, {boards.detail}." if boards.detail else f"{sawn}.")
    if plan.deliveries:
        print(f"{orders.caption}: {orders.figure}; {orders.detail}.")
    for note in at_level(plan.notes, "warning"):
        print(f"Warning: {note}")
    for table in plan_tables(plan, None) if is_verbose else plan_tables(plan):
        print(f"\n{table.name}")
        if table.rows:
            print_table(table.headings, table.rows)
        for remark in table.remarks:
            print(one_line(remark))
    levels: tuple[Level, ...] = ("info", "detail") if is_verbose else ("info",)
    for number, note in enumerate(at_level(plan.notes, *levels)):
        print(f"Note: {note}" if number else f"\nNote: {note}")


def _check_targets(arguments: argparse.Namespace, inputs: Sequence[str | None]) -> None:
    """A plan that is opened may be saved over itself."""
    opened = arguments.yard if _is_saved_plan(arguments) else None
    if arguments.prices:
        check_spreadsheet_name(arguments.prices)
        check_outputs([arguments.prices], [*inputs, opened])
    tables = sheet_paths(PLAN_SHEETS, arguments.export) if arguments.export else []
    check_outputs([arguments.prices, arguments.output, *tables], inputs)
    check_targets(arguments, PLAN_SHEETS, inputs, opened)


def _is_saved_plan(arguments: argparse.Namespace) -> bool:
    return bool(arguments.yard.lower().endswith(".json"))


def _opened_plan(arguments: argparse.Namespace, library: Library | None) -> Plan:
    refuse_flags(arguments, _FOR_PLANNING, "is for making a plan, not for opening one")
    _check_targets(arguments, [arguments.library])
    plan = read_plan(arguments.yard)
    if arguments.prices and not plan.prices:
        raise InputError(prices_remark(plan), arguments.yard)
    if library is not None and not plan.library:
        warn("The plan records no library to compare with.")
    elif library is not None and plan.is_outdated_by(library):
        warn("Outdated: the library has changed since this plan was made. Plan again.")
    return replace(plan, setup=with_units(plan.setup, arguments))


def _read_tables(
    arguments: argparse.Namespace, setup: Setup
) -> tuple[list[YardLogs], list[Order]]:
    cost = setup.display.solid_price.stored(arguments.log_cost)
    choices = table_choices(arguments, units=setup.units)
    rows, warnings = read_yard(arguments.yard, cost, choices, explain)
    for warning in warnings:
        warn(f"{arguments.yard}: {warning}")
    orders: list[Order] = []
    if arguments.orders:
        choices = table_choices(arguments, "orders", setup.units, setup.products)
        orders, warnings = read_orders(arguments.orders, choices, explain)
        for warning in warnings:
            warn(f"{arguments.orders}: {warning}")
    return rows, orders


def _import_options(
    arguments: argparse.Namespace, setup: Setup, bark: float
) -> ImportOptions:
    """For ``--logs``. The yard's own table is read there as it is for the yard."""
    own, yard = (table_choices(arguments, name, setup.units) for name in ("logs", ""))
    options = ImportOptions(bark, arguments.knots, seed=arguments.seed, table=own)
    if own != TableChoices(units=own.units):
        return options
    same = (
        p
        for p in map(Path, arguments.logs)
        if p.resolve() == Path(arguments.yard).resolve()
    )
    return replace(options, table_by_file={str(path): yard for path in same})


def _new_plan(arguments: argparse.Namespace, library: Library | None) -> Plan:
    check_number(arguments.surplus_price, "--surplus-price", 0, 100)
    setup = warned_setup(arguments, library.setup if library else None)
    with located("--bark"):
        bark = setup.display.size.parse(arguments.bark or "0")
    logs = None
    if arguments.logs:
        logs = list_logs(arguments.logs, _import_options(arguments, setup, bark), warn)
    inputs = [arguments.yard, arguments.orders, arguments.library, arguments.setup]
    _check_targets(arguments, inputs + [log.path for log in logs or ()])
    rows, orders = _read_tables(arguments, setup)
    with progress_bar() as monitor:
        return make_plan(
            setup,
            rows,
            orders,
            library=library,
            logs=logs,
            new_patterns=not arguments.library_only,
            within_line=arguments.within_line,
            least_run=arguments.least_run or 1,
            surplus_share=arguments.surplus_price / 100,
            class_width=size_of(arguments, "class_width", setup),
            bark=bark,
            time_limit=arguments.time_limit,
            seed=arguments.seed,
            scheduler=arguments.scheduler,
            processes=arguments.processes,
            warn=warn,
            monitor=monitor,
        )


def run(arguments: argparse.Namespace) -> int:
    library = read_library(arguments.library) if arguments.library else None
    if _is_saved_plan(arguments):
        plan = _opened_plan(arguments, library)
    else:
        plan = _new_plan(arguments, library)
    write_outputs(plan, arguments)
    if arguments.prices and (plan.sawings or not is_stopped()):
        style = csv_style(arguments.csv)
        write_products(plan.prices, target(arguments.prices), plan.setup.units, style)
    if arguments.json:
        warn_of_broken_limits(plan.setup, [s.pattern.boards for s in plan.sawings])
        print_json(plan_to_table(plan))
    else:
        _print_plan(plan, arguments.verbose)
    return 0
