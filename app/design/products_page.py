"""The table of products."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtWidgets import QLineEdit

from app.design.sizes_dialog import ask_for_sizes
from app.document.document import Document
from app.document.draft import GRADE_COLUMN
from app.document.fields import PRODUCT
from app.document.rows import Row
from app.importing.pasting import is_whole_table
from app.importing.products import import_products
from app.tasks import exports
from app.widgets import listing
from app.widgets.controls import button, label, row
from app.widgets.dialogs import READABLE_TABLES, TABLES
from app.widgets.panels import Panel
from app.widgets.record_sheet import RecordModel, RecordSheet
from app.widgets.theme import swatch
from app.workspace import Bench
from flo_core.io.tables.csv_style import system_csv_style
from flo_core.io.tables.product_export import write_products
from flo_core.io.tables.reading.reader import Pasted
from flo_core.model.product import Product
from flo_core.reports import palette
from flo_core.support.wording import counted


class _ProductModel(RecordModel):
    def __init__(self, document: Document) -> None:
        super().__init__(PRODUCT, self._edit)
        self._document = document
        self._colours: Mapping[str, str] = {}

    def _edit(self, step: str, rows: tuple[Row, ...]) -> None:
        self._document.edit_draft(
            step, replace(self._document.project.draft, products=rows)
        )

    def show_rows(self, rows: tuple[Row, ...]) -> None:
        self._colours = palette.grade_colours(self._document.project.setup)
        super().show_rows(rows)

    def faults_of(self, row: Row) -> Mapping[int, str]:
        return self._document.project.draft.product_faults(row)

    def data(self, index: Any, role: int = listing.DISPLAY) -> Any:
        if role == listing.DECORATION and index.column() == GRADE_COLUMN:
            grade = self.text(index.row(), GRADE_COLUMN)
            return swatch(self._colours.get(grade, palette.UNGRADED))
        return super().data(index, role)


class ProductsPage(Panel):
    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench = bench
        self._document = bench.document
        self.sheet = RecordSheet(
            _ProductModel(bench.document),
            "No products here. Paste a table from Excel, or add sizes × grades.",
        )
        self.sheet.take_table = self._take_table
        self.filter = QLineEdit(
            placeholderText="Filter, as in: side 180", clearButtonEnabled=True
        )
        self.filter.setFixedWidth(190)
        self.filter.textChanged.connect(self.sheet.records.filter)
        self._document.replaced.connect(self.filter.clear)
        self._count = label("", "muted")
        self.body.setContentsMargins(9, 8, 9, 6)
        self.add(
            row(
                button(
                    "Add",
                    self.sheet.add_row,
                    "add",
                    "Add a copy of the current product",
                ),
                button(
                    "Add sizes × grades…",
                    self._ask_for_sizes,
                    "grid",
                    "Add every combination of some sizes and grades",
                ),
                button(
                    "Remove",
                    self.sheet.remove_rows,
                    "remove",
                    "Remove the selected rows",
                ),
                button(
                    "Paste",
                    self.sheet.paste,
                    "paste",
                    "Paste cells, or a whole table with its headings, from Excel"
                    " (Ctrl+V)",
                ),
                button(
                    "Import…", self._import, "import", "Read products from XLSX or CSV"
                ),
                button(
                    "Export…",
                    self._export,
                    "export",
                    "Write the products as XLSX or CSV",
                ),
                None,
                self.filter,
            )
        )
        self.add(self.sheet, stretch=1).add(row(self.sheet.explanation, self._count))
        self.sheet.explanation.setText(
            "Type in a cell to change it. Ctrl+C and Ctrl+V work with Excel, and"
            " Ctrl+D fills down."
        )

    def show_draft(self) -> None:
        rows = self._document.project.draft.products
        self.sheet.records.show_rows(rows)
        self._count.setText(counted(len(rows), "product"))

    def show_cell(self, index: int, column: int) -> None:
        self.filter.clear()
        if index in self.sheet.records.shown:
            self.sheet.go_to(self.sheet.records.shown.index(index), column)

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
            task = partial(exports.write_with, write, setup.products)
            self._bench.export("Export products", "products", TABLES, task)

    def _ask_for_sizes(self) -> None:
        def add(products: list[Product]) -> None:
            rows = [PRODUCT.row_of(product) for product in products]
            self.sheet.records.append("Add sizes × grades", rows)
            self.sheet.scrollToBottom()

        draft = self._document.project.draft
        ask_for_sizes(self, draft.grade_names, add, draft.display)
