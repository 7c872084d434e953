"""A table as it was read: its columns' meanings, its rows' values, and its faults."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from flo_core.io.plausibility import first_with_count
from flo_core.io.tables.reading.columns import Found
from flo_core.io.tables.unit_words import Unit
from flo_core.support.errors import InputError

WHOLE_ROW = ""  # Stands for a column's name, where no single cell is at fault.


@dataclass(slots=True)
class Row:
    """A row under the headings.

    Attributes
    ----------
    values, units, faults
        By column name. Empty cells have no value, and `units` has only those that
        the row itself states.
    left_out
        Why the row is not read, if it is not.
    records
        The products, logs or orders that it gives.
    """

    number: int
    cells: list[Any]
    values: dict[str, Any] = field(default_factory=dict)
    units: dict[str, Unit] = field(default_factory=dict)
    faults: dict[str, str] = field(default_factory=dict)
    left_out: str = ""
    records: Sequence[Any] = ()


@dataclass
class Table:
    """Reading goes on past a fault, so that a preview can show them all.

    Attributes
    ----------
    source
        The file and sheet, for messages.
    found
        The columns that are read, by name.
    errors
        The faults that belong to no row under the headings.
    missing, rivals
        The causes of some errors: required columns that are not there, and columns
        that mean the same as one in `found`.
    """

    source: tuple[str, ...]
    headings: list[str]
    heading_row: int
    found: dict[str, Found]
    sheet: str = ""
    sheets: tuple[str, ...] = ()
    all_rows: list[Row] = field(default_factory=list)
    errors: list[InputError] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    rivals: list[Found] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    _doubts: dict[str, list[str]] = field(default_factory=dict)

    @property
    def rows(self) -> list[Row]:
        """Those that are read, and have no fault so far."""
        return [row for row in self.all_rows if not row.left_out and not row.faults]

    @property
    def records(self) -> list[Any]:
        return [record for row in self.rows for record in row.records]

    @property
    def warnings(self) -> tuple[str, ...]:
        """The notes, and one doubt of each kind with its count."""
        doubts = (first_with_count(texts, "row") for texts in self._doubts.values())
        return (*self.notes, *doubts)

    def doubt(self, kind: str, row: Row, text: str) -> None:
        """Warn of a row. Later rows with a doubt of the same kind are only counted."""
        texts = self._doubts.setdefault(kind, [])
        sentence = f"Row {row.number}: {text}"
        if not texts or not texts[-1].startswith(f"Row {row.number}: "):
            texts.append(sentence)

    def values(self, name: str) -> list[Any]:
        """Of a column's filled cells."""
        return [row.values[name] for row in self.rows if name in row.values]

    def unit(self, row: Row, name: str) -> Unit:
        """In which a cell was written."""
        return row.units.get(name) or self.found[name].unit or Unit("")

    def is_unit_assumed(self, name: str) -> bool:
        """Whether a column is there, with cells whose unit nothing states."""
        if name not in self.found or not self.found[name].is_assumed:
            return False
        return any(name in row.values and name not in row.units for row in self.rows)

    def _column_of(self, key: str) -> str:
        if key in self.found:
            return key
        standing = (
            n for n, found in self.found.items() if key in found.column.stands_for
        )
        return next(standing, WHOLE_ROW)

    @contextmanager
    def checking(self, row: Row) -> Iterator[None]:
        """Take an `InputError` as a fault of the row, in the column that it names."""
        try:
            yield
        except InputError as error:
            name = self._column_of(error.place[0]) if error.place else WHOLE_ROW
            cause = error.cause if name else str(error)
            found = self.found.get(name)
            is_out_of_range = any(
                word in cause for word in ("too s", "at most", "at least")
            )
            if found and found.unit and found.is_assumed and is_out_of_range:
                cause += (
                    f" (the column states no unit, so {found.unit.name} is assumed)"
                )
            row.faults[name] = cause

    def faults(self) -> Iterator[InputError]:
        """Every fault, with its file, row and column."""
        for error in self.errors:
            yield InputError(error.cause, *self.source, *error.place)
        for row in self.all_rows:
            for name, cause in row.faults.items():
                place = f"row {row.number}"
                if name:
                    place += f", {self.found[name].place}"
                yield InputError(cause, *self.source, place)

    def account(self) -> str:
        """One sentence on how each column was read."""
        parts = []
        for name, found in self.found.items():
            heading = (
                found.place.removeprefix("column ") if found.heading else found.place
            )
            units = dict.fromkeys(
                self.unit(row, name).name for row in self.rows if name in row.values
            )
            stated = " or ".join(filter(None, units))
            if stated and self.is_unit_assumed(name):
                stated += ", assumed"
            parts.append(f"{heading} as {name}" + (f" ({stated})" if stated else ""))
        return ": ".join((*self.source, f"read {', '.join(parts)}."))
