"""The values of a table's cells, once its columns and their units are known."""

import re
from datetime import date, time
from typing import Any

from flo_core.io.tables import number_lists
from flo_core.io.tables.reading.cells import (
    BrokenCell,
    NumberWithUnit,
    cell_text,
    is_blank,
)
from flo_core.io.tables.reading.columns import Found
from flo_core.io.tables.reading.layouts import DITTO
from flo_core.io.tables.reading.table import Row, Table
from flo_core.support.checks import shown
from flo_core.support.errors import InputError
from flo_core.support.numbers import decimal_marks, folded, whole_if_it_is
from flo_core.support.units.spellings import CURRENCY
from flo_core.support.units.unit import Unit, Usual, find_unit, parse_measure

_NO_VALUE = re.compile(
    r"n/?a|n\.a\.?|nan|null|none|missing|unknown|\?+|\.|k\. ?a\.?|n\.[cd]\.?|saknas"
    r"|ukjent"
)
_EXCEL_ERROR = re.compile(
    r"#(?:n/a|nv|saknas!?|i/t|puuttuu!?|n/d|name\?|div/0!|[a-zä]+!)|#{3,}|err:\d+"
)
_DIAMETER_SIGN = re.compile(r"^(?:[øØ⌀∅]|[dD](?:ia)?\b)[ .=]*")
_BARE_LIST = re.compile(r"\d+,\d+,\d+")
_THOUSANDS_OR_NOT = re.compile(r"(?<![\d.,])[1-9]\d{0,2}[.,]\d{3}(?![\d.,])")


def _is_open_length(text: str, unit: Unit) -> bool:
    """Whether a cell says random or the like, or lists several lengths."""
    if number_lists.is_open_ended(text) or number_lists.is_range_without_step(text):
        return True
    try:
        return len(number_lists.parse_numbers(text, unit)) > 1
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
                t
                for t in texts
                if not number_lists.may_be_two_lengths(t, found.read_unit)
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
        if is_blank(text):
            if column.required:
                raise InputError("the cell is empty")
        elif column.kind == "any length" and _is_open_length(
            text, self._found.read_unit
        ):
            note = f"{shown(text)} is not one length, so any length will do."
            self._table.doubt("any length", row, note)
        elif column.kind == "label":
            row.values[self.name] = text
        elif _EXCEL_ERROR.fullmatch(text.lower()):
            raise InputError(f"holds the error {text}")
        elif DITTO.fullmatch(text.lower()):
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
        units, quantity = (
            self._table.unit_columns.get(self.name),
            self._found.column.quantity,
        )
        if units is None or (
            quantity == "per m³" and row.number in self._table.choices.row_units
        ):
            return None
        written = folded(row.text(units))
        size_unit = find_unit(written, "mm")
        is_size_unit = size_unit is not None and size_unit.factor < 100
        if quantity == "mm" or is_size_unit:
            return size_unit if quantity == "mm" and is_size_unit else None
        if unit := find_unit(written, quantity):
            return unit
        is_money = CURRENCY.fullmatch(written) or find_unit(written, "per m³")
        is_stated = not self._found.is_assumed or self.name in row.units
        if (is_money and quantity != "logs") or (is_stated and not written):
            return None
        cause = (
            f"its unit, {shown(written)}, is unknown"
            if written
            else "its unit is empty"
        )
        raise InputError(f"{cause} in {units.place}")

    def _figures(self, row: Row, cell: Any, text: str) -> Any:
        column = self._found.column
        text, mark = self._text_and_mark(cell, text)
        if row_unit := self._row_unit(row):
            row.units[self.name] = row_unit
        unit = self._table.unit(row, self.name)
        if column.kind in ("numbers", "size", "class"):
            self._note_own_unit(row, text)
        if column.kind == "size":
            return number_lists.parse_size(text, unit, mark)
        if column.kind == "class":
            text = _DIAMETER_SIGN.sub("", text)
        if span := self._span(text, unit, mark):
            if column.takes_spans:
                return span
            note = f"The class {shown(text)} is read as its lower limit."
            self._table.doubt("class", row, note)
            return whole_if_it_is(span.least)
        is_section = column.repeats and column.kind == "number" and not text.isdecimal()
        if is_section and number_lists.parse_span(text, unit, mark):
            raise InputError(
                f"{shown(text)} is a range of sizes. It can only give prices to the"
                " sizes of a setup, with --prices-only"
            )
        if column.kind == "numbers":
            return self._lengths(row, text, mark, unit)
        is_count = column.kind == "count" and not unit.basis
        if is_count and mark is None and _THOUSANDS_OR_NOT.fullmatch(text):
            mark = "." if "," in text else ","  # A count has no decimals.
        number, stated = parse_measure(text, unit, mark, self._usual(row, text))
        if stated:
            row.units[self.name] = unit = stated
        if mark is None and column.quantity != "mm" and _THOUSANDS_OR_NOT.search(text):
            note = f"{shown(text)} is read as {unit.number(number):g}."
            self._table.doubt(f"mark {self.name}", row, note)
        if column.kind == "count" and not unit.basis and not number.is_integer():
            raise InputError(f"must be a whole number, not {shown(text)}")
        return whole_if_it_is(number)

    def _span(
        self, text: str, unit: Unit, mark: str | None
    ) -> number_lists.Span | None:
        column = self._found.column
        if text.isdecimal() or not (column.kind == "class" or column.takes_spans):
            return None
        is_span = number_lists.is_open_ended(
            text
        ) or number_lists.is_range_without_step(text)
        if column.kind == "numbers" and not is_span:
            return None
        return number_lists.parse_span(text, unit, mark, column.usual)

    def _usual(self, row: Row, text: str) -> Usual | None:
        """The range that may decide whether 1,250 is 1.25 or 1250."""
        column = self._found.column
        if column.quantity != "per m³":
            return column.usual
        # A price per piece or metre may be either, as may one after a semicolon.
        is_per_volume = not self._table.unit(row, self.name).basis and "/" not in text
        return column.usual if is_per_volume and self._separator == "," else None

    def _note_own_unit(self, row: Row, text: str) -> None:
        for word in re.findall(
            r"(?<=[\d ])(?:[a-wyz]+|\"|'(?!\d{3}))", folded(text[:200])
        ):
            unit = find_unit(word, "mm")
            # In a size, metres and feet are those of its length.
            if unit and (self._found.column.kind != "size" or unit.factor < 100):
                row.units[self.name] = unit
                return

    def _lengths(
        self, row: Row, text: str, mark: str | None, unit: Unit
    ) -> tuple[float, ...]:
        lengths = number_lists.parse_numbers(text, unit, mark)
        if len(lengths) == 1 and number_lists.may_be_two_lengths(text, unit):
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


def read_values(table: Table, separator: str) -> None:
    """Give each row its values, or its faults."""
    read = [found for found in table.found.values() if not found.column.only_checks]
    readers = [_ColumnReader(table, found, separator) for found in read]
    table_marks = set().union(*(reader.own_marks for reader in readers))
    if not table_marks and any(f.unit and f.unit.name == "ft" for f in read):
        table_marks = {"."}  # Those who measure in feet write no decimal commas.
    stated_mark = table.choices.decimal_mark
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
