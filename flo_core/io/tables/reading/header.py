"""Finding a table's headings: in which sheet, at which separator, and in which row."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

from flo_core.io.tables.choices import TableChoices
from flo_core.io.tables.reading.cells import MAX_COLUMNS, CellGrid, cell_text
from flo_core.io.tables.reading.columns import (
    Column,
    Found,
    chosen_column,
    column_named,
    match_heading,
)
from flo_core.support.checks import shown
from flo_core.support.errors import InputError
from flo_core.support.numbers import folded

_MAX_TITLE_ROWS = 50
_FIGURE = re.compile(r"[-+]?\d[\d.,x× /'\"-]*")


@dataclass(frozen=True)
class Header:
    """A row of headings, with the titles above it and the rows below it.

    `number` is 0 for a table without headings. `absent` lists the user's choices
    that name no column of it.
    """

    grid: CellGrid
    number: int
    cells: list[str]
    found: list[Found]
    is_complete: bool
    absent: list[str]
    ignored: set[int]
    titles: list[tuple[int, str]]
    row_above: list[str]
    rows: Iterator[tuple[int, list[Any]]]

    @property
    def merit(self) -> tuple[bool, int, int]:
        meanings = len({found.column for found in self.found})
        if not self.found and _has_empty_corner(self.cells):
            meanings = 2  # What runs across, and what the cells hold.
        return self.is_complete, meanings, len(set(self.cells) - {""})


def _has_empty_corner(cells: Sequence[str]) -> bool:
    """Whether a row is that of a matrix with no other headings than its figures."""
    filled = [cell for cell in cells if cell]
    return len(filled) > 1 and not cells[0] and all(c[0].isdecimal() for c in filled)


def _positions(name: str | int, cells: Sequence[str]) -> list[int]:
    """Of the columns that a choice names: by heading, or by numbers such as 3-5."""
    headed = [i for i, cell in enumerate(cells) if folded(cell) == folded(str(name))]
    numbers = re.fullmatch(r"(\d{1,4})(?:-(\d{1,4}))?", str(name))
    if not numbers or (headed and isinstance(name, str)):
        return headed
    first, last = int(numbers[1]), int(numbers[2] or numbers[1])
    return list(range(first - 1, last)) if first > 0 and last <= len(cells) else []


def _meanings(
    cells: Sequence[str], columns: tuple[Column, ...], choices: TableChoices
) -> tuple[list[Found], list[str], set[int]]:
    """The columns that are named, choices that name none, and ignored positions."""
    found = {i: match_heading(i, cell, columns) for i, cell in enumerate(cells) if cell}
    absent, chosen = [], set()
    for name, choice in choices.columns.items():
        if not (positions := _positions(name, cells)):
            absent.append(str(name))
        chosen.update(positions)
        for i in positions:
            found[i] = chosen_column(i, cells[i], choice, columns)
    in_order = (found[position] for position in sorted(found))
    ignored = {position for position in chosen if found[position] is None}
    return [column for column in in_order if column is not None], absent, ignored


def _joined(
    upper: list[str], lower: list[str], columns: tuple[Column, ...]
) -> list[str]:
    """Headings in two rows, where one such as Sawn may stand over several."""
    width = max(len(upper), len(lower))
    upper, lower = (row + [""] * (width - len(row)) for row in (upper, lower))
    joined = []
    group = ""
    for above, below in zip(upper, lower, strict=True):
        group = above or group
        if not below or above == below:
            joined.append(above)
            continue
        both = f"{group} {below}".strip()
        found = match_heading(0, both, columns)
        if found is not None and not found.has_wrong_unit:
            joined.append(both)
        elif above and match_heading(0, below, columns) is None:
            joined.append(both)  # Neither is known, so the user sees both.
        else:
            joined.append(below)
    return joined


class _Search:
    """The first rows of a grid, each of which may hold the headings."""

    def __init__(
        self, grid: CellGrid, columns: tuple[Column, ...], choices: TableChoices
    ) -> None:
        self._grid = grid
        self._columns = columns
        self._choices = choices
        most = _MAX_TITLE_ROWS + (choices.heading_row or 0)
        self._rows = grid.rows()
        self._head = list(islice(self._rows, most))
        self._texts = [
            [cell_text(cell) for cell in cells[:MAX_COLUMNS]] for _, cells in self._head
        ]

    def _header(self, cells: list[str], first: int, count: int) -> Header:
        """With headings that take `count` rows from the row at index `first`."""
        padded = cells
        if len(set(cells)) > 1 and self._grid.sheet:  # A sheet's rows end unevenly.
            padded = cells + [""] * (max(map(len, self._texts)) - len(cells))
        found, absent, ignored = _meanings(padded, self._columns, self._choices)
        named = [f.column for f in found]
        named += (column_named(m, self._columns) for m in self._choices.every_row)
        present = {name for c in named for name in (c.name, *c.stands_for)}
        is_complete = all(c.name in present for c in self._columns if c.required)
        titles = [
            (self._head[i][0], ", ".join(dict.fromkeys(filter(None, self._texts[i]))))
            for i in range(first)
            if any(self._texts[i])
        ]
        number = self._head[first + count - 1][0] if count else 0
        rows = chain(self._head[first + count :], self._rows)
        is_complete = is_complete and bool(found) and not absent
        above = self._texts[first - 1] if first else []
        return Header(
            self._grid,
            number,
            cells,
            found,
            is_complete,
            absent,
            ignored,
            titles,
            above,
            rows,
        )

    def _has_figures(self, index: int) -> bool:
        return sum(bool(_FIGURE.fullmatch(cell)) for cell in self._texts[index]) > 1

    def _without_headings(self, first: int) -> Header:
        width = max(map(len, self._texts[first:]), default=0)
        return self._header([""] * width, first, 0)

    def _at(self, index: int) -> Header:
        """Of one row, or of it and the next where together they name more."""
        alone = self._header(self._texts[index], index, 1)
        # Figures head a matrix, if its corner is empty or says so.
        is_named = any(f.across or not f.is_chosen for f in alone.found)
        is_corner = not alone.found and _has_empty_corner(alone.cells)
        if self._has_figures(index) and not is_named and not is_corner:
            return self._without_headings(index)
        if index + 1 == len(self._head) or not any(self._texts[index]):
            return alone
        below = self._texts[index + 1]
        is_subheading = len(set(below) - {""}) == 1 and below[0]
        if is_subheading or any(cell[:1].isdecimal() for cell in below):
            return alone
        cells = _joined(self._texts[index], self._texts[index + 1], self._columns)
        both = self._header(cells, index, 2)
        lower = self._header(self._texts[index + 1], index + 1, 1)
        names_more = both.merit[:2] > max(alone.merit[:2], lower.merit[:2])
        is_sound = not any(found.has_wrong_unit for found in both.found)
        return both if names_more and (is_sound or not lower.found) else alone

    def _in_row(self, number: int) -> Header:
        """Where the user says. Headings in two rows are known by the lower one."""
        numbers = [own_number for own_number, _ in self._head]
        if number == 0:
            return self._without_headings(0)
        if number not in numbers:
            return self._header([], 0, 0)
        index = numbers.index(number)
        if index and (both := self._at(index - 1)).number == number:
            return both
        return self._header(self._texts[index], index, 1)

    def best(self) -> Header:
        """The first row that names every required column, or else the nearest to it."""
        if self._choices.heading_row is not None:
            return self._in_row(self._choices.heading_row)
        best = self._header([], 0, 0)
        for index in range(len(self._head)):
            header = self._at(index)
            is_merged_title = (
                len(set(header.cells) - {""}) == 1 and len(header.found) > 1
            )
            if is_merged_title:
                continue
            if header.is_complete:
                return header
            if header.merit > best.merit or (header.cells and not best.cells):
                best = header
            if self._has_figures(index) and best.merit[2] > 1 and not best.found:
                break
        return best


def find_header(
    grids: Sequence[CellGrid], columns: tuple[Column, ...], choices: TableChoices
) -> tuple[Header, list[str]]:
    """The likeliest header, and the sheets that each hold a whole table."""
    if choices.sheet is not None:
        names = ", ".join(shown(grid.sheet) for grid in grids if grid.sheet)
        grids = [grid for grid in grids if folded(grid.sheet) == folded(choices.sheet)]
        if not grids:
            cause = f"has no sheet {shown(choices.sheet)}"
            raise InputError(f"{cause}; it has {names}" if names else cause)
    searches = []
    errors = []
    for grid in grids:
        try:
            searches.append(_Search(grid, columns, choices))
        except InputError as error:
            errors.append(error)
    headers = [header for search in searches if (header := search.best()).cells]
    complete = [header for header in headers if header.is_complete]
    if errors and not complete:
        raise errors[0]
    if not headers or not any(
        header.number == 0 or any(header.cells) for header in headers
    ):
        is_stated = bool(choices.heading_row)
        raise InputError(
            f"row {choices.heading_row} is empty" if is_stated else "the table is empty"
        )
    # Of separators that do equally well the first is taken, since commas mislead most.
    best = max(headers, key=lambda header: (*header.merit[:2], len(header.cells) > 1))
    return best, [header.grid.sheet for header in complete if header.grid.sheet]
