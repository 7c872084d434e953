"""The selected board: its four surfaces unrolled, and why it has its grade."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSignalBlocker, QSize, Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from app.inspection.board.surfaces_view import SurfacesView
from app.inspection.hand_editor import HandEditor
from app.inspection.inspection import Inspection
from app.tasks.sawing import BoardSheet, Reason, Rejection
from app.widgets.controls import Choice, ElidedLabel, label, row
from app.widgets.drawing import sawn_size
from app.widgets.panels import Panel
from app.widgets.theme import swatch
from flo_core.reports import palette


class BoardPanel(Panel):
    def __init__(self, inspection: Inspection, editor: HandEditor) -> None:
        title = ElidedLabel("Board", "title")
        caption = label("Sell as", "muted")
        product = Choice(
            hint="What if this board were another product, or another size?"
        )
        product.setMinimumWidth(235)
        super().__init__(title, caption, product)
        self._inspection = inspection
        self._editor = editor
        self._title = title
        self._caption = caption
        self.product = product
        self.surfaces = SurfacesView(inspection)
        self.reasons = QListWidget()
        self.reasons.setWordWrap(True)
        self.reasons.setIconSize(QSize(14, 14))
        self.reasons.setSpacing(1)
        self.reasons.setProperty("role", "list")
        self.reasons.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.reasons.setVerticalScrollMode(self.reasons.ScrollMode.ScrollPerPixel)
        self.reasons.setMinimumHeight(60)
        self._reasons: dict[int, Reason] = {}
        self._choices: dict[str, Callable[[], None]] = {}
        self._sheet: BoardSheet | None = None
        content = row(self.surfaces, self.reasons, gap=10)
        content.setStretch(0, 5)
        content.setStretch(1, 3)
        self.add(content, stretch=1)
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
            units = inspection.units
            length = units.length.text(board.length or 0)
            sold = f"{board.grade}, {length}, {units.money(board.value)}"
            name = f"Board {inspection.selected + 1}: {sawn_size(board, units)}"
            if inspection.result is not None:
                name += f", {sold if board.grade else 'rejected'}"
            self._title.setText(name)
            self._list_products(inspection.selected)
        if inspection.sheet is None or inspection.sheet is not self._sheet:
            self._sheet = inspection.sheet
            self.surfaces.refresh()
            with QSignalBlocker(self.reasons):
                self._list_reasons()
        self.surfaces.viewport().update()

    def _list_products(self, index: int) -> None:
        editor = self._editor
        setup = self._inspection.setup
        units = self._inspection.units
        assert editor.pattern is not None
        decided = editor.pattern.boards[index]
        section = decided.board.section
        chosen = "The best grade it makes"
        self._choices = {chosen: partial(editor.sell, index, "", None)}
        for product in setup.products_by_section.get(section, ()):
            for length in product.lengths:
                value = units.money(product.value(length))
                name = f"{product.grade}, {units.length.text(length)}: {value}"
                self._choices[name] = partial(editor.sell, index, product.grade, length)
                if (product.grade, length) == (decided.grade, decided.length):
                    chosen = name
        for other in setup.sections:
            if other.role == section.role and other != section:
                name = f"Saw it at {units.section(other.thickness, other.width)}"
                self._choices[name] = partial(editor.resize_board, index, other)
        self.product.fill(((name, name) for name in self._choices), chosen)

    def _list_reasons(self) -> None:
        self.reasons.clear()
        self._reasons.clear()
        if (sheet := self._sheet) is None:
            return
        grades = self._inspection.grade_colours
        units = self._inspection.units
        if not sheet.rejections:
            self._add_heading("No product of this size is worth more.")
        # Lengths of one grade that fail for the same reasons are told once.
        alike: dict[object, list[Rejection]] = {}
        too_long = [own.length for own in sheet.rejections if own.start is None]
        for missed in (own for own in sheet.rejections if own.start is not None):
            key = (missed.grade, tuple(reason.text for reason in missed.reasons))
            alike.setdefault(key, []).append(missed)
        for *shorter, rejection in alike.values():
            gain = rejection.value - sheet.board.value
            shortest = f"{units.length.figure(shorter[0].length)}–" if shorter else ""
            name = f"{rejection.grade}, {shortest}{units.length.text(rejection.length)}"
            more = units.money(gain, 2).replace(" ", "\N{NO-BREAK SPACE}")
            item = self._add_heading(f"Why not {name} (+{more})")
            item.setIcon(swatch(grades.get(rejection.grade, palette.UNGRADED)))
            for reason in rejection.reasons:
                self._reasons[self.reasons.count()] = reason
                line = QListWidgetItem(reason.text, self.reasons)
                line.setToolTip("Click to mark the defect")
            if not rejection.reasons:
                self.reasons.addItem("It makes this product; you chose another.")
        if too_long:
            self._add_heading(f"Why not {units.length.text(min(too_long))} or longer")
            self.reasons.addItem("The log is too short.")

    def _add_heading(self, text: str) -> QListWidgetItem:
        item = QListWidgetItem(text, self.reasons)
        font = self.font()
        font.setBold(True)
        item.setFont(font)
        item.setFlags(Qt.ItemFlag.ItemIsEnabled)
        return item
