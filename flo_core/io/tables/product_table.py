"""Products and prices: from CSV, TSV, XLSX, a setup file or pasted text."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from flo_core.io.formats.setup_file import is_bundled_setup, read_setup
from flo_core.io.plausibility import product_warnings
from flo_core.io.tables import boards
from flo_core.io.tables import vocabulary as words
from flo_core.io.tables.boards import board_sizes, price_per_m3, saw_setting
from flo_core.io.tables.choices import IGNORE, Explain, TableChoices
from flo_core.io.tables.number_lists import Span
from flo_core.io.tables.price_checks import check_prices
from flo_core.io.tables.reading.columns import Column, Found
from flo_core.io.tables.reading.questions import Question, columns_answer, meaning
from flo_core.io.tables.reading.reader import Pasted, Source, TableKind, read_table
from flo_core.io.tables.reading.table import Row, Table
from flo_core.model.product import ROLES, Product, Role
from flo_core.support.checks import check_number, shown
from flo_core.support.errors import InputError
from flo_core.support.limits import MAX_PRODUCTS
from flo_core.support.numbers import folded
from flo_core.support.units import Units

_ROLE_WORDS: dict[tuple[Role, ...], str] = {
    ("main",): r"main|cent(?:re|er)|cant|haupt\w*|centrum\w*|sentrum\w*|sydän\w*"
    r"|principale?|centrale?",
    ("side",): r"side\w*|seiten?\w*|sido\w*|pinta\w*|lat[eé]rale?|côté",
    ROLES: r"both|any|all|main ?(?:and|&|\+|/|,) ?side|beide|båda|begge|molemmat"
    r"|les deux|entrambi",
}
_SAWN_COLUMNS = tuple(
    replace(
        column,
        name=f"sawn_{column.name}",
        headings=headings,
        required=False,
        repeats=False,
        stands_for=("sawn_thickness", "sawn_width") if column.stands_for else (),
    )
    for column, headings in zip(
        boards.BOARD_COLUMNS,
        (words.SAWN_THICKNESS, words.SAWN_WIDTH, words.SAWN_SIZE),
        strict=True,
    )
)
_LENGTHS = Column(
    "lengths",
    "numbers",
    "mm",
    words.LENGTH,
    american=("ft", 44),
    typical=(700, 12_500),
    repeats=True,
)
_YES, _NO = ("yes", "true", "x"), ("no", "false", "")
_ACROSS = ("grade", "lengths", "width", "thickness", "size")


def _roles_of(text: str) -> tuple[Role, ...]:
    word = re.sub(r"[ -]?(?:board|cut|yield|product)s?$", "", folded(text))
    return next((r for r, form in _ROLE_WORDS.items() if re.fullmatch(form, word)), ())


def _holds_roles(table: Table, found: Found) -> bool:
    return any(map(_roles_of, table.texts(found.position)))


def _columns(*sizes: Column) -> tuple[Column, ...]:
    return (
        *sizes,
        Column("grade", "text", headings=words.GRADE, repeats=True),
        replace(boards.PRICE, across=_ACROSS),
        Column("role", "text", "", words.ROLE, False, fits=_holds_roles, repeats=True),
        Column("name", "label", headings=words.PRODUCT_NAME, required=False),
        *_SAWN_COLUMNS,
        Column("off", "label", headings=("switched off", "", ""), required=False),
        *boards.UNIT_COLUMNS,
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
    if roles := _roles_of(text):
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


def _ask_of_finished_sizes(table: Table) -> None:
    """A size after drying and planing is not the one to saw."""
    sawn = [
        f for name, f in table.found.items() if name.startswith("sawn") and f.is_vague
    ]
    smaller = (
        row
        for row in table.rows
        for p in row.records[:1]
        if p.section.thickness < p.thickness or p.section.width < p.width
    )
    if not sawn or not (row := next(smaller, None)):
        return
    answers = (
        columns_answer("It is the size to saw", *map(meaning, sawn)),
        columns_answer("Saw the nominal size", *(meaning(f, IGNORE) for f in sawn)),
    )
    text = (
        f"The {sawn[0].place} is below the nominal size. Is it the sawn size, or what"
        " is left after drying and planing?"
    )
    positions = tuple(found.position for found in sawn)
    question = Question("sawn size", text, answers, positions, example=row.number)
    table.ask(
        question, prefers_second=not words.AS_SAWN.search(folded(sawn[0].heading))
    )


def _doubt_width_ranges(table: Table) -> None:
    """1x6-8 is a softwood's length, but a hardwood's range of widths."""
    size = table.found.get("size")
    texts = table.texts(size.position) if size else []
    ends = [re.search(r"(\d+) ?- ?(\d+)$", text) for text in texts]
    if ends and all(end and 0 < float(end[2]) - float(end[1]) <= 3 for end in ends):
        table.notes.append(
            f"{shown(texts[0])} is read as a width and a length. Is it a range of"
            " widths? Then give each width a row."
        )


def _drop_restated(table: Table) -> None:
    """A list may price one board twice: by the board foot, and by the running foot."""
    first: dict[tuple[object, ...], Row] = {}
    for row in (row for row in table.rows if row.records):
        own = row.records[0]
        key = (own.role, own.thickness, own.width, own.lengths, own.grade)
        earlier = first.setdefault(key, row)
        is_other_unit = table.unit(earlier, "price") != table.unit(row, "price")
        if (
            is_other_unit
            and own.price
            and boards.is_same(earlier.records[0].price / own.price)
        ):
            row.records = []
            table.doubt(
                "restated", row, f"It repeats row {earlier.number} in another unit."
            )


def _check(table: Table, binds: bool) -> None:
    first = [(row, row.records[0]) for row in table.rows if row.records]
    sizes = [(row, p.thickness, p.width, p.lengths, p.grade) for row, p in first]
    check_prices(table, boards.quotes_of(table, sizes), binds)
    boards.check_seconds(
        table,
        [
            (r, p.thickness, p.width, p.lengths[0] if len(p.lengths) == 1 else 0)
            for r, p in first
        ],
    )
    _drop_restated(table)


def _has_switches(table: Table) -> bool:
    """In the trade, a column headed "off" may also count pieces."""
    if "off" not in table.found:
        return False
    found = table.found["off"]
    if {folded(text) for text in table.texts(found.position)} <= {*_YES, *_NO}:
        return True
    table.notes.append(
        f"The {found.place} is not read, as it holds more than yes and no."
    )
    return False


def _build_products(table: Table) -> None:
    count, has_switches = 0, _has_switches(table)
    for row in table.rows:
        with table.checking(row):
            values = {**_priced_sizes(table, row), **_sawn_sizes(table, row)}
            if not values["lengths"]:
                raise InputError("has no length, and no column is headed 'lengths'")
            values["off"] = has_switches and folded(row.values.get("off", "")) in _YES
            name = row.values.get("name", "")
            row.records = [Product(r, name=name, **values) for r in _roles(table, row)]
            count += len(row.records)
            if count > MAX_PRODUCTS:
                raise InputError(f"is beyond the limit of {MAX_PRODUCTS:,} products")
    if "role" not in table.found:
        table.notes.append(
            "No column gives a role, so each row is both a main and a side product."
        )
    _ask_of_finished_sizes(table)
    _doubt_width_ranges(table)
    _check(table, binds=False)
    if not table.is_asked("size unit"):
        table.notes += product_warnings(table.records)


def _holds(cell: Any, size: float) -> bool:
    if isinstance(cell, Span):
        return cell.least <= size <= cell.most
    return any(
        abs(own - size) < 0.06 for own in (cell if isinstance(cell, tuple) else [cell])
    )


def _spanned_prices(table: Table, row: Row) -> list[Price]:
    """A price for each size of the setup in a row's ranges, such as 18-22 by 80+."""
    if not table.choices.setup_products:
        raise InputError("has a range of sizes, which needs a setup with sizes in it")
    values = dict(zip(("thickness", "width"), row.values.get("size", ()), strict=False))
    values |= row.values
    prices: list[Price] = []
    for product in table.choices.setup_products:
        size = product.thickness, product.width
        fits = _holds(values.get("thickness", 0), size[0]) and _holds(
            values.get("width", 0), size[1]
        )
        lengths = [
            n for n in product.lengths if _holds(values.get("lengths", Span(0)), n)
        ]
        for length in lengths if fits else ():
            price = price_per_m3(table, row, *size, [length])
            prices += (
                Price(r, *size, (length,), values["grade"], price)
                for r in _roles(table, row)
            )
    if not prices:
        table.doubt("no size", row, "The setup has no size in its ranges.")
    return list(dict.fromkeys(prices))


