"""A log yard and orders, from the tables that people keep."""

import math
from dataclasses import replace
from functools import partial
from itertools import starmap

from flo_core.io.tables import boards, log_checks, log_sizes
from flo_core.io.tables import vocabulary as words
from flo_core.io.tables.choices import Explain, TableChoices
from flo_core.io.tables.price_checks import Quote, check_prices, weigh_hints
from flo_core.io.tables.reading.columns import Column, Found
from flo_core.io.tables.reading.meanings import which_column
from flo_core.io.tables.reading.questions import Question, positions_of, unit_answer
from flo_core.io.tables.reading.reader import Source, TableKind, read_table
from flo_core.io.tables.reading.table import Row, Table
from flo_core.model.plan import Order, YardLogs
from flo_core.support.checks import check_number
from flo_core.support.errors import InputError
from flo_core.support.units import Units
from flo_core.support.units.unit import unit_named
from flo_core.support.wording import counted

_MAX_ORDERS = 10_000
_YARD_COLUMNS = (
    *log_sizes.size_columns("diameter"),
    log_sizes.LOG_COUNT,
    log_sizes.VOLUME,
    replace(
        boards.PRICE, name="cost", headings=words.COST, required=False, american=None
    ),
    Column(
        "cost_per_log",
        "number",
        "per piece",
        ("price per log, cost/log", "", ""),
        required=False,
    ),
    log_sizes.LOG_ID,
    *boards.UNIT_COLUMNS,
)


def _holds_grades(table: Table, found: Found) -> bool:
    """Sort may be a grade, or only the order of the rows."""
    texts = table.texts(found.position)
    grades = {product.grade for product in table.choices.setup_products}
    return bool(grades & set(texts)) or 2 * sum(map(str.isdecimal, texts)) < len(texts)


_ORDER_COLUMNS = (
    *boards.BOARD_COLUMNS,
    Column(
        "volume",
        "number",
        "m³",
        words.VOLUME,
        american=("MBF", 0),
        across=("length", "grade"),
    ),
    Column("grade", "text", headings=words.GRADE, required=False, fits=_holds_grades),
    replace(log_sizes.LENGTH, kind="any length", required=False),
    replace(boards.PRICE, required=False),
    Column("name", "label", headings=words.ORDER_NAME, required=False),
    *boards.UNIT_COLUMNS,
)


def _costs(table: Table, row: Row, default: float) -> tuple[float, float]:
    """A row's cost per m³, and its cost per log."""
    per_log = row.values.get("cost_per_log", 0)
    if "cost" not in row.values:
        return (0 if "cost_per_log" in row.values else default), per_log
    cost, unit = row.values["cost"], table.unit(row, "cost")
    if unit.basis == "piece":
        return 0, per_log + cost
    if unit.basis == "metre":
        return 0, per_log + cost * row.values["length"] / 1000
    if unit.basis or "BF" in unit.name:
        cause = f"a log's cost {unit.name} depends on how it is scaled; give it per m³"
        raise InputError(f"{cause} or per log", "cost")
    is_assumed = table.found["cost"].is_assumed and "cost" not in row.units
    if is_assumed and table.unit(row, "length").name == "ft":
        table.doubt("cost", row, "The length is in feet, but the cost is read per m³.")
    return cost, per_log


def _cost_quotes(table: Table) -> list[Quote]:
    quotes = []
    for row in (row for row in table.rows if row.values.get("cost", 0) > 0):
        logs, unit = row.records[0], table.unit(row, "cost")
        volumes = {
            "": 1,
            "piece": logs.volume(),
            "metre": logs.volume() / logs.length * 1000,
        }
        quotes.append(Quote(row, unit.number(row.values["cost"]), unit, volumes))
    return quotes


def _build_yard(table: Table, cost: float = 0) -> None:
    for row in table.rows:
        with table.checking(row):
            small = log_sizes.small_end_of(table, row, "diameter")
            length = row.values["length"]
            count, large = log_sizes.count_of(
                table, row, small, row.values.get("large_end_diameter")
            )
            row.records = [
                YardLogs(small, length, count, large, *_costs(table, row, cost))
            ]
            log_sizes.doubt_sizes(table, row, small, large or small, length)
    log_checks.check_logs(table, "diameter")
    if "cost" in table.found:
        weigh_hints(table, "cost", _cost_quotes(table))


def _describe_logs(logs: YardLogs, units: Units) -> str:
    size = f"{units.size.text(logs.diameter)} by {units.length.text(logs.length)}"
    text = f"{counted(logs.logs, 'log')} of {size}"
    if cost := logs.cost * logs.volume() + logs.cost_per_log:
        text += f", at {cost:,.2f} a log"
    return text


