"""What a user says about a table, where its headings do not say it."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field

from flo_core.support.checks import check_choice, check_count, check_table, check_text
from flo_core.support.units import UNIT_SYSTEMS

IGNORE = "ignore"
# Is given one sentence, which says how each column of a table was read.
Explain = Callable[[str], object]


@dataclass(frozen=True)
class TableChoices:
    """How to read a table. Whatever is not stated is taken from the table itself.

    Attributes
    ----------
    columns
        For a heading, or a column's number from 1: its meaning, such as ``"width"``,
        its meaning and unit, such as ``"width:cm"``, or ``"ignore"``.
    units
        ``"mm"`` or ``"inches"``, for columns that state no unit. With inches, lengths
        are in feet, ordered volumes in MBF, and prices of boards per MBF.
    every_row
        For a meaning that has no column: the text that holds in every row.
    sheet
        The name of a workbook's sheet.
    heading_row
        The number of the row with the headings, or 0 if there is none.
    decimal_mark
        ``"."`` or ``","``.
    leave_out, keep
        The numbers of rows that are not to be read, and of rows that are to be read
        although they look like totals or remarks.
    mended
        Text to read instead of a cell, by its row's and its column's number.
    """

    columns: Mapping[str | int, str] = field(default_factory=dict)
    units: str = "mm"
    every_row: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None
    heading_row: int | None = None
    decimal_mark: str | None = None
    leave_out: Collection[int] = frozenset()
    keep: Collection[int] = frozenset()
    mended: Mapping[tuple[int, int], str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for key in ("columns", "every_row", "mended"):
            check_table(getattr(self, key), key)
            for text in getattr(self, key).values():
                check_text(text, key)
        check_choice(self.units, "units", UNIT_SYSTEMS)
        if self.heading_row is not None:
            check_count(self.heading_row, "heading_row", 0, 10_000)
        if self.decimal_mark is not None:
            check_choice(self.decimal_mark, "decimal_mark", (".", ","))
        object.__setattr__(self, "leave_out", frozenset(self.leave_out))
        object.__setattr__(self, "keep", frozenset(self.keep))
