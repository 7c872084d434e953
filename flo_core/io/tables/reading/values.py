"""The values of a table's cells, once its columns and their units are known."""

import re
from datetime import date, time
from typing import Any

from flo_core.io.tables import number_lists
from flo_core.io.tables.numbers import (
    Usual,
    decimal_marks,
    folded,
    parse_measure,
    whole_if_it_is,
)
from flo_core.io.tables.reading.cells import BrokenCell, NumberWithUnit, cell_text
from flo_core.io.tables.reading.columns import Found
from flo_core.io.tables.reading.table import Row, Table
from flo_core.io.tables.unit_words import CURRENCY, FOOT, Unit, find_unit
from flo_core.support.checks import shown
from flo_core.support.errors import InputError

_EMPTY = re.compile("[-\u2010-\u2015\u2212]*")
_NO_VALUE = re.compile(
    r"n/?a|n\.a\.?|nan|null|none|missing|unknown|\?+|\.|k\. ?a\.?|n\.[cd]\.?|saknas"
    r"|ukjent"
)
_EXCEL_ERROR = re.compile(
    r"#(?:n/a|nv|saknas!?|i/t|puuttuu!?|n/d|name\?|div/0!|[a-zä]+!)|#{3,}|err:\d+"
)
_DITTO = re.compile(r'"|〃|-"-|,,|ditto|dito|do\.|idem')
_BARE_LIST = re.compile(r"\d+,\d+,\d+")
_THOUSANDS_OR_NOT = re.compile(r"(?<![\d.,])[1-9]\d{0,2}[.,]\d{3}(?![\d.,])")


def _is_open_length(text: str, size: float) -> bool:
    """Whether a cell says random or the like, or lists several lengths."""
    if not re.search(r"\d", text) or number_lists.is_range_without_step(text):
        return True
    try:
        return len(number_lists.parse_numbers(text, None, "mm", size)) > 1
    except InputError:
        return False


