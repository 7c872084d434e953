"""People's tables, from a file or from pasted text, as the preview shows them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from flo_core.io.files import read_bytes
from flo_core.io.importers.log_table import LOGS
from flo_core.io.importers.logs import files_in, has_doubtful_points, is_log_table
from flo_core.io.importers.point_columns import AXES
from flo_core.io.importers.point_files import point_table
from flo_core.io.tables.choices import TableChoices
from flo_core.io.tables.number_lists import Span
from flo_core.io.tables.pattern_table import PATTERNS, pattern_kind
from flo_core.io.tables.product_export import lengths_text
from flo_core.io.tables.product_table import (
    PRICES,
    PRODUCTS,
    ProductTable,
    read_products,
)
from flo_core.io.tables.reading.cells import cell_text
from flo_core.io.tables.reading.columns import Found, heading_key
from flo_core.io.tables.reading.questions import Question
from flo_core.io.tables.reading.reader import (
    Source,
    TableKind,
    examine_table,
    named_columns,
)
from flo_core.io.tables.reading.table import WHOLE_ROW, Row, Table
from flo_core.io.tables.tally import TALLY
from flo_core.io.tables.yard_and_orders import ORDERS, YARD
from flo_core.model.setup import Setup
from flo_core.support.errors import InputError
from flo_core.support.monitor import Monitor
from flo_core.support.units import Units
from flo_core.support.wording import sentence

POINTS = TableKind("points", AXES, lambda table: None)
KINDS = {
    kind.name: kind for kind in (POINTS, PRODUCTS, YARD, ORDERS, TALLY, LOGS, PATTERNS)
}
_ROWS_SHOWN = 500  # of sound rows, and as many again of the others


class ShownColumn(NamedTuple):
    """`meaning` is empty for a column that is not read."""

    heading: str
    meaning: str = ""
    unit: str = ""
    is_assumed: bool = False


class ShownRow(NamedTuple):
    """A row as it is written and as it is read. `faults` are by the cell's position."""

    number: int
    written: list[str]
    read: list[str]
    faults: dict[int, str]
    remark: str
    left_out: str
    doubt: str = ""


@dataclass(frozen=True)
class Preview:
    """A table under some choices.

    Attributes
    ----------
    choices
        Those that were asked for, or else those remembered for its headings.
    key
        The same for all tables with these headings, and empty for one without.
    bad_rows
        The numbers of all rows with a fault, whether they are shown or not.
    records
        None while there is a fault. Those of a table of logs are not sent.
    prices
        Of a table of products: the same rows as prices, which need no lengths.
    """

    choices: TableChoices
    key: str
    sheet: str
    sheets: tuple[str, ...]
    heading_row: int
    columns: list[ShownColumn]
    missing: list[str]
    rows: list[ShownRow]
    row_count: int
    sound_count: int
    bad_rows: list[int]
    errors: list[str]
    warnings: tuple[str, ...]
    records: Sequence[Any] | None
    prices: Sequence[Any] | None = None
    questions: Sequence[Question] = ()
    titles: Sequence[str] = ()

    @property
    def needs_answer(self) -> bool:
        return any(question.refuses for question in self.questions)


def _figure_text(found: Found, value: Any, units: Units) -> str:
    column = found.column
    if column.kind == "size":
        lengths = [units.length.text(length) for length in value[2:]]
        return " × ".join([f"{units.section(*value[:2])} {units.size.name}", *lengths])
    if column.kind == "numbers":
        lengths_shown = [float(units.length.figure(length)) for length in value]
        return f"{lengths_text(lengths_shown)} {units.length.name}"
    if column.quantity == "mm":
        return (units.length if column.name == "length" else units.size).text(value)
    if column.name == "price":
        return units.board_price.text(value)
    if column.name == "volume":
        return units.board_volume.text(value)
    return f"{value:.6g} {column.quantity}".strip()


def _read_text(table: Table, row: Row, found: Found, units: Units) -> str:
    name = found.column.name
    value = row.values[name]
    if found.column.is_text:
        return str(value)
    if isinstance(value, Span):
        return row.text(found)
    if name in ("price", "volume") and row.records:
        # Only the record has what a price per piece comes to.
        return _figure_text(found, getattr(row.records[0], name), units)
    if (unit := table.unit(row, name)).basis:
        return f"{unit.number(value):.6g} {unit.name}"
    return _figure_text(found, value, units)


def _shown_row(table: Table, parts: Sequence[Row], units: Units) -> ShownRow:
    """`parts` is one row, or those that a row of a matrix has become."""
    first, width = parts[0], len(table.headings)
    written = [cell_text(cell) for cell in first.cells[:width]]
    read = list(written)
    faults = {}
    causes: list[str] = []
    for row in parts:
        for name, found in table.found.items():
            is_in_matrix = row.origin is not None and bool(found.column.across)
            position = (row.origin or 0) if is_in_matrix else found.position
            if position < width and name in row.faults:
                faults[position] = sentence(row.faults[name])
            elif position < width and name in row.values:
                read[position] = _read_text(table, row, found, units)
        causes += (
            cause if name == WHOLE_ROW else f"{table.found[name].column.title}: {cause}"
            for name, cause in row.faults.items()
        )
    remark = " ".join(map(sentence, dict.fromkeys(causes)))
    doubt = " ".join(dict.fromkeys(d for row in parts for d in row.doubts.values()))
    return ShownRow(first.number, written, read, faults, remark, first.left_out, doubt)


