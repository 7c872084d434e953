"""A log's diameters and length in a row, as yards and tables of logs both have them."""

from dataclasses import replace
from itertools import pairwise

from flo_core.io.plausibility import size_warnings
from flo_core.io.tables import vocabulary as words
from flo_core.io.tables.numbers import folded
from flo_core.io.tables.reading.columns import OVER_BARK, Column
from flo_core.io.tables.reading.table import Row, Table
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
)
LENGTH = Column(
    "length",
    "number",
    "mm",
    words.LENGTH,
    usual=(500, MAX_LOG_LENGTH),
    american=("ft", 44),
)
LOG_ID = Column("id", "label", headings=words.LOG_ID, required=False)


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
    doubts = size_warnings(small, large, length)
    if small > 1.05 * large:
        doubts["swapped"] = "The small end is the larger. Are the two swapped?"
    for kind, text in doubts.items():
        table.doubt(kind, row, text)


def note_bark(table: Table) -> None:
    """Warn of a diameter whose heading says that it is over bark."""
    for name, found in table.found.items():
        is_over_bark = OVER_BARK.search(folded(found.heading.replace("_", " ")))
        if "diameter" in name and is_over_bark and "bark_deduction" not in table.found:
            note = f"The {found.place} is over bark. Bark is sawn as wood unless a"
            table.notes.append(f"{note} deduction is stated.")
            return


def is_numbering(figures: list[int]) -> bool:
    """Whether figures run on one by one, as logs' numbers do and counts do not."""
    return len(figures) > 2 and all(b == a + 1 for a, b in pairwise(figures))
