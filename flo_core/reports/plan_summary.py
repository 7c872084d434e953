"""The summary of a plan, as the first pages of its saw cards."""

import textwrap
from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from flo_core.model.plan import Plan
from flo_core.reports.plan_text import (
    PlanHeadline,
    PlanTable,
    plan_headlines,
    plan_tables,
)
from flo_core.support.notes import at_level

# An A4 page, in mm.
_WIDTH, _HEIGHT, _MARGIN = 210, 297, 14
_ROOM = _WIDTH - 2 * _MARGIN
_POINTS, _LINE = 7.5, 3.9  # the size of plain text, and the height of its line
_LETTER = 1.62  # the mean width of one, with some to spare
_GAP = 4  # between columns
_TILE = 20  # the height of a leading figure's box
_INK, _MUTED, _RULE, _GROUND = "#222222", "#666666", "#BBBBBB", "#F3F1EC"
_TONES = {"": _INK, "good": "#1B7A4B", "warning": "#9A5B00", "bad": "#B3261E"}


def _column_letters(table: PlanTable) -> list[int]:
    """If the page is too narrow, the widest column gives way and takes more lines."""
    columns = zip(table.headings, *table.rows, strict=True)
    letters = [max(map(len, cells)) + 1 for cells in columns]
    room = int((_ROOM - _GAP * (len(letters) - 1)) / _LETTER)
    while sum(letters) > room:
        letters[letters.index(max(letters))] -= 1
    return letters


class _Pages:
    """Writes from the top down, and starts a new page when one is full."""

    def __init__(self, title: str) -> None:
        self.figures: list[Figure] = []
        self._title = title
        self._y = 0.0
        self._start_page(title)

    def _start_page(self, title: str) -> None:
        self.figures.append(Figure(figsize=(_WIDTH / 25.4, _HEIGHT / 25.4)))
        self._y = _MARGIN
        self._write(_MARGIN, 0, title, fontsize=16, weight="bold")
        self._y += 9

    def _make_room(self, height: float) -> bool:
        """Whether that took a new page."""
        if is_full := self._y + height > _HEIGHT - _MARGIN:
            self._start_page(f"{self._title}, continued")
        return is_full

    def _write(self, x: float, down: float, text: str, **style: Any) -> None:
        style = {"fontsize": _POINTS, "color": _INK, "va": "top", **style}
        self.figures[-1].text(x / _WIDTH, 1 - (self._y + down) / _HEIGHT, text, **style)

    def _fill(
        self, x: float, down: float, size: tuple[float, float], colour: str
    ) -> None:
        corner = (x / _WIDTH, 1 - (self._y + down + size[1]) / _HEIGHT)
        box = Rectangle(corner, size[0] / _WIDTH, size[1] / _HEIGHT, color=colour, lw=0)
        self.figures[-1].add_artist(box)

    def paragraph(self, text: str, colour: str = _MUTED) -> None:
        for line in textwrap.wrap(text, int(_ROOM / _LETTER) + 12):
            self._make_room(_LINE)
            self._write(_MARGIN, 0, line, color=colour)
            self._y += _LINE

    def tiles(self, headlines: Sequence[PlanHeadline]) -> None:
        step = (_ROOM + 3) / len(headlines)
        for number, (caption, figure, detail, tone) in enumerate(headlines):
            x = _MARGIN + number * step
            self._fill(x, 1, (step - 3, _TILE), _GROUND)
            self._write(x + 2.5, 3, caption, color=_MUTED)
            points = min(15, 155 / len(figure))
            self._write(x + 2.5, 7.8, figure, fontsize=points, weight="bold")
            colour = _TONES[tone] if tone else _MUTED
            self._write(x + 2.5, 16, detail, color=colour, fontsize=6.8)
        self._y += _TILE + 4

    def heading(self, text: str) -> None:
        self._make_room(7 * _LINE)
        self._write(_MARGIN, 3, text, fontsize=10, weight="bold")
        self._y += 8

    def _row(
        self, table: PlanTable, letters: Sequence[int], row: Sequence[str], **style: Any
    ) -> None:
        cells = [textwrap.wrap(cell, n) for cell, n in zip(row, letters, strict=True)]
        height = max(1, *map(len, cells)) * _LINE
        if self._make_room(height):
            self._headings(table, letters)
        x = float(_MARGIN)
        for heading, lines, count in zip(table.headings, cells, letters, strict=True):
            is_number, width = heading.startswith(">"), count * _LETTER
            for depth, line in enumerate(lines):
                align = "right" if is_number else "left"
                self._write(
                    x + width * is_number, depth * _LINE, line, ha=align, **style
                )
            x += width + _GAP
        self._y += height

    def _headings(self, table: PlanTable, letters: Sequence[int]) -> None:
        self._row(table, letters, [h.lstrip(">") for h in table.headings], color=_MUTED)
        width = sum(letters) * _LETTER + _GAP * (len(letters) - 1)
        self._fill(_MARGIN, -0.4, (width, 0.2), _RULE)
        self._y += 0.9

    def table(self, table: PlanTable) -> None:
        self.heading(table.name)
        if table.rows:
            self._rows(table)
        self._y += 1
        for remark in table.remarks:
            self.paragraph(remark)

    def _rows(self, table: PlanTable) -> None:
        letters = _column_letters(table)
        self._headings(table, letters)
        for number, row in enumerate(table.rows):
            colour = _TONES[table.tones[number] if table.tones else ""]
            is_sum = table.ends_in_sum and number == len(table.rows) - 1
            self._row(
                table, letters, row, color=colour, weight="bold" if is_sum else None
            )


def summary_pages(plan: Plan) -> list[Figure]:
    """The leading figures with their warnings, the tables, and the other notes."""
    pages = _Pages("Production plan")
    pages.paragraph(plan.setup.name)
    pages.tiles(plan_headlines(plan))
    for note in at_level(plan.notes, "warning"):
        pages.paragraph(note, _TONES["warning"])
    for table in plan_tables(plan):
        pages.table(table)
    if notes := at_level(plan.notes, "info"):
        pages.heading("Notes")
        for note in notes:
            pages.paragraph(note)
    return pages.figures
