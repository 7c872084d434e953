"""A log's diameters and length in a row, as yards and tables of logs both have them."""

import math
from dataclasses import replace

from flo_core.io.plausibility import size_warnings
from flo_core.io.tables import vocabulary as words
from flo_core.io.tables.reading.columns import Column
from flo_core.io.tables.reading.table import Row, Table
from flo_core.model.plan.yard import YardLogs
from flo_core.support.errors import InputError
from flo_core.support.limits import MAX_LOG_DIAMETER, MAX_LOG_LENGTH

USUAL_TAPER = 9  # mm per m: the median of Norwegian harvester data

_LARGE_END = Column(
    "large_end_diameter",
    "number",
    "mm",
    words.LARGE_END,
    required=False,
    usual=(40, 2 * MAX_LOG_DIAMETER),
    american=("in", 60),
    typical=(80, 1200),
)
LENGTH = Column(
    "length",
    "number",
    "mm",
    words.LENGTH,
    usual=(500, MAX_LOG_LENGTH),
    american=("ft", 44),
    typical=(1300, 12_500),
)
LOG_ID = Column("id", "label", headings=words.LOG_ID, required=False)
LOG_COUNT = Column(
    "logs", "count", "logs", words.LOG_COUNT, False, across=("length", "diameter", "id")
)
VOLUME = Column("volume", "number", "m³", words.LOG_VOLUME, False, only_checks=True)


def size_columns(small_end: str) -> tuple[Column, ...]:
    """Diameters and length, where `small_end` names the small end's column."""
    small = replace(
        _LARGE_END,
        name=small_end,
        kind="class",
        headings=words.SMALL_END,
        required=True,
    )
    middle = replace(
        small,
        name="mid_diameter",
        headings=words.MID_DIAMETER,
        required=False,
        stands_for=(small_end,),
    )
    return small, LENGTH, _LARGE_END, middle


def small_end_of(table: Table, row: Row, name: str) -> float:
    """The row's small end, or else the one that its diameter at mid-length gives."""
    values = row.values
    if name in values:
        return values[name]
    if "mid_diameter" not in values:
        raise InputError("the cell is empty", "mid_diameter")
    if "large_end_diameter" in values:
        return 2 * values["mid_diameter"] - values["large_end_diameter"]
    taper = values.get("taper", USUAL_TAPER)
    note = f"The small end is reckoned from the middle, at a taper of {taper:g} mm/m."
    table.doubt("middle", row, note)
    return round(values["mid_diameter"] - taper * values["length"] / 2000, 6)


def doubt_sizes(
    table: Table, row: Row, small: float, large: float, length: float
) -> None:
    """Warn of sizes that fit another unit, and of swapped ends."""
    doubts = {} if table.is_asked("size unit") else size_warnings(small, large, length)
    if small > 1.05 * large:
        doubts["swapped"] = "The small end is the larger. Are the two swapped?"
    for kind, text in doubts.items():
        table.doubt(kind, row, text)


def count_of(
    table: Table, row: Row, small: float, large: float | None
) -> tuple[int, float | None]:
    """How many logs a row stands for, and their large end if that had to be assumed."""
    if "logs" in table.found and "logs" not in row.values:
        raise InputError("the cell is empty; write 0 for no logs", "logs")
    if "logs" not in table.found or not table.unit(row, "logs").basis:
        return row.values.get("logs", 1), large
    length, volume = row.values["length"], row.values["logs"]
    note = "Logs are counted from the volume"
    if large is None:
        large = round(small + USUAL_TAPER * length / 1000, 1)
        note += f", at a taper of {USUAL_TAPER} mm/m"
    each = YardLogs(small, length, 1, large).volume()
    count = max(round(volume / each), 1 if volume > 0 else math.floor(volume))
    table.doubt(
        "reckoned", row, f"{note}: {volume:,.6g} m³ is {count:,} of {each:.3f} m³."
    )
    return count, large
