"""A log yard and orders, from the tables that people keep."""

from flo_core.io.tables.table import Column, Table, read_table
from flo_core.model.plan import Order, YardLogs
from flo_core.support.checks import check_count, check_number
from flo_core.support.errors import InputError
from flo_core.support.writing import PathLike

_DIAMETER = ("small end diameter", "top diameter", "diameter class", "class", "sed")
_LOGS = ("count", "pieces", "quantity", "number of logs")
_LARGE_END = ("butt diameter", "led")
_COST_PER_LOG = ("price per log", "cost/log")
YARD_COLUMNS = (
    Column("diameter", unit="mm", aliases=_DIAMETER),
    Column("length", unit="mm", aliases=("log length",)),
    Column("logs", "count", aliases=_LOGS, required=False),
    Column("large_end_diameter", unit="mm", aliases=_LARGE_END, required=False),
    Column("cost", unit="per m³", aliases=("log cost", "price"), required=False),
    Column("cost_per_log", unit="per piece", aliases=_COST_PER_LOG, required=False),
)
ORDER_COLUMNS = (
    Column("thickness", unit="mm"),
    Column("width", unit="mm"),
    Column("volume", unit="m³", aliases=("ordered volume", "m3")),
    Column("grade", "text", aliases=("quality",), required=False),
    Column("price", unit="per m³", required=False),
    Column("name", "text", aliases=("order", "customer"), required=False),
)


def yard_from_table(table: Table, cost: float = 0) -> list[YardLogs]:
    """The rows of a table of `YARD_COLUMNS`. `cost` per m³ is for rows without one."""
    check_number(cost, "log cost", 0)
    rows = []
    for row in table.rows:
        with row.located():
            if "logs" in table.headings and "logs" not in row.values:
                raise InputError("the cell is empty; write 0 for no logs", "logs")
            default = {} if "cost_per_log" in row.values else {"cost": cost}
            rows.append(YardLogs(**{**default, **row.values}))
    return rows


def orders_from_table(table: Table) -> list[Order]:
    """The rows of a table of `ORDER_COLUMNS`."""
    check_count(len(table.rows), "the number of orders", 0, 10_000)
    orders = []
    for row in table.rows:
        with row.located():
            orders.append(Order(**row.values))
    return orders


def read_yard(
    path: PathLike, cost: float = 0
) -> tuple[list[YardLogs], tuple[str, ...]]:
    """A yard with a row per log or per pile, and notes on how it was read."""
    table = read_table(path, YARD_COLUMNS)
    return yard_from_table(table, cost), table.notes


def read_orders(path: PathLike) -> tuple[list[Order], tuple[str, ...]]:
    """Orders, and notes on how they were read."""
    table = read_table(path, ORDER_COLUMNS)
    return orders_from_table(table), table.notes
