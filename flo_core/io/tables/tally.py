"""The tally of a test sawing, which lists boards as a table of orders does."""

from dataclasses import replace

from flo_core.io.tables.choices import Explain, TableChoices
from flo_core.io.tables.reading.columns import Column
from flo_core.io.tables.reading.reader import Source, TableKind, read_table
from flo_core.io.tables.reading.table import Table
from flo_core.io.tables.yard_and_orders import ORDERS
from flo_core.model.library.tally import TallyRow
from flo_core.support.units import Units


def _tally_column(column: Column) -> Column:
    return replace(column, required=True) if column.name == "grade" else column


def _build(table: Table) -> None:
    ORDERS.build(table)
    for row in table.rows:
        row.records = [
            TallyRow(own.thickness, own.width, own.grade, own.volume)
            for own in row.records
        ]


def _describe(row: TallyRow, units: Units) -> str:
    size = units.section(row.thickness, row.width)
    return f"{units.board_volume.text(row.volume, 3)} of {size} {row.grade}"


_COLUMNS = tuple(
    _tally_column(column)
    for column in ORDERS.columns
    if column.name not in ("price", "price_unit", "name")
)
TALLY = TableKind("tally", _COLUMNS, _build, _describe, "--tally-")


def read_tally(
    source: Source, choices: TableChoices | None = None, explain: Explain | None = None
) -> tuple[list[TallyRow], tuple[str, ...]]:
    """A tally of volumes, or of pieces with their length, and warnings."""
    table = read_table(TALLY, source, choices, explain)
    return table.records, table.warnings
