"""What a user says about a table, where its headings do not say it."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from flo_core.model.product import Product
from flo_core.support.checks import check_choice, check_count, check_table, check_text
from flo_core.support.units import UNIT_SYSTEMS

IGNORE = "ignore"
SUBHEADINGS = "subheadings"
BOARD_FEET = ("nominal", "stated")
# Is given one sentence, which says how each column of a table was read.
Explain = Callable[[str], object]


@dataclass(frozen=True)
class TableChoices:
    """How to read a table. Whatever is not stated is taken from the table itself.

    Attributes
    ----------
    columns
        For a heading, or a column's number from 1: its meaning, such as ``"width"``,
        its meaning and unit, such as ``"width:cm"``, or ``"ignore"``. The columns of
        a matrix, such as ``"3-5"``, mean ``"price by grade"`` or the like.
    units
        ``"mm"`` or ``"inches"``, for columns that state no unit. With inches, lengths
        are in feet, ordered volumes in MBF, and prices of boards per MBF.
    every_row
        For a meaning that has no column: the text that holds in every row, or
        ``"subheadings"``.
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
    row_units
        The unit of the price, by the row's number.
    board_feet
        Of a dressed size such as 38 × 89: whether they are counted on the
        ``"nominal"`` 2 × 4, or on the size as it is ``"stated"``.
    setup_products
        The setup's, against which the table's sizes, grades and prices are checked.
    flag_start
        Of the flags that its questions name, where a command reads several tables.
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
    row_units: Mapping[int, str] = field(default_factory=dict)
    board_feet: str | None = None
    setup_products: Sequence[Product] = field(default=(), compare=False, repr=False)
    flag_start: str = field(default="", compare=False, repr=False)

    def __post_init__(self) -> None:
        for key in ("columns", "every_row", "mended", "row_units"):
            check_table(getattr(self, key), key)
            for text in getattr(self, key).values():
                check_text(text, key)
        check_choice(self.units, "units", UNIT_SYSTEMS)
        if self.heading_row is not None:
            check_count(self.heading_row, "heading_row", 0, 10_000)
        if self.decimal_mark is not None:
            check_choice(self.decimal_mark, "decimal_mark", (".", ","))
        if self.board_feet is not None:
            check_choice(self.board_feet, "board_feet", BOARD_FEET)
        object.__setattr__(self, "leave_out", frozenset(self.leave_out))
        object.__setattr__(self, "keep", frozenset(self.keep))

    def answered(self, answer: "TableChoices") -> "TableChoices":
        """These choices, and after them those that answer a question."""
        earlier = {k: v for k, v in self.columns.items() if k not in answer.columns}
        return replace(
            self,
            columns={**earlier, **answer.columns},
            every_row={**self.every_row, **answer.every_row},
            sheet=answer.sheet or self.sheet,
            leave_out={*self.leave_out, *answer.leave_out} - {*answer.keep},
            keep={*self.keep, *answer.keep} - {*answer.leave_out},
            row_units={**self.row_units, **answer.row_units},
            board_feet=answer.board_feet or self.board_feet,
        )
