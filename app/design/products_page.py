"""The products, as a list or as a grid of prices."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit, QPushButton

from app.design.percent_dialog import ask_for_percent
from app.design.price_grid import PriceGridModel
from app.design.price_marks import PriceMarks, switched_off_look
from app.design.sizes_dialog import ask_for_sizes
from app.document.document import Document
from app.document.typed.draft import GRADE_COLUMN, OFF_COLUMN, PRICE_COLUMN
from app.document.typed.fields import PRODUCT
from app.document.typed.rows import TypedRow
from app.importing.pasting import is_whole_table
from app.importing.products import import_products
from app.tasks import exports
from app.widgets import listing
from app.widgets.controls import Action, button, label, row, stacked, tabs
from app.widgets.dialogs import READABLE_TABLES, TABLES
from app.widgets.panels import Panel
from app.widgets.record_sheet import RecordModel, RecordSheet
from app.widgets.sheet import SheetView
from app.widgets.theme import swatch
from app.workspace import Bench
from flo_core.io.tables.csv_style import system_csv_style
from flo_core.io.tables.product_export import write_products
from flo_core.io.tables.reading.reader import Pasted
from flo_core.model.product import Product
from flo_core.reports import palette
from flo_core.support.wording import counted

_CHECK = int(Qt.ItemDataRole.CheckStateRole)
_LIST_TAB, _GRID_TAB = range(2)
_ADVICE = (
    "Type in a cell to change it. Ctrl+C and Ctrl+V work with Excel, and Ctrl+D fills"
    " down."
)


class _ProductModel(RecordModel):
    def __init__(self, document: Document, marks: PriceMarks) -> None:
        super().__init__(PRODUCT, self._edit)
        self._marks = marks
        self._document = document
        self._colours: Mapping[str, str] = {}

    def _edit(self, step: str, rows: tuple[TypedRow, ...]) -> None:
        self._document.edit_draft(
            step, replace(self._document.project.draft, products=rows)
        )

    def show_rows(self, rows: tuple[TypedRow, ...]) -> None:
        self._colours = palette.grade_colours(self._document.project.setup)
        super().show_rows(rows)

    def faults_of(self, row: TypedRow) -> Mapping[int, str]:
        return self._document.project.draft.product_faults(row)

    def flags(self, index: Any) -> Qt.ItemFlag:
        flags = super().flags(index)
        if index.column() == OFF_COLUMN:
            return flags ^ Qt.ItemFlag.ItemIsEditable | Qt.ItemFlag.ItemIsUserCheckable
        return flags

    def data(self, index: Any, role: int = listing.DISPLAY) -> Any:
        own, column = self.rows[self.shown[index.row()]], index.column()
        if role == listing.DECORATION and column == GRADE_COLUMN:
            return swatch(self._colours.get(own.cells[column], palette.UNGRADED))
        if column == OFF_COLUMN and role in (_CHECK, listing.DISPLAY):
            state = (
                Qt.CheckState.Checked if own.cells[column] else Qt.CheckState.Unchecked
            )
            return state if role == _CHECK else None
        if (plain := super().data(index, role)) is not None:
            return plain
        mark = self._marks.look(own, role) if column == PRICE_COLUMN else None
        return mark or switched_off_look(own, role)

    def setData(self, index: Any, value: Any, role: int = listing.EDIT) -> bool:
        if role != _CHECK:
            return super().setData(index, value, role)
        _switch(self._document, [self.shown[index.row()]])
        return True


def _are_off(document: Document, indices: Sequence[int]) -> bool:
    rows = document.project.draft.products
    return bool(indices) and all(rows[index].cells[OFF_COLUMN] for index in indices)


def _switch(document: Document, indices: Sequence[int]) -> None:
    """Switch products off, or on if all of them are off."""
    off = not _are_off(document, indices)
    step = f"Switch {'off' if off else 'on'} {counted(len(indices), 'product')}"
    document.edit_draft(step, document.project.draft.with_switched(indices, off))


class ProductsPage(Panel):
    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench = bench
        self._document = bench.document
        self._marks = PriceMarks()
        self.sheet = RecordSheet(
            _ProductModel(bench.document, self._marks),
            "No products here. Paste a table from Excel, or add sizes × grades.",
        )
        self._prices = PriceGridModel(bench.document, self._marks)
        self.grid = SheetView(self._prices, "No sizes here.")
        self.grid.explained.connect(self.sheet.explained)
        self.views = tabs(("List", "Size by grade"), "setup.products")
        pages = stacked(self.views, (self.sheet, self.grid))
        self.views.currentChanged.connect(self._show_view)
        self.filter = QLineEdit(
            placeholderText="Filter, as in: side 180", clearButtonEnabled=True
        )
        self.filter.setFixedWidth(170)
        self.filter.textChanged.connect(self._filter)
        self._document.replaced.connect(self._start_afresh)
        self._count = label("", "muted")
        self.body.setContentsMargins(9, 8, 9, 6)
        self.add(row(self.views, *self._buttons(), None, self.filter))
        self.add(pages, stretch=1).add(row(self.sheet.explanation, self._count))
        actions: list[Action] = [
            ("Change prices…", self._ask_for_percent),
            ("Switch off or on", self._switch_selected),
        ]
        for view in (self.sheet, self.grid):
            view.take_table = self._take_table
            view.more_actions += actions
            view.selectionModel().selectionChanged.connect(self._show_buttons)
        self.sheet.explanation.setText(_ADVICE)

    def _buttons(self) -> list[QPushButton]:
        self._add_button = button(
            "Add", self.sheet.add_row, "add", "Add a copy of the current product"
        )
        self._remove_button = button(
            "Remove", self._remove, "remove", "Remove the selected products"
        )
        self.switch_button = button(
            "Switch off",
            self._switch_selected,
            hint="The selected products stay in the list, but no pattern makes them",
        )
        self.switch_button.setMinimumWidth(self.switch_button.sizeHint().width())
        return [
            self._add_button,
            button(
                "Add sizes × grades…",
                self._ask_for_sizes,
                "grid",
                "Add every combination of some sizes and grades",
            ),
            self._remove_button,
            self.switch_button,
            button(
                "Change prices…",
                self._ask_for_percent,
                "edit",
                "Raise or lower the selected prices, or all, by a percentage",
            ),
            button(
                "Paste",
                lambda: self._view.paste(),
                "paste",
                "Paste cells, or a whole table with its headings, from Excel (Ctrl+V)",
            ),
            button("Import…", self._import, "import", "Read products from XLSX or CSV"),
            button(
                "Export…", self._export, "export", "Write the products as XLSX or CSV"
            ),
        ]

    @property
    def _is_grid(self) -> bool:
        return self.views.currentIndex() == _GRID_TAB

    @property
    def _view(self) -> SheetView:
        return self.grid if self._is_grid else self.sheet

    def _products_in(self, cells: Iterable[tuple[int, int]]) -> list[int]:
        """Their indices in the draft."""
        if self._is_grid:
            return [i for cell in cells for i in self._prices.products_at(*cell)]
        return sorted({self.sheet.records.shown[row] for row, _ in cells})

    @property
    def _selected(self) -> list[int]:
        return self._products_in(self._view.selected_cells())

    def commit(self) -> None:
        self._view.commit()

    def show_draft(self) -> None:
        draft = self._document.project.draft
        are_marks_new = self._marks.follow(draft)
        self.sheet.records.show_rows(draft.products)
        if are_marks_new and self._marks:
            self._bring_a_mark_into_view(draft.products)
        if self._is_grid:
            self._prices.filter(self.filter.text())
        self._show_buttons()
        parts = [counted(len(draft.products), "product")]
        if off := sum(bool(own.cells[OFF_COLUMN]) for own in draft.products):
            parts.append(f"{off:,} switched off")
        if self._marks:
            parts.append(f"{counted(len(self._marks), 'changed price')} marked")
        if self._is_grid:
            parts.insert(0, draft.display.board_price.heading("Prices"))
        self._count.setText(" · ".join(parts))

    def _bring_a_mark_into_view(self, products: Sequence[TypedRow]) -> None:
        sheet, records = self.sheet, self.sheet.records
        marked = [n for n, i in enumerate(records.shown) if products[i] in self._marks]
        height = sheet.viewport().height()
        if marked and not any(
            0 <= sheet.rowViewportPosition(n) < height for n in marked
        ):
            first = records.index(marked[0], PRICE_COLUMN)
            sheet.scrollTo(first, sheet.ScrollHint.PositionAtCenter)

    def _show_view(self) -> None:
        self.sheet.explained.emit(_ADVICE, False)
        self.show_draft()
        self._view.setFocus()

    def _show_buttons(self) -> None:
        selected = self._selected
        self._add_button.setEnabled(not self._is_grid)
        for own in (self._remove_button, self.switch_button):
            own.setEnabled(bool(selected))
        are_off = _are_off(self._document, selected)
        self.switch_button.setText("Switch on" if are_off else "Switch off")

    def _filter(self, text: str) -> None:
        self.sheet.records.filter(text)
        self.show_draft()

    def _start_afresh(self) -> None:
        self.filter.clear()
        self._marks.follow(self._document.project.draft)
        self._marks.forget()
        self.show_draft()

    def show_cell(self, index: int, column: int) -> None:
        self.filter.clear()
        self.views.setCurrentIndex(_LIST_TAB)
        if index in self.sheet.records.shown:
            self.sheet.go_to(self.sheet.records.shown.index(index), column)

    def _remove(self) -> None:
        self.commit()
        draft, gone = self._document.project.draft, set(self._selected)
        rows = tuple(own for i, own in enumerate(draft.products) if i not in gone)
        self._document.edit_draft("Remove rows", replace(draft, products=rows))

    def _switch_selected(self) -> None:
        self.commit()
        _switch(self._document, self._selected)

    def _ask_for_percent(self) -> None:
        self.commit()
        model = self._view.sheet
        cells = itertools.product(range(model.rowCount()), range(model.columnCount()))
        ask_for_percent(self, self._document, self._selected, self._products_in(cells))

    def _take_table(self, text: str) -> bool:
        if is_table := is_whole_table(text):
            import_products(self, self._bench, Pasted(text))
        return is_table

    def _import(self) -> None:
        kinds = {**READABLE_TABLES, "Setups": [".toml"]}
        for path in self._bench.files.files("Import products", kinds):
            import_products(self, self._bench, path)

    def _export(self) -> None:
        if (setup := self._bench.setup()) is not None:
            write = partial(write_products, units=setup.units, style=system_csv_style())
            task = partial(exports.write_with, write, setup.all_products)
            self._bench.export("Export products", "products", TABLES, task)

    def _ask_for_sizes(self) -> None:
        def add(products: list[Product]) -> None:
            rows = [PRODUCT.row_of(product) for product in products]
            self.sheet.records.append("Add sizes × grades", rows)
            self.sheet.scrollToBottom()

        draft = self._document.project.draft
        ask_for_sizes(self, draft.grade_names, add, draft.display)
