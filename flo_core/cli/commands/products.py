"""``flo products``: read a product table, and show, convert or merge it."""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from flo_core.cli.console import print_json, print_table, warn
from flo_core.cli.options.arguments import add_json
from flo_core.cli.options.setup import add_units
from flo_core.cli.options.tables import (
    add_csv_flag,
    add_table_flags,
    explain,
    table_choices,
)
from flo_core.io.formats.setup_file import read_setup, write_setup
from flo_core.io.outputs import check_outputs
from flo_core.io.tables.csv_style import csv_style
from flo_core.io.tables.product_export import lengths_text, per_mbf, write_products
from flo_core.io.tables.product_merge import merge_products
from flo_core.io.tables.product_table import is_setup, read_prices, read_products
from flo_core.io.tables.reading.cells import decode_table
from flo_core.io.tables.reading.reader import Pasted, Source
from flo_core.model.product import Product
from flo_core.model.setup import Setup
from flo_core.support.errors import InputError, located
from flo_core.support.limits import MAX_FILE_BYTES
from flo_core.support.records import to_table
from flo_core.support.units import Units

_MERGE_FLAGS = {
    "add": ("--add", "add the table's products to the setup's"),
    "replace": ("--replace", "put them in place of the setup's (the default)"),
    "prices": ("--prices-only", "change only the prices of the setup's products"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "table",
        metavar="FILE",
        help="CSV, TSV, XLSX or a setup; - reads pasted text from standard input",
    )
    add_json(parser)
    parser.add_argument(
        "--output", metavar="FILE", help="save as .csv, .xlsx, or a .toml setup"
    )
    parser.add_argument(
        "--setup",
        metavar="FILE",
        help="the setup that takes the products (default: thesis, or with one of the"
        " next three options, a .toml output that exists)",
    )
    merges = parser.add_mutually_exclusive_group()
    for how, (flag, meaning) in _MERGE_FLAGS.items():
        merges.add_argument(
            flag, action="store_const", const=how, dest="how", help=meaning
        )
    add_units(parser)
    add_csv_flag(parser)
    add_table_flags(parser)


def _source(name: str) -> Source:
    if name != "-":
        return name
    with located("standard input"):
        return Pasted(decode_table(sys.stdin.buffer.read(MAX_FILE_BYTES))[0])


def _receiving_setup(arguments: argparse.Namespace, writes_setup: bool) -> Setup | None:
    """The setup that the products go into, if they go into one."""
    if arguments.setup:
        if not writes_setup and not arguments.how:
            cause = "--setup is used only with --output FILE.toml, --add, --replace"
            raise InputError(f"{cause} or --prices-only")
        return read_setup(arguments.setup)
    if writes_setup and Path(arguments.output).is_file():
        table = Path(arguments.table)
        if arguments.how or (table.exists() and table.samefile(arguments.output)):
            return read_setup(arguments.output)
        warn(
            f"{arguments.output} gets the grades and line of the bundled setup;"
            " --replace keeps its own."
        )
    return read_setup() if writes_setup or arguments.how else None


def _row(product: Product, units: Units) -> list[str]:
    section = product.section
    price = per_mbf(product.price) if units.is_inches else product.price
    lengths = [round(units.length.number(length), 4) for length in product.lengths]
    shown = f"{round(price, 4):.10g}"
    return [
        product.name,
        product.role,
        units.section(product.thickness, product.width),
        units.section(section.thickness, section.width),
        lengths_text(lengths),
        product.grade,
        f"off ({shown})" if product.off else shown,
    ]


def _print_products(products: Sequence[Product], units: Units) -> None:
    headings = ["Name", "Role", "Size", "Sawn size", "Lengths", "Grade", ">Price"]
    first = 0 if any(product.name for product in products) else 1
    print_table(
        headings[first:], (_row(product, units)[first:] for product in products)
    )
    if units.is_inches:
        measures = "Sizes are in inches, lengths in feet, and prices per MBF."
    else:
        measures = "Sizes are in mm, and prices per m³."
    print(f"\nProducts: {len(products)}. {measures}")


def run(arguments: argparse.Namespace) -> int:
    ending = Path(arguments.output or "").suffix.lower()
    if arguments.output and ending not in (".csv", ".xlsx", ".toml"):
        raise InputError("the name must end in .csv, .xlsx or .toml", arguments.output)
    writes_setup = ending == ".toml"
    # A setup may be updated in place, but a table would lose what is not read.
    check_outputs([arguments.output], [] if writes_setup else [arguments.table])
    source = _source(arguments.table)
    setup = _receiving_setup(arguments, writes_setup)
    own_setup = read_setup(arguments.table) if is_setup(source) else setup
    choices = table_choices(arguments, units=own_setup.units if own_setup else "mm")
    if setup and (arguments.setup or arguments.how):  # The default's are no guide.
        choices = replace(choices, setup_products=setup.all_products)
    if setup is None:
        products, warnings = read_products(source, choices, explain)
    else:
        read = read_prices if arguments.how == "prices" else read_products
        listed, warnings = read(source, choices, explain)
        setup, remarks = merge_products(setup, listed, arguments.how or "replace")
        products, warnings = setup.all_products, (*warnings, *remarks)
    if setup is not None and writes_setup:
        write_setup(
            replace(setup, units=arguments.units or setup.units), arguments.output
        )
    elif ending:
        write_products(
            products, arguments.output, choices.units, csv_style(arguments.csv)
        )
    for warning in warnings:
        warn(warning)
    if arguments.json:
        print_json([to_table(product) for product in products])
    else:
        _print_products(products, Units(choices.units))
        if arguments.output:
            print(f"Saved in {arguments.output}.")
    return 0
