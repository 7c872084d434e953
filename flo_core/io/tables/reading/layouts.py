"""What a list gives without a column of its own, or only in its first row."""

import re
from bisect import bisect
from collections.abc import Sequence
from dataclasses import replace

from flo_core.io.tables import vocabulary as words
from flo_core.io.tables.choices import SUBHEADINGS, TableChoices
from flo_core.io.tables.number_lists import size_in
from flo_core.io.tables.reading.cells import cell_text, is_blank
from flo_core.io.tables.reading.columns import (
    VAGUE,
    Column,
    Found,
    chosen_column,
    match_heading,
)
from flo_core.io.tables.reading.meanings import missing_columns
from flo_core.io.tables.reading.questions import Answer, Question, rows_text
from flo_core.io.tables.reading.stated_units import clauses
from flo_core.io.tables.reading.table import Row, Table
from flo_core.support.checks import shown
from flo_core.support.errors import InputError

DITTO = re.compile(r'"|〃|-"-|,,|ditto|dito|do\.|idem')
_LAST_MEASURE = re.compile(r"\d[\d.,/ ]*(?:[a-z]+|[\"'])?$")


def find_described_size(
    table: Table, columns: Sequence[Column], others: Sequence[Found]
) -> None:
    """Where no column is headed as a size: one whose cells hold sizes among words."""
    size = next((column for column in columns if column.kind == "size"), None)
    given = {found.column.name for found in (*table.found.values(), *others)}
    if not size or {size.name, *size.stands_for[:2]} & {
        *given,
        *table.choices.every_row,
    }:
        return
    taken = {f.position for f in table.found.values() if f.column.name != "name"}
    taken.update(table.ignored)
    for position, heading in enumerate(table.headings):
        texts = table.texts(position)
        if position not in taken and 2 * sum(bool(size_in(t)) for t in texts) > len(
            texts
        ):
            table.found[size.name] = Found(size, position, heading, VAGUE)
            return


def join_lists(table: Table) -> None:
    """A list of lengths may run on in the columns after it, which have no heading."""
    found = next((f for f in table.found.values() if f.column.kind == "numbers"), None)
    if found is None or not found.heading or table.is_derived(found):
        return
    read = {own.position for own in table.found.values()} - {found.position}
    read.update(table.ignored)
    last = found.position
    while table.headings[last + 1 : last + 2] in ([""], [found.heading]):
        texts = table.texts(last + 1)
        if last + 1 in read or not texts or not all(t[0].isdecimal() for t in texts):
            break
        last += 1
    if positions := range(found.position, last + 1) if last > found.position else ():
        table.sources |= {i: replace(found, position=i) for i in positions}
        table.notes.append(
            f"The list in {found.place} is read on to column {last + 1}."
        )

        def joined(row: Row) -> str:
            texts = (cell_text(row.cells[position]) for position in positions)
            return "; ".join(text for text in texts if not is_blank(text))

        table.derive(found, list(map(joined, table.all_rows)))


def fill_from_above(table: Table) -> None:
    """In a list of boards, an empty cell or a ditto mark stands for the one above."""
    for found in (own for own in table.found.values() if own.column.repeats):
        above = None
        for row in table.rows:
            if (text := row.text(found)) and not DITTO.fullmatch(text.lower()):
                above = row.cells[found.position]
            elif above is not None and sum(map(bool, map(cell_text, row.cells))) > 1:
                row.cells[found.position] = above
                note = (
                    f"In {found.place}, {shown(cell_text(above))} is taken from above."
                )
                table.doubt("ditto", row, note)


def _grade_in(table: Table, text: str) -> str | None:
    """One that is known by its form, or from the setup."""
    known = {product.grade for product in table.choices.setup_products}
    for grade in sorted(known, key=len, reverse=True):
        is_word = re.search(rf"(?<![\w/]){re.escape(grade)}(?![\w/])", text)
        if text == grade or (is_word and len(grade) > 1):
            return grade
    return match[0] if (match := words.GRADE_CODE.search(text)) else None


