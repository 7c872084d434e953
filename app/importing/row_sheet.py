"""The rows of a preview: shown as they will be read, and edited as they are written."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor

from app.tasks.tables import Preview, ShownRow
from app.widgets import listing
from app.widgets.controls import tip
from app.widgets.listing import NO_PARENT
from app.widgets.sheet import Cells, SheetModel
from app.widgets.theme import colours
from flo_core.io.tables.reading.questions import Question
from flo_core.io.tables.reading.table import ASKED

_TICK = Qt.ItemDataRole.CheckStateRole
_FIXED = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable


class PreviewRows(SheetModel):
    """A tick box, then the table's own columns, then a remark."""

    mended = Signal(object)  # Text by the numbers of its row and column.
    ticked = Signal(int, bool)  # A row's number, and whether to use it.

    def __init__(self) -> None:
        super().__init__()
        self.rows: Sequence[ShownRow] = ()
        self._is_read: list[bool] = []
        self._asked_rows: set[int] = set()
        self._question: Question | None = None

    def mark(self, question: Question | None) -> None:
        """Colour the cells that the question on show is about."""
        self._question = question
        self.announce_cells()

    def _is_marked(self, shown: ShownRow, column: int) -> bool:
        if column > len(self._is_read) and shown.doubt and not shown.left_out:
            return True
        question = self._question
        if question is None or not (question.rows or question.positions):
            return False
        is_in_rows = not question.rows or shown.number in question.rows
        return is_in_rows and (
            not question.positions or column - 1 in question.positions
        )

    def show_preview(self, preview: Preview) -> None:
        self._asked_rows = {n for question in preview.questions for n in question.rows}
        is_read = [bool(column.meaning) for column in preview.columns]
        is_same_shape = (len(preview.rows), len(is_read)) == (
            len(self.rows),
            len(self._is_read),
        )
        if is_same_shape:  # The user keeps their place.
            self.rows, self._is_read = preview.rows, is_read
            self.announce_cells()
            self.headerDataChanged.emit(
                Qt.Orientation.Vertical, 0, max(0, len(self.rows) - 1)
            )
        else:
            self.beginResetModel()
            self.rows, self._is_read = preview.rows, is_read
            self.endResetModel()

    def rowCount(self, parent: Any = NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Any = NO_PARENT) -> int:
        return len(self._is_read) + 2

    def _is_cell(self, column: int) -> bool:
        return 1 <= column <= len(self._is_read)

    def _remark(self, row: int) -> str:
        shown = self.rows[row]
        if shown.left_out:
            return (
                "Left out"
                if shown.left_out == ASKED
                else f"Left out as {shown.left_out}"
            )
        return shown.remark or shown.doubt

    def text(self, row: int, column: int) -> str:
        if self._is_cell(column):
            return self.rows[row].written[column - 1]
        return self._remark(row) if column else ""

    def fault(self, row: int, column: int, typed: str | None = None) -> str:
        if typed is not None:
            return ""  # Only the whole table shows how a cell is read.
        if self._is_cell(column):
            return self.rows[row].faults.get(column - 1, "")
        return self.rows[row].remark

    def hint(self, row: int, column: int) -> str:
        if not self._is_cell(column):
            return self._remark(row)
        return f"The table has: {self.text(row, column) or 'an empty cell'}"

    def flags(self, index: Any) -> Qt.ItemFlag:
        if self._is_cell(index.column()):
            return super().flags(index)
        return _FIXED if index.column() else _FIXED | Qt.ItemFlag.ItemIsUserCheckable

    def data(self, index: Any, role: int = listing.DISPLAY) -> Any:
        shown, column = self.rows[index.row()], index.column()
        is_cell = self._is_cell(column)
        if role == _TICK and column == 0:
            return Qt.CheckState.Unchecked if shown.left_out else Qt.CheckState.Checked
        if role == listing.DISPLAY and is_cell:
            return shown.read[column - 1]
        is_unread = shown.left_out or (is_cell and not self._is_read[column - 1])
        if role == listing.FOREGROUND and is_unread:
            return QColor(colours().muted)
        if role == listing.BACKGROUND and self._is_marked(shown, column):
            return super().data(index, role) or QColor(colours().warning_ground)
        if role == listing.TOOLTIP:
            return tip(
                self.fault(index.row(), column) or self.hint(index.row(), column)
            )
        return super().data(index, role)

    def headerData(
        self, section: int, orientation: Any, role: int = listing.DISPLAY
    ) -> Any:
        is_number = orientation == Qt.Orientation.Vertical and role == listing.DISPLAY
        if not is_number or section >= len(self.rows):
            return None
        number = self.rows[section].number
        return f"? {number}" if number in self._asked_rows else number

    def setData(self, index: Any, value: Any, role: int = listing.EDIT) -> bool:
        if role != _TICK:
            return super().setData(index, value, role)
        shown = self.rows[index.row()]
        self.ticked.emit(shown.number, bool(shown.left_out))
        return True

    def write(self, step: str, cells: Cells) -> None:
        changed = {
            (self.rows[row].number, column): text
            for (row, column), text in cells.items()
            if self._is_cell(column) and text != self.text(row, column)
        }
        if changed:
            self.mended.emit(changed)
