"""How a price that has just changed looks, and a product that is switched off."""

from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont

from app.document.typed import cell_units
from app.document.typed.draft import OFF_COLUMN, PRICE_COLUMN, SetupDraft
from app.document.typed.fields import PRODUCT
from app.document.typed.rows import TypedRow
from app.widgets import listing
from app.widgets.controls import tip
from app.widgets.theme import colours

_FONT = int(Qt.ItemDataRole.FontRole)


class PriceMarks:
    """The prices that the last change of the products changed, with what they were."""

    def __init__(self) -> None:
        self._draft: SetupDraft | None = None
        self._before: dict[tuple[str, ...], str] = {}

    def __len__(self) -> int:
        return len(self._before)

    def __contains__(self, row: TypedRow) -> bool:
        return row.cells in self._before

    def forget(self) -> None:
        self._before = {}

    def follow(self, draft: SetupDraft) -> bool:
        """Says whether the marks are new."""
        earlier, self._draft = self._draft, draft
        if earlier is None or earlier.products == draft.products:
            return False
        self._before = draft.prices_changed_since(earlier)
        return True

    def look(self, row: TypedRow, role: int) -> Any:
        """What a view asks of a price's cell, or None if it is as usual."""
        if self._draft is None or (before := self._before.get(row.cells)) is None:
            return None
        if role == listing.BACKGROUND:
            return QColor(colours().warning_ground)
        if role == listing.TOOLTIP:
            field = PRODUCT.fields[PRICE_COLUMN]
            return tip(
                f"It was {cell_units.shown_cell(field, before, self._draft.display)}."
            )
        return None


def switched_off_look(row: TypedRow, role: int) -> Any:
    if not row.cells[OFF_COLUMN]:
        return None
    if role == _FONT:
        font = QFont()
        font.setStrikeOut(True)
        return font
    return QColor(colours().muted) if role == listing.FOREGROUND else None
