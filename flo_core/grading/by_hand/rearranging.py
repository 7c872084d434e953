"""Seating boards so that neighbours are one kerf apart."""

from collections.abc import Sequence
from dataclasses import replace

from flo_core.model.line import Line
from flo_core.model.pattern import Board, Cut
from flo_core.model.product import Section

X, Z = 0, 1  # the axes, as indices
SIDES: tuple[Cut, ...] = ("left", "right", "bottom", "top")


def along_axis(cut: Cut) -> int:
    """The axis along which the boards of a cut follow each other."""
    return X if cut in ("bottom", "top") else Z


def blank_board(cut: Cut, index: int, section: Section, x: float, z: float) -> Board:
    """An ungraded board with its centre at (x, z), lying as its cut has it."""
    dx, dz = section.width, section.thickness
    if cut in ("left", "right"):
        dx, dz = dz, dx
    return Board(cut, index, x - dx / 2, z - dz / 2, dx, dz)


def resized(board: Board, thickness: float, width: float) -> Board:
    """A board of another size about the same centre."""
    section = Section(board.section.role, thickness, width)
    centre = (board.x + board.dx / 2, board.z + board.dz / 2)
    blank = blank_board(board.cut, board.cut_index, section, *centre)
    return replace(blank, slope=board.slope)


class _Seating:
    """The corners of boards, as lists by axis that are moved in place.

    A group is a list of indices of boards.
    """

    def __init__(self, boards: Sequence[Board], anchors: Sequence[int]) -> None:
        self._boards = boards
        self._anchors = anchors
        self.start = [[b.x for b in boards], [b.z for b in boards]]
        self.size = [[b.dx for b in boards], [b.dz for b in boards]]

    def cuts(self, cut: Cut) -> list[list[int]]:
        own = [i for i, board in enumerate(self._boards) if board.cut == cut]
        indices = sorted({self._boards[i].cut_index for i in own})
        return [[i for i in own if self._boards[i].cut_index == n] for n in indices]

    def span(self, group: list[int], axis: int) -> tuple[float, float]:
        start, size = self.start[axis], self.size[axis]
        return min(start[i] for i in group), max(start[i] + size[i] for i in group)

    def move(self, group: list[int], axis: int, by: float) -> None:
        for i in group:
            self.start[axis][i] += by

    def line_up(self, groups: list[list[int]], axis: int, kerf: float) -> None:
        """Put groups one kerf apart in the given order.

        The first anchor among them stays. With none, their middle does.
        """
        spans = [self.span(group, axis) for group in groups]
        offsets = [0.0]
        for low, high in spans:
            offsets.append(offsets[-1] + high - low + kerf)
        middle = (min(low for low, _ in spans) + max(high for _, high in spans)) / 2
        first = round(middle - (offsets[-1] - kerf) / 2, 1)
        anchored = [n for i in self._anchors for n, g in enumerate(groups) if i in g]
        if anchored:
            first = spans[anchored[0]][0] - offsets[anchored[0]]
        for group, (low, _), offset in zip(groups, spans, offsets, strict=False):
            self.move(group, axis, first + offset - low)

    def close_row(self, cut: list[int], axis: int, kerf: float) -> None:
        def middle(index: int) -> float:
            return self.start[axis][index] + self.size[axis][index] / 2

        self.line_up([[index] for index in sorted(cut, key=middle)], axis, kerf)

    def keep_within(
        self, group: list[int], axis: int, span: tuple[float, float]
    ) -> None:
        low, high = self.span(group, axis)
        self.move(group, axis, max(span[0] - low, 0) + min(span[1] - high, 0))

    def seat_side(self, side: Cut, block: list[int], line: Line) -> None:
        """Lay the cuts of one side against the main block, from the inside out."""
        along = along_axis(side)
        across = 1 - along
        is_vertical = along == Z
        inner = block
        for depth, cut in enumerate(self.cuts(side)):
            self.close_row(cut, along, line.kerf_between_side_boards)
            if not is_vertical:
                self.keep_within(cut, X, self.span(block, X))
            kerf = line.kerf_inside(is_vertical, depth)
            low, high = self.span(inner, across)
            for i in cut:
                if side in ("left", "bottom"):
                    self.start[across][i] = low - kerf - self.size[across][i]
                else:
                    self.start[across][i] = high + kerf
            inner = cut


def closed_up(
    boards: Sequence[Board], line: Line, anchors: Sequence[int] = ()
) -> tuple[Board, ...]:
    """The same boards in the same order, moved until neighbours are one kerf apart.

    `anchors` are the indices of boards that should stay, the most important first.
    """
    seating = _Seating(boards, anchors)
    if not (mains := seating.cuts("main")):
        return tuple(boards)
    for cut in mains:
        seating.close_row(cut, Z, line.kerf_between_main_boards)
        widest = seating.span([max(cut, key=lambda i: boards[i].dx)], X)
        for i in cut:
            seating.keep_within([i], X, widest)
    seating.line_up(mains, X, line.kerf_between_main_cuts)
    block = [i for cut in mains for i in cut]
    for side in SIDES:
        seating.seat_side(side, block, line)
    return tuple(
        replace(board, x=round(x, 4), z=round(z, 4))
        for board, x, z in zip(boards, *seating.start, strict=True)
    )