def _shown_columns(table: Table) -> list[ShownColumn]:
    columns = [ShownColumn(heading) for heading in table.headings]
    rows = table.rows[:_ROWS_SHOWN]
    for name, found in table.found.items():
        stated = {table.unit(row, name).name for row in rows if name in row.values}
        unit = found.unit.name if found.unit and not found.has_wrong_unit else ""
        if stated and not found.has_wrong_unit:
            unit = stated.pop() if len(stated) == 1 else "several"
        for own in table.columns_of(found):
            heading = table.headings[own.position]
            is_assumed = table.is_unit_assumed(name)
            columns[own.position] = ShownColumn(heading, own.meaning, unit, is_assumed)
    return columns


def _is_sound(table: Table) -> bool:
    return next(table.faults(), None) is None


def _preview(table: Table, choices: TableChoices, units: Units) -> Preview:
    rows = [[*parts] for _, parts in groupby(table.all_rows, lambda row: row.number)]
    bad = [parts[0].number for parts in rows if any(row.faults for row in parts)]
    others = bad + [parts[0].number for parts in rows if parts[0].left_out]
    sound = sorted({parts[0].number for parts in rows}.difference(others))
    wanted = {*sound[:_ROWS_SHOWN], *others[:_ROWS_SHOWN]}
    wanted.update(number for number, _ in choices.mended)
    wanted.update(n for question in table.questions for n in question.rows[:20])
    headings = [heading_key(heading) for heading in table.headings]
    return Preview(
        choices,
        "|".join(headings) if any(headings) else "",
        table.sheet,
        table.sheets,
        table.heading_row,
        _shown_columns(table),
        table.missing,
        [
            _shown_row(table, parts, units)
            for parts in rows
            if parts[0].number in wanted
        ],
        len(rows),
        len(sound),
        bad,
        [sentence(str(error)) for error in table.errors],
        table.statements,
        table.records if _is_sound(table) else None,
        questions=table.questions,
        titles=[text for _, text in table.titles],
    )


def preview_table(
    kind: str,
    source: Source,
    choices: TableChoices,
    remembered: Mapping[str, TableChoices],
    units: Units,
    setup: Setup | None,
    _monitor: Monitor,
) -> Preview:
    """`remembered` choices, by `Preview.key`, come before those given.

    Only a table of patterns needs the `setup`.
    """
    if kind == POINTS.name:
        return _preview(point_table(read_bytes(str(source)), choices), choices, units)
    read_as = pattern_kind(setup) if setup else KINDS[kind]
    preview = _preview(examine_table(read_as, source, choices), choices, units)
    if earlier := remembered.get(preview.key):
        heading_row = earlier.heading_row
        if heading_row is None:
            heading_row = preview.heading_row
        choices = replace(
            choices,
            columns=earlier.columns,
            heading_row=heading_row,
            sheet=preview.sheet or None,
        )
        again = _preview(examine_table(read_as, source, choices), choices, units)
        preview = replace(again, key=preview.key)
    if kind == LOGS.name and preview.records is not None:
        return replace(preview, records=())
    if kind != PRODUCTS.name:
        return preview
    if preview.records is not None:
        return replace(preview, prices=preview.records)
    prices = examine_table(PRICES, source, choices)
    if not _is_sound(prices):
        return preview
    missing = [] if "lengths" in prices.found else ["lengths"]
    shown = _preview(prices, choices, units)
    return replace(
        shown, key=preview.key, records=None, prices=shown.records, missing=missing
    )


def read_setup_products(path: Path, _monitor: Monitor) -> ProductTable:
    return read_products(path)


def is_pattern_table(path: Path) -> bool:
    """Like a table of logs it has diameters, but beside them what the saws cut."""
    try:
        if not is_log_table(path):
            return False
        named = named_columns(PATTERNS, path)
        if "centre" in named and "length" not in named_columns(LOGS, path):
            return True
    except InputError:
        return False  # Importing it as logs says what is wrong.
    return {"first_saw", "second_saw"} <= named or {"first_saw", "centre"} <= named


def find_log_tables(paths: Sequence[Path], _monitor: Monitor) -> list[tuple[Path, str]]:
    """The files that need a preview, each with its kind. Importing reports bad ones."""
    tables = []
    for path in paths:
        for file in files_in(path)[0] if path.is_dir() else [path]:
            try:
                if is_log_table(file):
                    tables.append((file, LOGS.name))
                elif has_doubtful_points(file):
                    tables.append((file, POINTS.name))
            except InputError:
                continue
    return tables
