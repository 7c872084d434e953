"""Points on a log's surface, from text files with a line for each point."""

import csv
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from flo_core.io.importers.point_columns import AXES, chosen_axes, find_coordinates
from flo_core.io.tables.choices import TableChoices
from flo_core.io.tables.reading.cells import decode_table, is_workbook
from flo_core.io.tables.reading.columns import Found
from flo_core.io.tables.reading.questions import Question
from flo_core.io.tables.reading.table import Row, Table
from flo_core.support.checks import shown
from flo_core.support.errors import InputError

_MOST_POINTS = 400_000  # About one for each 10 mm² of a sawlog; more add nothing.
_FEWEST_POINTS = 50  # Fewer lines of bare numbers are some other table.
_FEWEST_FOR_A_LOG = 200  # Fewer lines under other headings are too.
_HEAD_LINES = 250
_SAMPLED_LINES = 100_000
_HEAD_LETTERS = 65_536
_COMMENTS = ("#", "//", "%", "!", "*", "--")
_NUMBER = re.compile(r"[+-]?(?:(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d+)?|nan?|inf)", re.I)
_AXIS = re.compile(
    r"\W*(?:(?:pos|coord|point)[a-z]*[\W_]*)?([xyz])(?:[\W_]*(mm|cm|m|in))?\W*", re.I
)
_MISSED = re.compile(r"NA\b")  # as R writes it
_COUNT = re.compile(r"\d+[ \t;,]*")
_SURVEY_AXES = {"easting": "x", "northing": "y", "height": "z", "elevation": "z"}
_STATED_UNIT = re.compile(
    r"\bunits?\W+(?:1 ?)?(mm|millim|cm|centim|m|in|25\.4 ?mm)"
    r"(?:eters?|etres?|ch|ches)?\b",
    re.I,
)
_UNIT_NAMES = {"millim": "mm", "centim": "cm", "25.4mm": "in"}


class _Layout(NamedTuple):
    first_line: int
    separator: str | None  # None is any white space.
    columns: list[int]
    unit: str | None = None
    heading_count: int = 0


class PointFile(NamedTuple):
    """`points` has shape (n, 3), from the `columns`, which count from 0."""

    points: np.ndarray
    unit: str | None
    columns: list[int]
    question: Question | None = None


def stated_unit(comments: str) -> str | None:
    """Of ``Units: mm``, or ``1 unit = 25.4 mm``."""
    if not (stated := _STATED_UNIT.search(comments)):
        return None
    written = stated[1].lower().replace(" ", "")
    return _UNIT_NAMES.get(written, written)


def thinned(points: np.ndarray) -> np.ndarray:
    """Without the points that a scanner marks as missed, and not too many."""
    points = points[(abs(points) < 1e12).all(axis=1)]
    if len(points) > _MOST_POINTS:
        return np.random.default_rng(0).choice(points, _MOST_POINTS, replace=False)
    return points


def _split(line: str, separator: str | None) -> list[str]:
    if separator == "," and '"' in line:  # Quotation marks guard decimal commas.
        return next(csv.reader([line], skipinitialspace=True))
    return line.replace('"', "").split(separator)


def _cells(line: str, separator: str | None) -> list[str]:
    return [cell.strip() for cell in _split(line.rstrip(" \t;,"), separator)]


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith(_COMMENTS)


def _without_comment(line: str) -> str:
    return line.partition(" #")[0].partition(" //")[0]


def _headed_layout(index: int, line: str, separator: str | None) -> _Layout | None:
    """Under a line that names x, y and z."""
    unmarked = re.sub(r"^\s*[#/%!]+ *", "", line)
    cells = _cells(re.sub(r" +(?=[(\[])", "", unmarked), separator)
    survey = (
        re.sub(r"^[a-z]+", lambda m: _SURVEY_AXES.get(m[0], m[0]), c.lower())
        for c in cells
    )
    matches = map(_AXIS.fullmatch, survey if "easting" in line.lower() else cells)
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
            if separator is None and re.search(r', | ,|","', line):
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
    if layout.heading_count:
        return True
    above = (
        _cells(lines[layout.first_line - 1], layout.separator)
        if layout.first_line
        else []
    )
    is_headed = len(above) == len(_cells(lines[layout.first_line], layout.separator))
    return len(_point_lines(lines, layout)) >= (
        _FEWEST_FOR_A_LOG if is_headed else _FEWEST_POINTS
    )


def _figures(
    lines: list[tuple[int, str]], separator: str | None, columns: Sequence[int]
) -> np.ndarray:
    """Shape (len(lines), len(columns))."""
    rows: list[list[float]] = []
    width = 0
    for number, line in lines:
        cells = _split(_MISSED.sub("nan", line), separator)
        width = width or len(cells)
        try:
            if any(cell.strip() for cell in cells[width:]):  # As 1,200.5 would give.
                raise ValueError
            rows.append([float(cells[i].replace(",", ".")) for i in columns])
        except (ValueError, IndexError):
            cause = f"{shown(line)} is not a point's x, y and z"
            raise InputError(cause, f"line {number}") from None
    return np.array(rows).reshape(-1, len(columns))


def _laid_out(content: bytes) -> tuple[list[str], _Layout, list[tuple[int, str]]]:
    lines = decode_table(content)[0].splitlines()
    layout = _layout(lines[:_HEAD_LINES])
    if layout is None:
        raise InputError("has no lines of three numbers: x, y and z")
    return lines, layout, _point_lines(lines, layout)


def first_rows(content: bytes) -> list[tuple[int, list[str]]]:
    """The first points' lines, each with its number, as cells."""
    _, layout, lines = _laid_out(content)
    return [(n, _cells(line, layout.separator)) for n, line in lines[:_HEAD_LINES]]


def read_points(content: bytes, axes: Sequence[int] | None = None) -> PointFile:
    """From lines of x, y and z. `axes` are their columns from 1, if the user says."""
    lines, layout, point_lines = _laid_out(content)
    unit = layout.unit or stated_unit(" ".join(lines[: layout.first_line]))
    columns = (
        [a - 1 for a in axes]
        if axes
        else _past_row_numbers(layout, point_lines).columns
    )
    width = len(_cells(point_lines[0][1], layout.separator)) if point_lines else 0
    question = None
    if not axes and not layout.heading_count and width > 3 and not columns[0]:
        every = max(1, len(point_lines) // _SAMPLED_LINES)
        with suppress(InputError):  # Then the later columns are not numbers.
            sample = _figures(
                point_lines[::every], layout.separator, range(min(width, 5))
            )
            first, question = find_coordinates(sample)
            columns = [first, first + 1, first + 2]
    points = thinned(_figures(point_lines, layout.separator, columns))
    return PointFile(points, unit, columns, question)


def point_table(content: bytes, choices: TableChoices) -> Table:
    """The first points as a table, on which the user can say which columns they are."""
    rows = first_rows(content)
    width = max((len(cells) for _, cells in rows), default=0)
    table = Table((), [""] * width, 0, choices)
    table.all_rows = [Row(n, cells + [""] * (width - len(cells))) for n, cells in rows]
    named = {text: int(column) - 1 for column, text in choices.columns.items()}
    try:
        read = read_points(content, chosen_axes(choices))
        named = dict(zip("xyz", read.columns, strict=True))
        table.questions = [read.question] if read.question else []
    except InputError as error:
        table.errors.append(error)
    table.found = {a.name: Found(a, named[a.name], "") for a in AXES if a.name in named}
    return table
