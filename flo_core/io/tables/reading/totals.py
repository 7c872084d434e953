"""Totals and averages among the rows. A whole row is known as one by its figures."""

import re
import warnings
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from flo_core.io.tables import vocabulary as words
from flo_core.io.tables.choices import TableChoices
from flo_core.io.tables.reading.body import lacks_figure, leave_out, row_text
from flo_core.io.tables.reading.cells import cell_text
from flo_core.io.tables.reading.columns import Found
from flo_core.io.tables.reading.questions import Answer, Question, excerpt
from flo_core.io.tables.reading.table import ASKED, TOTAL, Row, Table
from flo_core.support.numbers import folded

_SUMMARY = f"(?P<total>{words.TOTAL})|{words.STATISTIC}"
_ONLY_SUMMARY = re.compile(
    rf"(?:weighted |overall )?(?:{_SUMMARY}|(?P<short>min|max|count|sd|ø))"
    r"(?: (?:volume|logs|all|value|m3))?[\s.:=]*(?:\(.*\))?:?"
)
_WITH_SUMMARY = re.compile(rf"\b(?:{_SUMMARY})\b")
_MOST_SUSPECTS = 500  # Each is compared with all the rows above it.

_Verdict = Literal["total", "likely", "possible", "data"]


class _Word(NamedTuple):
    """A word for a total or a statistic, perhaps with nothing else in its cell."""

    position: int
    is_total: bool
    is_alone: bool
    is_short: bool = False
    may_be_grade: bool = False


@lru_cache(maxsize=4096)
def summary_word(text: str, position: int = 0) -> _Word | None:
    if alone := _ONLY_SUMMARY.fullmatch(plain := folded(text[:200])):
        is_middling = bool(words.MIDDLING.fullmatch(plain))
        return _Word(
            position, bool(alone["total"]), True, bool(alone["short"]), is_middling
        )
    if within := _WITH_SUMMARY.search(plain):
        return _Word(position, bool(within["total"]), False)
    return None


class _Ledger:
    """The table's figures, against which a suspect row is held."""

    def __init__(self, table: Table, rows: list[Row], columns: list[Found]) -> None:
        self.table, self.rows, self.columns = table, rows, columns
        figures = [[table.figure(row, found) for found in columns] for row in rows]
        self.figures = np.array(figures, float).reshape(len(rows), len(columns))
        self.amounts = [i for i, found in enumerate(columns) if found.column.is_amount]
        self.is_data = np.ones(len(rows), bool)
        self._is_wanted = np.array([row.left_out != ASKED for row in rows], bool)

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
        runs = []
        for counts in (self.is_data, self.is_data & self._is_wanted):
            runs.append(amounts[:index][counts[:index]][::-1])
            if looks_down:
                runs.append(amounts[index + 1 :][counts[index + 1 :]])
        sums = np.concatenate([np.cumsum(run)[least - 1 :] for run in runs])
        return bool(self._is_near(index, column, sums).any())

    def is_statistic(self, index: int, only_means: bool = False) -> bool:
        """Whether one statistic of the rows above gives all its figures."""
        start = max(np.flatnonzero(~self.is_data[:index]), default=-1) + 1
        filled = np.flatnonzero(~np.isnan(self.figures[index])).tolist()
        for first in {0, start} if filled else ():
            above = self.figures[first:index][self.is_data[first:index]]
            if len(above) < (2 if only_means else 1):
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


def _labels(table: Table) -> list[int]:
    """The positions of the columns that may hold the rows' names."""
    read = table.found.values()
    labels = [found.position for found in read if found.column.is_text]
    return labels + [0] * all(found.position for found in read)


def _unlabelled(table: Table, rows: Sequence[Row]) -> set[int]:
    """The indices of the rows that lack a text which the two above them have."""
    bare: set[int] = set()
    for position in _labels(table):
        has = [bool(cell_text(row.cells[position])) for row in rows]
        bare.update(i for i in range(2, len(has)) if has[i - 2 : i + 1] == [1, 1, 0])
    return bare if len(bare) <= _MOST_SUSPECTS else bare & {len(rows) - 1}


def _verdict_without_word(ledger: _Ledger, index: int, is_bare: bool) -> _Verdict:
    is_bare = is_bare or lacks_figure(ledger.table, ledger.rows[index])
    signs = (
        is_bare,
        ledger.is_sum(index, 2),
        ledger.is_statistic(index, only_means=True),
    )
    return "likely" if sum(signs) > 1 else "data"


def _verdict_on_word(
    ledger: _Ledger, index: int, word: _Word, plain: Sequence[Row]
) -> _Verdict:
    table, row = ledger.table, ledger.rows[index]
    grade = table.found.get("grade")
    if grade and grade.position == word.position and word.may_be_grade:
        sizes = (own for own in table.found.values() if own.column.quantity == "mm")
        if any(row.text(own) for own in sizes):  # The others may be taken from above.
            return "data"
    if lacks_figure(table, row):
        if word.is_total:
            _check_total(ledger, index)
        return "total"
    if word.is_total and ledger.is_sum(
        index, 1 if word.is_alone else 2, looks_down=True
    ):
        return "total"
    if word.is_alone and ledger.is_statistic(index):
        return "total"
    if word.is_alone and _is_unlike(row, word, plain):
        return "likely"
    is_remark = all(found.position < word.position for found in table.found.values())
    return "possible" if word.is_total and (word.is_alone or not is_remark) else "data"


def leave_out_totals(table: Table, matrix: Sequence[Found]) -> None:
    """A row with all its figures is never left out for a word alone."""
    rows = [row for row in table.all_rows if row.left_out in ("", ASKED)]
    columns = [f for f in table.found.values() if not f.column.is_text] + [*matrix]
    columns.sort(key=lambda found: found.column.only_checks)
    worded = {i: word for i, row in enumerate(rows) if (word := _word_in(table, row))}
    if len(worded) > _MOST_SUSPECTS:  # So many whole rows have a name, such as Mittel.
        worded = {
            i: w
            for i, w in worded.items()
            if w.is_total or lacks_figure(table, rows[i])
        }
    bare = _unlabelled(table, rows)
    has_amounts = any(f.column.is_amount and not f.column.only_checks for f in columns)
    last = [len(rows) - 1] if has_amounts and len(rows) > 2 else []
    suspects = [
        index
        for index in sorted({*worded, *bare, *last})
        if not rows[index].left_out and rows[index].number not in table.choices.keep
    ]
    if not suspects:
        return
    ledger = _Ledger(table, rows, columns)
    for index in worded.keys() & suspects:
        ledger.is_data[index] = not (
            worded[index].is_alone or lacks_figure(table, rows[index])
        )
    plain = [row for i, row in enumerate(rows[:200]) if i not in worded]
    judged: dict[_Verdict, list[Row]] = {"likely": [], "possible": []}
    for index in suspects:
        if word := worded.get(index):
            verdict = _verdict_on_word(ledger, index, word, plain)
        else:
            verdict = _verdict_without_word(ledger, index, index in bare)
        judged.setdefault(verdict, []).append(rows[index])
        ledger.is_data[index] = verdict in ("data", "possible")
        if not ledger.is_data[index]:
            leave_out(rows[index], TOTAL)
    _ask(table, judged["likely"], "looks like a sum or a mean of the rows above", True)
    _ask(table, judged["possible"], "has a word for a total, but is a whole row", False)
