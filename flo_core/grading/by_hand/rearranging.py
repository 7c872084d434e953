"""Changes to a pattern by hand that keep its boards one kerf apart."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from flo_core.model.line import Line
from flo_core.model.pattern import CUTS, Board, Cut
from flo_core.model.product import Section


@dataclass(frozen=True)
class BoardChoice:
    """Saw board number `board`, from 0, at a size and sell it as a product.

    Without a `grade` and a `length`, it is sold as the best that its size allows.
    """

    board: int
    thickness: float
    width: float
    grade: str = ""
    length: float | None = None


@dataclass(frozen=True)
class Adjustment:
    """A pattern's rotation in degrees, its shift in mm, and its chosen boards."""

    rotation: float
    shift: tuple[float, float] = (0.0, 0.0)
    choices: tuple[BoardChoice, ...] = ()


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


_X, _Z = 0, 1  # the axes, as indices


class _Seating:
    """The corners of boards, as lists by axis that are moved in place."""

    def __init__(self, boards: Sequence[Board]) -> None:
        self._boards = boards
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
        """Put groups one kerf apart in the given order, about their present middle."""
        spans = [self.span(group, axis) for group in groups]
        total = sum(hi - lo for lo, hi in spans) + kerf * (len(groups) - 1)
        at = (min(lo for lo, _ in spans) + max(hi for _, hi in spans) - total) / 2
        at = round(at, 1)
        for group, (lo, hi) in zip(groups, spans, strict=True):
            self.move(group, axis, at - lo)
            at += hi - lo + kerf

    def close_row(self, cut: list[int], axis: int, kerf: float) -> None:
        order = sorted(cut, key=lambda i: sum(self.span([i], axis)))
        self.line_up([[i] for i in order], axis, kerf)

    def keep_within(
        self, group: list[int], axis: int, span: tuple[float, float]
    ) -> None:
        lo, hi = self.span(group, axis)
        self.move(group, axis, max(span[0] - lo, 0) + min(span[1] - hi, 0))


def closed_up(boards: Sequence[Board], line: Line) -> tuple[Board, ...]:
    """The same boards in the same order, moved until neighbours are one kerf apart."""
    seating = _Seating(boards)
    if not (mains := seating.cuts("main")):
        return tuple(boards)
    for cut in mains:
        seating.close_row(cut, _Z, line.kerf_between_main_boards)
        widest = seating.span([max(cut, key=lambda i: boards[i].dx)], _X)
        for i in cut:
            seating.keep_within([i], _X, widest)
    seating.line_up(mains, _X, line.kerf_between_main_cuts)
    block = [i for cut in mains for i in cut]
    for side in (cut for cut in CUTS if cut != "main"):
        is_vertical = side in ("left", "right")
        is_low = side in ("left", "bottom")
        across, along = (_X, _Z) if is_vertical else (_Z, _X)
        inner = block
        for depth, cut in enumerate(seating.cuts(side)):
            seating.close_row(cut, along, line.kerf_between_side_boards)
            if not is_vertical:
                seating.keep_within(cut, _X, seating.span(block, _X))
            kerf = line.kerf_inside(is_vertical, depth)
            lo, hi = seating.span(inner, across)
            for i in cut:
                low_start = lo - kerf - seating.size[across][i]
                seating.start[across][i] = low_start if is_low else hi + kerf
            inner = cut
    return tuple(
        replace(board, x=round(x, 4), z=round(z, 4))
        for board, x, z in zip(boards, *seating.start, strict=True)
    )
