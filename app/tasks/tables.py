"""People's tables, from a file or from pasted text, as rows for the window's sheets."""

from pathlib import Path
from typing import NamedTuple

from app.document.fields import ORDER, PRODUCT, YARD
from app.document.rows import Row
from flo_core.io.tables import product_table, yard_and_orders
from flo_core.io.tables.reading.reader import Pasted
from flo_core.support.monitor import Monitor


class Rows(NamedTuple):
    rows: tuple[Row, ...]
    warnings: tuple[str, ...]


def read_product_rows(source: Path | str, _monitor: Monitor) -> Rows:
    """`source` is a file, or pasted text."""
    if isinstance(source, Path):
        table = product_table.read_products(source)
    else:
        table = product_table.parse_products(source)
    return Rows(tuple(map(PRODUCT.row_of, table.products)), table.warnings)


def read_plan_rows(part: str, source: Path | str, _monitor: Monitor) -> Rows:
    """`part` is ``yard`` or ``orders``."""
    table = source if isinstance(source, Path) else Pasted(source)
    if part == "yard":
        piles, warnings = yard_and_orders.read_yard(table)
        return Rows(tuple(map(YARD.row_of, piles)), warnings)
    orders, warnings = yard_and_orders.read_orders(table)
    return Rows(tuple(map(ORDER.row_of, orders)), warnings)
