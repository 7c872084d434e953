"""Matrices: prices or amounts under headings that are grades, lengths or sizes."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from flo_core.io.tables import vocabulary as words
from flo_core.io.tables.choices import TableChoices
from flo_core.io.tables.number_lists import size_in
from flo_core.io.tables.reading.body import leave_out
from flo_core.io.tables.reading.cells import cell_text, is_blank, starts_as_number
from flo_core.io.tables.reading.columns import (
    USUAL,
    VAGUE,
    Column,
    Found,
    column_named,
    match_heading,
    unit_in,
)
from flo_core.io.tables.reading.header import Header
from flo_core.io.tables.reading.meanings import holds_figures
from flo_core.io.tables.reading.questions import Answer, Question
from flo_core.io.tables.reading.stated_units import likely_units
from flo_core.io.tables.reading.table import EMPTY, Row, Table
from flo_core.io.tables.reading.totals import summary_word
from flo_core.support.checks import shown
from flo_core.support.numbers import folded
from flo_core.support.units.spellings import CURRENCY
from flo_core.support.units.unit import Unit, find_unit

_RATE = re.compile(rf"(?:(?i:{CURRENCY.pattern}) ?)?(?:/|\bper )\S+$")
_SHORT_GRADE = re.compile(
    r"(?i)[A-E](?:[/+-]?[A-E]){0,3}|[IV]+(?:[/-][IV]+)?|OS|FAS|.*\d.*"
)


class Matrix(NamedTuple):
    """`cells` are its columns, and `values` what their headings say of `across`."""

    cells: list[Found]
    values: list[str]
    across: Found

    def unfold(self, table: Table) -> None:
        """Make a row of each filled cell."""
        first, last = self.cells[0], self.cells[-1]
        heading = f"{first.heading} to {last.heading}"
        empty = [None] * len(table.all_rows)
        table.derive(replace(self.across, heading=heading), empty)
        table.derive(replace(first, heading=heading, across=None), empty)
        rows = []
        for row in table.all_rows:
            own = [
                Row(
                    row.number,
                    [*row.cells[:-2], value, row.cells[found.position]],
                    faults=dict(row.faults),
                    doubts=dict(row.doubts),
                    origin=found.position,
                )
                for found, value in zip(self.cells, self.values, strict=True)
                if not row.left_out and not is_blank(row.text(found))
            ]
            if not own and not row.left_out:
                leave_out(row, EMPTY)
            rows += own or [row]
        table.all_rows = rows
        table.sources |= {found.position: found for found in self.cells}


def _second_heading_row(table: Table) -> list[int]:
    """The filled positions of a first row that only divides one heading."""
    if len(table.all_rows) < 2 or table.all_rows[0].left_out:
        return []
    texts = map(cell_text, table.all_rows[0].cells)
    own = [i for i, text in enumerate(texts) if text not in ("", table.headings[i])]
    above = {table.headings[i] for i in own} - {""}
    is_divided = len(own) > 1 and own[0] > 0 and len(above) < 2
    return own if is_divided and holds_figures(table, own[0]) else []


def _free_run(table: Table, found: Sequence[Found], column: Column) -> list[int]:
    """The longest run of columns of figures whose headings name nothing else."""
    sure = {
        name
        for own in found
        if not own.is_vague
        for name in (own.column.name, *own.column.stands_for[:2])
    }
    taken = {
        own.position
        for own in found
        if not (own.column is column and own.has_wrong_unit)
        and not (own.is_vague and own.column.name in sure)
    }

    def is_free(position: int) -> bool:
        heading = table.headings[position]
        if position in taken or not heading or summary_word(heading):
            return False
        texts = table.texts(position)
        return (
            not texts or any(map(starts_as_number, texts)) or _is_grade(table, heading)
        )

    runs = groupby(range(len(table.headings)), is_free)
    run = max(([*run] for is_run, run in runs if is_run), key=len, default=[])
    run = [position for position in run if position not in table.ignored]
    measures = [i for i in run if re.match(r"\W{0,2}\d", table.headings[i])]
    words_of = {i: _value_in(table.headings[i], (column,))[0].split() for i in run}
    grades = [i for i in run if any(_is_grade(table, word) for word in words_of[i])]
    if all(len(words_of[i]) > 1 or i in grades for i in run):  # Grade A, Grade Prime
        grades = run
    return next((own for own in (measures, grades) if len(own) > 1), run)


def _value_in(heading: str, named: tuple[Column, ...]) -> tuple[str, Unit | None]:
    """Of a heading such as ``Price A (€/m³)``: the value, and the cells' unit."""
    text = " ".join(re.sub(r"[()\[\]]", " ", heading).split())
    rate = _RATE.search(text)
    if unit := rate and find_unit(folded(rate[0]), named[0].quantity):
        text = text[: rate.start() if rate else None]
    parts = [part for part in text.split() if not CURRENCY.fullmatch(folded(part))]
    rest = [p for p in parts if len(p) < 4 or not match_heading(0, p, named)]
    return " ".join(rest or parts).strip(",:") or heading, unit or None


def _meanings_of(values: Sequence[str], free: Sequence[Column]) -> list[Column]:
    """Of the columns that the table lacks, those that the headings could stand for."""
    if all(map(size_in, values)):
        return [column for column in free if column.kind == "size"]
    texts = [column for column in free if column.is_text]
    are_places = list(values) == [str(n + 1) for n in range(len(values))]
    if not all(map(starts_as_number, values)) or (texts and are_places):
        return texts
    if any(re.match(r"\d+/4", value) for value in values):  # Hardwood, in quarters.
        return [column for column in free if column.name == "thickness"]
    sizes = [c for c in free if c.quantity == "mm" and c.kind != "size"]
    fitting = {column: likely_units(column, values) for column in sizes}
    if plainly := [
        c for c, units in fitting.items() if units[:1] and units[0].factor == 1
    ]:
        return plainly
    is_whole = all(value.isdecimal() for value in values)
    sizes.sort(key=lambda column: column.is_length == is_whole)
    return [column for column in sizes if fitting[column]] or texts


