"""The options of the commands that read people's tables, or write CSV."""

import argparse
import re
import sys
from collections.abc import Sequence

from flo_core.io.tables.choices import BOARD_FEET, TableChoices
from flo_core.io.tables.csv_style import CSV_STYLES
from flo_core.model.product import Product

_DECIMAL_MARKS = {"point": ".", "comma": ","}


def _pair(text: str) -> tuple[str, str]:
    name, _, value = text.rpartition("=")
    if not name.strip() or not value.strip():
        raise argparse.ArgumentTypeError(f"needs text on both sides of =, not '{text}'")
    return name.strip(), value.strip()


def _row_numbers(text: str) -> list[int]:
    if not re.fullmatch(r"\d{1,7}(-\d{1,7})?(, ?\d{1,7}(-\d{1,7})?)*", text):
        raise argparse.ArgumentTypeError(f"must be rows such as 4,7-9, not '{text}'")
    numbers: list[int] = []
    for part in text.split(","):
        ends = sorted(int(end) for end in part.split("-"))
        numbers += range(ends[0], ends[-1] + 1)
    return numbers


def _rows_and_unit(text: str) -> list[tuple[int, str]]:
    rows, unit = _pair(text)
    return [(number, unit) for number in _row_numbers(rows)]


def add_table_flags(parser: argparse.ArgumentParser, table: str = "") -> None:
    """``--column`` and the rest, or for a second `table`, ``--orders-column`` ..."""
    start = f"--{table}-" if table else "--"
    group = parser.add_argument_group(f"how to read the {table or 'table'}")
    group.add_argument(
        f"{start}column",
        type=_pair,
        action="append",
        default=[],
        metavar="HEADING=MEANING[:UNIT]",
        help="what a column holds, as in Dim2=width:cm, 7=ignore or '3-5=price by"
        " grade'; may be repeated",
    )
    group.add_argument(
        f"{start}every-row",
        type=_pair,
        action="append",
        default=[],
        metavar="MEANING=VALUE",
        help="what no column says, as in length=4.2m; may be repeated",
    )
    group.add_argument(
        f"{start}leave-out",
        type=_row_numbers,
        action="extend",
        default=[],
        metavar="ROWS",
        help="rows not to read, as in 4,7-9",
    )
    group.add_argument(
        f"{start}keep",
        type=_row_numbers,
        action="extend",
        default=[],
        metavar="ROWS",
        help="rows to read, although they look like totals or remarks",
    )
    group.add_argument(
        f"{start}row-unit",
        type=_rows_and_unit,
        action="extend",
        default=[],
        metavar="ROWS=UNIT",
        help="what the prices of some rows are per, as in 7-9=m; may be repeated",
    )
    group.add_argument(
        f"{start}board-feet",
        choices=BOARD_FEET,
        help="the size on which those of a dressed size such as 38x89 are counted",
    )
    group.add_argument(f"{start}sheet", metavar="NAME", help="of a workbook")
    group.add_argument(
        f"{start}heading-row",
        type=int,
        metavar="N",
        help="the row with the headings, or 0 for none (default: found)",
    )
    group.add_argument(
        f"{start}decimal",
        choices=list(_DECIMAL_MARKS),
        help="the decimal mark (default: as the numbers show)",
    )


def table_choices(
    arguments: argparse.Namespace,
    table: str = "",
    units: str = "mm",
    setup_products: Sequence[Product] = (),
) -> TableChoices:
    """What `add_table_flags` has set. ``--units``, if given, comes before `units`."""
    start = f"{table}_" if table else ""
    given = vars(arguments)
    return TableChoices(
        columns=dict(given[f"{start}column"]),
        units=given.get("units") or units,
        every_row=dict(given[f"{start}every_row"]),
        sheet=given[f"{start}sheet"],
        heading_row=given[f"{start}heading_row"],
        decimal_mark=_DECIMAL_MARKS.get(given[f"{start}decimal"]),
        leave_out=given[f"{start}leave_out"],
        keep=given[f"{start}keep"],
        row_units=dict(given[f"{start}row_unit"]),
        board_feet=given[f"{start}board_feet"],
        setup_products=setup_products,
        flag_start=f"--{table}-" if table else "--",
    )


def explain(account: str) -> None:
    """Say on standard error how a table's columns were read."""
    print(f"flo: {account}", file=sys.stderr)


def add_csv_flag(parser: argparse.ArgumentParser) -> None:
    """``--csv``, whose value `csv_style` takes."""
    parser.add_argument(
        "--csv",
        choices=CSV_STYLES,
        default="comma",
        help="how CSV is written: semicolon has decimal commas, and system is what"
        " Excel on this computer expects (default: comma)",
    )
