"""A board's size and price in a row, as products and orders both have them."""

import re
from collections.abc import Sequence
from statistics import median

from flo_core.io.tables import vocabulary as words
from flo_core.io.tables.choices import TableChoices
from flo_core.io.tables.number_lists import SECTIONS
from flo_core.io.tables.price_checks import Quote
from flo_core.io.tables.reading.columns import Column, Found
from flo_core.io.tables.reading.meanings import which_column
from flo_core.io.tables.reading.questions import Answer, Question, unit_answer
from flo_core.io.tables.reading.table import Row, Table
from flo_core.support.checks import check_number
from flo_core.support.errors import InputError
from flo_core.support.limits import MAX_LOG_DIAMETER
from flo_core.support.numbers import folded, whole_if_it_is
from flo_core.support.units import INCH, Unit, nearest_tenth
from flo_core.support.units.unit import find_unit, unit_named

# American softwood: the nominal size in inches, by the dressed size in inches.
_NOMINAL = {
    0.75: 1,
    1.5: 2,
    2.5: 3,
    3.5: 4,
    4.5: 5,
    5.5: 6,
    7.25: 8,
    9.25: 10,
    11.25: 12,
}
_LEAST_PER_MBF = 50  # No board costs as much a metre, in dollars.
_SAME = 1.06  # Figures that a table gives twice agree this well, as they are rounded.


def _section_column(
    name: str, headings: tuple[str, str, str], least: float, inches: float
) -> Column:
    return Column(
        name,
        "size" if name == "size" else "number",
        "mm",
        headings,
        required=name != "size",
        stands_for=("thickness", "width", "lengths") if name == "size" else (),
        usual=SECTIONS,
        american=("in", inches),
        typical=(least, 330 if name == "thickness" else 650),
        repeats=True,
    )


def _holds_units(table: Table, found: Found) -> bool:
    texts = map(folded, table.texts(found.position))
    return any(find_unit(text, "per m³") or find_unit(text, "mm") for text in texts)


BOARD_COLUMNS = (
    _section_column("thickness", words.THICKNESS, 8, 12),
    _section_column("width", words.WIDTH, 31, 24),
    _section_column("size", words.SIZE, 31, 24),
)
PRICE = Column(
    "price", "number", "per m³", words.PRICE, usual=(10, 1e9), american=("per MBF", 0)
)
UNIT_COLUMNS = tuple(
    Column(name, "label", headings=headings, required=False, fits=_holds_units)
    for name, headings in (("unit", words.UNIT), ("price_unit", words.PRICE_UNIT))
)


def saw_setting(table: Table, row: Row, size: float) -> float:
    """A size to the nearest tenth of a mm, with a note if that changes it."""
    check_number(size, "size", -1e9, 1e9)
    rounded = nearest_tenth(size)
    if abs(rounded - size) > 1e-6:
        note = f"{size:g} mm is rounded to {rounded:g}, since sizes are whole tenths."
        table.doubt("rounded", row, note)
    return whole_if_it_is(rounded)


def board_sizes(table: Table, row: Row) -> tuple[float, float, float | None]:
    """Nominal thickness and width, and any length that the size's cell gives."""
    values = dict(
        zip(("thickness", "width", "length"), row.values.get("size", ()), strict=False)
    )
    sizes = []
    for key in ("thickness", "width"):
        size = row.values.get(key, values.get(key))
        if size is None:
            raise InputError("the cell is empty", "size")
        check_number(size, key, 1, MAX_LOG_DIAMETER)
        sizes.append(saw_setting(table, row, size))
    return sizes[0], sizes[1], values.get("length")


def _nominal_inches(dressed: float) -> float | None:
    near = (n for inches, n in _NOMINAL.items() if abs(inches * INCH - dressed) < 0.6)
    return next(near, None)


def _dressed_share(table: Table, row: Row, thickness: float, width: float) -> float:
    """Board feet of 38 × 89 are counted on 2 × 4, so they hold only this share."""
    thick, wide = _nominal_inches(thickness), _nominal_inches(width)
    has_sawn = any(name.startswith("sawn") for name in table.found)
    if not thick or not wide or has_sawn or table.choices.board_feet == "stated":
        return 1
    if not table.choices.board_feet and not table.is_asked("board feet"):
        text = (
            f"Row {row.number} has the dressed size of a {thick}×{wide}. Are board feet"
            f" counted on {thick} × {wide} inches, as the trade does?"
        )
        answers = (
            Answer("On the nominal size", TableChoices(board_feet="nominal")),
            Answer("On the size as stated", TableChoices(board_feet="stated")),
        )
        table.ask(Question("board feet", text, answers, rows=(row.number,)))
    return thickness * width / (thick * wide * INCH**2)


