"""Reading a CSV, TSV or XLSX file, or pasted text, as a kind of table.

A reading is certain, doubtful or contradicted. A certain one is taken. Of doubtful ones
the plainest is taken, with a `Question`. One that the table's own figures contradict
is refused, with the same question. Each answer is a `TableChoices`, so what it gives
is found by reading the table again under it.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from flo_core.io.files import read_bytes
from flo_core.io.foreign_files import TABLES_READ, refuse_foreign
from flo_core.io.tables.choices import Explain, TableChoices
from flo_core.io.tables.reading import body, layouts, meanings, stated_units
from flo_core.io.tables.reading.cells import (
    CellGrid,
    cell_text,
    decode_table,
    is_workbook,
    text_grids,
)
from flo_core.io.tables.reading.columns import Column
from flo_core.io.tables.reading.header import Header, find_header
from flo_core.io.tables.reading.matrix import find_matrix
from flo_core.io.tables.reading.price_units import take_counted_units
from flo_core.io.tables.reading.questions import Answer, Question
from flo_core.io.tables.reading.table import Table
from flo_core.io.tables.reading.totals import leave_out_totals
from flo_core.io.tables.reading.values import read_values
from flo_core.support.checks import shown
from flo_core.support.errors import InputError, located
from flo_core.support.numbers import decimal_marks
from flo_core.support.units import Units
from flo_core.support.writing import PathLike

_MOST_READINGS = 5  # Each settles at least one column, or the units of some rows.
_TRIAL_ROWS = 200  # Enough to show what an answer gives.


class Pasted(NamedTuple):
    """A table's text, as opposed to the name of its file."""

    text: str


Source = PathLike | Pasted


class TableKind(NamedTuple):
    """A kind of table.

    Attributes
    ----------
    build
        Gives each sound row its records, and asks what only this kind can doubt.
    describe
        A record in a few words, to show what an answer gives.
    flag_start
        Of the flags that answer its questions, such as ``--orders-``.
    """

    name: str
    columns: tuple[Column, ...]
    build: Callable[[Table], None]
    describe: Callable[[Any, Units], str] | None = None
    flag_start: str = "--"


def _grids(source: Source) -> tuple[list[CellGrid], bool]:
    """The ways to read a source, and whether its code page had to be assumed."""
    if isinstance(source, Pasted):
        return text_grids(source.text), False
    content = read_bytes(source)
    with located(str(source)):
        refuse_foreign(content, str(source), TABLES_READ)
        if is_workbook(content):
            # openpyxl is slow to import, and most tables are text.
            from flo_core.io.tables.reading.workbook import workbook_grids

            return workbook_grids(content), False
        text, is_assumed = decode_table(content)
    return text_grids(text), is_assumed


def _note_hidden(table: Table, grid: CellGrid) -> None:
    for row in table.rows if grid.hidden_rows else ():
        if row.number in grid.hidden_rows:
            table.doubt("hidden", row, "It is hidden in the workbook, but is read.")
    for found in (*table.found.values(), *table.sources.values()):
        if found.position in grid.hidden_positions and not table.is_derived(found):
            note = f"The {found.place} is hidden in the workbook, but is read."
            table.notes.append(note)


def _note_code_page(table: Table) -> None:
    texts = (v for row in table.rows for v in row.values.values() if isinstance(v, str))
    if sample := next((text for text in texts if not text.isascii()), None):
        note = f"The file was read as Windows-1252. If {shown(sample)} is misspelt,"
        table.notes.append(f"{note} save the file as UTF-8.")


def _ask_sheet(table: Table, sheets: Sequence[str]) -> None:
    text = f"The sheets {' and '.join(map(shown, sheets))} each hold such a table."
    answers = tuple(Answer(name, TableChoices(sheet=name)) for name in sheets)
    table.ask(Question("sheet", f"{text} Which is meant?", answers, refuses=True))


def _lay_out(table: Table, header: Header, columns: tuple[Column, ...]) -> None:
    """Bring the table to one row for each record, and one column for each meaning."""
    table.remarks += header.titles
    body.take_rows(table, header)
    matrix, candidates = find_matrix(table, header, columns)
    cells = matrix.cells if matrix else []
    meanings.choose_columns(table, candidates)
    layouts.find_described_size(table, columns, [matrix.across] if matrix else [])
    figures = [f for f in (*table.found.values(), *cells) if f.column.quantity]
    marks = decimal_marks({t for f in figures for t in table.texts(f.position)})
    table.decimal_mark = table.choices.decimal_mark or (
        min(marks) if len(marks) == 1 else None
    )
    stated_units.take_row_of_units(table)
    body.leave_out_remarks(table, cells)
    body.settle_merged_rows(table, header.grid, cells)
    leave_out_totals(table, cells)
    layouts.fill_from_above(table)
    layouts.join_lists(table)
    layouts.add_every_row(table, columns)
    to_come = [matrix.across.column, cells[0].column] if matrix else []
    layouts.add_from_words(table, columns, to_come)
    if matrix:
        matrix.unfold(table)
    meanings.refuse_missing(table, columns, header.absent)


