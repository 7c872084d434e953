"""The selected board: its four surfaces unrolled, and why it has its grade."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import QSignalBlocker, QSize, Qt
from PySide6.QtGui import QStandardItemModel
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QStyledItemDelegate

from app.inspection.board.fate_bar import FateBar
from app.inspection.board.surfaces_view import SurfacesView
from app.inspection.board_words import board_title, sawing_text
from app.inspection.hand_editor import HandEditor
from app.inspection.inspection import Inspection
from app.tasks.sawing import BoardSheet, Reason, Rejection
from app.widgets.controls import Choice, ElidedLabel, label, row, tip
from app.widgets.drawing import length_text
from app.widgets.panels import Panel
from app.widgets.theme import swatch
from flo_core.reports import palette

_TEXT_MARGINS = 14  # pixels


class _WholeLines(QStyledItemDelegate):
    """Qt may measure a wrapped line at more width than it paints it, and cut it off."""

    def sizeHint(self, option: Any, index: Any) -> QSize:
        self.initStyleOption(option, index)
        room = option.widget.viewport().width() - _TEXT_MARGINS
        if not option.icon.isNull():
            room -= option.decorationSize.width() + _TEXT_MARGINS // 2
        flags = int(Qt.TextFlag.TextWordWrap)
        box = option.fontMetrics.boundingRect(0, 0, room, 0, flags, option.text)
        return QSize(room, box.height() + 1)


class BoardPanel(Panel):
    def __init__(self, inspection: Inspection, editor: HandEditor) -> None:
        title = ElidedLabel("Board", "title")
        caption = label("Sell as", "muted")
        product = Choice(hint="What if this board were sold as another product?")
        product.setMinimumWidth(190)
        super().__init__(title, caption, product)
        self._inspection = inspection
        self._editor = editor
        self._title = title
        self._caption = caption
        self.product = product
        self.surfaces = SurfacesView(inspection)
        self.reasons = QListWidget()
        self.reasons.setWordWrap(True)
        self.reasons.setItemDelegate(_WholeLines(self.reasons))
        self.reasons.setResizeMode(self.reasons.ResizeMode.Adjust)
        self.reasons.setIconSize(QSize(14, 14))
        self.reasons.setSpacing(1)
        self.reasons.setProperty("role", "list")
        self.reasons.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.reasons.setVerticalScrollMode(self.reasons.ScrollMode.ScrollPerPixel)
        self.reasons.setMinimumHeight(60)
        self._reasons: dict[int, Reason] = {}
        self._choices: dict[str, Callable[[], None]] = {}
        self._sheet: BoardSheet | None = None
        self.fates = FateBar(inspection)
        content = row(self.surfaces, self.reasons, gap=10)
        content.setStretch(0, 5)
        content.setStretch(1, 3)
        self.add(self.fates).add(content, stretch=1).body.setSpacing(2)
        self.reasons.currentRowChanged.connect(
            lambda at: inspection.mark(self._reasons.get(at))
        )
        product.activated.connect(lambda: self._choices[product.key]())
        inspection.board_changed.connect(self._show_board)
        inspection.pattern_changed.connect(self._show_board)
        self._show_board()

    def _show_board(self) -> None:
        inspection = self._inspection
        for widget in (self._caption, self.product, self.reasons):
            widget.setVisible(inspection.selected is not None)
        self.product.setEnabled(not inspection.is_searching)
        if inspection.selected is None:
            self._title.setText("Board")
        else:
            board = inspection.boards[inspection.selected]
            name = board_title(inspection, inspection.selected)
            self._title.setText(name)
            self._title.setToolTip(
                tip(f"{name}\n{sawing_text(board, inspection.units)}")
            )
            self._list_products(inspection.selected)
        if inspection.sheet is None or inspection.sheet is not self._sheet:
            self._sheet = inspection.sheet
            self.surfaces.refresh()
            with QSignalBlocker(self.reasons):
                self._list_reasons()
        self.fates.refresh()
        self.surfaces.viewport().update()

    def _list_products(self, index: int) -> None:
        """Those that the board makes come first. The others cannot be chosen."""
        inspection, editor = self._inspection, self._editor
        units = inspection.units
        assert editor.pattern is not None
        decided = editor.pattern.boards[index]
        chosen = "The best that it makes"
        self._choices = {chosen: partial(editor.sell, index, "", None)}
        missed = []
        for sale in inspection.sheet.sales if inspection.sheet else ():
            price = units.money(sale.value, 2)
            name = f"{sale.grade}, {length_text(sale.length, units)}: {price}"
            if sale.is_made:
                self._choices[name] = partial(
                    editor.sell, index, sale.grade, sale.length
                )
            else:
                name = f"{name} (not met)"
                missed.append(name)
            if (sale.grade, sale.length) == (decided.grade, decided.length):
                chosen = name
        names = [*self._choices, *dict.fromkeys(missed)]
        self.product.fill(((name, name) for name in names), chosen)
        model = self.product.model()
        assert isinstance(model, QStandardItemModel)
        for at in range(len(self._choices), len(names)):
            model.item(at).setEnabled(False)

    def _list_reasons(self) -> None:
        self.reasons.clear()
        self._reasons.clear()
        if (sheet := self._sheet) is None:
            return
        grades = self._inspection.grade_colours
        units = self._inspection.units
        if sheet.board.rip is not None:
            note = QListWidgetItem(f"{sawing_text(sheet.board, units)}.", self.reasons)
            note.setFlags(Qt.ItemFlag.ItemIsEnabled)
        if not sheet.rejections:
            self._add_heading("No product of this size is worth more.")
        # Lengths of one grade that fail for the same reasons are told once.
        alike: dict[object, list[Rejection]] = {}
        too_long = [own.length for own in sheet.rejections if own.start is None]
        for missed in (own for own in sheet.rejections if own.start is not None):
            texts = tuple(reason.text for reason in missed.reasons)
            alike.setdefault((missed.grade, texts, missed.gains_more), []).append(
                missed
            )
        for *shorter, rejection in alike.values():
            gain = rejection.value - sheet.board.value
            length = length_text(rejection.length, units)
            if shorter:
                length = f"{length_text(shorter[0].length, units).split()[0]}–{length}"
            more = units.money(gain, 2).replace(" ", "\N{NO-BREAK SPACE}")
            item = self._add_heading(f"Why not {rejection.grade}, {length} (+{more})")
            item.setIcon(swatch(grades.get(rejection.grade, palette.UNGRADED)))
            for reason in rejection.reasons:
                self._reasons[self.reasons.count()] = reason
                line = QListWidgetItem(reason.text, self.reasons)
                line.setToolTip("Click to mark the defect")
            if not rejection.reasons:
                self.reasons.addItem(self._why_not_sold(rejection))
        if too_long:
            self._add_heading(f"Why not {length_text(min(too_long), units)} or longer")
            self.reasons.addItem("The log is too short.")

    def _why_not_sold(self, rejection: Rejection) -> str:
        """For a dearer product whose rules the board meets."""
        index, pattern = self._inspection.selected, self._editor.pattern
        if not rejection.gains_more:
            return (
                "It meets the rules. But the wood that it takes from the chips is worth"
                " more than the higher price."
            )
        if pattern is not None and index is not None and pattern.boards[index].grade:
            return "It meets the rules. You chose another product under Sell as."
        return "It meets the rules. Run the log again to sell it so."

    def _add_heading(self, text: str) -> QListWidgetItem:
        item = QListWidgetItem(text, self.reasons)
        font = self.font()
        font.setBold(True)
        item.setFont(font)
        item.setFlags(Qt.ItemFlag.ItemIsEnabled)
        return item
