"""The dialog that makes a product of every combination of sizes and grades."""

import itertools
from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtWidgets import QGridLayout, QLineEdit, QWidget

from app.document.rows import read_cell
from app.widgets.controls import Choice, check, form, scrolling
from app.widgets.dialogs import FormDialog
from flo_core.model.product import ROLES, Product
from flo_core.support.errors import InputError, located
from flo_core.support.limits import MAX_PRODUCTS


def _typed(place: str, field: QLineEdit, kind: str, unit: str) -> Any:
    with located(place):
        if not field.text().strip():
            raise InputError("needs a value")
        return read_cell(kind, field.text(), unit)


def ask_for_sizes(
    parent: QWidget, grade_names: Sequence[str], take: Callable[[list[Product]], object]
) -> None:
    role = Choice([("Main", "main"), ("Side", "side"), ("Both", "")])
    sizes = {
        "Thicknesses": QLineEdit("38, 50"),
        "Widths": QLineEdit("100-200 step 25"),
        "Lengths": QLineEdit("3000-5400 step 300"),
    }
    grades = QGridLayout()
    prices = {}
    for index, name in enumerate(grade_names):
        wanted = check(name.replace("&", "&&"))
        price = QLineEdit(placeholderText="price per m³")
        price.textEdited.connect(
            lambda text, wanted=wanted: wanted.setChecked(bool(text))
        )
        prices[name] = (wanted, price)
        grades.addWidget(wanted, index, 0)
        grades.addWidget(price, index, 1)

    def add() -> None:
        thicknesses, widths, lengths = (
            _typed(name, field, "numbers", "mm") for name, field in sizes.items()
        )
        priced = [
            (name, _typed(f"Price of {name}", price, "number", "per m³"))
            for name, (wanted, price) in prices.items()
            if wanted.isChecked()
        ]
        roles: Sequence[Any] = [role.key] if role.key else ROLES
        if not priced:
            raise InputError("give at least one grade a price")
        if len(roles) * len(thicknesses) * len(widths) * len(priced) > MAX_PRODUCTS:
            raise InputError(
                f"that is more than the limit of {MAX_PRODUCTS:,} products"
            )
        combinations = itertools.product(roles, thicknesses, widths, priced)
        take([Product(r, t, w, lengths, *grade) for r, t, w, grade in combinations])

    content = form(
        ("Role", role),
        *((f"{name} (mm)", field) for name, field in sizes.items()),
        ("Grades", scrolling(grades)),
    )
    purpose = (
        "Adds a product for every thickness, width and priced grade. Write lists,"
        " or ranges with a step."
    )
    FormDialog(parent, "Add sizes × grades", purpose, content, "Add", add).ask()