def _ask_metre_or_thousand(table: Table, row: Row, name: str) -> None:
    """In America, M is a thousand board feet."""
    found = table.found[name]
    american = {n for n in table.found if table.unit(row, n).is_american}
    is_large = name == "price" and row.values[name] >= _LEAST_PER_MBF
    is_doubtful = american & {"thickness", "size"} or (
        is_large and (american or "$" in found.heading)
    )
    written = " ".join(
        [found.heading, *(row.text(f) for f in table.unit_columns.values())]
    )
    is_short = re.search(r"\bm\b", folded(f"{written} {row.text(found)}"))
    if not is_doubtful or not is_short or found.has_chosen_unit or table.is_asked("M"):
        return
    start = "per " if name == "price" else ""
    units = (unit_named(start + unit, found.column.quantity) for unit in ("MBF", "m"))
    own = table.columns_of(found)
    answers = tuple(unit_answer(own, unit) for unit in units)
    text = f"In {found.place}, M may be a metre or a thousand board feet. Which is it?"
    positions = tuple(f.position for f in own)
    table.ask(Question("M", text, answers, positions, (), True, row.number))


def counted_volume(
    table: Table,
    row: Row,
    name: str,
    thickness: float,
    width: float,
    lengths: Sequence[float],
) -> float:
    """In m³, one of what the column `name` counts: a piece, a metre, or a m³ itself."""
    unit = table.unit(row, name)
    if unit.basis == "piece" and (len(lengths) != 1 or lengths[0] <= 0):
        raise InputError("counts pieces, so the row needs exactly one length", name)
    if unit.name in ("m", "per m"):
        _ask_metre_or_thousand(table, row, name)
    if unit.name.endswith("BF"):
        return _dressed_share(table, row, thickness, width)
    return unit.cubic_metres(thickness, width, lengths[0] if lengths else 0)


def price_per_m3(
    table: Table, row: Row, thickness: float, width: float, lengths: Sequence[float]
) -> float:
    """A row's price per m³ of the nominal size, whatever it is quoted by."""
    volume = counted_volume(table, row, "price", thickness, width, lengths)
    return whole_if_it_is(round(row.values["price"] / volume, 9))


def quotes_of(
    table: Table, boards: Sequence[tuple[Row, float, float, Sequence[float], str]]
) -> list[Quote]:
    """Of rows with their thickness, width, lengths and grade: those with a price."""
    prices: dict[tuple[object, ...], list[float]] = {}
    for product in (p for p in table.choices.setup_products if p.price > 0):
        size = (product.thickness, product.width)
        for key in ((*size, product.grade), size, ()):
            prices.setdefault(key, []).append(product.price)
    known = {key: median(own) for key, own in prices.items()}
    quotes = []
    for row, thickness, width, lengths, grade in boards:
        if row.values.get("price", 0) > 0:
            volumes = {
                "": 1,
                "metre": thickness * width / 1e6,
                "square metre": thickness / 1e3,
            }
            if len(lengths) == 1:
                volumes["piece"] = thickness * width * lengths[0] / 1e9
            unit = table.unit(row, "price")
            keys = ((thickness, width, grade), (thickness, width), ())
            price = next((known[key] for key in keys if key in known), None)
            quotes.append(
                Quote(row, unit.number(row.values["price"]), unit, volumes, price)
            )
    return quotes


def second_ratio(
    table: Table,
    second: Found,
    sizes: Sequence[tuple[Row, float, float, float]],
    unit: Unit | None = None,
) -> float | None:
    """How a second column of prices or amounts compares with the one that is read.

    `sizes` are rows with their thickness, width and length. `unit` is tried for
    the column that is read.
    """
    name = second.column.name
    ratios = []
    for row, *size in sizes:
        own = table.unit(row, name)
        first = (unit or own).stored(own.number(row.values.get(name, 0)))
        each = (unit or own).cubic_metres(*size), second.read_unit.cubic_metres(*size)
        if first and all(each) and (figure := table.figure(row, second)):
            volumes = (
                each[1] / each[0] if second.column.is_amount else each[0] / each[1]
            )
            ratios.append(figure / first * volumes)
    return median(ratios) if ratios else None


def is_same(ratio: float | None) -> bool:
    return ratio is not None and 1 / _SAME < ratio < _SAME


def check_seconds(
    table: Table, sizes: Sequence[tuple[Row, float, float, float]]
) -> None:
    """Ask where the table gives a price or an amount twice, and not the same."""
    for second in table.seconds:
        first, ratio = (
            table.found[second.column.name],
            second_ratio(table, second, sizes),
        )
        if ratio and not is_same(ratio) and not second.is_vague:
            text = (
                f"The {second.place} comes to {ratio:.3g} times {first.place}. Which is"
                f" the {first.column.title}?"
            )
            table.ask(which_column(first, second, text, refuses=False))
