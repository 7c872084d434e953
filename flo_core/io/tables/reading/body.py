"""The rows under the headings: which hold data, and which only words."""

import re
from collections.abc import Sequence

from flo_core.io.tables.choices import TableChoices
from flo_core.io.tables.number_lists import size_in
from flo_core.io.tables.reading.cells import (
    MAX_COLUMNS,
    MAX_ROWS,
    CellGrid,
    cell_text,
    starts_as_number,
)
from flo_core.io.tables.reading.columns import Found
from flo_core.io.tables.reading.header import Header
from flo_core.io.tables.reading.questions import Answer, Question, excerpt, rows_text
from flo_core.io.tables.reading.table import (
    ASKED,
    REMARK,
    REPEAT,
    WHOLE_ROW,
    Row,
    Table,
)
from flo_core.support.checks import shown
from flo_core.support.errors import InputError
from flo_core.support.wording import counted

_MOST_NAMED = 5


def _last_filled(texts: Sequence[str]) -> int:
    return next((len(texts) - i for i, text in enumerate(reversed(texts)) if text), 0)


def take_rows(table: Table, header: Header) -> None:
    """Every filled row but repeated headings, mended as the user has asked.

    The table is made as wide as its widest row, so that no filled cell is lost.
    """
    mended: dict[int, dict[int, str]] = {}
    for (number, column), text in table.choices.mended.items():
        mended.setdefault(number, {})[column - 1] = text
    headed = _last_filled(header.cells) if header.number else len(header.cells)
    width = max([headed, *(found.position + 1 for found in header.found)])
    separator = header.grid.separator
    for number, own in header.rows:
        if len(table.all_rows) == MAX_ROWS:
            raise InputError(f"has more than the limit of {MAX_ROWS:,} rows")
        cells = own[:MAX_COLUMNS]
        for position, text in mended.get(number, {}).items():
            if 0 <= position < MAX_COLUMNS:
                cells += [None] * (position + 1 - len(cells))
                cells[position] = text
        texts = [cell_text(cell) for cell in cells]
        is_rule = not "".join(texts).strip("-=_:`+ ")
        if is_rule or (header.number and texts[:headed] == header.cells[:headed]):
            continue
        row = Row(number, cells)
        if separator and len(own) > len(header.cells) and any(texts[headed:]):
            cause = f"has more cells than the {headed} headings; put quotation marks"
            row.faults[WHOLE_ROW] = f"{cause} round any cell that holds {separator!r}"
        if number in table.choices.leave_out:
            leave_out(row, ASKED)
        table.all_rows.append(row)
        width = max(width, _last_filled(texts))
    table.ignored = header.ignored
    table.headings = (header.cells + [""] * width)[:width]
    for row in table.all_rows:
        row.cells = (row.cells + [None] * width)[:width]


def leave_out(row: Row, why: str) -> None:
    row.left_out = why
    row.faults.clear()


def row_text(table: Table, row: Row) -> str:
    """The filled cells of a row as one line. A merged cell is there once."""
    texts = map(cell_text, row.cells[: len(table.headings)])
    return ", ".join(dict.fromkeys(filter(None, texts)))


def has_figure(row: Row, found: Found) -> bool:
    text = row.text(found)
    return starts_as_number(text) or (
        found.column.kind == "size" and bool(size_in(text))
    )


def lacks_figure(table: Table, row: Row) -> bool:
    """Whether a row has no figure where each needs one."""
    return any(
        not has_figure(row, found)
        for found in table.found.values()
        if not found.column.is_text
        and (found.column.required or found.column.stands_for)
    )


def _is_remark(table: Table, row: Row, numeric: Sequence[Found]) -> bool:
    filled = list(filter(None, map(cell_text, row.cells)))
    first = next((f for f in table.found.values() if f.position == 0), None)
    if len(set(filled)) == 1:
        is_size = size_in(filled[0]) and "size" not in table.found
        if is_size or re.search(r"[^\W\d]{3}", filled[0]):
            return True
    # A grade or a name may start with the sign of a comment, as "# 2 & Btr" does.
    is_name = first and first.column.is_text and first.column.name != "role"
    if filled[0].startswith("# ") and (not is_name or lacks_figure(table, row)):
        return len(filled) < len(table.found) or bool(first)
    if not numeric or any(has_figure(row, found) for found in numeric):
        return False
    # A sentence may have been split at its commas.
    return bool(row.faults) or not all(row.text(f) for f in numeric)


def leave_out_remarks(table: Table, matrix: Sequence[Found]) -> None:
    """Subheadings, footnotes and comments, which may yet bear on the figures."""
    numeric = [f for f in table.found.values() if not f.column.is_text] + [*matrix]
    for row in table.all_rows:
        if row.left_out or row.number in table.choices.keep:
            continue
        if _is_remark(table, row, numeric):
            leave_out(row, REMARK)
            table.remarks.append((row.number, row_text(table, row)))


def settle_merged_rows(table: Table, grid: CellGrid, matrix: Sequence[Found]) -> None:
    """A cell that is merged over several rows gives each its size, but one amount."""
    if not grid.merged:
        return
    read = [*table.found.values(), *matrix]
    shared = []
    for row in table.rows:
        if row.number in table.choices.keep:
            continue
        merged = [f for f in read if (row.number, f.position) in grid.merged]
        if merged and all(f in merged or not row.text(f) for f in read):
            leave_out(row, REPEAT)
        elif amounts := [
            f for f in merged if f.column.is_amount and not f.column.only_checks
        ]:
            shared.append(row.number)
            found = amounts[0]
    if shared:
        text = (
            f"The {found.place} has cells that are merged into {rows_text(shared)}. Is"
            " each such amount for all its rows together? To share it, give each row"
            " its own."
        )
        answers = (
            Answer("Count it once, in its first row", TableChoices(leave_out=shared)),
            Answer("Count it in each row", TableChoices(keep=shared)),
        )
        table.ask(
            Question("merged", text, answers, (found.position,), tuple(shared), True)
        )


def note_rows_left_out(table: Table) -> None:
    """Name the first few rows that the reader left out, and count the rest."""
    asked = {number for question in table.questions for number in question.rows}
    asked |= table.remarks_read
    rows = [r for r in table.all_rows if r.left_out not in ("", ASKED)]
    rows = [row for row in rows if row.number not in asked]
    for row in rows[:_MOST_NAMED]:
        text = f"Row {row.number}, {excerpt(row_text(table, row))}, is left out"
        keep = f"; {table.flag_start}keep {row.number} reads it"
        is_whole = row.left_out != REMARK and not lacks_figure(table, row)
        table.notes.append(f"{text} as {row.left_out}{keep if is_whole else ''}.")
    if more := [row.number for row in rows[_MOST_NAMED:]]:
        count = counted(len(more), "more row")
        table.notes.append(
            f"Also left out: {count} of totals or remarks ({rows_text(more)})."
        )


def note_unread_columns(table: Table) -> None:
    """Account for the columns that are not read, with a heading or without."""
    unused = table.unread_positions
    if headed := [table.headings[i] for i in unused if table.headings[i]]:
        table.notes.append(f"Columns that are not used: {', '.join(headed)}.")
    bare = [position for position in unused if not table.headings[position]]
    for row in table.rows if bare else ():
        if filled := [i for i in bare if cell_text(row.cells[i])]:
            cells = ", ".join(cell_text(row.cells[i]) for i in filled)
            table.doubt(
                "no heading",
                row,
                f"{shown(cells)}, from column {filled[0] + 1} on, has no heading and is"
                " not read. Is it more data? Then move it under the headings, or give"
                " its column a meaning.",
            )
