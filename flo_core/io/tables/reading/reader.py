"""Reading a CSV, TSV or XLSX file, or pasted text, as a kind of table.

The reader finds the headings, and gives each row's values in the columns' own units,
whatever the encoding, separator, decimal mark and column order. What could mean two
things is a fault of its cell, or is read one way with a warning.
"""

from collections.abc import Callable
from typing import NamedTuple

from flo_core.io.files import read_bytes
from flo_core.io.foreign_files import TABLES_READ, refuse_foreign
from flo_core.io.tables.choices import Explain, TableChoices
from flo_core.io.tables.numbers import folded
from flo_core.io.tables.reading import body
from flo_core.io.tables.reading.cells import (
    Grid,
    cell_text,
    decode_table,
    is_workbook,
    text_grids,
)
from flo_core.io.tables.reading.columns import WITH_TAX, Column, chosen_column
from flo_core.io.tables.reading.header import (
    Header,
    columns_to_read,
    find_header,
    is_rival,
)
from flo_core.io.tables.reading.stated_units import settle_units
from flo_core.io.tables.reading.table import Table
from flo_core.io.tables.reading.values import read_values
from flo_core.io.tables.unit_words import CURRENCY
from flo_core.support.checks import shown
from flo_core.support.errors import InputError, located
from flo_core.support.writing import PathLike

_SAME_CURRENCY = {"eur": "€", "euro": "€", "euros": "€", "usd": "$", "gbp": "£"}


class Pasted(NamedTuple):
    """A table's text, as opposed to the name of its file."""

    text: str


Source = PathLike | Pasted


class TableKind(NamedTuple):
    """The columns of a kind of table. `build` gives each sound row its records."""

    name: str
    columns: tuple[Column, ...]
    build: Callable[[Table], None]


def _grids(source: Source) -> tuple[list[Grid], bool]:
    """The ways to read a source, and whether its code page had to be assumed."""
    if isinstance(source, Pasted):
        return text_grids(source.text), False
    content = read_bytes(source)
    with located(str(source)):
        refuse_foreign(content, str(source), TABLES_READ)
        if is_workbook(content):
            # openpyxl is slow to import, and most tables are text.
            from flo_core.io.tables.reading.workbook import workbook_grids

            return workbook_grids(content), False
        text, is_assumed = decode_table(content)
    return text_grids(text), is_assumed


def _headings(header: Header) -> list[str]:
    """Up to the last that is filled or has a meaning."""
    used = [i for i, cell in enumerate(header.cells) if cell or not header.number]
    last = max([*used, *(found.position for found in header.found)], default=-1)
    return header.cells[: last + 1]


def _add_every_row(
    table: Table, columns: tuple[Column, ...], choices: TableChoices
) -> None:
    """What the user states for every row becomes a column after the table's own."""
    for offset, (meaning, text) in enumerate(choices.every_row.items()):
        position = len(table.headings) + offset
        found = chosen_column(position, f"{meaning}={text}", meaning, columns)
        if found is None or found.column.name in table.found:
            cause = f"{shown(meaning)} is stated for every row, but has a column too"
            raise InputError(cause)
        table.found[found.column.name] = found
        for row in table.all_rows:
            row.cells.insert(position, text)


def _note_hidden(table: Table, grid: Grid) -> None:
    for row in table.rows:
        if row.number in grid.hidden_rows:
            table.doubt("hidden", row, "It is hidden in the workbook, but is read.")
    for found in table.found.values():
        if found.position in grid.hidden_positions:
            table.notes.append(
                f"The {found.place} is hidden in the workbook, but is read."
            )


def _note_prices(table: Table) -> None:
    for found in table.found.values():
        if found.column.quantity != "per m³":
            continue
        if WITH_TAX.search(folded(found.heading)):
            table.notes.append(f"The {found.place} includes tax, and is used as it is.")
        texts = {cell_text(row.cells[found.position]) for row in table.rows}
        written = {
            c.strip(".") for text in texts for c in CURRENCY.findall(folded(text))
        }
        currencies = sorted({_SAME_CURRENCY.get(name, name) for name in written})
        if len(currencies) > 1:
            mixed = f"The {found.place} mixes {' and '.join(currencies)}"
            table.notes.append(f"{mixed}. No currency is converted.")


def _note_unused(table: Table, choices: TableChoices) -> None:
    used = {found.position for found in table.found.values()}
    chosen = {folded(str(name)) for name in choices.columns}
    unused = [
        heading
        for i, heading in enumerate(table.headings)
        if heading and i not in used and not {folded(heading), str(i + 1)} & chosen
    ]
    if unused:
        table.notes.append(f"Columns that are not used: {', '.join(unused)}.")


def _note_code_page(table: Table) -> None:
    texts = (v for row in table.rows for v in row.values.values() if isinstance(v, str))
    if sample := next((text for text in texts if not text.isascii()), None):
        note = f"The file was read as Windows-1252. If {shown(sample)} is misspelt,"
        table.notes.append(f"{note} save the file as UTF-8.")


def examine_table(kind: TableKind, source: Source, choices: TableChoices) -> Table:
    """A table with all its faults. Only a file that holds no table at all raises."""
    grids, is_code_page_assumed = _grids(source)
    place: tuple[str, ...] = () if isinstance(source, Pasted) else (str(source),)
    with located(*place):
        header, whole_sheets = find_header(grids, kind.columns, choices)
    sheet = header.grid.sheet
    place += (f"sheet '{sheet}'",) if sheet else ()
    found, errors = columns_to_read(header)
    sheets = tuple(grid.sheet for grid in grids if grid.sheet)
    table = Table(place, _headings(header), header.number, found, sheet, sheets)
    if len(whole_sheets) > 1:
        names = " and ".join(map(shown, whole_sheets))
        errors.append(
            InputError(f"the sheets {names} each hold such a table; choose one")
        )
    table.errors = errors
    table.missing = [column.name for column in header.missing]
    table.rivals = [f for f in header.found if is_rival(f, found.get(f.column.name, f))]
    with located(*place):
        table.all_rows = body.body_rows(table, header, choices)
        _add_every_row(table, kind.columns, choices)
    settle_units(table, header.titles, choices.units)
    body.leave_out_unlabelled_total(table, choices)
    if all(row.left_out for row in table.all_rows):
        errors.append(
            InputError(f"has no rows under the headings in row {header.number}")
        )
    body.note_rows_left_out(table)
    read_values(table, header.grid.separator, choices.decimal_mark)
    _note_hidden(table, header.grid)
    _note_prices(table)
    if is_code_page_assumed:
        _note_code_page(table)
    _note_unused(table, choices)
    if not errors:
        kind.build(table)
    return table


def read_table(
    kind: TableKind,
    source: Source,
    choices: TableChoices | None = None,
    explain: Explain | None = None,
) -> Table:
    """A table without a fault. Raises `InputError` with file, row, column and cause."""
    table = examine_table(kind, source, choices or TableChoices())
    if fault := next(table.faults(), None):
        raise fault
    if explain:
        explain(table.account())
    return table