def _read_once(
    kind: TableKind,
    grids: Sequence[CellGrid],
    choices: TableChoices,
    place: Sequence[str],
) -> tuple[Table, CellGrid]:
    with located(*place):
        header, whole_sheets = find_header(grids, kind.columns, choices)
    sheet = header.grid.sheet
    source = (*place, f"sheet '{sheet}'") if sheet else tuple(place)
    sheets = tuple(grid.sheet for grid in grids if grid.sheet)
    table = Table(source, [], header.number, choices, sheet, sheets)
    table.flag_start = choices.flag_start or kind.flag_start
    if len(whole_sheets) > 1:
        _ask_sheet(table, whole_sheets)
    with located(*source):
        _lay_out(table, header, kind.columns)
        take_counted_units(table)
    stated_units.settle_units(table)
    if all(row.left_out for row in table.all_rows):
        cause = f"has no rows under the headings in row {header.number}"
        table.errors.append(InputError(cause))
    read_values(table, header.grid.separator)
    _note_hidden(table, header.grid)
    if not table.is_refused:
        kind.build(table)
    return table, header.grid


def _plainest_reading(
    kind: TableKind,
    grids: Sequence[CellGrid],
    choices: TableChoices,
    place: Sequence[str],
) -> tuple[Table, CellGrid]:
    """Read again for as long as the figures favour another reading."""
    table, grid = _read_once(kind, grids, choices, place)
    reasons: list[Question | str] = []
    for _ in range(_MOST_READINGS):
        if not table.better:
            break
        choices = replace(table.choices, heading_row=table.heading_row)
        for better, reason in table.better:
            choices = choices.answered(better)
            reasons.append(reason)
        sheets = table.sheets
        table, _ = _read_once(kind, [grid], choices, place)
        table.sheets = sheets
    table.questions[:0] = [own for own in reasons if isinstance(own, Question)]
    table.notes[:0] = [own for own in reasons if isinstance(own, str) and own]
    return table, grid


def _only_rows(grid: CellGrid, first: int, others: Collection[int]) -> CellGrid:
    def rows() -> Iterator[tuple[int, list[Any]]]:
        last = max([first, *others])
        for row in grid.rows():
            if row[0] > last:
                return
            if row[0] <= first or row[0] in others:
                yield row

    return grid._replace(rows=rows)


def _outcome(kind: TableKind, table: Table, number: int) -> str:
    """What a row gives, in a few words."""
    row = next((row for row in table.all_rows if row.number == number), None)
    if row is None or row.left_out:
        return f"row {number} gives nothing"
    if row.faults:
        return f"row {number} is refused: {next(iter(row.faults.values()))}"
    if row.records and kind.describe:
        units = Units(table.choices.units)
        return f"row {number} gives {kind.describe(row.records[0], units)}"
    cells = (cell_text(row.cells[found.position]) for found in table.found.values())
    return f"row {number} gives {', '.join(filter(None, cells))}"


def _with_outcomes(
    kind: TableKind, table: Table, grid: CellGrid, question: Question
) -> Question:
    """With what each answer gives. Sizes may prove impossible as they are read."""
    read = [row.number for row in table.all_rows if not row.left_out]
    number = question.example or next(iter([*question.rows, *read]), 0)
    if question.kind == "sheet" or not number:
        return question
    others = {number, *(n for n, _ in table.remarks), *question.rows[:_TRIAL_ROWS]}
    sample = _only_rows(grid, table.heading_row + _TRIAL_ROWS, others)
    choices = replace(table.choices, heading_row=table.heading_row)
    answers = []
    for answer in question.answers:
        try:
            trial, _ = _plainest_reading(
                kind, [sample], choices.answered(answer.choices), ()
            )
        except InputError:
            answers.append(answer)
        else:
            answers.append(replace(answer, gives=_outcome(kind, trial, number)))
    if question.kind == "size unit" and not table.rows and answers[1:]:
        return replace(question, answers=tuple(answers[1:]), refuses=True)
    return replace(question, answers=tuple(answers))


def named_columns(kind: TableKind, source: Source) -> set[str]:
    """Those of a kind's columns that a table's headings name. No row is read."""
    header, _ = find_header(_grids(source)[0], kind.columns, TableChoices())
    return {found.column.name for found in header.found}


def examine_table(kind: TableKind, source: Source, choices: TableChoices) -> Table:
    """A table with all its faults. Only a file that holds no table at all raises."""
    grids, is_code_page_assumed = _grids(source)
    place = () if isinstance(source, Pasted) else (str(source),)
    table, grid = _plainest_reading(kind, grids, choices, place)
    table.questions = [_with_outcomes(kind, table, grid, q) for q in table.questions]
    body.note_rows_left_out(table)
    body.note_unread_columns(table)
    if is_code_page_assumed:
        _note_code_page(table)
    return table


def read_table(
    kind: TableKind,
    source: Source,
    choices: TableChoices | None = None,
    explain: Explain | None = None,
) -> Table:
    """A table without a fault. Raises `InputError` with file, row, column and cause."""
    table = examine_table(kind, source, choices or TableChoices())
    if fault := next(table.faults(), None):
        raise fault
    if explain:
        explain(table.account())
    return table
