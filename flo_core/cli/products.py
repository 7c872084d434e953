"""``flo products``: read a product table, and show or convert it."""

import argparse
import sys
from pathlib import Path

from flo_core.cli.arguments import add_json
from flo_core.cli.console import print_json, print_table, warn
from flo_core.io.formats.setup_file import read_setup, write_setup
from flo_core.io.tables import product_table
from flo_core.io.tables.cells import decode_table
from flo_core.model.product import Product
from flo_core.support.errors import InputError, located
from flo_core.support.limits import MAX_FILE_BYTES
from flo_core.support.records import to_table
from flo_core.support.writing import check_no_input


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
        help="the grades and line of a .toml output (default: bundled)",
    )


def _read(name: str) -> product_table.ProductTable:
    if name != "-":
        return product_table.read_products(name)
    with located("standard input"):
        text, _ = decode_table(sys.stdin.buffer.read(MAX_FILE_BYTES))
        return product_table.parse_products(text)


def _row(product: Product) -> list[str]:
    section = product.section
    return [
        product.name,
        product.role,
        f"{product.thickness:g} × {product.width:g}",
        f"{section.thickness:g} × {section.width:g}",
        product_table.lengths_text(product.lengths),
        product.grade,
        f"{product.price:.10g}",
    ]


def run(arguments: argparse.Namespace) -> int:
    ending = Path(arguments.output or "").suffix.lower()
    if arguments.output and ending not in (".csv", ".xlsx", ".toml"):
        raise InputError("the name must end in .csv, .xlsx or .toml", arguments.output)
    if arguments.setup and ending != ".toml":
        raise InputError("--setup is used only with --output FILE.toml")
    if ending != ".toml":  # A setup may be updated in place.
        check_no_input([arguments.output], [arguments.table])
    products, warnings = _read(arguments.table)
    if ending == ".toml":
        setup, new = product_table.with_products(read_setup(arguments.setup), products)
        warnings = (*warnings, *new)
        write_setup(setup, arguments.output)
    elif ending:
        product_table.write_products(products, arguments.output)
    for warning in warnings:
        warn(warning)
    if arguments.json:
        print_json([to_table(product) for product in products])
    else:
        headings = ["Name", "Role", "Size", "Sawn size", "Lengths", "Grade", ">Price"]
        first = 0 if any(product.name for product in products) else 1
        print_table(headings[first:], (_row(product)[first:] for product in products))
        print(f"\nProducts: {len(products)}. Sizes are in mm, and prices per m³.")
    return 0
