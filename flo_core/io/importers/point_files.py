"""Points on a log's surface, from text files with a line for each point."""

import re
from typing import NamedTuple

import numpy as np

from flo_core.io.tables.reading.cells import decode_table, is_workbook
from flo_core.support.checks import shown
from flo_core.support.errors import InputError

_MOST_POINTS = 400_000  # About one for each 10 mm² of a sawlog; more add nothing.
_FEWEST_POINTS = 50  # Fewer lines of bare numbers are some other table.
_HEAD_LINES = 200
_HEAD_LETTERS = 65_536
_COMMENTS = ("#", "//", "%", "!", "*", "--")
_NUMBER = re.compile(r"[+-]?(?:(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d+)?|nan?|inf)", re.I)
_AXIS = re.compile(
    r"\W*(?:(?:pos|coord|point)[a-z]*[\W_]*)?([xyz])(?:[\W_]*(mm|cm|m|in))?\W*", re.I
)
_MISSED = re.compile(r"NA\b")  # as R writes it
_COUNT = re.compile(r"\d+[ \t;,]*")
_STATED_UNIT = re.compile(r"\bunits?\W+(mm|cm|m|in)(?:eters?|etres?|ch|ches)?\b", re.I)


class _Layout(NamedTuple):
    first_line: int
    separator: str | None  # None is any white space.
    columns: list[int]
    unit: str | None = None
    heading_count: int = 0


def thinned(points: np.ndarray) -> np.ndarray:
    """Without the points that a scanner marks as missed, and not too many."""
    points = points[(abs(points) < 1e12).all(axis=1)]
    if len(points) > _MOST_POINTS:
        return np.random.default_rng(0).choice(points, _MOST_POINTS, replace=False)
    return points


def _cells(line: str, separator: str | None) -> list[str]:
    return [cell.strip(' "') for cell in line.rstrip(" \t;,").split(separator)]


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith(_COMMENTS)


def _without_comment(line: str) -> str:
    return line.partition(" #")[0].partition(" //")[0]


def _headed_layout(index: int, line: str, separator: str | None) -> _Layout | None:
    """Under a line that names x, y and z."""
    unmarked = re.sub(r"^\s*[#/%!]+ *", "", line)
    cells = _cells(re.sub(r" +(?=[(\[])", "", unmarked), separator)
    matches = map(_AXIS.fullmatch, cells)
    axes = {m[1].lower(): (i, (m[2] or "").lower()) for i, m in enumerate(matches) if m}
    if len(axes) < 3:
        return None
    units = {unit for _, unit in axes.values() if unit}
    if len(units) > 1:
        cause = f"x, y and z must have one unit, not {' and '.join(sorted(units))}"
        raise InputError(cause, f"line {index + 1}")
    columns = [axes[axis][0] for axis in "xyz"]
    return _Layout(index + 1, separator, columns, min(units, default=None), len(cells))


def _layout(lines: list[str]) -> _Layout | None:
    """How lines hold points: under the headings x, y and z, or as bare numbers."""
    for index, line in enumerate(lines):
        for separator in (";", "\t", None, ","):
            if separator is None and re.search(r", | ,", line):
                continue
            headed = _headed_layout(index, line, separator)
            # A comment may only mention the axes, or part them otherwise than the data.
            if headed and (not _is_comment(line) or _fits(lines, headed)):
                return headed
            cells = _cells(_without_comment(line), separator)
            if len(cells) >= 3 and all(map(_NUMBER.fullmatch, cells)):
                return _Layout(index, separator, [0, 1, 2])
    return None


def _point_lines(lines: list[str], layout: _Layout) -> list[tuple[int, str]]:
    """With their numbers, all but empty lines, comments, counts and headings."""
    heading = lines[layout.first_line - 1] if layout.heading_count else None
    return [
        (number, _without_comment(line))
        for number, line in enumerate(lines[layout.first_line :], layout.first_line + 1)
        if line.strip(' \t;,"\x1a')
        and line != heading
        and not _is_comment(line)
        and not _COUNT.fullmatch(line.strip())
    ]


def _fits(lines: list[str], layout: _Layout) -> bool:
    first = _point_lines(lines, layout)[:1]
    return (
        bool(first)
        and len(_cells(first[0][1], layout.separator)) >= layout.heading_count
    )


def _past_row_numbers(layout: _Layout, lines: list[tuple[int, str]]) -> _Layout:
    """Without a first column that numbers the points, and has no heading."""
    rows = [_cells(line, layout.separator) for _, line in lines[:_HEAD_LINES]]
    width = len(rows[0]) if rows else 0
    if width <= max(3, layout.heading_count):
        return layout
    firsts = [row[0] for row in rows if row]
    are_whole = all(first.isdecimal() and len(first) < 12 for first in firsts)
    steps = np.diff([int(first) for first in firsts] if are_whole else [0, 0])
    if layout.heading_count:
        is_numbered = are_whole and len(set(firsts)) == len(firsts)
        is_numbered = is_numbered and width == layout.heading_count + 1
        if not is_numbered:
            cause = f"has {width} cells, under {layout.heading_count} headings"
            raise InputError(cause, f"line {lines[0][0]}")
    else:
        is_numbered = len(steps) > 0 and steps.min() > 0 and np.median(steps) == 1
    return layout._replace(columns=[c + is_numbered for c in layout.columns])


def holds_points(content: bytes) -> bool:
    """Whether a file starts as a list of points does."""
    if is_workbook(content):
        return False
    # Cutting the bytes instead of the text could split a letter in two.
    lines = decode_table(content)[0][:_HEAD_LETTERS].splitlines()[:_HEAD_LINES]
    layout = _layout(lines)
    if layout is None:
        return False
    return (
        bool(layout.heading_count) or len(_point_lines(lines, layout)) >= _FEWEST_POINTS
    )


def text_points(content: bytes) -> tuple[np.ndarray, str | None]:
    """Shape (n, 3) from lines of x, y and z, and the unit that the file states."""
    lines = decode_table(content)[0].splitlines()
    layout = _layout(lines[:_HEAD_LINES])
    if layout is None:
        raise InputError("has no lines of three numbers: x, y and z")
    point_lines = _point_lines(lines, layout)
    layout = _past_row_numbers(layout, point_lines)
    rows: list[list[float]] = []
    width = 0
    for number, line in point_lines:
        cells = _MISSED.sub("nan", line.replace('"', "")).split(layout.separator)
        width = width or len(cells)
        try:
            if any(cell.strip() for cell in cells[width:]):  # As 1,200.5 would give.
                raise ValueError
            rows.append([float(cells[i].replace(",", ".")) for i in layout.columns])
        except (ValueError, IndexError):
            cause = f"{shown(line)} is not a point's x, y and z"
            raise InputError(cause, f"line {number}") from None
    stated = _STATED_UNIT.search(" ".join(lines[: layout.first_line]))
    unit = layout.unit or (stated[1].lower() if stated else None)
    return thinned(np.array(rows).reshape(-1, 3)), unit
