"""The one reader of people's tables: CSV, TSV, XLSX and pasted text.

A caller declares the columns that it wants. The reader finds the heading row, and
gives each row's values in the declared units, whatever the encoding, separator,
decimal mark, column order and letter case. It guesses no number: what is ambiguous
raises `InputError` with row, column and cause.
"""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Any, Literal, NamedTuple

from flo_core.io.files import read_bytes
from flo_core.io.tables import cells as table_cells
from flo_core.io.tables import numbers as table_numbers
from flo_core.io.tables.cells import MAX_ROWS, Grid
from flo_core.io.tables.numbers import folded
from flo_core.io.tables.spreadsheet import FORMULA_STARTS
from flo_core.support.checks import shown
from flo_core.support.errors import InputError, located
from flo_core.support.writing import PathLike

_MAX_TITLE_ROWS = 50
_INVISIBLE = str.maketrans("\xa0\u202f", "  ", "\u200b\0")
_TOTAL = re.compile(r"(?:grand |sub)?(?:totals?|sum):?")


@dataclass(frozen=True)
class Column:
    """A column that a table may have.

    Attributes
    ----------
    name, aliases
        Headings that mean it. Case, plurals, spaces and underscores do not matter.
    kind
        ``count`` is a whole number; ``numbers`` is a list, or a range with a step.
    unit
        Of the values returned, and of those in a column whose heading states none.
    required
        Whether the column must be there, with a value in every row.
    """

    name: str
    kind: Literal["text", "number", "count", "numbers"] = "number"
    unit: Literal["", "mm", "mm/m", "m³", "per m³", "per piece", "%"] = ""
    aliases: tuple[str, ...] = ()
    required: bool = True


@dataclass(frozen=True)
class Row:
    """A row's values by column name, without those of empty cells."""

    number: int
    values: Mapping[str, Any]
    headings: Mapping[str, str]
    source: tuple[str, ...] = ()

    @contextmanager
    def located(self) -> Iterator[None]:
        """Give any `InputError` inside this row's file and number.

        An error that is placed at a column's name is placed at its heading instead.
        """
        try:
            yield
        except InputError as error:
            place, rest = f"row {self.number}", error.place
            if rest and rest[0] in self.headings:
                place, rest = f"{place}, column '{self.headings[rest[0]]}'", rest[1:]
            raise InputError(error.cause, *self.source, place, *rest) from None


@dataclass(frozen=True)
class Table:
    """Rows, the heading of each column found, and what the user should be told."""

    rows: tuple[Row, ...]
    headings: Mapping[str, str]
    notes: tuple[str, ...] = ()


class _Found(NamedTuple):
    column: Column
    position: int
    heading: str
    size: float | None  # of the heading's unit; None if that is of the wrong kind


class _Header(NamedTuple):
    grid: Grid
    number: int
    cells: list[str]
    found: list[_Found]


