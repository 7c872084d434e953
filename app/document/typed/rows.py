"""Records as rows of typed text, each with its mistakes marked cell by cell."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from app.document.typed.cells import Notation, cell_text, read_cell
from flo_core.support.errors import InputError
from flo_core.support.wording import sentence

# An empty cell of these kinds is a value. Of any other, it stands for the default.
_EMPTY_IS_A_VALUE = ("numbers", "flag")


class Field(NamedTuple):
    """One cell of a row.

    `kind` names how its text is read, as in `cells`. `unit` is the one that it is kept
    in. The attributes after `required` are as in the model's `Key`.
    """

    key: str
    label: str
    kind: str
    unit: str
    tip: str
    required: bool = False
    shown_as: str | None = None
    unset: str = ""
    choices: tuple[str, ...] = ()
    group: str = ""
    is_advanced: bool = False
    least: float = -math.inf
    most: float = math.inf

    @property
    def notation(self) -> Notation:
        return Notation(self.unit)

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


@dataclass(frozen=True)
class TypedRow:
    """What was typed, and either the record that it means or the cells at fault."""

    cells: tuple[str, ...]
    record: Any = dataclasses.field(default=None, compare=False)
    faults: Mapping[int, str] = dataclasses.field(default_factory=dict, compare=False)


@dataclass(frozen=True)
class RowFormat:
    """How the cells of a row become a record of the model, which does the checking."""

    kind: type
    fields: tuple[Field, ...]

    def column(self, key: str) -> int:
        return [field.key for field in self.fields].index(key)

    def row_of(self, record: Any) -> TypedRow:
        cells = (
            cell_text(field.kind, getattr(record, field.key), field.notation)
            for field in self.fields
        )
        return TypedRow(tuple(cells), record)

    def parse(self, cells: Sequence[str]) -> TypedRow:
        cells = tuple(cell.strip() for cell in cells)
        values = {}
        faults = {}
        for column, (field, text) in enumerate(zip(self.fields, cells, strict=True)):
            try:
                if not text and field.required:
                    raise InputError("this cell needs a value")
                if text or field.kind in _EMPTY_IS_A_VALUE:
                    values[field.key] = read_cell(field.kind, text, field.notation)
            except InputError as error:
                faults[column] = sentence(error.cause)
        if faults:
            return TypedRow(cells, None, faults)
        try:
            return TypedRow(cells, self.kind(**values))
        except InputError as error:
            column = self.column(error.place[0])
            return TypedRow(cells, None, {column: sentence(error.cause)})

    def edited(self, row: TypedRow, changes: Mapping[int, str]) -> TypedRow:
        """A row with other text in some cells, by column."""
        return self.parse([changes.get(i, cell) for i, cell in enumerate(row.cells)])

    def to_table(self, row: TypedRow) -> dict[str, str]:
        """The cells that are not empty, by key."""
        return {
            f.key: cell for f, cell in zip(self.fields, row.cells, strict=True) if cell
        }

    def from_table(self, table: Mapping[str, Any]) -> TypedRow:
        return self.parse([str(table.get(field.key, "")) for field in self.fields])
