"""A table as it was read: its columns' meanings, its rows' values, and its doubts."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from flo_core.io.plausibility import first_with_count
from flo_core.io.tables.choices import TableChoices
from flo_core.io.tables.reading.cells import NumberWithUnit, cell_text, is_blank
from flo_core.io.tables.reading.columns import Found
from flo_core.io.tables.reading.questions import Question, excerpt
from flo_core.support.errors import InputError
from flo_core.support.notes import Note
from flo_core.support.units.unit import Unit, parse_measure

WHOLE_ROW = ""  # Stands for a column's name, where no single cell is at fault.
# Why a row is left out.
TOTAL, REMARK, ASKED = "a total or an average", "a remark", "left out as asked"
EMPTY, REPEAT = "a row without figures", "part of the row above"

_SAMPLE = 2000  # The rows that show what a column holds.


@dataclass(slots=True)
class Row:
    """A row under the headings. One of a matrix becomes a row for each of its cells.

    Attributes
    ----------
    values, units, faults
        By column name. Empty cells have no value, and `units` has only those that
        hold for this row alone.
    doubts
        Sentences, by their kind.
    left_out
        Why the row is not read, if it is not.
    records
        The products, logs or orders that it gives.
    origin
        In a matrix, the position of its cell.
    """

    number: int
    cells: list[Any]
    values: dict[str, Any] = field(default_factory=dict)
    units: dict[str, Unit] = field(default_factory=dict)
    faults: dict[str, str] = field(default_factory=dict)
    doubts: dict[str, str] = field(default_factory=dict)
    left_out: str = ""
    records: Sequence[Any] = ()
    origin: int | None = None

    def text(self, found: Found) -> str:
        return cell_text(self.cells[found.position])


class Hint(NamedTuple):
    """Something beside the prices that may give their unit, and may not.

    Attributes
    ----------
    says
        The start of a sentence, on where it is and what it says.
    units
        By the number of each row that it may hold for.
    sections
        Those rows, in the groups that subheadings make of them.
    names_price
        Whether it speaks of prices at all.
    unit_column
        The column that it is, if it is one.
    """

    says: str
    units: Mapping[int, Unit]
    sections: Sequence[Sequence[int]]
    names_price: bool = False
    unit_column: Found | None = None


@dataclass
class Table:
    """Reading goes on past a fault, so that a preview can show them all.

    Attributes
    ----------
    source
        The file and sheet, for messages.
    found
        The columns that are read, by name. Those that the table gives in another way
        than as a column have positions beyond its headings.
    sources
        By position, the table's own columns that those come from.
    ignored
        The positions of the columns that the user has said to ignore.
    seconds
        Columns that give a price or an amount once more, in another unit.
    unit_columns
        By a column's name, the one that gives its unit in each row.
    remarks, remarks_read
        Titles, subheadings and footnotes, each with the number of its row; and the
        numbers of those from which a value or a unit is taken.
    errors
        The faults that belong to no row under the headings.
    missing
        The required columns that are not there.
    better
        Choices under which to read it again, each with the question or note on why.
    """

    source: tuple[str, ...]
    headings: list[str]
    heading_row: int
    choices: TableChoices
    sheet: str = ""
    sheets: tuple[str, ...] = ()
    flag_start: str = "--"
    decimal_mark: str | None = None
    all_rows: list[Row] = field(default_factory=list)
    found: dict[str, Found] = field(default_factory=dict)
    sources: dict[int, Found] = field(default_factory=dict)
    ignored: Collection[int] = ()
    seconds: list[Found] = field(default_factory=list)
    unit_columns: dict[str, Found] = field(default_factory=dict)
    remarks: list[tuple[int, str]] = field(default_factory=list)
    remarks_read: set[int] = field(default_factory=set)
    hints: list[Hint] = field(default_factory=list)
    errors: list[InputError] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    better: list[tuple[TableChoices, Question | str]] = field(default_factory=list)

    @property
    def rows(self) -> list[Row]:
        """Those that are read, and have no fault so far."""
        return [row for row in self.all_rows if not row.left_out and not row.faults]

    @property
    def records(self) -> list[Any]:
        return [record for row in self.rows for record in row.records]

    @property
    def unread_positions(self) -> list[int]:
        """Of the columns that have no meaning so far, nor are to be ignored."""
        used = {
            *self.sources,
            *self.ignored,
            *(f.position for f in self.found.values()),
        }
        return [i for i in range(len(self.headings)) if i not in used]

    @property
    def is_refused(self) -> bool:
        """For another cause than a row's fault."""
        return bool(self.errors) or any(q.refuses for q in self.questions)

    @property
    def statements(self) -> tuple[str, ...]:
        """The notes, and one doubt of each kind with its count."""
        kinds: dict[str, dict[int, str]] = {}
        for row in self.rows:
            for kind, text in row.doubts.items():
                sentence = f"Row {row.number}: {text}"
                kinds.setdefault(kind, {}).setdefault(row.number, sentence)
        doubts = (first_with_count([*own.values()], "row") for own in kinds.values())
        return (*dict.fromkeys(self.notes), *doubts)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The questions, which are notes of the kind ``question``, and the rest."""
        asked = (q.wording(self.headings, self.flag_start) for q in self.questions)
        return (*(Note(q, "question", "warning") for q in asked), *self.statements)

    def doubt(self, kind: str, row: Row, text: str) -> None:
        """Warn of a row. Later rows with a doubt of the same kind are only counted."""
        row.doubts.setdefault(kind, text)

    def ask(self, question: Question, prefers_second: bool = False) -> None:
        """The first answer is the present reading, which the second may replace."""
        if prefers_second:
            present, better, *others = question.answers
            question = replace(question, answers=(better, present, *others))
            self.better.append((better.choices, question))
        else:
            self.questions.append(question)

    def is_asked(self, kind: str) -> bool:
        return any(question.kind == kind for question in self.questions)

    def derive(self, found: Found, cells: Sequence[Any]) -> None:
        """Add a column that the table gives in some other way."""
        position = max([len(self.headings), *(len(r.cells) for r in self.all_rows[:1])])
        for row, cell in zip(self.all_rows, cells, strict=True):
            row.cells.append(cell)
        self.found[found.column.name] = replace(found, position=position)

    def is_derived(self, found: Found) -> bool:
        return found.position >= len(self.headings)

    def texts(self, position: int) -> list[str]:
        """A sample of a column's filled cells, in rows that are not just a remark."""
        rows = (row for row in self.all_rows[:_SAMPLE] if not row.left_out)
        texts = (cell_text(row.cells[position]) for row in rows if not _is_lone(row))
        return [text for text in texts if not is_blank(text)]

    def figure(self, row: Row, found: Found) -> float | None:
        """A cell's number in the stored unit, for a comparison. None if it has none."""
        cell, mark = row.cells[found.position], self.decimal_mark
        if isinstance(cell, NumberWithUnit):
            cell = cell.number
        if isinstance(cell, int | float):
            return found.read_unit.stored(cell)
        text = cell_text(cell)
        if found.column.kind == "count" and mark is None:
            mark = "." if "," in text else ","
        try:
            return parse_measure(text, found.read_unit, mark, found.column.usual)[0]
        except InputError:
            return None

    def values(self, name: str) -> list[Any]:
        """Of a column's filled cells."""
        return [row.values[name] for row in self.rows if name in row.values]

    def unit(self, row: Row, name: str) -> Unit:
        """In which a cell was written."""
        return row.units.get(name) or self.found[name].read_unit

    def is_unit_assumed(self, name: str) -> bool:
        """Whether a column is there, with cells whose unit nothing states."""
        if name not in self.found or not self.found[name].is_assumed:
            return False
        return any(name in row.values and name not in row.units for row in self.rows)

    def columns_of(self, found: Found) -> list[Found]:
        """The table's own columns that give one that is read."""
        if not self.is_derived(found):
            return [found]
        return [own for own in self.sources.values() if own.column is found.column]

    def _column_of(self, key: str) -> str:
        if key in self.found:
            return key
        standing = (
            n for n, found in self.found.items() if key in found.column.stands_for
        )
        return next(standing, WHOLE_ROW)

    @contextmanager
    def checking(self, row: Row) -> Iterator[None]:
        """Take an `InputError` as a fault of the row, in the column that it names."""
        try:
            yield
        except InputError as error:
            name = self._column_of(error.place[0]) if error.place else WHOLE_ROW
            row.faults[name] = error.cause if name else str(error)

    def faults(self) -> Iterator[InputError]:
        """Every fault, with its file, row and column."""
        for question in self.questions:
            if question.refuses:
                wording = question.wording(self.headings, self.flag_start)
                yield InputError(wording, *self.source)
        for error in self.errors:
            yield InputError(error.cause, *self.source, *error.place)
        for row in self.all_rows:
            for name, cause in row.faults.items():
                place = f"row {row.number}"
                if name:
                    is_matrix = (
                        row.origin is not None and self.found[name].column.across
                    )
                    found = (
                        self.sources[row.origin or 0] if is_matrix else self.found[name]
                    )
                    place += f", {found.place}"
                yield InputError(cause, *self.source, place)

    @property
    def titles(self) -> list[tuple[int, str]]:
        """The remarks above the table."""
        first = self.all_rows[0].number if self.all_rows else self.heading_row
        return [(number, text) for number, text in self.remarks if number < first]

    def account(self) -> str:
        """How each column was read, and what stands above them."""
        parts = []
        for name, found in self.found.items():
            heading = (
                found.place.removeprefix("column ") if found.heading else found.place
            )
            units = dict.fromkeys(
                self.unit(row, name).name for row in self.rows if name in row.values
            )
            stated = " or ".join(unit for unit in units if unit not in ("", name))
            if stated and self.is_unit_assumed(name):
                stated += ", assumed"
            role = "a check" if found.column.only_checks else name
            parts.append(f"{heading} as {role}" + (f" ({stated})" if stated else ""))
        titles = ", ".join(excerpt(text) for _, text in self.titles)
        above = f" Above the headings: {titles}." if titles else ""
        return ": ".join((*self.source, f"read {', '.join(parts)}.{above}"))


def _is_lone(row: Row) -> bool:
    """Whether a row has several cells, and one text in them all."""
    return len(row.cells) > 1 and len({*filter(None, map(cell_text, row.cells))}) == 1
