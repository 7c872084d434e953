"""The dialog that raises or lowers many prices by a percentage."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from app.document.document import Document
from app.widgets.controls import Choice, Number, form, label
from app.widgets.dialogs import FormDialog
from flo_core.model.setup.price_list import MOST_PERCENT, changed_price
from flo_core.support.wording import counted


def ask_for_percent(
    parent: QWidget, document: Document, selected: Sequence[int], shown: Sequence[int]
) -> None:
    """`selected` and `shown` are indices of the draft's products."""
    draft = document.project.draft
    units = draft.display
    everything = range(len(draft.products))
    groups: dict[str, Sequence[int]] = {}
    if selected:
        groups[f"The {counted(len(selected), 'selected product')}"] = selected
    if 0 < len(shown) < len(everything):
        groups[f"The {counted(len(shown), 'product')} shown"] = shown
    groups[f"All {counted(len(everything), 'product')}"] = everything
    which = Choice((text, text) for text in groups)
    percent = Number(0, (-100, MOST_PERCENT), "%", decimals=2)
    percent.setKeyboardTracking(True)
    example = label("", "muted", wrap=True)

    def show_example() -> None:
        products = (draft.products[index].record for index in groups[which.key])
        if (first := next(filter(None, products), None)) is not None:
            prices = first.price, changed_price(first.price, percent.value(), units)
            old, new = (f"{units.board_price.number(price):,.2f}" for price in prices)
            example.setText(
                f"{first.text(units)}: {old} becomes {new} {units.board_price.name}"
            )

    def change() -> None:
        step = f"Change prices by {percent.typed():+g}%"
        document.edit_draft(
            step, draft.with_prices_changed(groups[which.key], percent.value())
        )

    percent.valueChanged.connect(show_example)
    which.currentIndexChanged.connect(show_example)
    show_example()
    content = form(("Change by", percent), ("Prices of", which), ("", example))
    purpose = "A negative percentage lowers prices. They are rounded to whole cents."
    dialog = FormDialog(parent, "Change prices", purpose, content, "Change", change)
    percent.setFocus()
    percent.selectAll()
    dialog.ask()