def _build_prices(table: Table) -> None:
    for row in table.rows:
        with table.checking(row):
            check_number(row.values["price"], "price", 0, 1e12)
            if any(isinstance(value, Span) for value in row.values.values()):
                row.records = _spanned_prices(table, row)
            else:
                values = _priced_sizes(table, row)
                row.records = [Price(role, **values) for role in _roles(table, row)]
    _check(table, binds=True)


def _describe(board: Product | Price, units: Units) -> str:
    text = f"{units.section(board.thickness, board.width)} {board.grade}"
    if isinstance(board, Product) and board.section[1:] != (
        board.thickness,
        board.width,
    ):
        text += f", sawn {units.section(*board.section[1:])}"
    if board.lengths:
        text += f", {units.length.text(board.lengths[0])}"
    return f"{text}, at {units.board_price.text(board.price)}"


_PRICE_SIZES = (
    *(replace(column, takes_spans=True) for column in boards.BOARD_COLUMNS),
    replace(_LENGTHS, required=False, repeats=False, takes_spans=True),
)
PRODUCTS = TableKind(
    "products", _columns(*boards.BOARD_COLUMNS, _LENGTHS), _build_products, _describe
)
PRICES = TableKind("prices", _columns(*_PRICE_SIZES), _build_prices, _describe)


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
        products = read_setup(source).all_products
        return ProductTable(products, tuple(product_warnings(products)))
    table = read_table(PRODUCTS, source, choices, explain)
    return ProductTable(tuple(table.records), table.warnings)


def read_prices(
    source: Source, choices: TableChoices | None = None, explain: Explain | None = None
) -> tuple[tuple[Price | Product, ...], tuple[str, ...]]:
    """As `read_products`, for a list that needs no lengths. Gives warnings too."""
    if is_setup(source):
        return read_products(source, choices)
    table = read_table(PRICES, source, choices, explain)
    return tuple(table.records), table.warnings