def _value_in(table: Table, column: Column, text: str) -> str | None:
    """What a line of words gives a column: Grade A, Length 4.2 m, or 1 inch thick."""
    if column.kind == "size":
        return size_in(text)
    for clause in clauses(text):
        parts = re.sub(r"[:=]|(?<=\w)-(?=[^\W\d]{4})", " ", clause).split()
        for index, word in enumerate(parts):
            if len(word) < 4 or not match_heading(0, word, (column,)):
                continue
            before, after = " ".join(parts[:index]), " ".join(parts[index + 1 :])
            if column.is_text:
                value = after or " ".join(parts[:index][-1:])
                if value and not value[0].islower() and len(value.split()) < 5:
                    return value.rstrip(".") if len(value) > 1 else value
            elif after[:1].isdecimal():
                return after.rstrip(".")
            elif measure := _LAST_MEASURE.search(before):
                return measure[0]
    return _grade_in(table, text) if column.name == "grade" else None


def _take_from_above(table: Table, column: Column, values: dict[int, str]) -> None:
    numbers = sorted(values)

    def latest(row: Row) -> str | None:
        index = bisect(numbers, row.number)
        return values[numbers[index - 1]] if index else None

    found = Found(column, 0, f"{column.title} above the rows")
    table.derive(found, list(map(latest, table.all_rows)))
    listed = ", ".join(map(shown, list(dict.fromkeys(values.values()))[:5]))
    table.notes.append(f"Taken from {rows_text(numbers)}, as {column.title}: {listed}.")
    table.remarks_read.update(numbers)


def _subheadings(table: Table) -> dict[int, str]:
    """Those with rows under them. Of the titles, only the nearest can be one."""
    numbers = [row.number for row in table.rows] or [0]
    first = max((n for n, _ in table.remarks if n < numbers[0]), default=0)
    return {n: text for n, text in table.remarks if first <= n < numbers[-1]}


def add_every_row(table: Table, columns: tuple[Column, ...]) -> None:
    """What the user states for every row."""
    for meaning, text in table.choices.every_row.items():
        found = chosen_column(0, f"{meaning}={text}", meaning, columns)
        if found is None or found.column.name in table.found:
            cause = f"{shown(meaning)} is stated for every row, but has a column too"
            raise InputError(cause)
        if text != SUBHEADINGS:
            table.derive(found, [text] * len(table.all_rows))
        elif lines := _subheadings(table):
            own = {n: _value_in(table, found.column, t) or t for n, t in lines.items()}
            _take_from_above(table, found.column, own)
        else:
            raise InputError(f"has no subheadings to give the {found.column.title}")


def add_from_words(
    table: Table, columns: Sequence[Column], to_come: Sequence[Column]
) -> None:
    """A missing size or grade, from titles, subheadings or the rows' descriptions."""
    last = max((row.number for row in table.rows), default=0)
    for column in sorted(columns, key=lambda own: own.kind != "size"):
        missing = {own.name for own in missing_columns(table, columns)}
        missing -= {n for own in to_come for n in (own.name, *own.stands_for[:2])}
        wanted = set(column.stands_for[:2]) if column.kind == "size" else {column.name}
        if not wanted <= missing or column.across or column.kind == "class":
            continue
        if column.name == "grade" and _add_described_grade(table, column):
            continue
        stated = {n: _value_in(table, column, text) for n, text in table.remarks}
        values = {n: value for n, value in stated.items() if value and n < last}
        lines = _subheadings(table)
        if values:
            _take_from_above(table, column, values)
        elif column.is_text and len(lines) > 1:
            listed = ", ".join(map(shown, list(lines.values())[:3]))
            text = (
                f"No column is headed '{column.title}'. Is it in the subheadings, such"
                f" as {listed}? If not, give it with {table.flag_start}every-row"
                f" {column.name}=A."
            )
            choices = TableChoices(every_row={column.name: SUBHEADINGS})
            answers = (Answer("The subheadings", choices),)
            table.ask(Question("subheadings", text, answers, (), tuple(lines), True))


def _add_described_grade(table: Table, column: Column) -> bool:
    for found in (f for f in table.found.values() if f.column.name in ("size", "name")):
        texts = table.texts(found.position)
        if texts and all(_grade_in(table, text) for text in texts):
            grades = [_grade_in(table, row.text(found)) for row in table.all_rows]
            table.derive(Found(column, 0, found.heading), grades)
            table.notes.append(f"The grade is taken from the words in {found.place}.")
            return True
    return False
