"""Product tables: from CSV, TSV, XLSX, a setup file or pasted text, and back."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from flo_core.io.formats.setup_file import is_bundled_setup, read_setup
from flo_core.io.plausibility import product_warnings
from flo_core.io.tables.numbers import folded
from flo_core.io.tables.spreadsheet import Cell, Sheet, write_sheets
from flo_core.io.tables.table import Column, Table, parse_table, read_table
from flo_core.model.grade import Grade
from flo_core.model.product import ROLES, Product, Role
from flo_core.model.setup import Setup
from flo_core.support.checks import shown
from flo_core.support.errors import InputError, located
from flo_core.support.limits import MAX_PRODUCTS
from flo_core.support.writing import PathLike


def _size_columns(size: str, *aliases: str) -> tuple[Column, Column]:
    sawn = tuple(f"{word} {size}" for word in ("green", "target", "actual"))
    return (
        Column(size, unit="mm", aliases=(f"nominal {size}", *aliases)),
        Column(f"sawn_{size}", unit="mm", aliases=sawn, required=False),
    )


PRODUCT_COLUMNS = (
    Column("role", "text", aliases=("cut", "position", "board type", "yield")),
    *_size_columns("thickness", "thick"),
    *_size_columns("width"),
    Column("lengths", "numbers", "mm"),
    Column("grade", "text", aliases=("quality",)),
    Column("price", unit="per m³", aliases=("unit price", "sales price")),
    Column("name", "text", aliases=("product", "product name"), required=False),
)
HEADINGS = (
    *("Name", "Role", "Thickness (mm)", "Width (mm)", "Sawn thickness (mm)"),
    *("Sawn width (mm)", "Lengths (mm)", "Grade", "Price (per m³)"),
)
_ROLE_WORDS: dict[str, tuple[Role, ...]] = {
    **dict.fromkeys(("main", "centre", "center", "cant"), ("main",)),
    "side": ("side",),
    "both": ROLES,
}


class ProductTable(NamedTuple):
    """Products, and what the user should be told about them."""

    products: tuple[Product, ...]
    warnings: tuple[str, ...]


def _roles(text: str) -> tuple[Role, ...]:
    word = re.sub(r"[ -]?(?:board|cut|yield|product)s?$", "", folded(text))
    if word not in _ROLE_WORDS:
        raise InputError(f"must be main, side or both, not {shown(text)}", "role")
    return _ROLE_WORDS[word]


def _from_table(table: Table) -> ProductTable:
    products: list[Product] = []
    for row in table.rows:
        with row.located():
            values = dict(row.values)
            lengths = (int(n) if n.is_integer() else n for n in values["lengths"])
            values["lengths"] = tuple(lengths)
            roles = _roles(values.pop("role"))
            products += (Product(role, **values) for role in roles)
            if len(products) > MAX_PRODUCTS:
                raise InputError(f"is beyond the limit of {MAX_PRODUCTS:,} products")
    return ProductTable(tuple(products), (*table.notes, *product_warnings(products)))


def parse_products(text: str) -> ProductTable:
    """Read pasted text, whose first row holds the headings."""
    return _from_table(parse_table(text, PRODUCT_COLUMNS))


def read_products(path: PathLike) -> ProductTable:
    """Read a CSV, TSV or XLSX table, or the products of a setup.

    Raises `InputError` with file, row, column and cause.
    """
    if Path(path).suffix.lower() == ".toml" or is_bundled_setup(path):
        products = read_setup(path).products
        return ProductTable(products, tuple(product_warnings(products)))
    return _from_table(read_table(path, PRODUCT_COLUMNS))


def lengths_text(lengths: Sequence[float]) -> str:
    """Lengths as a cell holds them: a range where they are evenly spaced."""
    steps = {round(b - a, 6) for a, b in pairwise(lengths)}
    if len(lengths) > 3 and len(steps) == 1 and (step := steps.pop()) > 0:
        return f"{lengths[0]:g}-{lengths[-1]:g} step {step:g}"
    return "; ".join(f"{length:g}" for length in lengths)


def product_rows(products: Sequence[Product]) -> list[list[Cell]]:
    """A row for each product, under `HEADINGS`. They read back as the same products."""
    return [
        [
            *(p.name, p.role, p.thickness, p.width, p.sawn_thickness, p.sawn_width),
            p.lengths[0] if len(p.lengths) == 1 else lengths_text(p.lengths),
            *(p.grade, p.price),
        ]
        for p in products
    ]


def write_products(products: Sequence[Product], path: PathLike) -> None:
    """Write products atomically, as CSV or XLSX by the name's ending."""
    write_sheets([Sheet("Products", HEADINGS, product_rows(products))], path)


def with_products(setup: Setup, products: Sequence[Product]) -> tuple[Setup, list[str]]:
    """A setup with other products, and a warning for each grade that it lacked."""
    new = dict.fromkeys(p.grade for p in products if p.grade not in setup.grades)
    grades = {**setup.grades, **dict.fromkeys(new, Grade())}
    warnings = [
        f"The grade {shown(name)} is new. Until it is given rules, it allows any knots"
        " and no wane."
        for name in new
    ]
    with located("with these products"):
        return replace(setup, products=tuple(products), grades=grades), warnings
