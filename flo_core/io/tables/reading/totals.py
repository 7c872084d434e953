"""Totals and averages among the rows. A whole row is known as one by its figures."""

import re
import warnings
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from flo_core.io.tables import vocabulary as words
from flo_core.io.tables.choices import TableChoices
from flo_core.io.tables.reading.body import lacks_figure, leave_out, row_text
from flo_core.io.tables.reading.cells import cell_text
from flo_core.io.tables.reading.columns import Found
from flo_core.io.tables.reading.questions import Answer, Question, excerpt
from flo_core.io.tables.reading.table import ASKED, REMARK, TOTAL, Row, Table
from flo_core.support.numbers import folded

_SUMMARY = f"(?P<total>{words.TOTAL})|{words.STATISTIC}"
_ONLY_SUMMARY = re.compile(
    rf"(?:weighted |overall )?(?:{_SUMMARY}|(?P<short>min|max|count|sd|ø))"
    r"(?: (?:volume|logs|all|value|m3))?[\s.:=]*(?:\(.*\))?:?"
)
_WITH_SUMMARY = re.compile(rf"\b(?:{_SUMMARY})\b")
_MOST_SUSPECTS = 500  # Each is compared with all the rows above it.


class _Word(NamedTuple):
    """A word for a total or a statistic, perhaps with nothing else in its cell."""

    position: int
    is_total: bool
    is_alone: bool
    is_short: bool


@lru_cache(maxsize=4096)
def summary_word(text: str, position: int = 0) -> _Word | None:
    if alone := _ONLY_SUMMARY.fullmatch(plain := folded(text[:200])):
        return _Word(position, bool(alone["total"]), True, bool(alone["short"]))
    within = _WITH_SUMMARY.search(plain)
    return within and _Word(position, bool(within["total"]), False, False)


class _Ledger:
    """The table's figures, against which a suspect row is held."""

    def __init__(self, table: Table, rows: list[Row], columns: list[Found]) -> None:
        self.table, self.rows, self.columns = table, rows, columns
        figures = [[table.figure(row, found) for found in columns] for row in rows]
        self.figures = np.array(figures, float).reshape(len(rows), len(columns))
        self.amounts = [i for i, found in enumerate(columns) if found.column.is_amount]
        self.is_data = np.ones(len(rows), bool)

    def _is_near(self, index: int, column: int, values: np.ndarray) -> np.ndarray:
        """Within the rounding of the figure as it is written."""
        found, figure = self.columns[column], self.figures[index, column]
        if found.column.kind == "count":
            return abs(values - figure) < 0.5
        decimals = re.search(r"\d[.,](\d+)", self.rows[index].text(found))
        last_digit = found.read_unit.stored(
            10.0 ** -len(decimals[1] if decimals else "")
        )
        return abs(values - figure) <= min(last_digit / 2, figure / 40) + figure / 500

    def amount(self, index: int) -> int | None:
        """The column of the row's first amount."""
        return next((i for i in self.amounts if self.figures[index, i] > 0), None)

    def is_sum(self, index: int, least: int, looks_down: bool = False) -> bool:
        """Whether its amount is that of at least `least` rows next to it."""
        if (column := self.amount(index)) is None:
            return False
        amounts = np.nan_to_num(self.figures[:, column])
        is_read = np.array([row.left_out != ASKED for row in self.rows])
        runs = []
        for counts in (self.is_data, self.is_data & is_read):
            runs.append(amounts[:index][counts[:index]][::-1])
            if looks_down:
                runs.append(amounts[index + 1 :][counts[index + 1 :]])
        sums = np.concatenate([np.cumsum(run)[least - 1 :] for run in runs])
        return bool(self._is_near(index, column, sums).any())

    def is_statistic(self, index: int, only_means: bool = False) -> bool:
        """Whether one statistic of the rows above gives all its figures."""
        start = max(np.flatnonzero(~self.is_data[:index]), default=-1) + 1
        filled = np.flatnonzero(~np.isnan(self.figures[index]))
        for first in {0, start} if len(filled) else ():
            above = self.figures[first:index][self.is_data[first:index]]
            if len(above) < 1 + only_means:
                continue
            with warnings.catch_warnings(action="ignore"):  # of empty columns
                means = [np.nanmean(above, 0), np.nanmedian(above, 0)]
                for weights in (np.nan_to_num(above[:, [i]]) for i in self.amounts):
                    means.append(np.nansum(above * weights, 0) / weights.sum())
                least, most = np.nanmin(above, 0), np.nanmax(above, 0)
                others = [[least], [most], [np.nanstd(above, 0, ddof=1)]]
            sums = np.nansum(above, 0)
            is_between = (least < self.figures[index]) & (self.figures[index] < most)
            for family in [means] if only_means else [means, *others]:
                stats = np.array([*family, sums])
                if all(self._is_near(index, i, stats[:, i]).any() for i in filled):
                    return not only_means or bool(is_between.any())
        return False


