"""A table to read, sort and choose rows from."""

import csv
import io
from collections.abc import Hashable, Iterable, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionRange,
    QModelIndex,
    Qt,
    Signal,
)
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence, QPaintEvent
from PySide6.QtWidgets import QApplication, QHeaderView, QTableView

from app.widgets.controls import tip, widest_text
from app.widgets.drawing import paint_empty
from app.widgets.theme import colours, swatch
from flo_core.io.tables.spreadsheet import FORMULA_STARTS

Role = Qt.ItemDataRole
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
NO_PARENT = QModelIndex()
_LEAST_NAME = "a name of some length"
# As plain numbers, since a view asks for every role of every cell at each paint.
DISPLAY = int(Role.DisplayRole)
DECORATION = int(Role.DecorationRole)
EDIT = int(Role.EditRole)
TOOLTIP = int(Role.ToolTipRole)
ALIGNMENT = int(Role.TextAlignmentRole)
BACKGROUND = int(Role.BackgroundRole)
FOREGROUND = int(Role.ForegroundRole)


class Heading(NamedTuple):
    """A column. With a `spec` it holds numbers; without a `sample` it takes the rest.

    `sample` is a text as wide as the column's widest.
    """

    title: str
    sample: str = ""
    spec: str = ""
    hint: str = ""


class ListRow(NamedTuple):
    """A row. `tone` names a theme colour for its text; `swatch` is (column, colour)."""

    key: Hashable
    cells: Sequence[Any]
    hint: str = ""
    tone: str = ""
    swatch: tuple[int, str] | None = None


def selected_spans(view: QTableView) -> list[QItemSelectionRange]:
    """The selection as rectangles, which are far fewer than its indexes."""
    selection = view.selectionModel().selection()
    return [selection.at(i) for i in range(selection.count())]


class _Model(QAbstractTableModel):
    def __init__(self, headings: Sequence[Heading], parent: QTableView) -> None:
        super().__init__(parent)
        self.headings = headings
        self.lines: list[ListRow] = []

    def rowCount(self, parent: Any = NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.lines)

    def columnCount(self, parent: Any = NO_PARENT) -> int:
        return len(self.headings)

    def text(self, line: ListRow, column: int) -> str:
        cell = line.cells[column]
        if cell is None or isinstance(cell, str):
            return cell or ""
        return format(cell, self.headings[column].spec)

    def data(self, index: Any, role: int = DISPLAY) -> Any:
        line = self.lines[index.row()]
        column = index.column()
        if role == DISPLAY:
            return self.text(line, column)
        if role == ALIGNMENT:
            return RIGHT if self.headings[column].spec else LEFT
        if role == FOREGROUND and line.tone:
            return QColor(getattr(colours(), line.tone))
        if role == DECORATION and line.swatch and line.swatch[0] == column:
            return swatch(line.swatch[1])
        return tip(line.hint) if role == TOOLTIP else None

    def headerData(self, section: int, orientation: Any, role: int = DISPLAY) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        heading = self.headings[section]
        if role == ALIGNMENT:
            return RIGHT if heading.spec else LEFT
        return {DISPLAY: heading.title, TOOLTIP: tip(heading.hint)}.get(role)


