"""The dialog that makes a product of every combination of sizes and grades."""

import itertools
from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtWidgets import QGridLayout, QLineEdit, QWidget

from app.document.typed import cell_units
from app.document.typed.fields import PRODUCT
from app.widgets.controls import Choice, check, form, scrolling
from app.widgets.dialogs import FormDialog
from flo_core.model.product import ROLES, Product
from flo_core.support.errors import InputError, located
from flo_core.support.limits import MAX_PRODUCTS
from flo_core.support.units import METRIC, Units


def _typed(place: str, text: str, key: str, units: Units, as_list: bool) -> Any:
    """Read as the cell of a product that has this key."""
    field = PRODUCT.fields[PRODUCT.column(key)]
    if as_list:
        field = field._replace(kind="numbers")
    with located(place):
        if not text.strip():
            raise InputError("needs a value")
        return cell_units.typed_value(field, text, units)


def ask_for_sizes(
    parent: QWidget,
    grade_names: Sequence[str],
    take: Callable[[list[Product]], object],
    units: Units = METRIC,
) -> None:
    role = Choice([("Main", "main"), ("Side", "side"), ("Both", "")])
    examples = ("38, 50", "100-200 step 25", "3000-5400 step 300")
    if units.is_inches:
        examples = ("1, 2", "4-8 step 2", "8-20 step 2")
    names = {
        "thickness": units.size.heading("Thicknesses"),
        "width": units.size.heading("Widths"),
        "lengths": units.length.heading("Lengths"),
    }
    sizes = dict(zip(names, map(QLineEdit, examples), strict=True))
    grades = QGridLayout()
    prices = {}
    for index, name in enumerate(grade_names):
        wanted = check(name.replace("&", "&&"))
        price = QLineEdit(placeholderText=f"price, {units.board_price.name}")
        price.textEdited.connect(
            lambda text, wanted=wanted: wanted.setChecked(bool(text))
        )
        prices[name] = (wanted, price)
        grades.addWidget(wanted, index, 0)
        grades.addWidget(price, index, 1)

    def add() -> None:
        thicknesses, widths, lengths = (
            _typed(names[key], field.text(), key, units, as_list=True)
            for key, field in sizes.items()
        )
        priced = [
            (
                name,
                _typed(f"Price of {name}", price.text(), "price", units, as_list=False),
            )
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
        *((names[key], field) for key, field in sizes.items()),
        ("Grades", scrolling(grades)),
    )
    purpose = (
        "Adds a product for every thickness, width and priced grade. Write lists,"
        " or ranges with a step."
    )
    FormDialog(parent, "Add sizes × grades", purpose, content, "Add", add).ask()