def _word_in(table: Table, row: Row) -> _Word | None:
    texts = enumerate(map(cell_text, row.cells))
    found = (summary_word(t, i) for i, t in texts if t and not t[0].isdecimal())
    word = max(filter(None, found), key=lambda word: word.is_alone, default=None)
    name = table.found.get("name")
    if word and word.is_short and not lacks_figure(table, row):
        is_first = not any(map(cell_text, row.cells[: word.position]))
        if not is_first or (name and name.position == word.position):
            return None  # Max may be a customer.
    return word


def _is_unlike(row: Row, word: _Word, plain: Sequence[Row]) -> bool:
    """Whether it lacks what all other rows have, or has its word among numbers."""
    for position, cell in enumerate(row.cells if plain else ()):
        others = [cell_text(other.cells[position]) for other in plain]
        if position == word.position and all(map(str.isdecimal, others)):
            return True
        if all(others) and not cell_text(cell):
            return True
    return False


def _ask(table: Table, rows: Sequence[Row], why: str, is_left_out: bool) -> None:
    if not rows:
        return
    numbers = tuple(row.number for row in rows)
    more = f" So too in {len(rows) - 1:,} more." if rows[1:] else ""
    text = f"Row {numbers[0]}, {excerpt(row_text(table, rows[0]))}, {why}.{more}"
    answers = (
        Answer("Leave it out", TableChoices(leave_out=numbers)),
        Answer("Read it", TableChoices(keep=numbers)),
    )[:: 1 if is_left_out else -1]
    table.ask(Question("total", f"{text} Is it a total?", answers, rows=numbers))


def _check_total(ledger: _Ledger, index: int) -> None:
    """A stated total that the rows do not add up to."""
    table, total, column = ledger.table, ledger.rows[index], ledger.amount(index)
    if column is None or table.choices.leave_out or ledger.is_sum(index, 1, True):
        return
    amounts = np.nan_to_num(ledger.figures[:index, column]) * ledger.is_data[:index]
    stated, found = ledger.figures[index, column], ledger.columns[column]
    figures = (found.read_unit.number(figure) for figure in (stated, amounts.sum()))
    text = "Row {} gives a total of {:,.10g}, but the rows above add up to {:,.10g}."
    text = text.format(total.number, *figures)
    answers = [Answer("Read every row", TableChoices(leave_out=[total.number]))]
    surplus = np.flatnonzero(
        (amounts > 0) & np.isclose(amounts, amounts.sum() - stated)
    )
    rows = [ledger.rows[i].number for i in surplus[-1:]]
    answers += (Answer(f"Leave out row {n}", TableChoices(leave_out=[n])) for n in rows)
    text += " Is a row too many?" if rows else " Is a row missing, or misread?"
    where = (*rows, total.number)
    if index and not table.is_asked("sum"):
        table.ask(Question("sum", text, tuple(answers), (), where, bool(rows)))