def _order(table: Table, row: Row) -> Order:
    thickness, width, length = boards.board_sizes(table, row)
    length = row.values.get("length", length)
    lengths = [boards.saw_setting(table, row, length)] if length is not None else []
    each = boards.counted_volume(table, row, "volume", thickness, width, lengths)
    price = None
    if "price" in row.values:
        price = boards.price_per_m3(table, row, thickness, width, lengths)
    return Order(
        thickness,
        width,
        row.values["volume"] if each == 1 else round(row.values["volume"] * each, 9),
        row.values.get("grade", ""),
        price,
        row.values.get("name", ""),
        lengths[0] if lengths else None,
    )


def _is_piece_volume(row: Row, *size: float) -> bool:
    """Whether an order's volume is that of one of its boards."""
    return bool(size[2]) and boards.is_same(
        row.records[0].volume * 1e9 / math.prod(size)
    )


def _check_amounts(table: Table, sizes: list[tuple[Row, float, float, float]]) -> None:
    """A quantity without a unit may be anything, unless a second column tells."""
    amounts, pieces = table.found["volume"], unit_named("piece", "m³")
    is_open = amounts.is_vague and table.is_unit_assumed("volume")
    for second in (f for f in table.seconds if f.column is amounts.column and sizes):
        counts_them = boards.is_same(boards.second_ratio(table, second, sizes, pieces))
        is_of_one = second.unit == pieces and all(starmap(_is_piece_volume, sizes))
        if (is_open and counts_them) or is_of_one:
            _, other = which_column(amounts, second, "", refuses=False).answers
            table.better.append((other.choices, ""))
            return
    if is_open:
        own = table.columns_of(amounts)
        run = "ft" if amounts.read_unit.is_american else "m"
        answers = (
            unit_answer(own, pieces, "In pieces"),
            unit_answer(own, amounts.read_unit, f"In {amounts.read_unit.name}"),
            unit_answer(own, unit_named(run, "m³"), f"In running {run}"),
        )
        text = f"The {amounts.place} may be pieces or a volume. What does it count?"
        table.ask(Question("amount", text, answers, positions_of(own), refuses=True))


def _doubt_unknown_boards(table: Table) -> None:
    """Mark the orders that no product of the setup can fill."""
    products = table.choices.setup_products
    for row in table.rows if products else ():
        order, units = row.records[0], Units(table.choices.units)
        size = (order.thickness, order.width)
        own = [p for p in products if (p.thickness, p.width) == size]
        lacks = units.section(*size)
        if own and order.grade:
            own, lacks = (
                [p for p in own if p.grade == order.grade],
                f"{lacks} {order.grade}",
            )
        if own and order.length:
            own = [p for p in own if order.length in p.lengths]
            lacks += f" in {units.length.text(order.length)}"
        if not own:
            table.doubt("no product", row, f"The setup has no {lacks}.")


def _build_orders(table: Table) -> None:
    for count, row in enumerate(table.rows, 1):
        with table.checking(row):
            if count > _MAX_ORDERS:
                raise InputError(f"is beyond the limit of {_MAX_ORDERS:,} orders")
            row.records = [_order(table, row)]
    orders = [(row, row.records[0]) for row in table.rows]
    sizes = [(row, o.thickness, o.width, o.length or 0) for row, o in orders]
    _check_amounts(table, sizes)
    boards.check_seconds(table, sizes)
    _doubt_unknown_boards(table)
    if "price" in table.found:
        priced = [
            (r, o.thickness, o.width, [o.length] if o.length else [], o.grade)
            for r, o in orders
        ]
        check_prices(table, boards.quotes_of(table, priced), binds=True)


def _describe_order(order: Order, units: Units) -> str:
    ordered = replace(order, name="").text(units)
    text = f"{units.board_volume.text(order.volume)} of {ordered}"
    if order.price is None:
        return text
    return f"{text}, at {units.board_price.text(order.price)}"


YARD = TableKind("yard", _YARD_COLUMNS, _build_yard, _describe_logs)
ORDERS = TableKind(
    "orders", _ORDER_COLUMNS, _build_orders, _describe_order, "--orders-"
)


def read_yard(
    source: Source,
    cost: float = 0,
    choices: TableChoices | None = None,
    explain: Explain | None = None,
) -> tuple[list[YardLogs], tuple[str, ...]]:
    """A yard with a row per log or per pile, and warnings.

    `cost` per m³ is for the rows that give none.
    """
    check_number(cost, "log cost", 0)
    kind = YARD._replace(build=partial(_build_yard, cost=cost))
    table = read_table(kind, source, choices, explain)
    return table.records, table.warnings


def read_orders(
    source: Source, choices: TableChoices | None = None, explain: Explain | None = None
) -> tuple[list[Order], tuple[str, ...]]:
    """Orders, and warnings."""
    table = read_table(ORDERS, source, choices, explain)
    return table.records, table.warnings
