"""``flo prices``: a setup's prices by size and grade, and changes to many at once."""

import argparse
from pathlib import Path

from flo_core.cli.console import print_json, print_table, warn
from flo_core.cli.options.arguments import add_json
from flo_core.cli.options.setup import add_units, command_setup
from flo_core.io.formats.setup_file import write_setup
from flo_core.io.outputs import check_outputs
from flo_core.model.setup import Setup
from flo_core.model.setup.price_list import (
    change_prices,
    price_grid,
    price_text,
    shown_lengths,
    switch_products,
)
from flo_core.support.errors import InputError
from flo_core.support.records import to_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("setup", metavar="SETUP", help="a file, or a bundled setup")
    parser.add_argument(
        "--where",
        default="",
        metavar="TEXT",
        help="the products to change, by size, grade, role or name, as in"
        " '50x150, A' or '25x*, side' (default: all)",
    )
    parser.add_argument(
        "--change",
        type=float,
        metavar="PERCENT",
        help="raise their prices, or lower them",
    )
    switches = parser.add_mutually_exclusive_group()
    for flag, off in (("--off", True), ("--on", False)):
        switches.add_argument(
            flag,
            action="store_const",
            const=off,
            dest="off",
            help=f"switch them {flag[2:]}",
        )
    parser.add_argument("--output", metavar="FILE", help="save the setup, as .toml")
    add_json(parser)
    add_units(parser)


def _print_grid(setup: Setup) -> None:
    products, units = setup.all_products, setup.display
    grades = [name for name in setup.grades if any(p.grade == name for p in products)]
    grid = price_grid(products)
    has_lengths = any(size.lengths for size in grid)
    rows = []
    for size, by_grade in grid.items():
        row = [units.section(size.thickness, size.width), size.role]
        row += [shown_lengths(size.lengths, units)] * has_lengths
        for grade in grades:
            own = [products[index] for index in by_grade.get(grade, ())]
            is_off = own and all(product.off for product in own)
            row.append(
                f"off ({price_text(own, units)})" if is_off else price_text(own, units)
            )
        rows.append(row)
    headings = [units.size.heading("Size"), "Role"]
    headings += [units.length.heading("Lengths")] * has_lengths
    print_table([*headings, *(f">{grade}" for grade in grades)], rows)
    print(f"\n{units.board_price.heading('Prices')}")


def run(arguments: argparse.Namespace) -> int:
    is_changed = arguments.change is not None or arguments.off is not None
    if arguments.where and not is_changed:
        raise InputError("is used only with --change, --off or --on", "--where")
    if arguments.output and Path(arguments.output).suffix.lower() != ".toml":
        raise InputError("the name must end in .toml", arguments.output)
    check_outputs([arguments.output], [])  # A setup may be updated in place.
    setup = command_setup(arguments)
    if arguments.change is not None:
        setup = change_prices(setup, arguments.change, arguments.where)
    if arguments.off is not None:
        setup = switch_products(setup, arguments.where, off=arguments.off)
    if arguments.output:
        write_setup(setup, arguments.output)
    elif is_changed:
        warn("The change is not saved. --output FILE.toml saves it.")
    if arguments.json:
        print_json([to_table(product) for product in setup.all_products])
    else:
        _print_grid(setup)
    return 0
