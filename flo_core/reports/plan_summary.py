"""The summary of a plan, as the first pages of its saw cards."""

import textwrap
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from flo_core.model.plan import Plan
from flo_core.reports.plan_sheets import plan_sentences, readable_tables

# An A4 page, in mm.
_WIDTH, _HEIGHT, _MARGIN = 210, 297, 12
_LINE = 4
_LINES_PER_PAGE = (_HEIGHT - 2 * _MARGIN - 12) // _LINE
_LETTER = 1.45  # the mean width of one
_GAP = 3  # between columns
_LETTERS_PER_LINE = 125
_WIDEST_CELL = 40  # letters
_INK = "#222222"


class _Text(NamedTuple):
    x: float
    text: str
    align: str = "left"
    weight: str = "normal"


Line = list[_Text]


def _paragraph(text: str) -> list[Line]:
    return [[_Text(_MARGIN, part)] for part in textwrap.wrap(text, _LETTERS_PER_LINE)]


def _table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> Iterator[Line]:
    """Headings and long cells take several lines, so that the columns stay narrow."""
    titles = [heading.lstrip(">") for heading in headings]
    letters = []
    for title, column in zip(titles, zip(*rows, strict=True), strict=True):
        widest = max(*map(len, column), *map(len, title.split()))
        letters.append(min(widest, _WIDEST_CELL))
    for number, row in enumerate([titles, *rows]):
        cells = [textwrap.wrap(cell, n) for cell, n in zip(row, letters, strict=True)]
        weight = "normal" if number else "bold"
        for depth in range(max(map(len, cells))):
            line, x = [], float(_MARGIN)
            for heading, parts, count in zip(headings, cells, letters, strict=True):
                width = (count + 1) * _LETTER
                if depth < len(parts) and heading.startswith(">"):
                    line.append(_Text(x + width, parts[depth], "right", weight))
                elif depth < len(parts):
                    line.append(_Text(x, parts[depth], "left", weight))
                x += width + _GAP
            yield line


def _lines(plan: Plan) -> list[Line]:
    lines = _paragraph(f"Setup: {plan.setup.name}") if plan.setup.name else []
    for text in (*plan_sentences(plan), *plan.notes):
        lines += _paragraph(text)
    for name, headings, rows in readable_tables(plan):
        lines += [[], [_Text(_MARGIN, name.upper(), weight="bold")]]
        lines += _table(headings, rows)
    return lines


def _page(title: str, lines: Sequence[Line]) -> Figure:
    figure = Figure(figsize=(_WIDTH / 25.4, _HEIGHT / 25.4))

    def write(x: float, y: float, text: str, **style: Any) -> None:
        place = (x / _WIDTH, 1 - y / _HEIGHT)
        figure.text(*place, text, va="center", color=_INK, parse_math=False, **style)

    write(_MARGIN, _MARGIN + 2, title, fontsize=14, weight="bold")
    for number, line in enumerate(lines):
        y = _MARGIN + 12 + number * _LINE
        for x, text, align, weight in line:
            write(x, y, text, fontsize=6.5, ha=align, weight=weight)
    return figure


def summary_pages(plan: Plan) -> list[Figure]:
    """The totals, the notes and the tables. A long plan takes more than one page."""
    lines = _lines(plan)
    return [
        _page(
            "Production plan, continued" if first else "Production plan",
            lines[first : first + _LINES_PER_PAGE],
        )
        for first in range(0, len(lines), _LINES_PER_PAGE)
    ]