def _is_grade(table: Table, value: str) -> bool:
    known = (product.grade for product in table.choices.setup_products)
    return bool(_SHORT_GRADE.fullmatch(value) or words.GRADE_CODE.search(value)) or (
        value in known
    )


def _ask_meaning(
    table: Table, cells: list[Found], meanings: Sequence[Column], refuses: bool
) -> None:
    column, positions = cells[0].column, tuple(found.position for found in cells)
    answers = []
    for across in meanings:
        choice = f"{column.name} by {across.name}"
        choices = TableChoices({position + 1: choice for position in positions})
        answers.append(
            Answer(f"{column.title} by {across.title}".capitalize(), choices)
        )
    headings = ", ".join(shown(found.heading) for found in cells[:4])
    text = f"The columns {headings} may be a matrix. What do their headings stand for?"
    if refuses:
        text += f" If just one of them is the {column.title}, give it that meaning."
    table.ask(Question("matrix", text, tuple(answers), positions, refuses=refuses))


def _group_heading(table: Table, header: Header, positions: Sequence[int]) -> str:
    """What stands over the matrix as a whole, in the row above its own headings."""
    above = [*header.row_above, *[""] * len(table.headings)]
    texts = {above[i] for i in positions} - {""}
    return texts.pop() if len(texts) == 1 and above[0] not in texts else ""


def _label_beside(table: Table, found: list[Found], first: int) -> Found | None:
    """A heading to the left that names the matrix's headings, and not its own cells."""
    label = next((own for own in found if own.position == first - 1), None)
    if label and label.across:
        return Found(label.across, first, "")
    if not label or label.column.is_text or label.column.kind == "size":
        return None
    return None if holds_figures(table, label.position) else label


def find_matrix(
    table: Table, header: Header, columns: tuple[Column, ...]
) -> tuple[Matrix | None, list[Found]]:
    """The table's matrix, if it has one, and the columns beside it."""
    found = header.found
    column = next((own for own in columns if own.across), None)
    chosen = [own for own in found if own.is_chosen and own.column is column]
    if column is None or (chosen and not chosen[0].across):
        return None, found
    divided = _second_heading_row(table)
    positions = (
        [f.position for f in chosen] or divided or _free_run(table, found, column)
    )
    if len(positions) < 2 and not chosen:
        return None, found
    group, headings = _group_heading(table, header, positions), list(table.headings)
    if divided:
        group = next(filter(None, (headings[i] for i in divided)), "")
        for position in divided:
            headings[position] = cell_text(table.all_rows[0].cells[position])
        positions = [
            i
            for i in positions
            if not summary_word(headings[i]) and i not in table.ignored
        ]
    beside = [own for own in found if own.position not in {*positions, *divided}]
    label = _label_beside(table, beside, positions[0]) if positions else None
    beside = [own for own in beside if own is not label]
    given = [own.column for own in beside]
    given += (column_named(name, columns) for name in table.choices.every_row)
    present = {name for own in given for name in (own.name, *own.stands_for[:2])}
    free = [c for name in column.across for c in columns if c.name == name]
    free = [c for c in free if not present & {c.name, *c.stands_for[:2]}]

    named = (column, *(own for own in free if own.is_text))
    read = [_value_in(headings[position], named) for position in positions]
    values = [value for value, _ in read]
    over = match_heading(0, group, (column, *free)) if group else None
    across = label or (over if over and over.column is not column else None)
    if chosen and chosen[0].across:
        is_same = across and across.column is chosen[0].across
        across = across if is_same else Found(chosen[0].across, 0, "")
    meanings = [across.column] if across else _meanings_of(values, free)
    is_needed = bool(meanings) and meanings[0].required and not meanings[0].is_text
    if column.name in present or not column.required:
        is_divided = bool(divided) and column.name not in present
        if not chosen and not is_divided and not (column.is_amount and is_needed):
            return None, found
    if not meanings or not positions:
        return None, found

    units = [chosen[0].unit if chosen else None, *(unit for _, unit in read)]
    if over and over.column is column:
        units.append(over.unit)
    elif not over and not across:
        units.append(unit_in(f"{column.name} {group}", column))
    unit = next(filter(None, units), None)
    rank = VAGUE if column.quantity == "m³" else USUAL
    first = chosen[0] if chosen else Found(column, 0, "", rank, across=meanings[0])
    cells = [
        replace(first, position=i, heading=headings[i], unit=unit) for i in positions
    ]
    are_plain = not meanings[0].is_text or all(
        value != headings[i] or _is_grade(table, value)
        for i, value in zip(positions, values, strict=True)
    )
    if not across and not are_plain and not divided:
        _ask_meaning(table, cells, meanings[:1], refuses=True)
        return None, found
    if not across and meanings[1:] and not meanings[0].is_text:
        _ask_meaning(table, cells, meanings, refuses=False)
    if divided:
        del table.all_rows[0]
        table.headings[:] = headings
    if label and label.heading:  # Its cells may say what each row's prices are per.
        units_column = next((c for c in columns if c.name == "price_unit"), None)
        beside += (
            [Found(units_column, label.position, label.heading)] if units_column else []
        )
    beside = [own for own in beside if own.column is not column]
    return Matrix(cells, values, across or Found(meanings[0], 0, "")), beside
