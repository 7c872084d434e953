"""Which column is read for each meaning, where headings offer several or none."""

from collections.abc import Sequence

from flo_core.io.tables.choices import IGNORE
from flo_core.io.tables.number_lists import has_length
from flo_core.io.tables.reading.cells import starts_as_number
from flo_core.io.tables.reading.columns import OTHER, Column, Found
from flo_core.io.tables.reading.questions import Question, columns_answer, meaning
from flo_core.io.tables.reading.table import Table
from flo_core.support.checks import shown
from flo_core.support.errors import InputError

_EXAMPLES = {"grade": "A", "length": "4.2m", "width": "150mm", "thickness": "50mm"}


def holds_figures(table: Table, position: int) -> bool:
    """Whether most of a column's filled cells are figures."""
    texts = table.texts(position)
    return 2 * sum(map(starts_as_number, texts)) > len(texts)


def _is_borne_out(table: Table, found: Found) -> bool:
    column = found.column
    if found.is_chosen or not (found.is_vague or column.only_checks):
        return True
    if column.only_checks and found.read_unit.basis:
        return False
    if column.fits:
        return column.fits(table, found)
    return column.is_text or holds_figures(table, found.position)


def which_column(first: Found, second: Found, text: str, refuses: bool) -> Question:
    answers = tuple(
        columns_answer(one.place, meaning(one), meaning(other, IGNORE))
        for one, other in ((first, second), (second, first))
    )
    positions = (first.position, second.position)
    return Question("two columns", text, answers, positions, refuses=refuses)


def _weigh_second(table: Table, first: Found, second: Found) -> None:
    """Ask which of two columns is meant, unless their headings or cells tell."""
    column = first.column
    if second.has_wrong_unit or first.is_chosen != second.is_chosen:
        return
    if column.only_checks or (column.kind == "label" and not first.is_chosen):
        return
    is_told_apart = first.rank != second.rank and (
        first.is_qualified or second.is_qualified
    )
    if is_told_apart or table.texts(first.position) == table.texts(second.position):
        return
    if column.quantity in ("m³", "per m³") and first.unit != second.unit:
        table.seconds.append(second)
    elif first.is_vague == second.is_vague:
        text = f"The {second.place} means the same as {first.place}."
        is_tie = first.rank == second.rank and not first.is_vague
        question = f"{text} Which is the {column.title}?"
        table.ask(which_column(first, second, question, is_tie))


def _second_block(candidates: Sequence[Found]) -> int:
    """The position at which the headings all start again, or else 0."""
    headings = [found.heading for found in candidates]
    half = (
        headings[1:].index(headings[0]) + 1
        if headings and headings[0] in headings[1:]
        else 0
    )
    is_repeated = (
        half > 1 and all(headings) and headings[:half] == headings[half : 2 * half]
    )
    return candidates[half].position if is_repeated else 0


def choose_columns(table: Table, candidates: Sequence[Found]) -> None:
    """Take the best of the columns whose headings name each meaning."""
    if start := _second_block(candidates):
        cause = f"holds two tables side by side; move the one from column {start + 1}"
        table.errors.append(InputError(f"{cause} on under the first"))
        candidates = [found for found in candidates if found.position < start]
    fitting = [found for found in candidates if _is_borne_out(table, found)]
    named = {n for f in fitting for n in (f.column.name, *f.column.stands_for)}
    # With nothing better, its cells at least get their own faults.
    fitting += (
        f for f in candidates if f.column.required and f.column.name not in named
    )
    best: dict[str, Found] = {}
    for found in sorted(
        fitting, key=lambda f: (not f.is_chosen, f.has_wrong_unit, f.rank)
    ):
        column = found.column
        if column.name in best:
            _weigh_second(table, best[column.name], found)
        elif not found.has_wrong_unit:
            best[column.name] = found
        elif column.required or (found.rank < OTHER and not column.only_checks):
            wanted = f"converted to '{column.quantity}'" if column.quantity else "used"
            cause = f"its unit cannot be {wanted}"
            row = f"row {table.heading_row}, " if table.heading_row else ""
            table.errors.append(InputError(cause, row + found.place))
            best[column.name] = found
    for name, found in list(best.items()):
        replaced = found.column.stands_for[:2]
        if replaced and all(other in best for other in replaced):
            wins = found.is_chosen and not any(best[o].is_chosen for o in replaced)
            for unused in replaced if wins else [name]:
                del best[unused]
    table.found = dict(sorted(best.items(), key=lambda item: item[1].position))


def missing_columns(table: Table, columns: Sequence[Column]) -> list[Column]:
    present = set(table.found)
    for found in table.found.values():
        present.update(found.column.stands_for[:2])
        if found.column.kind == "size" and any(
            map(has_length, table.texts(found.position))
        ):
            present.update(found.column.stands_for)
    return [c for c in columns if c.required and c.name not in present]


def refuse_missing(table: Table, columns: Sequence[Column], absent: list[str]) -> None:
    """Say what the table lacks, and how to give it."""
    missing = missing_columns(table, columns)
    table.missing = [column.name for column in missing]
    row = [f"row {table.heading_row}"] if table.heading_row else []
    seen = ", ".join(shown(cell) for cell in table.headings[:20] if cell)
    has = f"this row has {seen}" if seen else "the table has no headings"
    if absent:
        names = ", ".join(map(shown, absent))
        table.errors.insert(0, InputError(f"there is no column {names}; {has}", *row))
    elif missing:
        names = ", ".join(f"'{column.title}'" for column in missing)
        flag = table.flag_start
        cure = f"If a column has it, say so with {flag}column HEADING={missing[0].name}"
        given = [
            c.name.removesuffix("s") if c.is_length else c.name
            for c in missing
            if not c.across and c.kind != "class"
        ]
        if given:
            flags = (f"{flag}every-row {n}={_EXAMPLES.get(n, 'VALUE')}" for n in given)
            cure += f". Or give it for all rows, as in {' '.join(flags)}"
        cause = f"no column is headed {names}; {has}. {cure}"
        table.errors.insert(0, InputError(cause, *row))
