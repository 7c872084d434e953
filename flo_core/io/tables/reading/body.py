"""The rows under the headings: which hold data, and which are totals or remarks."""

import re
from collections.abc import Sequence

from flo_core.io.tables.choices import TableChoices
from flo_core.io.tables.numbers import folded, parse_number
from flo_core.io.tables.reading.cells import MAX_ROWS, cell_text
from flo_core.io.tables.reading.header import Header
from flo_core.io.tables.reading.table import WHOLE_ROW, Row, Table
from flo_core.support.checks import shown
from flo_core.support.errors import InputError
from flo_core.support.wording import counted

TOTAL, REMARK, ASKED = "a total or an average", "a remark", "left out as asked"

_SUMMARY = (
    r"(?:grand |sub-?|del|zwischen|gesamt|sous-)?(?:totals?|totale?|totalt|totaux|sum"
    r"|summ[ae]|somm[ae])|gesamt|insgesamt|i alt|yhteensä|yht|averages?|avg|mean|median"
    r"|std\.? ?dev|stdev|standard deviation|durchschnitt|mittel(?:wert)?|moyenne|media"
    r"|medel(?:värde|tal)?|genomsnitt|gjennomsnitt|gennemsnit|snitt|keskiarvo"
    r"|minimum|maximum"
)
_ONLY_SUMMARY = re.compile(
    rf"(?:weighted |overall )?(?:{_SUMMARY})(?: (?:volume|logs|all|value|m3))?"
    r"[\s.:=]*(?:\(.*\))?:?"
)
_WITH_SUMMARY = re.compile(rf"\b(?:{_SUMMARY})\b")
_SHORT_SUMMARY = re.compile(r"(?:min|max|count|sd|ø)[.:]?")  # Max may be a customer.
_STARTS_AS_NUMBER = re.compile(r"\W{0,3}[\d¼-¾⅐-⅞]|[a-zA-Z]{1,3}[.$]? ?\d[\d.,' ]*$")
_MOST_NAMED = 5


def _is_summary(table: Table, texts: Sequence[str], lacks_figure: bool) -> bool:
    position, first = next((i, text) for i, text in enumerate(texts) if text)
    label = folded(first)
    if _ONLY_SUMMARY.fullmatch(label):
        return True
    if _SHORT_SUMMARY.fullmatch(label):
        name = table.found.get("name")
        return lacks_figure or name is None or name.position != position
    return lacks_figure and any(_WITH_SUMMARY.search(folded(text)) for text in texts)


def _why_left_out(table: Table, texts: Sequence[str]) -> str:
    filled = [text for text in texts if text]
    numeric = [f for f in table.found.values() if not f.column.is_text]
    lacks_figure = any(
        not texts[f.position]
        for f in numeric
        if f.column.required or f.column.stands_for
    )
    if _is_summary(table, texts, lacks_figure):
        return TOTAL
    is_one_text = len(set(filled)) == 1 and re.search(r"[^\W\d]{3}", filled[0])
    is_comment = filled[0].startswith("# ") and len(filled) < len(table.found)
    has_figure = any(_STARTS_AS_NUMBER.match(texts[f.position]) for f in numeric)
    if is_one_text or is_comment or (lacks_figure and not has_figure):
        return REMARK
    return ""


def body_rows(table: Table, header: Header, choices: TableChoices) -> list[Row]:
    """Every filled row but repeated headings, mended as the user has asked."""
    width = len(table.headings)
    mended: dict[int, dict[int, str]] = {}
    for (number, column), text in choices.mended.items():
        mended.setdefault(number, {})[column - 1] = text
    rows: list[Row] = []
    for number, cells in header.rows:
        if len(rows) == MAX_ROWS:
            raise InputError(f"has more than the limit of {MAX_ROWS:,} rows")
        cells = cells + [None] * (width - len(cells))
        for position, text in mended.get(number, {}).items():
            if 0 <= position < width:
                cells[position] = text
        texts = [cell_text(cell) for cell in cells]
        is_rule = not "".join(texts).strip("-=_:`+ ")
        if is_rule or (header.number and texts[:width] == table.headings):
            continue
        row = Row(number, cells[:width])
        if number in choices.leave_out:
            row.left_out = ASKED
        elif number not in choices.keep:
            row.left_out = _why_left_out(table, texts)
        if row.left_out == REMARK:
            row.cells = cells  # A sentence may have been split at its commas.
        elif header.grid.separator and any(texts[width:]) and not row.left_out:
            cause = f"has more cells than the {width} headings; put quotation marks"
            row.faults[WHOLE_ROW] = (
                f"{cause} round any cell that holds {header.grid.separator!r}"
            )
        rows.append(row)
    return rows


def row_text(row: Row) -> str:
    """The filled cells of a row as one line. A merged cell is there once."""
    return ", ".join(dict.fromkeys(filter(None, map(cell_text, row.cells))))


def _figure(row: Row, position: int) -> float | None:
    try:
        return parse_number(cell_text(row.cells[position]), ".", "", 1)
    except InputError:
        return None


def leave_out_unlabelled_total(table: Table, choices: TableChoices) -> None:
    """A last row without a name, whose figures all sum up or average those above."""
    rows = table.rows
    labels = [f.position for f in table.found.values() if f.column.is_text]
    if len(rows) < 3 or not labels or rows[-1].number in choices.keep:
        return
    *above, last = rows
    if any(cell_text(last.cells[position]) for position in labels):
        return
    if not all(any(cell_text(row.cells[p]) for p in labels) for row in above):
        return
    for found in table.found.values():
        if (figure := _figure(last, found.position)) is not None:
            total = sum(_figure(row, found.position) or 0 for row in above)
            if (
                min(abs(figure - total), abs(figure - total / len(above)))
                > figure / 100
            ):
                return
    last.left_out = TOTAL


def note_rows_left_out(table: Table) -> None:
    """Name the first few rows that the reader left out, and count the rest."""
    rows = [row for row in table.all_rows if row.left_out in (TOTAL, REMARK)]
    for row in rows[:_MOST_NAMED]:
        table.notes.append(f"Row {row.number}, {shown(row_text(row))}, is left out.")
    if more := rows[_MOST_NAMED:]:
        table.notes.append(
            f"Also left out: {counted(len(more), 'more row')} of totals or remarks."
        )
    for row in table.rows:
        label = next(filter(None, map(cell_text, row.cells)), "")
        if not label[:1].isdecimal() and _WITH_SUMMARY.search(folded(label)):
            table.doubt("total", row, f"{shown(label)} is read as data. Is it a total?")
