"""A board's size and price in a row, as products and orders both have them."""

from collections.abc import Sequence

from flo_core.io.tables import vocabulary as words
from flo_core.io.tables.number_lists import SECTIONS
from flo_core.io.tables.numbers import whole_if_it_is
from flo_core.io.tables.reading.columns import Column
from flo_core.io.tables.reading.table import Row, Table
from flo_core.io.tables.unit_words import FOOT, INCH
from flo_core.support.checks import check_number
from flo_core.support.errors import InputError
from flo_core.support.limits import MAX_LOG_DIAMETER
from flo_core.support.units import nearest_tenth

BOARD_COLUMNS = (
    Column(
        "thickness",
        "number",
        "mm",
        words.THICKNESS,
        usual=SECTIONS,
        american=("in", 12),
    ),
    Column("width", "number", "mm", words.WIDTH, usual=SECTIONS, american=("in", 24)),
    Column(
        "size",
        "size",
        "mm",
        words.SIZE,
        required=False,
        stands_for=("thickness", "width", "lengths"),
        american=("in", 24),
    ),
)
PRICE = Column(
    "price", "number", "per m³", words.PRICE, usual=(10, 1e9), american=("per MBF", 0)
)
UNIT_COLUMNS = (
    Column("unit", "label", headings=words.UNIT, required=False),
    Column("price_unit", "label", headings=words.PRICE_UNIT, required=False),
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


def _is_in_inches(table: Table, row: Row) -> bool:
    names = {"thickness", "size"} & table.found.keys()
    return any(table.unit(row, name) in (INCH, FOOT) for name in names)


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
    is_metre = unit.name in ("m", "per m") and not table.found[name].is_chosen
    if is_metre and _is_in_inches(table, row):
        cause = "beside inches, M may be a metre or a thousand board feet"
        raise InputError(f"{cause}; state the column's unit as m or MBF", name)
    return unit.cubic_metres(thickness, width, lengths[0] if lengths else 0)


def price_per_m3(
    table: Table, row: Row, thickness: float, width: float, lengths: Sequence[float]
) -> float:
    """A row's price per m³ of the nominal size, whatever it is quoted by."""
    is_assumed = table.found["price"].is_assumed and "price" not in row.units
    if is_assumed and table.found["price"].size == 1 and _is_in_inches(table, row):
        note = "The sizes are in inches, but the price is read per m³. Is it per MBF?"
        table.doubt("price unit", row, note)
    volume = counted_volume(table, row, "price", thickness, width, lengths)
    return whole_if_it_is(round(row.values["price"] / volume, 9))