def _text(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    text = "" if cell is None else str(cell).translate(_INVISIBLE).strip()
    text = unicodedata.normalize("NFC", text)  # macOS may store Å as A and a ring.
    is_guarded = text.startswith("'") and text[1:].startswith(FORMULA_STARTS)
    return text[1:] if is_guarded else text


def _name_form(name: str) -> str:
    """A regular expression for a name, singular or plural, however it is spaced."""
    words = re.split(r"[\s_-]+", folded(name))
    stems = (re.escape(re.sub(r"(?<!s)s$|y$", "", word)) for word in words)
    return r"[\s_.-]*".join(rf"{stem}(?:y|ies|es|s|\(s\))?" for stem in stems)


def _match(position: int, heading: str, columns: Sequence[Column]) -> _Found | None:
    """The column that a heading names: a name, then perhaps a unit."""
    text = folded(heading).strip("#*:. ")
    names = [(n, c) for c in columns for n in (c.name, *c.aliases)]
    wrong_unit = None
    for name, column in sorted(names, key=lambda pair: -len(pair[0])):
        if not (match := re.match(rf"{_name_form(name)}(?![a-z0-9])", text)):
            continue
        rest = text[match.end() :].replace("_", " ").strip(" ,.:-")
        written = re.sub(r"^in (?=\S)", "", re.sub(r"[()\[\]]", " ", rest).strip())
        if not written:
            return _Found(column, position, heading, 1)
        size = table_numbers.unit_size(written, column.unit)
        size = size or table_numbers.unit_size(written.lstrip("/ "), column.unit)
        if size and column.kind != "text":
            return _Found(column, position, heading, size)
        if rest[0] in "([" or "/" in rest or written.startswith("per "):
            size = 1 if column.kind == "text" else None
            wrong_unit = wrong_unit or _Found(column, position, heading, size)
    return wrong_unit


def _missing(found: Sequence[_Found], columns: Sequence[Column]) -> list[Column]:
    present = [f.column for f in found]
    return [c for c in columns if c.required and c not in present]


def _find_header(grid: Grid, columns: Sequence[Column]) -> _Header:
    """The first row that names every required column, or else the nearest to it."""
    best = _Header(grid, 0, [], [])
    for number, raw in islice(grid.rows, _MAX_TITLE_ROWS):
        cells = [_text(cell) for cell in raw[: table_cells.MAX_COLUMNS]]
        matches = (
            _match(i, cell[:200], columns) for i, cell in enumerate(cells) if cell
        )
        found = [match for match in matches if match]
        if found and not _missing(found, columns):
            return _Header(grid, number, cells, found)
        if (len(found), any(cells)) > (len(best.found), any(best.cells)):
            best = _Header(grid, number, cells, found)
    return best


def _choose_header(grids: Sequence[Grid], columns: Sequence[Column]) -> _Header:
    headers = []
    errors = []
    for grid in grids:
        try:
            headers.append(_find_header(grid, columns))
        except InputError as error:
            errors.append(error)
    complete = [h for h in headers if h.found and not _missing(h.found, columns)]
    if errors and not complete:
        raise errors[0]
    if len(complete) > 1 and complete[0].grid.sheet:
        names = " and ".join(f"'{header.grid.sheet}'" for header in complete)
        raise InputError(f"the sheets {names} each hold such a table; keep one")
    if not any(any(header.cells) for header in headers):
        raise InputError("the table is empty")
    best = max(complete or headers, key=lambda h: (len(h.found), len(h.cells)))
    if not complete:
        wanted = _missing(best.found, columns) or columns
        names = ", ".join(f"'{c.name.replace('_', ' ')}'" for c in wanted)
        seen = ", ".join(shown(cell) for cell in best.cells[:20] if cell)
        cause = f"no column is headed {names}; this row has {seen}"
        raise InputError(cause, f"row {best.number}")
    return best


def _usable_columns(header: _Header) -> list[_Found]:
    """The columns found, each once and in a unit that can be converted."""
    usable: dict[str, _Found] = {}
    for found in sorted(header.found, key=lambda found: found.size is None):
        column = found.column
        place = f"row {header.number}, column '{found.heading}'"
        if found.size is None and column.name not in usable:
            wanted = f"converted to '{column.unit}'" if column.unit else "used here"
            raise InputError(f"its unit cannot be {wanted}", place)
        if found.size and usable.setdefault(column.name, found) is not found:
            cause = f"means the same as column '{usable[column.name].heading}'"
            raise InputError(f"{cause}; remove or rename one", place)
    return list(usable.values())


def _data_rows(header: _Header, notes: list[str]) -> Iterator[tuple[int, list[Any]]]:
    """The rows under the heading, without empty ones, repeated headings and totals."""
    width = max(i for i, cell in enumerate(header.cells, 1) if cell)
    for number, cells in header.grid.rows:
        if number > MAX_ROWS:
            raise InputError(f"has more than the limit of {MAX_ROWS:,} rows")
        texts = [_text(cell) for cell in cells]
        filled = [text for text in texts if text]
        if not filled or filled == ["```"] or texts[:width] == header.cells[:width]:
            continue
        is_comment = filled[0].startswith("# ") and len(filled) < len(header.found)
        if is_comment or _TOTAL.fullmatch(filled[0].lower()):
            notes.append(f"Row {number}, {shown(filled[0])}, is left out.")
            continue
        if header.grid.separator and any(texts[width:]):
            cause = f"has more cells than the {width} headings; put quotation marks"
            cause += f" round any cell that holds {header.grid.separator!r}"
            raise InputError(cause, f"row {number}")
        yield number, cells[:width] + [None] * (width - len(cells))


def _with_units(cells: list[Any], columns: list[_Found]) -> list[_Found] | None:
    """The columns in the units that a row gives, or None if it holds no units."""
    sizes = {
        found: table_numbers.unit_size(written, found.column.unit)
        for found in columns
        if found.column.kind != "text"
        and (written := folded(_text(cells[found.position])).strip("()[]- "))
    }
    if not sizes or None in sizes.values():
        return None
    return [found._replace(size=sizes.get(found, found.size)) for found in columns]


def _value(cell: Any, found: _Found, mark: str | None) -> Any:
    column = found.column
    size = found.size or 1
    if column.kind == "text":
        return _text(cell)
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        cell, mark = repr(cell), "."
    elif not isinstance(cell, str):
        raise InputError(f"holds {cell}, a date or truth value instead of a number")
    if column.kind == "numbers":
        return table_numbers.parse_numbers(cell, mark, column.unit, size)
    number = table_numbers.parse_number(cell, mark, column.unit, size)
    if column.kind == "count" and not number.is_integer():
        raise InputError(f"must be a whole number, not {shown(cell)}")
    return int(number) if number.is_integer() else number


def _decimal_marks(
    rows: Sequence[list[Any]], columns: Sequence[_Found], separator: str
) -> dict[str, str | None]:
    """Each column's decimal mark: from its own numbers, or else from the others'."""
    texts = {
        f.column.name: [r[f.position] for r in rows if isinstance(r[f.position], str)]
        for f in columns
        if f.column.kind != "text"
    }
    shared = table_numbers.decimal_mark(t for own in texts.values() for t in own)
    # Where commas part the cells, points part the decimals.
    shared = shared or ("." if separator == "," else None)
    return {name: table_numbers.decimal_mark(texts[name]) or shared for name in texts}


def _read(
    grids: Sequence[Grid], columns: Sequence[Column], source: tuple[str, ...]
) -> Table:
    notes: list[str] = []
    with located(*source):
        header = _choose_header(grids, columns)
    if header.grid.sheet:
        source = (*source, f"sheet '{header.grid.sheet}'")
    with located(*source):
        usable = _usable_columns(header)
        data = list(_data_rows(header, notes))
        if data and (converted := _with_units(data[0][1], usable)):
            usable = converted
            data = data[1:]
        if not data:
            raise InputError(f"has no rows under the headings in row {header.number}")
    headings = {found.column.name: found.heading for found in usable}
    marks = _decimal_marks([cells for _, cells in data], usable, header.grid.separator)
    rows = []
    for number, cells in data:
        values: dict[str, Any] = {}
        row = Row(number, values, headings, source)
        for found in usable:
            name = found.column.name
            cell = cells[found.position]
            with row.located(), located(name):
                if _text(cell) not in ("", "-"):
                    values[name] = _value(cell, found, marks.get(name))
                elif found.column.required:
                    raise InputError("the cell is empty")
        rows.append(row)
    if unused := [c for c in header.cells if c and c not in headings.values()]:
        notes.append(f"Columns that are not used: {', '.join(unused)}.")
    return Table(tuple(rows), headings, tuple(notes))


def parse_table(text: str, columns: Sequence[Column]) -> Table:
    """Read pasted text. Raises `InputError` with row, column and cause."""
    return _read(table_cells.text_grids(text), columns, ())


def read_table(path: PathLike, columns: Sequence[Column]) -> Table:
    """Read a CSV, TSV or XLSX file, told apart by content rather than by name.

    Of a workbook, the sheet that has the required columns is read. Raises
    `InputError` with file, row, column and cause.
    """
    content = read_bytes(path)
    is_assumed = False
    with located(str(path)):
        if table_cells.is_workbook(content):
            grids = table_cells.workbook_grids(content)
        else:
            text, is_assumed = table_cells.decode_table(content)
            grids = table_cells.text_grids(text)
    table = _read(grids, columns, (str(path),))
    texts = (v for row in table.rows for v in row.values.values() if isinstance(v, str))
    if is_assumed and (sample := next((t for t in texts if not t.isascii()), None)):
        note = f"The file was read as Windows-1252. If {shown(sample)} is misspelt,"
        notes = (*table.notes, f"{note} save the file as UTF-8.")
        return Table(table.rows, table.headings, notes)
    return table