class Listing(QTableView):
    """Rows known by their keys, so that a choice survives sorting and refilling."""

    chosen = Signal(object)  # The key of the row that the user moved to.

    def __init__(self, headings: Sequence[Heading], empty_text: str = "") -> None:
        super().__init__()
        self._model = _Model(headings, self)
        self.empty_text = empty_text
        self._optional: Sequence[int] = ()
        self._given: list[ListRow] = []
        self._order: tuple[int, bool] | None = None
        self._is_quiet = False
        self.setModel(self._model)
        self.setProperty("role", "list")
        self.setSelectionBehavior(self.SelectionBehavior.SelectRows)
        self.setSelectionMode(self.SelectionMode.SingleSelection)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setMinimumHeight(70)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setMinimumSectionSize(20)
        header.sectionClicked.connect(self._sort_by)
        self._size_columns()

    def _width_of(self, column: int) -> int:
        heading = self._model.headings[column]
        texts = (*heading.title.split("\n"), heading.sample or _LEAST_NAME)
        return widest_text(self, texts) + 13

    def _size_columns(self) -> None:
        header = self.horizontalHeader()
        for index, heading in enumerate(self._model.headings):
            if heading.sample:
                header.resizeSection(index, self._width_of(index))
            else:
                header.setSectionResizeMode(index, QHeaderView.ResizeMode.Stretch)

    def set_headings(self, headings: Sequence[Heading]) -> None:
        """Other words for the same columns."""
        if list(headings) != list(self._model.headings):
            self._model.headings = headings
            last = len(headings) - 1
            self._model.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, last)
            self._size_columns()
            self._show_optional_columns()

    @property
    def full_width(self) -> int:
        """In pixels: what all columns need."""
        return sum(map(self._width_of, range(len(self._model.headings))))

    def fit_height(self, rows: int) -> None:
        """Be just high enough for so many rows."""
        header = self.horizontalHeader().sizeHint().height()
        self.setFixedHeight(
            header + rows * self.verticalHeader().defaultSectionSize() + 2
        )

    def show_as_room_allows(self, columns: Sequence[int]) -> None:
        """Show only as many of these columns as fit, the first ones first."""
        self._optional = columns

    def _show_optional_columns(self) -> None:
        needed = self.full_width - sum(map(self._width_of, self._optional))
        for column in self._optional:
            needed += self._width_of(column)
            self.setColumnHidden(column, needed > self.width())

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        self._show_optional_columns()

    @property
    def lines(self) -> list[ListRow]:
        """In the order shown."""
        return self._model.lines

    @property
    def selected_keys(self) -> list[Any]:
        spans = selected_spans(self)
        rows = {row for span in spans for row in range(span.top(), span.bottom() + 1)}
        return [self.lines[row].key for row in sorted(rows)]

    @property
    def current_key(self) -> Any:
        row = self.currentIndex().row()
        return self.lines[row].key if 0 <= row < len(self.lines) else None

    def fill(self, lines: Iterable[ListRow]) -> None:
        self._given = lines = list(lines)
        if self._order is not None:
            column, is_falling = self._order
            filled = [line for line in lines if line.cells[column] is not None]
            filled.sort(key=lambda line: line.cells[column], reverse=is_falling)
            lines = filled + [line for line in lines if line.cells[column] is None]
        if [line.key for line in lines] == [line.key for line in self.lines]:
            self._model.lines = lines
            self.viewport().update()
            return
        key = self.current_key
        selected = set(self.selected_keys)
        scroll = self.verticalScrollBar().value()
        self._model.beginResetModel()
        self._model.lines = lines
        self._model.endResetModel()
        self.choose(key)
        if len(selected) > 1:
            self._select(selected)
        self.verticalScrollBar().setValue(scroll)

    def _select(self, keys: set[Hashable]) -> None:
        selection = QItemSelection()
        rows = range(len(self.lines))
        for is_selected, run in groupby(rows, lambda row: self.lines[row].key in keys):
            if is_selected:
                span = list(run)
                first, last = (self._model.index(r, 0) for r in (span[0], span[-1]))
                selection.select(first, last)
        flag = self.selectionModel().SelectionFlag
        self.selectionModel().select(selection, flag.ClearAndSelect | flag.Rows)

    def choose(self, key: Hashable) -> None:
        """Select a row, or with an unknown key none, and signal nothing."""
        if key is not None and key == self.current_key:
            return
        row = next((i for i, line in enumerate(self.lines) if line.key == key), -1)
        self._is_quiet = True
        flag = self.selectionModel().SelectionFlag
        self.selectionModel().setCurrentIndex(
            self._model.index(row, 0), flag.ClearAndSelect | flag.Rows
        )
        self._is_quiet = False

    def _sort_by(self, column: int) -> None:
        is_falling = self._order == (column, False)
        self._order = (column, is_falling)
        order = (
            Qt.SortOrder.DescendingOrder if is_falling else Qt.SortOrder.AscendingOrder
        )
        self.horizontalHeader().setSortIndicatorShown(True)
        self.horizontalHeader().setSortIndicator(column, order)
        self.fill(self._given)

    def currentChanged(self, current: Any, previous: Any) -> None:
        super().currentChanged(current, previous)
        if current.isValid() and current.row() != previous.row() and not self._is_quiet:
            self.chosen.emit(self.lines[current.row()].key)

    def focusInEvent(self, event: Any) -> None:
        # Qt would move to the first row, which must not count as the user's choice.
        if self.currentIndex().isValid():
            super().focusInEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not event.matches(QKeySequence.StandardKey.Copy):
            super().keyPressEvent(event)
            return
        columns = range(len(self._model.headings))
        rows = [[heading.title.replace("\n", " ") for heading in self._model.headings]]
        rows += ([self._model.text(line, c) for c in columns] for line in self.lines)
        QApplication.clipboard().setText(clipboard_text(rows))

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.lines:
            paint_empty(self, self.empty_text)


def clipboard_text(rows: Iterable[Sequence[str]]) -> str:
    """Cells as a spreadsheet pastes them. Text that it would run gets an apostrophe."""

    def guarded(cell: str) -> str:
        is_number = cell.lstrip("+-").rstrip("%").replace(".", "", 1).isdigit()
        return f"'{cell}" if cell.startswith(FORMULA_STARTS) and not is_number else cell

    text = io.StringIO()
    csv.writer(text, "excel-tab", lineterminator="\n").writerows(
        map(guarded, row) for row in rows
    )
    return text.getvalue()
