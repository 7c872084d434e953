"""The products' prices as a sheet of size by grade."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt

from app.design.price_marks import PriceMarks, switched_off_look
from app.document.document import Document
from app.document.typed import cell_units
from app.document.typed.draft import GRADE_COLUMN, OFF_COLUMN, PRICE_COLUMN
from app.document.typed.fields import PRODUCT
from app.document.typed.rows import TypedRow
from app.widgets import listing
from app.widgets.listing import NO_PARENT
from app.widgets.sheet import Cells, SheetModel
from app.widgets.theme import swatch
from flo_core.model.setup.price_list import GridRow, price_grid, shown_lengths
from flo_core.reports import palette
from flo_core.support.units import METRIC

_PRICE = PRODUCT.fields[PRICE_COLUMN]


def _placed(row: TypedRow) -> Any:
    """A row's product, also while its price is wrong, so that it keeps its cell."""
    return row.record or PRODUCT.edited(row, {PRICE_COLUMN: "0"}).record


class PriceGridModel(SheetModel):
    """A price in an empty cell adds a product, and clearing a cell switches it off."""

    def __init__(self, document: Document, marks: PriceMarks) -> None:
        super().__init__()
        self._document = document
        self._marks = marks
        self._units = METRIC
        self._rows: tuple[TypedRow, ...] = ()
        self._words: list[str] = []
        self._colours: Mapping[str, str] = {}
        self.grades: tuple[str, ...] = ()
        self.sizes: list[GridRow] = []
        self._indices: dict[GridRow, dict[str, list[int]]] = {}

    def show_draft(self) -> None:
        draft = self._document.project.draft
        self._rows, self._units = draft.products, draft.display
        self._colours = palette.grade_colours(self._document.project.setup)
        placed = {i: p for i, row in enumerate(self._rows) if (p := _placed(row))}
        numbers = list(placed)
        self._indices = {
            size: {grade: [numbers[i] for i in own] for grade, own in by_grade.items()}
            for size, by_grade in price_grid(list(placed.values())).items()
        }
        grades = (*draft.grade_names, *draft.missing_grades)
        sizes = [size for size in self._indices if self._passes_filter(size)]
        if (sizes, grades) == (self.sizes, self.grades):
            self.announce_cells()
            self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, len(sizes) - 1)
        else:
            self.beginResetModel()
            self.sizes, self.grades = sizes, grades
            self.endResetModel()

    def filter(self, text: str) -> None:
        self._words = text.casefold().split()
        self.show_draft()

    def _passes_filter(self, size: GridRow) -> bool:
        return all(word in self._heading(size) for word in self._words)

    def _heading(self, size: GridRow) -> str:
        text = f"{self._units.section(size.thickness, size.width)}  {size.role}"
        if size.lengths:
            lengths = shown_lengths(size.lengths, self._units)
            text += f", {lengths} {self._units.length.name}"
        return text

    def rowCount(self, parent: Any = NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.sizes)

    def columnCount(self, parent: Any = NO_PARENT) -> int:
        return len(self.grades)

    def products_at(self, row: int, column: int) -> list[int]:
        """Their indices in the draft."""
        return self._indices[self.sizes[row]].get(self.grades[column], [])

    def _row_at(self, row: int, column: int) -> TypedRow | None:
        """Of several in one cell: one at fault, or else the one whose price counts."""

        def rank(own: TypedRow) -> tuple[bool, bool, float]:
            product = own.record
            return (
                (False, not product.off, product.price) if product else (True, True, 0)
            )

        rows = (self._rows[index] for index in self.products_at(row, column))
        return max(rows, key=rank, default=None)

    def text(self, row: int, column: int) -> str:
        own = self._row_at(row, column)
        stored = own.cells[PRICE_COLUMN] if own else ""
        return cell_units.shown_cell(_PRICE, stored, self._units)

    def _priced(self, own: TypedRow, typed: str) -> TypedRow:
        if not typed.strip():
            return PRODUCT.edited(own, {OFF_COLUMN: "yes"})
        before = own.cells[PRICE_COLUMN]
        stored = cell_units.stored_cell(_PRICE, typed, self._units, before)
        return PRODUCT.edited(own, {PRICE_COLUMN: stored, OFF_COLUMN: ""})

    def _new_row(self, row: int, column: int) -> TypedRow:
        """With the lengths and the sawn size of another grade of that size."""
        like = self._rows[next(iter(self._indices[self.sizes[row]].values()))[0]]
        cells = {GRADE_COLUMN: self.grades[column], PRODUCT.column("name"): ""}
        return PRODUCT.edited(like, cells)

    def fault(self, row: int, column: int, typed: str | None = None) -> str:
        own = self._row_at(row, column)
        if typed is not None:
            own = self._priced(own or self._new_row(row, column), typed)
        if own is None:
            return ""
        fault = own.faults.get(PRICE_COLUMN, "")
        return cell_units.shown_fault(
            _PRICE, own.cells[PRICE_COLUMN], fault, self._units
        )

    def place(self, row: int, column: int) -> str:
        size = self.sizes[row]
        section = self._units.section(size.thickness, size.width)
        return f"price of {section} {self.grades[column]}"

    def hint(self, row: int, column: int) -> str:
        if (own := self._row_at(row, column)) is None:
            return "The setup has no such product. A price typed here adds it."
        what = f"The {self.place(row, column)} ({self._units.board_price.name})."
        if own.cells[OFF_COLUMN]:
            return f"{what} It is switched off, so no pattern makes it."
        return f"{what} Delete switches the product off."

    def write(self, step: str, cells: Cells) -> None:
        rows = list(self._rows)
        for cell, typed in cells.items():
            if typed.strip() == self.text(*cell):
                continue
            for index in self.products_at(*cell):
                rows[index] = self._priced(rows[index], typed)
            if not self.products_at(*cell):
                rows.append(self._priced(self._new_row(*cell), typed))
        draft = replace(self._document.project.draft, products=tuple(rows))
        self._document.edit_draft(step, draft)

    def data(self, index: Any, role: int = listing.DISPLAY) -> Any:
        if role == listing.ALIGNMENT:
            return listing.RIGHT
        plain = super().data(index, role)
        if plain is not None or not (own := self._row_at(index.row(), index.column())):
            return plain
        return self._marks.look(own, role) or switched_off_look(own, role)

    def headerData(
        self, section: int, orientation: Any, role: int = listing.DISPLAY
    ) -> Any:
        if orientation == Qt.Orientation.Vertical:
            is_text = role == listing.DISPLAY and section < len(self.sizes)
            return self._heading(self.sizes[section]) if is_text else None
        name = self.grades[section] if section < len(self.grades) else ""
        if role == listing.DECORATION:
            return swatch(self._colours.get(name, palette.UNGRADED))
        return {listing.DISPLAY: name, listing.ALIGNMENT: listing.LEFT}.get(role)