def _unlabelled(table: Table, rows: Sequence[Row]) -> list[int]:
    """The rows that lack a text which the two above them have, and the last row."""
    labels = [f for f in table.found.values() if f.column.is_text]
    labels += [] if table.found.keys() & {"name", "id"} else _first_column(table)
    suspects = {len(rows) - 1} if len(rows) > 2 else set()
    for found in labels:
        has = [bool(row.text(found)) for row in rows]
        suspects.update(
            i for i in range(2, len(has)) if has[i - 2 : i + 1] == [1, 1, 0]
        )
    return sorted(suspects)


def _first_column(table: Table) -> list[Found]:
    """One that is not read, and may yet hold the rows' names."""
    read = [*table.found.values()]
    is_free = read and all(found.position for found in read)
    return [Found(read[0].column, 0, "")] if is_free else []


def leave_out_totals(table: Table, matrix: Sequence[Found]) -> None:
    """A row with all its figures is never left out for a word alone."""
    kept = table.choices.keep
    rows = [row for row in table.all_rows if row.left_out in ("", ASKED)]
    worded = {i: word for i, row in enumerate(rows) if (word := _word_in(table, row))}
    worded = {i: word for i, word in worded.items() if rows[i].number not in kept}
    columns = [f for f in table.found.values() if not f.column.is_text] + [*matrix]
    columns.sort(key=lambda found: found.column.only_checks)
    has_amounts = any(f.column.is_amount and not f.column.only_checks for f in columns)
    grade = table.found.get("grade")
    plain = [row for i, row in enumerate(rows[:200]) if i not in worded]
    grades = (
        {r.text(grade) for r in rows if not lacks_figure(table, r)} if grade else ()
    )
    bare = [i for i in _unlabelled(table, rows) if i not in worded]
    if len(bare) > _MOST_SUSPECTS:
        bare = bare[-1:]
    bare = [i for i in bare if has_amounts or _lacks_label(table, rows, i)]
    if not worded and not bare:
        return
    ledger = _Ledger(table, rows, columns)
    likely, possible = [], []
    suspects = sorted({*worded, *bare})
    for index, word in worded.items():
        ledger.is_data[index] = not word.is_alone and not lacks_figure(
            table, rows[index]
        )
    for index in suspects:
        row, word = rows[index], worded.get(index)
        is_short = lacks_figure(table, row)
        is_compared = index >= suspects[-_MOST_SUSPECTS:][0]
        if row.left_out or row.number in kept:
            continue
        if word is None:
            is_bare = is_short or _lacks_label(table, rows, index)
            is_sum, is_mean = ledger.is_sum(index, 2), ledger.is_statistic(index, True)
            if (is_sum and (is_bare or is_mean)) or (is_mean and is_bare):
                likely.append(row)
                leave_out(row, TOTAL)
        else:
            is_grade = bool(grade and grade.position == word.position)
            is_sum = word.is_total and ledger.is_sum(index, 2 - word.is_alone, True)
            fits = is_compared and word.is_alone and ledger.is_statistic(index)
            if is_short and not (is_grade and grade and row.text(grade) in grades):
                leave_out(row, TOTAL)
                if word.is_total:
                    _check_total(ledger, index)
            elif is_sum or (fits and not is_grade):
                leave_out(row, TOTAL)
            elif word.is_alone and not is_grade and _is_unlike(row, word, plain):
                likely.append(row)
                leave_out(row, TOTAL)
            elif fits or (word.is_total and word.position <= _last_label(table)):
                possible.append(row)
        ledger.is_data[index] = row.left_out not in (TOTAL, REMARK)
    _ask(table, likely, "looks like a sum or a mean of the rows above", True)
    _ask(table, possible, "has a word for a sum or a mean, but is a whole row", False)


def _lacks_label(table: Table, rows: Sequence[Row], index: int) -> bool:
    labels = [f for f in table.found.values() if f.column.is_text]
    return any(
        not rows[index].text(found) and rows[index - 1].text(found)
        for found in [*labels, *_first_column(table)]
    )


def _last_label(table: Table) -> int:
    """The last position at which a total's word may stand. Beyond it are remarks."""
    return max((found.position for found in table.found.values()), default=0)
