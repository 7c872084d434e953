"""A sheet with a record in each row: products, a log yard, or orders."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from PySide6.QtCore import Qt

from app.document.typed import cell_units
from app.document.typed.rows import RowFormat, TypedRow
from app.widgets import listing
from app.widgets.controls import ElidedLabel, restyle, tip, widest_text
from app.widgets.listing import NO_PARENT
from app.widgets.sheet import Cells, SheetModel, SheetView
from flo_core.support.units import METRIC, Units

# In pixels: the least that a column is cut to, and the most spare room that it gets.
_LEAST_CUT = 220
_MOST_SPARE = 80


def _sort_key(text: str) -> tuple[float, str]:
    """Numbers by size, then words by the alphabet."""
    if text.replace(".", "", 1).isdecimal():
        return float(text), ""
    return float("inf"), text.casefold()


class RecordModel(SheetModel):
    """Sorting and filtering change only what is shown. Edited rows stay put."""

    can_grow = True

    def __init__(
        self, form: RowFormat, store: Callable[[str, tuple[TypedRow, ...]], object]
    ) -> None:
        super().__init__()
        self.form = form
        self.units = METRIC
        self._store = store
        self.rows: tuple[TypedRow, ...] = ()
        self.shown: list[int] = []
        self._words: list[str] = []
        self._order: tuple[int, bool] | None = None

    def faults_of(self, row: TypedRow) -> Mapping[int, str]:
        return row.faults

    def rowCount(self, parent: Any = NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.shown)

    def columnCount(self, parent: Any = NO_PARENT) -> int:
        return len(self.form.fields)

    def show_units(self, units: Units) -> None:
        """Show and take figures in these units. The rows stay in mm."""
        if units != self.units:
            self.units = units
            last = len(self.form.fields) - 1
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, last)
            self._rearrange(self.rows)

    def _shown_cell(self, row: TypedRow, column: int) -> str:
        field = self.form.fields[column]
        return cell_units.shown_cell(field, row.cells[column], self.units)

    def _edited(self, row: TypedRow, typed: Mapping[int, str]) -> TypedRow:
        fields = self.form.fields
        stored = {
            c: cell_units.stored_cell(fields[c], text, self.units, row.cells[c])
            for c, text in typed.items()
        }
        return self.form.edited(row, stored)

    def text(self, row: int, column: int) -> str:
        return self._shown_cell(self.rows[self.shown[row]], column)

    def longest_texts(self, column: int) -> list[str]:
        field = self.form.fields[column]
        stored = heapq.nlargest(3, {row.cells[column] for row in self.rows}, key=len)
        return [cell_units.shown_cell(field, cell, self.units) for cell in stored]

    def fault(self, row: int, column: int, typed: str | None = None) -> str:
        typed_row = self.rows[self.shown[row]]
        if typed is not None:
            typed_row = self._edited(typed_row, {column: typed})
        fault = self.faults_of(typed_row).get(column, "")
        field = self.form.fields[column]
        return cell_units.shown_fault(field, typed_row.cells[column], fault, self.units)

    def heading(self, column: int) -> str:
        return cell_units.heading(self.form.fields[column], self.units)

    def place(self, row: int, column: int) -> str:
        return f"{self.form.fields[column].label.lower()} in row {self.shown[row] + 1}"

    def hint(self, row: int, column: int) -> str:
        return f"{self.heading(column)}: {self.form.fields[column].tip}"

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        is_number = self.form.fields[column].kind == "number"
        return listing.RIGHT if is_number else listing.LEFT

    def data(self, index: Any, role: int = listing.DISPLAY) -> Any:
        if role == listing.ALIGNMENT:
            return self._alignment(index.column())
        return super().data(index, role)

    def headerData(
        self, section: int, orientation: Any, role: int = listing.DISPLAY
    ) -> Any:
        if orientation == Qt.Orientation.Vertical:
            is_numbered = role == listing.DISPLAY and section < len(self.shown)
            return self.shown[section] + 1 if is_numbered else None
        if role == listing.ALIGNMENT:
            return self._alignment(section)
        if role == listing.TOOLTIP:
            return tip(self.form.fields[section].tip)
        return self.heading(section) if role == listing.DISPLAY else None

    def show_rows(self, rows: tuple[TypedRow, ...]) -> None:
        if len(rows) == len(self.rows):
            self.rows = rows
            self.announce_cells()
        else:
            self._rearrange(rows)

    def _rearrange(self, rows: tuple[TypedRow, ...]) -> None:
        self.beginResetModel()
        self.rows = rows
        self.shown = [i for i, row in enumerate(rows) if self._passes_filter(row)]
        if self._order is not None:
            column, is_falling = self._order

            self.shown.sort(
                key=lambda i: _sort_key(rows[i].cells[column]), reverse=is_falling
            )
        self.endResetModel()

    def _passes_filter(self, row: TypedRow) -> bool:
        if not self._words:
            return True
        cells = (self._shown_cell(row, column) for column in range(len(row.cells)))
        text = " ".join(cells).casefold()
        return all(word in text for word in self._words)

    def filter(self, text: str) -> None:
        self._words = text.casefold().split()
        self._rearrange(self.rows)

    def sort(
        self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder
    ) -> None:
        is_falling = order == Qt.SortOrder.DescendingOrder
        self._order = None if column < 0 else (column, is_falling)
        self._rearrange(self.rows)

    def write(self, step: str, cells: Cells) -> None:
        changes: dict[int, dict[int, str]] = defaultdict(dict)
        for (row, column), text in cells.items():
            changes[row][column] = text
        rows = list(self.rows)
        blank = self.form.from_table({})
        for row, texts in sorted(changes.items()):
            if row < len(self.shown):
                rows[self.shown[row]] = self._edited(rows[self.shown[row]], texts)
            else:
                rows.append(self._edited(blank, texts))
        self._store(step, tuple(rows))

    def append(self, step: str, rows: Sequence[TypedRow]) -> None:
        self._store(step, (*self.rows, *rows))

    def remove(self, shown_rows: set[int]) -> None:
        gone = {self.shown[row] for row in shown_rows}
        self._store(
            "Remove rows", tuple(r for i, r in enumerate(self.rows) if i not in gone)
        )


class RecordSheet(SheetView):
    """Its owner lays out `explanation`: the current cell's meaning or fault."""

    def __init__(self, records: RecordModel, empty_text: str) -> None:
        super().__init__(records, empty_text)
        self.records = records
        self.explanation = ElidedLabel("", "muted")
        self.explained.connect(self._show_explanation)
        self.more_actions = [
            ("Add a row", self.add_row),
            ("Remove the selected rows", self.remove_rows),
        ]
        header = self.horizontalHeader()
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorClearable(True)
        self.setSortingEnabled(True)
        self._size_columns()
        for changed in (
            records.headerDataChanged,
            records.modelReset,
            records.dataChanged,
        ):
            changed.connect(self._size_columns)

    def _size_columns(self) -> None:
        """Each is as wide as its texts. If they do not fit, the widest gives way."""
        records = self.records
        widths = []
        for column, field in enumerate(records.form.fields):
            texts = records.longest_texts(column)
            room = 44 if field.kind == "text" else 24  # Also for a grade's swatch.
            widths.append(
                max(64, widest_text(self, (records.heading(column), *texts)) + room)
            )
        spare = self.viewport().width() - sum(widths)
        if spare < 0:
            widest = widths.index(max(widths))
            widths[widest] = max(
                widths[widest] + spare, min(widths[widest], _LEAST_CUT)
            )
        for column, width in enumerate(widths):
            self.setColumnWidth(
                column, width + min(max(spare, 0) // len(widths), _MOST_SPARE)
            )

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        self._size_columns()

    def _show_explanation(self, text: str, is_fault: bool) -> None:
        self.explanation.setText(text)
        restyle(self.explanation, "role", "bad" if is_fault else "muted")

    def add_row(self) -> None:
        """A copy of the current row, which takes less typing than a blank one."""
        records = self.records
        at = self.currentIndex().row()
        row = (
            records.rows[records.shown[at]] if at >= 0 else records.form.from_table({})
        )
        records.append("Add row", [row])
        if len(records.rows) - 1 in records.shown:
            self.go_to(records.shown.index(len(records.rows) - 1), 0)

    def remove_rows(self) -> None:
        self.records.remove({row for row, _ in self.selected_cells()})
