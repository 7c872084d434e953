"""A table to type in, like a spreadsheet, that marks each mistake in its cell."""

import csv
import io
from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QEvent, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QApplication,
    QLineEdit,
    QMenu,
    QStyle,
    QStyledItemDelegate,
    QTableView,
)

from app.widgets import listing
from app.widgets.controls import Action, restyle, tip
from app.widgets.drawing import paint_empty
from app.widgets.listing import NO_PARENT, clipboard_text, selected_spans
from app.widgets.theme import colours
from flo_core.io.tables.spreadsheet import FORMULA_STARTS

# Text by (row, column).
Cells = Mapping[tuple[int, int], str]
_EDITABLE = (
    Qt.ItemFlag.ItemIsEnabled
    | Qt.ItemFlag.ItemIsSelectable
    | Qt.ItemFlag.ItemIsEditable
)
_ENTER_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter)
_TAB_KEYS = (Qt.Key.Key_Tab, Qt.Key.Key_Backtab)
_UP_AND_DOWN = (Qt.Key.Key_Up, Qt.Key.Key_Down)
_LEFT_AND_RIGHT = (Qt.Key.Key_Left, Qt.Key.Key_Right)


class SheetModel(QAbstractTableModel):
    """Cells of text. A subclass says where they are kept and what is wrong."""

    can_grow = False

    def text(self, row: int, column: int) -> str:
        raise NotImplementedError

    def fault(self, row: int, column: int, typed: str | None = None) -> str:
        """What is wrong with a cell, or would be if it held `typed`."""
        raise NotImplementedError

    def write(self, step: str, cells: Cells) -> None:
        """Change cells as one step that can be undone."""
        raise NotImplementedError

    def hint(self, row: int, column: int) -> str:
        return ""

    def place(self, row: int, column: int) -> str:
        """What the undo stack calls a cell."""
        return "cell"

    def flags(self, _index: Any) -> Qt.ItemFlag:
        return _EDITABLE

    def data(self, index: Any, role: int = listing.DISPLAY) -> Any:
        if role in (listing.DISPLAY, listing.EDIT):
            return self.text(index.row(), index.column())
        if role not in (listing.BACKGROUND, listing.FOREGROUND, listing.TOOLTIP):
            return None
        if not (fault := self.fault(index.row(), index.column())):
            return None
        if role == listing.TOOLTIP:
            return tip(fault)
        return QColor(
            colours().bad if role == listing.FOREGROUND else colours().bad_ground
        )

    def setData(self, index: Any, value: Any, role: int = listing.EDIT) -> bool:
        cell = (index.row(), index.column())
        self.write(f"Edit {self.place(*cell)}", {cell: str(value)})
        return True

    def announce_cells(self) -> None:
        last = self.index(self.rowCount(NO_PARENT) - 1, self.columnCount(NO_PARENT) - 1)
        if last.isValid():
            self.dataChanged.emit(self.index(0, 0), last)


class _Delegate(QStyledItemDelegate):
    """Judges the text at every key, and frames a faulty cell even when selected."""

    def __init__(self, view: "SheetView") -> None:
        super().__init__(view)
        self._view = view

    def createEditor(self, parent: Any, _option: Any, index: Any) -> QLineEdit:
        editor = QLineEdit(parent)
        model = self._view.sheet
        cell = (index.row(), index.column())

        def judge(typed: str) -> None:
            fault = model.fault(*cell, typed)
            restyle(editor, "faulty", bool(fault))
            self._view.explained.emit(fault or model.hint(*cell), bool(fault))

        editor.textChanged.connect(judge)
        return editor

    def eventFilter(self, editor: Any, event: Any) -> bool:
        """A key that moves to another cell first enters what was typed."""
        if event.type() == QEvent.Type.KeyPress and self._view.leaves_cell(event):
            self._view.commit()
            self._view.keyPressEvent(event)
            return True
        return super().eventFilter(editor, event)

    def paint(self, painter: QPainter, option: Any, index: Any) -> None:
        """The current cell gets a frame. Qt's own mark makes it look like a button."""
        is_current = bool(option.state & QStyle.StateFlag.State_HasFocus)
        option.state &= ~QStyle.StateFlag.State_HasFocus
        super().paint(painter, option, index)
        is_faulty = self._view.sheet.fault(index.row(), index.column())
        if is_faulty or is_current:
            painter.save()
            painter.setPen(QColor(colours().bad if is_faulty else colours().accent))
            painter.drawRect(option.rect.adjusted(0, 0, -1, -1))
            painter.restore()


