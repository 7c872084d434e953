"""What the reader asks where a table can be read in more than one way."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby

from flo_core.io.tables.choices import TableChoices
from flo_core.io.tables.reading.columns import Found
from flo_core.support.numbers import folded
from flo_core.support.units import Unit

_EXCERPT = 80  # letters


@dataclass(frozen=True)
class Answer:
    """A reading, the choices that make it certain, and what it gives for one row."""

    label: str
    choices: TableChoices
    gives: str = ""


@dataclass(frozen=True)
class Question:
    """A doubtful reading, or one that is contradicted.

    Attributes
    ----------
    answers
        In doubt, the first is the reading that is taken.
    positions, rows
        The columns from 0, and the numbers of the rows, that it is about.
    refuses
        Whether nothing is read until it is answered.
    example
        The number of the row whose readings are shown, if not the first.
    """

    kind: str
    text: str
    answers: tuple[Answer, ...]
    positions: tuple[int, ...] = ()
    rows: tuple[int, ...] = ()
    refuses: bool = False
    example: int | None = None

    def wording(self, headings: Sequence[str], flag_start: str) -> str:
        """The question, then a line for each answer with its flags."""
        lines = [self.text]
        for index, answer in enumerate(self.answers):
            taken = " (as read now)" if index == 0 and not self.refuses else ""
            gives = f": {answer.gives}" if answer.gives else ""
            flags = " ".join(
                f"{flag_start}{flag} {_quoted(value)}"
                for flag, value in _flags(answer.choices, headings)
            )
            lines.append(f"  {answer.label}{taken}{gives}. Say {flags}")
        return "\n".join(lines)


def excerpt(text: str) -> str:
    """A line of the table in quotation marks, with enough of it to judge by."""
    return repr(text if len(text) <= _EXCERPT else f"{text[:_EXCERPT]}…")


def unit_choice(unit: Unit) -> str:
    """As any keyboard can type it."""
    return unit.name.replace("³", "3").replace("²", "2")


def meaning(
    found: Found, choice: str | None = None, unit: Unit | None = None
) -> dict[int, str]:
    """The choice of a meaning for a column: by default its own."""
    stated = f":{unit_choice(unit)}" if unit else ""
    return {found.position + 1: (choice or found.meaning) + stated}


def columns_answer(label: str, *meanings: dict[int, str]) -> Answer:
    columns: dict[str | int, str] = {
        number: text for own in meanings for number, text in own.items()
    }
    return Answer(label[:1].upper() + label[1:], TableChoices(columns))


def unit_answer(columns: Sequence[Found], unit: Unit, label: str = "") -> Answer:
    """That some columns are all in one unit."""
    return columns_answer(label or unit.name, *(meaning(f, unit=unit) for f in columns))


def positions_of(columns: Iterable[Found]) -> tuple[int, ...]:
    return tuple(found.position for found in columns)


def number_ranges(numbers: Iterable[int]) -> str:
    """``4,7-9``."""
    runs = groupby(enumerate(sorted(set(numbers))), lambda pair: pair[1] - pair[0])
    ends = ([number for _, number in run] for _, run in runs)
    return ",".join(f"{n[0]}-{n[-1]}" if len(n) > 1 else str(n[0]) for n in ends)


def rows_text(numbers: Sequence[int]) -> str:
    """``row 4``, or ``rows 4, 7-9``."""
    ranges = number_ranges(numbers).split(",")
    listed = ", ".join(ranges[:5]) + (" and more" if ranges[5:] else "")
    return f"row{'s' if len(set(numbers)) > 1 else ''} {listed}"


def _quoted(value: str) -> str:
    return value if re.fullmatch(r"[\w=:,.-]+", value) else f'"{value}"'


def _column_name(number: int, headings: Sequence[str]) -> str:
    """Its heading, if that is its own and any shell passes it on as it is."""
    heading = headings[number - 1] if number <= len(headings) else ""
    is_own = [folded(other) for other in headings].count(folded(heading)) == 1
    is_plain = re.fullmatch(r"[A-Za-z][A-Za-z0-9 ()/.]{0,24}", heading)
    return heading if is_own and is_plain else str(number)


def _flags(choices: TableChoices, headings: Sequence[str]) -> list[tuple[str, str]]:
    flags = [
        ("column", f"{_column_name(int(number), headings)}={choice}")
        for number, choice in choices.columns.items()
    ]
    flags += [("every-row", f"{k}={text}") for k, text in choices.every_row.items()]
    for unit in dict.fromkeys(choices.row_units.values()):
        rows = (number for number, own in choices.row_units.items() if own == unit)
        flags.append(("row-unit", f"{number_ranges(rows)}={unit}"))
    others = {
        "leave-out": number_ranges(choices.leave_out),
        "keep": number_ranges(choices.keep),
        "sheet": choices.sheet,
        "board-feet": choices.board_feet,
    }
    return flags + [(flag, value) for flag, value in others.items() if value]
