"""A log yard and orders, from the tables that people keep."""

from dataclasses import replace
from functools import partial

from flo_core.io.tables import boards, log_sizes
from flo_core.io.tables import vocabulary as words
from flo_core.io.tables.choices import Explain, TableChoices
from flo_core.io.tables.reading.columns import VAGUE, Column
from flo_core.io.tables.reading.reader import Source, TableKind, read_table
from flo_core.io.tables.reading.table import Row, Table
from flo_core.model.plan import Order, YardLogs
from flo_core.support.checks import check_number
from flo_core.support.errors import InputError

_MAX_ORDERS = 10_000
_YARD_COLUMNS = (
    *log_sizes.size_columns("diameter"),
    Column("logs", "count", headings=words.LOG_COUNT, required=False),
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
_ORDER_COLUMNS = (
    *boards.BOARD_COLUMNS,
    Column("volume", "number", "m³", words.VOLUME, american=("MBF", 0)),
    Column("grade", "text", headings=words.GRADE, required=False),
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


def _note_numbers_and_counts(table: Table) -> None:
    """A column of log numbers looks much like one of counts."""
    if counts := table.found.get("logs"):
        if log_sizes.is_numbering(table.values("logs")) and not counts.is_chosen:
            note = (
                f"The {counts.place} is read as counts, but runs on like log numbers."
            )
            table.notes.append(note)
    elif (ids := table.found.get("id")) and not ids.is_chosen:
        texts = table.values("id")
        if texts and all(text.isdecimal() and len(text) < 9 for text in texts):
            numbers = list(map(int, texts))
            is_rising = numbers == sorted(set(numbers))
            is_sure = log_sizes.is_numbering(numbers) or numbers[0] == 1
            if not is_rising or (ids.rank >= VAGUE and not is_sure):
                note = (
                    f"The {ids.place} is read as log numbers, so each row is one log."
                )
                table.notes.append(f"{note} If it counts logs, head it 'Logs'.")


def _build_yard(table: Table, cost: float = 0) -> None:
    for row in table.rows:
        with table.checking(row):
            values = row.values
            if "logs" in table.found and "logs" not in values:
                raise InputError("the cell is empty; write 0 for no logs", "logs")
            small = log_sizes.small_end_of(table, row, "diameter")
            large, length = values.get("large_end_diameter"), values["length"]
            count = values.get("logs", 1)
            row.records = [
                YardLogs(small, length, count, large, *_costs(table, row, cost))
            ]
            log_sizes.doubt_sizes(table, row, small, large or small, length)
    _note_numbers_and_counts(table)
    log_sizes.note_bark(table)


def _order(table: Table, row: Row) -> Order:
    thickness, width, length = boards.board_sizes(table, row)
    length = row.values.get("length", length)
    lengths = [boards.saw_setting(table, row, length)] if length is not None else []
    amounts = table.found["volume"]
    if amounts.rank >= VAGUE and amounts.is_assumed and "volume" not in row.units:
        raise InputError("may be pieces or a volume; state its unit", "volume")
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


def _build_orders(table: Table) -> None:
    for count, row in enumerate(table.rows, 1):
        with table.checking(row):
            if count > _MAX_ORDERS:
                raise InputError(f"is beyond the limit of {_MAX_ORDERS:,} orders")
            row.records = [_order(table, row)]


YARD = TableKind("yard", _YARD_COLUMNS, _build_yard)
ORDERS = TableKind("orders", _ORDER_COLUMNS, _build_orders)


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
