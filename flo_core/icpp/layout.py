"""Which boards each cut holds, and where they then lie in the circle.

Solvers choose a layout. Placing it is done here, once, on the true circle.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np

from flo_core.icpp.problem import CircleProblem, Item, SideLimit, half_chords
from flo_core.model.pattern import CUTS, Board, Cut
from flo_core.support.errors import InputError

Row = tuple[Item, ...]  # the boards of one cut
SIDES: tuple[Cut, ...] = ("left", "right", "bottom", "top")


@dataclass(frozen=True)
class Layout:
    """The cuts of a pattern: main cuts from the left, side cuts outwards."""

    main: tuple[Row, ...]
    left: tuple[Row, ...] = ()
    right: tuple[Row, ...] = ()
    bottom: tuple[Row, ...] = ()
    top: tuple[Row, ...] = ()

    @property
    def value(self) -> float:
        return sum(i.value for cut in CUTS for row in getattr(self, cut) for i in row)


def layout_of(boards: Sequence[Board], items: Sequence[Item]) -> Layout:
    """The layout of a pattern's boards, each as the item of its section."""
    by_section = {item.product.section: item for item in items}
    for board in boards:
        if board.section not in by_section:
            raise InputError(f"no product of section {board.section} can be used")

    def rows(cut: Cut) -> tuple[Row, ...]:
        own = sorted((b for b in boards if b.cut == cut), key=lambda b: b.cut_index)
        groups = groupby(own, key=lambda board: board.cut_index)
        return tuple(tuple(by_section[b.section] for b in row) for _, row in groups)

    return Layout(**{cut: rows(cut) for cut in CUTS})


class _SideCut(NamedTuple):
    """A side cut: its faces' distances from the main block, and its length."""

    row: Row
    inner: int
    outer: int
    length: int


def _side_cuts(
    problem: CircleProblem, rows: Sequence[Row], limits: Sequence[SideLimit]
) -> Iterator[_SideCut]:
    outer = 0
    for row, limit in zip(rows, limits, strict=False):
        inner = outer + limit.kerf
        outer = inner + row[0].thickness
        length = sum(i.width for i in row) + (len(row) - 1) * problem.side_board_kerf
        yield _SideCut(row, inner, outer, length)


def _height(problem: CircleProblem, stack: Row) -> int:
    return sum(i.thickness for i in stack) + (len(stack) - 1) * problem.main_board_kerf


def _block_width(problem: CircleProblem, layout: Layout) -> int:
    kerfs = (len(layout.main) - 1) * problem.main_cut_kerf
    return sum(stack[0].width for stack in layout.main) + kerfs


class _Seat(NamedTuple):
    """Where the main cuts lie: the block's left face, and each stack's corner."""

    left: int
    corners: list[tuple[int, int]]


def _seat(problem: CircleProblem, layout: Layout, diameter: int) -> _Seat | None:
    """The most central place for a layout in a circle, trying every shift at once."""
    radius = diameter // 2
    width = _block_width(problem, layout)
    chords = np.append(half_chords(diameter), -1)
    left = np.arange(-radius, radius - width + 1)
    right = left + width

    def reach(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """Half the chord that spans both distances; -1 outside the circle."""
        return chords[np.maximum(abs(a), abs(b)).clip(max=radius + 1)]

    def highest_face(rows: Sequence[Row]) -> np.ndarray:
        """How far out the block may end and leave room for these horizontal cuts."""
        face = np.full(len(left), radius)
        for cut in _side_cuts(problem, rows, problem.horizontal):
            half = np.maximum(cut.length - right, cut.length + left)
            half = half.clip(min=(cut.length + 1) // 2)
            room = reach(half, half) - cut.outer if cut.length <= width else -diameter
            face = np.minimum(face, room)
        return face

    holds = np.ones(len(left), bool)
    for rows, face in ((layout.left, -left), (layout.right, right)):
        for cut in _side_cuts(problem, rows, problem.vertical):
            holds &= 2 * reach(face + cut.inner, face + cut.outer) >= cut.length
    above, below = highest_face(layout.top), highest_face(layout.bottom)
    x = left
    corners = []
    for stack in layout.main:
        half = reach(x, x + stack[0].width)
        height = _height(problem, stack)
        lowest, highest = -np.minimum(below, half), np.minimum(above, half) - height
        holds &= lowest <= highest
        corners.append((x, np.clip(-(height // 2), lowest, highest)))
        x = x + stack[0].width + problem.main_cut_kerf
    shifts = np.flatnonzero(holds)
    if len(shifts) == 0:
        return None
    at = shifts[np.argmin(abs(left + right)[shifts])]
    return _Seat(int(left[at]), [(int(x[at]), int(z[at])) for x, z in corners])


def fits(problem: CircleProblem, layout: Layout) -> bool:
    """Whether a layout can be placed in the problem's circle."""
    return _seat(problem, layout, problem.diameter) is not None


def _board(cut: Cut, index: int, item: Item, x: int, z: int) -> Board:
    dx, dz = item.width, item.thickness
    if cut in ("left", "right"):
        dx, dz = dz, dx
    return Board(cut, index, x / 10, z / 10, dx / 10, dz / 10).as_ideal(item.product)


def _boards(problem: CircleProblem, layout: Layout, seat: _Seat) -> Iterator[Board]:
    tops = []
    for index, (stack, (x, z)) in enumerate(
        zip(layout.main, seat.corners, strict=True)
    ):
        tops.append(z + _height(problem, stack))
        for item in stack:
            yield _board("main", index, item, x, z)
            z += item.thickness + problem.main_board_kerf
    left, right = seat.left, seat.left + _block_width(problem, layout)
    faces = (left, right, min(z for _, z in seat.corners), max(tops))
    for side, face in zip(SIDES, faces, strict=True):
        is_vertical = side in ("left", "right")
        limits = problem.vertical if is_vertical else problem.horizontal
        for index, cut in enumerate(_side_cuts(problem, getattr(layout, side), limits)):
            across = face + cut.inner if side in ("right", "top") else face - cut.outer
            along = -(cut.length // 2)
            if not is_vertical:
                along = min(max(along, left), right - cut.length)
            for item in cut.row:
                corner = (across, along) if is_vertical else (along, across)
                yield _board(side, index, item, *corner)
                along += item.width + problem.side_board_kerf


def place(problem: CircleProblem, layout: Layout) -> tuple[Board, ...] | None:
    """A layout's boards, or None if they do not fit.

    They are placed so as to fit the smallest circle, which leaves the most margin
    in a real log.
    """
    if not fits(problem, layout):
        return None
    smallest = bisect_left(
        range(problem.diameter), True, key=lambda d: bool(_seat(problem, layout, d))
    )
    seat = _seat(problem, layout, smallest)
    assert seat is not None
    boards = _boards(problem, layout, seat)
    return tuple(sorted(boards, key=lambda board: CUTS.index(board.cut)))