class _ColumnReader:
    """Reads the cells of one column, with what the column as a whole shows."""

    def __init__(self, table: Table, found: Found, separator: str) -> None:
        self._table = table
        self._found = found
        self._separator = separator
        self.name = found.column.name
        cells = (row.cells[found.position] for row in table.rows)
        texts = {cell for cell in cells if isinstance(cell, str)}
        self._has_bare_lists = False
        if found.column.kind == "numbers":
            self._has_bare_lists = any(map(_BARE_LIST.search, texts))
            texts = {
                t for t in texts if not number_lists.may_be_two_lengths(t, found.size)
            }
        self.own_marks = set() if found.column.is_text else decimal_marks(texts)
        self.mark: str | None = None
        self.is_mark_stated = False

    def read(self, row: Row) -> None:
        column = self._found.column
        cell = row.cells[self._found.position]
        text = cell_text(cell)
        if isinstance(cell, BrokenCell):
            raise InputError(cell.cause)
        if _EMPTY.fullmatch(text):
            if column.required:
                raise InputError("the cell is empty")
        elif column.kind == "any length" and _is_open_length(text, self._found.size):
            note = f"{shown(text)} is not one length, so any length will do."
            self._table.doubt("any length", row, note)
        elif column.kind == "label":
            row.values[self.name] = text
        elif _EXCEL_ERROR.fullmatch(text.lower()):
            raise InputError(f"holds the error {text}")
        elif _DITTO.fullmatch(text.lower()):
            raise InputError(f"{shown(text)} stands for the cell above; write it out")
        elif column.kind == "text":
            if isinstance(cell, date):
                raise InputError(f"holds a date, {text[:10]}; format the cell as text")
            row.values[self.name] = text
        elif _NO_VALUE.fullmatch(text.lower()):
            if column.required:
                raise InputError(
                    f"{shown(text)} is no value; mend the row or leave it out"
                )
            note = f"{shown(text)} in {self._found.place} is read as an empty cell."
            self._table.doubt(f"no {self.name}", row, note)
        else:
            row.values[self.name] = self._figures(row, cell, text)

    def _text_and_mark(self, cell: Any, text: str) -> tuple[str, str | None]:
        if isinstance(cell, date | time | bool):
            cause = f"holds {cell}, a date or truth value instead of a number"
            raise InputError(
                f"{cause}; Excel makes a date of 5/4 or 4.2 unless the cell is text"
            )
        if isinstance(cell, NumberWithUnit):
            quantity = self._found.column.quantity
            is_unit = cell.unit == "%" or find_unit(folded(cell.unit), quantity)
            is_rate = quantity.startswith("per ") and "/" in cell.unit
            return (text if is_unit or is_rate else f"{cell.number:.12g}"), "."
        if not isinstance(cell, str):
            return text, "."
        # Where commas part the cells, points part the decimals.
        if self.mark is None and self._separator == "," and "," not in text:
            return text, "."
        return text, self.mark

    def _row_unit(self, row: Row) -> Unit | None:
        """The unit that the row's cell in a column of units gives this column."""
        column = self._found.column
        keys = ("price_unit", "unit") if column.quantity == "per m³" else ("unit",)
        key = next((key for key in keys if key in self._table.found), None)
        if key is None or not self._found.is_assumed:
            return None
        written = folded(cell_text(row.cells[self._table.found[key].position]))
        size_unit = find_unit(written, "mm")
        is_size_unit = size_unit is not None and size_unit.size < 100
        if column.quantity == "mm":
            is_section = column.american is not None and column.american[0] == "in"
            return size_unit if is_size_unit and is_section else None
        if column.quantity not in ("per m³", "m³") or is_size_unit:
            return None
        if unit := find_unit(written, column.quantity):
            return unit
        if CURRENCY.fullmatch(written):
            return None
        if column.quantity == "m³" and find_unit(written, "per m³"):
            return None
        cause = (
            f"its unit, {shown(written)}, is unknown"
            if written
            else "its unit is empty"
        )
        raise InputError(f"{cause} in {self._table.found[key].place}")

    def _figures(self, row: Row, cell: Any, text: str) -> Any:
        column = self._found.column
        text, mark = self._text_and_mark(cell, text)
        size = self._found.size
        if row_unit := self._row_unit(row):
            row.units[self.name], size = row_unit, row_unit.size
        if column.kind in ("numbers", "size", "class"):
            self._note_own_unit(row, text)
        if column.kind == "numbers":
            return self._lengths(row, text, mark, size)
        if column.kind == "size":
            return number_lists.parse_size(text, mark, size)
        if column.kind == "class" and not text.isdecimal():
            lower = number_lists.parse_class(text, mark, size, column.usual)
            if lower is not None:
                note = f"The class {shown(text)} is read as its lower limit."
                self._table.doubt("class", row, note)
                return whole_if_it_is(lower)
        if (
            column.kind == "count"
            and mark is None
            and _THOUSANDS_OR_NOT.fullmatch(text)
        ):
            mark = "." if "," in text else ","  # A count has no decimals.
        number, unit = parse_measure(
            text, mark, column.quantity, size, self._usual(row, text)
        )
        if unit:
            row.units[self.name] = unit
        if mark is None and column.quantity != "mm" and _THOUSANDS_OR_NOT.search(text):
            figure = number / (unit.size if unit else size)
            self._table.doubt(
                f"mark {self.name}", row, f"{shown(text)} is read as {figure:g}."
            )
        if column.kind == "count" and not number.is_integer():
            raise InputError(f"must be a whole number, not {shown(text)}")
        return whole_if_it_is(number)

    def _usual(self, row: Row, text: str) -> Usual | None:
        """The range that may decide whether 1,250 is 1.25 or 1250."""
        column = self._found.column
        if column.quantity != "per m³":
            return column.usual
        # A price per piece or metre may be either, as may one after a semicolon.
        is_per_volume = not self._table.unit(row, self.name).basis and "/" not in text
        return column.usual if is_per_volume and self._separator == "," else None

    def _note_own_unit(self, row: Row, text: str) -> None:
        for word in re.findall(r"[a-wyz]+|\"|'(?!\d{3})", folded(text[:200])):
            if unit := find_unit(word, "mm"):
                row.units[self.name] = unit
                return

    def _lengths(
        self, row: Row, text: str, mark: str | None, size: float
    ) -> tuple[float, ...]:
        lengths = number_lists.parse_numbers(text, mark, "mm", size)
        if len(lengths) == 1 and number_lists.may_be_two_lengths(text, size):
            self._judge_comma(row, text, lengths[0])
        if number_lists.is_range_without_step(text):
            note = f"{shown(text)} is read in steps of 2 ft."
            self._table.doubt("step", row, note)
        return tuple(map(whole_if_it_is, lengths))

    def _judge_comma(self, row: Row, text: str, length: float) -> None:
        """4,5 is 4.5 m, or 4 m and 5 m."""
        if self.mark == "," and (self.is_mark_stated or self.own_marks == {","}):
            return
        if self._has_bare_lists or self.mark == "." or length % 10:
            cause = f"{shown(text)} may be one length or two"
            raise InputError(
                f"{cause}; write {text.replace(',', '.')} or {text.replace(',', '; ')}"
            )
        if self.mark is None and self._separator != ";":
            note = (
                f"{shown(text)} is read as one length, {length:g} mm, and not as two."
            )
            self._table.doubt("comma", row, note)


def read_values(table: Table, separator: str, stated_mark: str | None) -> None:
    """Give each row its values, or its faults."""
    readers = [_ColumnReader(table, found, separator) for found in table.found.values()]
    table_marks = set().union(*(reader.own_marks for reader in readers))
    if not table_marks and any(f.unit == FOOT for f in table.found.values()):
        table_marks = {"."}  # Those who measure in feet write no decimal commas.
    for reader in readers:
        # A column's own numbers show its decimal mark, or else the other columns' do.
        marks = reader.own_marks or table_marks
        reader.mark = stated_mark or (min(marks) if len(marks) == 1 else None)
        reader.is_mark_stated = stated_mark is not None
    for row in table.rows:
        for reader in readers:
            try:
                reader.read(row)
            except InputError as error:
                row.faults[reader.name] = error.cause