def pasted_rows(text: str) -> list[list[str]]:
    """The cells that a spreadsheet put on the clipboard."""

    def plain(cell: str) -> str:
        is_guarded = cell.startswith("'") and cell[1:].startswith(FORMULA_STARTS)
        return cell[1:] if is_guarded else cell

    try:
        rows = csv.reader(io.StringIO(text.rstrip("\r\n"), newline=None), "excel-tab")
        return [[plain(cell) for cell in row] or [""] for row in rows]
    except csv.Error:
        return [line.split("\t") for line in text.splitlines()]


class SheetView(QTableView):
    """Moves, copies, pastes, fills down and clears by the keys that Excel uses."""

    explained = Signal(str, bool)  # About the current cell, and whether it is a fault.

    def __init__(self, sheet: SheetModel, empty_text: str = "") -> None:
        super().__init__()
        self.sheet = sheet
        self._empty_text = empty_text
        # Offered pasted text first, and says whether it took it as a whole table.
        self.take_table: Callable[[str], bool] = lambda _text: False
        self.more_actions: list[Action] = []
        # Typing over a cell leaves Left and Right to the table; F2 does not.
        self._is_typing_over = False
        self._tabbed_from: int | None = None  # The column that Enter returns to.
        self.setModel(sheet)
        self.setItemDelegate(_Delegate(self))
        self.setWordWrap(False)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 9)
        self.horizontalHeader().setHighlightSections(False)
        self.verticalHeader().setHighlightSections(False)
        self.setHorizontalScrollMode(self.ScrollMode.ScrollPerPixel)
        sheet.dataChanged.connect(self._explain)
        self.itemDelegate().closeEditor.connect(self._explain)

    def _explain(self) -> None:
        if (index := self.currentIndex()).isValid():
            fault = self.sheet.fault(index.row(), index.column())
            self.explained.emit(
                fault or self.sheet.hint(index.row(), index.column()), bool(fault)
            )

    def currentChanged(self, current: Any, previous: Any) -> None:
        super().currentChanged(current, previous)
        self._tabbed_from = None
        self._explain()

    def go_to(self, row: int, column: int) -> None:
        self.setCurrentIndex(self.sheet.index(row, column))
        self.scrollTo(self.currentIndex())
        self.setFocus()

    def selected_cells(self) -> list[tuple[int, int]]:
        cells = {
            (row, column)
            for span in selected_spans(self)
            for row in range(span.top(), span.bottom() + 1)
            for column in range(span.left(), span.right() + 1)
        }
        return sorted(cells)

    def copy(self) -> None:
        """With headings if all is selected, so that it pastes back as a table."""
        cells = self.selected_cells()
        sheet = self.sheet
        rows = sorted({row for row, _ in cells})
        columns = sorted({column for _, column in cells})
        texts = [[sheet.text(r, c) for c in columns] for r in rows]
        if sheet.can_grow and len(cells) == sheet.rowCount() * sheet.columnCount():
            headings = [sheet.headerData(c, Qt.Orientation.Horizontal) for c in columns]
            texts.insert(0, headings)
        QApplication.clipboard().setText(clipboard_text(texts))

    def paste(self) -> None:
        text = QApplication.clipboard().text()
        sheet = self.sheet
        if not text.strip() or self.take_table(text):
            return
        rows = pasted_rows(text)
        selected = self.selected_cells()
        if selected and [len(row) for row in rows] == [1]:
            sheet.write("Paste", dict.fromkeys(selected, rows[0][0]))
            return
        top, left = selected[0] if selected else (sheet.rowCount(), 0)
        cells = {
            (r, c): cell
            for r, row in enumerate(rows, top)
            for c, cell in enumerate(row, left)
            if c < sheet.columnCount() and (sheet.can_grow or r < sheet.rowCount())
        }
        sheet.write("Paste", cells)

    def fill_down(self) -> None:
        """From the top of the selection, or for a single row, from the row above it."""
        cells = self.selected_cells()
        tops: dict[int, int] = {}
        is_single = len({row for row, _ in cells}) == 1
        for row, column in cells:
            tops.setdefault(column, max(0, row - 1) if is_single else row)
        self.sheet.write(
            "Fill down", {(r, c): self.sheet.text(tops[c], c) for r, c in cells}
        )

    def clear_cells(self) -> None:
        self.sheet.write("Clear cells", dict.fromkeys(self.selected_cells(), ""))

    def _commands(self) -> list[tuple[str, QKeySequence, Callable[[], object]]]:
        return [
            ("Copy", QKeySequence("Ctrl+C"), self.copy),
            ("Paste", QKeySequence("Ctrl+V"), self.paste),
            ("Fill down", QKeySequence("Ctrl+D"), self.fill_down),
            ("Clear", QKeySequence("Del"), self.clear_cells),
        ]

    def leaves_cell(self, event: QKeyEvent) -> bool:
        """Whether a key that is pressed while typing moves to another cell."""
        if event.key() in _LEFT_AND_RIGHT:
            return self._is_typing_over and not event.modifiers()
        return event.key() in (*_ENTER_KEYS, *_TAB_KEYS, *_UP_AND_DOWN)

    def _move_on(self, event: QKeyEvent) -> None:
        """Enter goes down and Tab to the right, and with Shift, back."""
        at = self.currentIndex()
        step = -1 if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 1
        first = at.column() if self._tabbed_from is None else self._tabbed_from
        if event.key() in _ENTER_KEYS:
            row = min(max(at.row() + step, 0), self.sheet.rowCount() - 1)
            self.go_to(row, first)
        else:
            column = min(max(at.column() + step, 0), self.sheet.columnCount() - 1)
            self.go_to(at.row(), column)
            self._tabbed_from = first

    def focusNextPrevChild(self, is_next: bool) -> bool:
        """Tab moves within the table once it has a current cell."""
        return not self.currentIndex().isValid() and super().focusNextPrevChild(is_next)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        pressed = QKeySequence(event.keyCombination())
        act = next((act for _, keys, act in self._commands() if keys == pressed), None)
        if act is not None:
            act()
        elif (
            event.key() in (*_ENTER_KEYS, *_TAB_KEYS) and self.currentIndex().isValid()
        ):
            self._move_on(event)
        elif self.state() != self.State.EditingState:
            self._is_typing_over = event.key() != Qt.Key.Key_F2
            super().keyPressEvent(event)

    def mouseDoubleClickEvent(self, event: Any) -> None:
        self._is_typing_over = False
        super().mouseDoubleClickEvent(event)

    def commit(self) -> None:
        """Enter whatever is being typed, and stay in its cell."""
        if (editor := self.indexWidget(self.currentIndex())) is not None:
            self.commitData(editor)
            self.closeEditor(editor, _Delegate.EndEditHint.NoHint)

    def contextMenuEvent(self, event: Any) -> None:
        menu = QMenu(self)
        for text, keys, act in self._commands():
            menu.addAction(text, keys, act)
        menu.addSeparator()
        for text, act in self.more_actions:
            menu.addAction(text, act)
        menu.exec(event.globalPos())
        menu.deleteLater()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.sheet.rowCount():
            paint_empty(self, self._empty_text)
