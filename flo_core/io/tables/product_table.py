"""Products and prices: from CSV, TSV, XLSX, a setup file or pasted text."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from flo_core.io.formats.setup_file import is_bundled_setup, read_setup
from flo_core.io.plausibility import price_unit_warnings, product_warnings
from flo_core.io.tables import vocabulary as words
from flo_core.io.tables.boards import (
    BOARD_COLUMNS,
    PRICE,
    UNIT_COLUMNS,
    board_sizes,
    price_per_m3,
    saw_setting,
)
from flo_core.io.tables.choices import Explain, TableChoices
from flo_core.io.tables.numbers import folded
from flo_core.io.tables.reading.columns import Column
from flo_core.io.tables.reading.reader import Pasted, Source, TableKind, read_table
from flo_core.io.tables.reading.table import Row, Table
from flo_core.model.product import ROLES, Product, Role
from flo_core.support.checks import check_number, shown
from flo_core.support.errors import InputError
from flo_core.support.limits import MAX_PRODUCTS

_ROLE_WORDS: dict[tuple[Role, ...], str] = {
    ("main",): r"main|cent(?:re|er)|cant|haupt\w*|centrum\w*|sentrum\w*|sydän\w*"
    r"|principale?|centrale?",
    ("side",): r"side\w*|seiten?\w*|sido\w*|pinta\w*|lat[eé]rale?|côté",
    ROLES: r"both|any|all|main ?(?:and|&|\+|/|,) ?side|beide|båda|begge|molemmat"
    r"|les deux|entrambi",
}
_UNIT_PRICE = re.compile("unit|einzel|enhet|à|yksikkö")
_SAWN_COLUMNS = tuple(
    replace(
        column,
        name=f"sawn_{column.name}",
        headings=headings,
        required=False,
        stands_for=("sawn_thickness", "sawn_width") if column.stands_for else (),
    )
    for column, headings in zip(
        BOARD_COLUMNS,
        (words.SAWN_THICKNESS, words.SAWN_WIDTH, words.SAWN_SIZE),
        strict=True,
    )
)
_LENGTHS = Column("lengths", "numbers", "mm", words.LENGTH, american=("ft", 44))


def _columns(lengths: Column) -> tuple[Column, ...]:
    return (
        *BOARD_COLUMNS,
        lengths,
        Column("grade", "text", headings=words.GRADE),
        PRICE,
        Column("role", "text", headings=words.ROLE, required=False),
        Column("name", "label", headings=words.PRODUCT_NAME, required=False),
        *_SAWN_COLUMNS,
        *UNIT_COLUMNS,
    )


class Price(NamedTuple):
    """A row of a price list, per m³. With no `lengths`, it holds for every length."""

    role: Role
    thickness: float
    width: float
    lengths: tuple[float, ...]
    grade: str
    price: float


class ProductTable(NamedTuple):
    """Products, and what the user should be told about them."""

    products: tuple[Product, ...]
    warnings: tuple[str, ...]


def _roles(table: Table, row: Row) -> tuple[Role, ...]:
    if "role" not in table.found:
        return ROLES
    text = row.values.get("role", "")
    word = re.sub(r"[ -]?(?:board|cut|yield|product)s?$", "", folded(text))
    for roles, form in _ROLE_WORDS.items():
        if re.fullmatch(form, word):
            return roles
    raise InputError(f"must be main, side or both, not {shown(text)}", "role")


def _priced_sizes(table: Table, row: Row) -> Mapping[str, Any]:
    """What a product and a price have in common, but for the role."""
    thickness, width, own_length = board_sizes(table, row)
    listed = row.values.get("lengths", ())
    if own_length and listed and listed != (own_length,):
        raise InputError("differs from the length in the size", "lengths")
    lengths = tuple(
        saw_setting(table, row, length)
        for length in listed or filter(None, [own_length])
    )
    return {
        "thickness": thickness,
        "width": width,
        "lengths": lengths,
        "grade": row.values["grade"],
        "price": price_per_m3(table, row, thickness, width, lengths),
    }


def _sawn_sizes(table: Table, row: Row) -> dict[str, float]:
    keys = ("sawn_thickness", "sawn_width")
    sizes = dict(zip(keys, row.values.get("sawn_size", ()), strict=False))
    sizes |= {key: row.values[key] for key in keys if key in row.values}
    return {key: saw_setting(table, row, size) for key, size in sizes.items()}


def _note_price_unit(table: Table) -> None:
    """Warn of prices that are taken to be per m³, and may well not be."""
    prices = table.found["price"]
    if not table.is_unit_assumed("price") or prices.size != 1:
        return
    warnings = price_unit_warnings(table.records)
    if not warnings and _UNIT_PRICE.search(folded(prices.heading)):
        warnings = [f"The {prices.place} is read per m³. If it is per piece, say so."]
    table.notes += warnings


def _build_products(table: Table) -> None:
    count = 0
    for row in table.rows:
        with table.checking(row):
            values = {**_priced_sizes(table, row), **_sawn_sizes(table, row)}
            if not values["lengths"]:
                raise InputError("has no length, and no column is headed 'lengths'")
            name = row.values.get("name", "")
            row.records = [Product(r, name=name, **values) for r in _roles(table, row)]
            count += len(row.records)
            if count > MAX_PRODUCTS:
                raise InputError(f"is beyond the limit of {MAX_PRODUCTS:,} products")
    if "role" not in table.found:
        table.notes.append(
            "No column gives a role, so each row is both a main and a side product."
        )
    _note_price_unit(table)
    table.notes += product_warnings(table.records)


def _build_prices(table: Table) -> None:
    for row in table.rows:
        with table.checking(row):
            values = _priced_sizes(table, row)
            check_number(values["price"], "price", 0, 1e12)
            row.records = [Price(role, **values) for role in _roles(table, row)]
    _note_price_unit(table)


PRODUCTS = TableKind("products", _columns(_LENGTHS), _build_products)
PRICES = TableKind("prices", _columns(replace(_LENGTHS, required=False)), _build_prices)


def is_setup(source: Source) -> bool:
    """Whether products are asked of a setup, and not of a table."""
    if isinstance(source, Pasted):
        return False
    return Path(source).suffix.lower() == ".toml" or is_bundled_setup(source)


def read_products(
    source: Source, choices: TableChoices | None = None, explain: Explain | None = None
) -> ProductTable:
    """Read a CSV, TSV or XLSX table, or the products of a setup.

    Raises `InputError` with file, row, column and cause.
    """
    if not isinstance(source, Pasted) and is_setup(source):
        if choices and replace(choices, units="mm") != TableChoices():
            raise InputError(
                "is a setup, which has no columns or rows to choose", str(source)
            )
        products = read_setup(source).products
        return ProductTable(products, tuple(product_warnings(products)))
    table = read_table(PRODUCTS, source, choices, explain)
    return ProductTable(tuple(table.records), table.warnings)


def parse_products(text: str, choices: TableChoices | None = None) -> ProductTable:
    """Read pasted text."""
    return read_products(Pasted(text), choices)


def read_prices(
    source: Source, choices: TableChoices | None = None, explain: Explain | None = None
) -> tuple[tuple[Price | Product, ...], tuple[str, ...]]:
    """As `read_products`, for a list that needs no lengths. Gives warnings too."""
    if is_setup(source):
        return read_products(source, choices)
    table = read_table(PRICES, source, choices, explain)
    return tuple(table.records), table.warnings
