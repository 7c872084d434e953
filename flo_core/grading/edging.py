"""What the edger may make of each cut of a pattern, once the saws have erred."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from flo_core.grading.checkers.layout_rules import Extent, extent
from flo_core.model.line import Line
from flo_core.model.pattern import Board
from flo_core.model.product import Section

EDGER_STEP = 1.0  # mm between the places that an edger tries
_SLACK = 1e-6  # mm


class Flitch(NamedTuple):
    """Wood of one thickness, of which at most `most` boards are sold.

    A board may be of any of `sections`, and lie anywhere in `room`, the range along
    the cut. Without `room`, the one `planned` board is sold as it lies. None sells
    for more than `ceiling`. `numbers` are the planned boards' indices in the pattern.
    """

    numbers: tuple[int, ...]
    planned: tuple[Board, ...]
    sections: tuple[Section, ...]
    room: Extent | None = None
    most: int = 1
    ceiling: float = math.inf

    def planned_starts(self, section: Section) -> list[float]:
        """Where along the cut the planned boards, or their strips, have a section."""
        return [
            span(wood).lo
            for board in self.planned
            for wood in dict.fromkeys((board, board.kept))
            if wood.section[1:] == section[1:]
        ]

    def is_rip(self, section: Section) -> bool:
        """Whether a board of a section must be ripped from this flitch."""
        board = self.planned[0]
        return board.cut == "main" and section.width < board.dx - _SLACK

    def starts(self, section: Section, step: float = EDGER_STEP) -> np.ndarray:
        """Each place for a board: as planned, at each step, and flush.

        The steps do not depend on where side boards are planned. So a pattern that
        lists what the edger chose is edged to the same boards again.
        """
        planned = self.planned_starts(section)
        if self.room is None:
            return np.array(planned, float)
        first, last = self.room.lo, self.room.hi - section.width
        if last < first - _SLACK:
            return np.array(planned, float)
        anchor = 0.0 if self.planned[0].is_upright else first
        stepped = np.arange(first + (anchor - first) % step, last, step)
        return np.unique(np.concatenate([planned, stepped, [first, last]]).round(9))


def span(board: Board) -> Extent:
    """Where a board lies along its cut."""
    return extent([board], "z" if board.is_upright else "x")


def has_edging(line: Line) -> bool:
    """Whether the line may make other boards of a cut than those that were planned."""
    return line.edger or line.re_edging


def list_flitches(
    line: Line,
    sections: Sequence[Section],
    boards: Sequence[Board],
    log_extent: Extent,
    ceilings: Mapping[int, float],
) -> list[Flitch]:
    """A pattern's flitches. `log_extent` holds all wood, along the pattern's z.

    `ceilings` has, by a board's index, the most that it may sell for.
    """
    flitches = []
    edged: dict[tuple[str, int], list[int]] = {}
    for number, board in enumerate(boards):
        if board.cut == "main" and line.re_edging:
            every = (s for s in sections if s.thickness == board.dz)
            narrower = tuple(s for s in every if s.width <= board.dx + _SLACK)
            flitches.append(Flitch((number,), (board,), narrower, span(board)))
        elif board.cut != "main" and line.edger:
            edged.setdefault((board.cut, board.cut_index), []).append(number)
        else:
            flitches.append(Flitch((number,), (board,), (board.section,)))
    block = [board for board in boards if board.cut == "main"]
    for numbers in edged.values():
        cut = tuple(boards[number] for number in numbers)
        room = log_extent if cut[0].is_upright else extent(block or cut, "x")
        thickness = cut[0].section.thickness
        own = tuple(s for s in sections if (s.role, s.thickness) == ("side", thickness))
        most = max(line.boards_per_side_cut, len(cut))
        flitches.append(Flitch(tuple(numbers), cut, own, room, most))
    return [
        flitch._replace(ceiling=max(ceilings.get(n, math.inf) for n in flitch.numbers))
        for flitch in flitches
    ]


def best_row(
    starts: np.ndarray, widths: np.ndarray, gains: np.ndarray, most: int, kerf: float
) -> list[int]:
    """The places of at most `most` boards, a kerf or more apart, that gain most."""
    if most == 1:
        return [int(gains.argmax())] if gains.any() else []
    order = np.argsort(starts + widths, kind="stable")
    ends = (starts + widths)[order]
    # How many of the places, in that order, leave room for each one after them.
    room = ends.searchsorted(starts[order] - kerf + _SLACK, side="right")
    # Row n, entry k: the most that n boards gain in the first k places.
    best = np.zeros((most + 1, len(order) + 1))
    for boards in range(1, most + 1):
        ending_here = gains[order] + best[boards - 1, room]
        best[boards, 1:] = np.maximum.accumulate(ending_here)
    row, places = [], len(order)
    for boards in range(most, 0, -1):
        if best[boards, places] > best[boards - 1, places]:
            last = int(np.argmax(best[boards, : places + 1])) - 1
            row.append(int(order[last]))
            places = room[last]
    return row
