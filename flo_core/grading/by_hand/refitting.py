"""Keeping the boards of an edited pattern in the wood.

An edit moves its board's neighbours too. Those that it would push out of the log slide
back or are fitted again at a smaller size, and if that fails there is no room for it.
"""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from flo_core.grading.by_hand.hand_pattern import HandPattern
from flo_core.grading.by_hand.layout import BoardLayout
from flo_core.grading.by_hand.rearranging import SIDES, X, Z, along_axis, resized
from flo_core.grading.by_hand.room import Room
from flo_core.model.pattern import Board, Cut
from flo_core.model.product import Section
from flo_core.support.errors import InputError

# Along a cut, in mm and the nearest first. Steps grow, as far slides need not be fine.
_SLIDES = np.array(
    [
        0,
        *(
            s * at
            for at in (1, 2, 4, 6, 9, 12, 16, 20, 25, 31, 38, 46, 56, 70, 90)
            for s in (1, -1)
        ),
    ],
    float,
)
_HALVINGS = 5
_SLACK = 1e-3  # mm


class NoRoomError(InputError):
    """An edit would put a board out of the wood."""

    def __init__(self, index: int) -> None:
        super().__init__(f"board {index + 1} would leave the wood")


class Refit(NamedTuple):
    """An edited pattern whose boards lie in the wood.

    `sources` has each board's index in the edit as it was asked for. `resized` and
    `left_out` are those indices of the boards that had to give way.
    """

    pattern: HandPattern
    sources: tuple[int, ...]
    resized: tuple[int, ...] = ()
    left_out: tuple[int, ...] = ()

    @classmethod
    def unchanged(cls, pattern: HandPattern) -> "Refit":
        return cls(pattern, tuple(range(len(pattern.boards))))


def _outline(board: Board) -> tuple[float, ...]:
    return tuple(round(at, 2) for at in (board.x, board.z, board.dx, board.dz))


class _Fitter:
    """One attempt. A board's index in `layout` changes when another is left out."""

    def __init__(
        self,
        pattern: HandPattern,
        room: Room,
        unmoved: Collection[Board],
        excused: Collection[int],
        chosen: Collection[int],
        may_drop: bool,
    ) -> None:
        self._room = room
        self._line = room.setup.line
        self._asked = pattern
        self._unmoved = set(map(_outline, unmoved))
        self._excused = excused
        self._fixed = {*chosen, *pattern.locked}
        self._may_drop = may_drop
        self._offset = np.subtract(
            pattern.shift, room.log.shape.centre(pattern.placement)
        )
        self._layout = BoardLayout(pattern)
        self._sources = list(range(len(pattern.boards)))

    def _placed(self, board: Board) -> Board:
        return replace(board, x=board.x + self._offset[X], z=board.z + self._offset[Z])

    def _block(self) -> list[int]:
        return [index for cut in self._layout.cuts("main") for index in cut]

    def _reseat(self, anchors: list[int]) -> None:
        self._layout = BoardLayout(self._layout.seated(self._line, anchors))

    def _is_guarded(self, index: int) -> bool:
        return self._sources[index] not in self._excused

    def _is_out(self, index: int) -> bool:
        board = self._placed(self._layout.boards[index])
        is_moved = _outline(board) not in self._unmoved
        return is_moved and self._is_guarded(index) and not self._room.holds(board)

    def _smaller(self, index: int) -> list[Section]:
        """The other sizes that may stand in for a board, the largest first."""
        if self._sources[index] in self._fixed:
            return []
        own = self._layout.boards[index].section
        sizes = (
            section
            for section in self._room.setup.sections
            if section.role == own.role and section != own
            if section.thickness <= own.thickness and section.width <= own.width
        )
        return sorted(sizes, key=lambda size: -size.thickness * size.width)

    def _drop(self, index: int) -> None:
        is_last = self._block() == [index]
        if not self._may_drop or is_last or self._sources[index] in self._fixed:
            raise NoRoomError(self._sources[index])
        self._layout.remove([index])
        del self._sources[index]

    def fit_main_boards(self) -> None:
        """Only a board at an end of its stack gives way, and keeps its inner face."""
        while out := list(filter(self._is_out, self._block())):
            layout = self._layout
            index = max(out, key=lambda i: abs(layout.middle([i], Z) + self._offset[Z]))
            stack = sorted(layout.cut_of(index), key=lambda i: layout.middle([i], Z))
            if not self._may_drop or index not in (stack[0], stack[-1]):
                raise NoRoomError(self._sources[index])
            smaller = self._main_stand_in(index, is_lowest=index == stack[0])
            if smaller is None:
                self._drop(index)
            else:
                layout.exchange(index, smaller)
            self._reseat(self._block())

    def _main_stand_in(self, index: int, is_lowest: bool) -> Board | None:
        board = self._layout.boards[index]
        for section in self._smaller(index):
            if section.width == board.dx or self._line.narrow_main_boards:
                smaller = resized(board, section.thickness, section.width)
                z = board.z + board.dz - smaller.dz if is_lowest else board.z
                smaller = replace(smaller, x=round(smaller.x, 1), z=z)
                if self._room.holds(self._placed(smaller)):
                    return smaller
        return None

    def _lengths(self, board: Board, inner: list[int]) -> np.ndarray:
        """At each of `_SLIDES`: how long a side board is, or 0 where it may not lie."""
        along = along_axis(board.cut)
        start, size = (board.x, board.dx) if along == X else (board.z, board.dz)
        bounds = [self._layout.span(self._block(), X)] if along == X else []
        if inner and self._line.nested_side_cuts and not self._line.edger:
            bounds.append(self._layout.span(inner, along))
        is_allowed = np.ones(len(_SLIDES), bool)
        for low, high in bounds:
            is_allowed &= start + _SLIDES >= low - _SLACK
            is_allowed &= start + _SLIDES + size <= high + _SLACK
        if inner and self._line.thinner_outwards:
            inside = self._layout.boards[inner[0]].section.thickness
            is_allowed &= board.section.thickness <= inside
        lengths = np.zeros(len(_SLIDES))
        if is_allowed.any():
            slides = _SLIDES[is_allowed]
            lengths[is_allowed] = self._room.lengths(self._placed(board), slides)
        if is_allowed[0] and _outline(self._placed(board)) in self._unmoved:
            lengths[0] = max(lengths[0], _SLACK)  # It is as good as it was.
        return lengths

    def _side_stand_ins(self, index: int, cut: list[int]) -> Iterator[Board]:
        """Each keeps the face that lies towards the main block."""
        board = self._layout.boards[index]
        for section in self._smaller(index):
            thinner_by = board.section.thickness - section.thickness
            if len(cut) == 1 or not thinner_by:
                smaller = resized(board, section.thickness, section.width)
                inwards = (
                    thinner_by / 2 * (1 if board.cut in ("left", "bottom") else -1)
                )
                if board.is_upright:
                    yield replace(smaller, x=smaller.x + inwards, z=round(smaller.z, 1))
                else:
                    yield replace(smaller, x=round(smaller.x, 1), z=smaller.z + inwards)

    def _slide_in(self, cut: list[int], inner: list[int]) -> bool:
        """Slide a side cut no further than it must, and say whether that helped."""
        layout = self._layout
        is_held = np.ones(len(_SLIDES), bool)
        for index in filter(self._is_guarded, cut):
            is_held &= self._lengths(layout.boards[index], inner) > 0
        if any(self._sources[index] in self._asked.locked for index in cut):
            is_held[1:] = False
        if is_held.any():
            along = along_axis(layout.boards[cut[0]].cut)
            layout.move(cut, along, float(_SLIDES[is_held.argmax()]))
        return bool(is_held.any())

    def _shrink(self, cut: list[int], inner: list[int]) -> None:
        """Make one board of a side cut smaller, or else leave it out."""
        layout = self._layout
        free = [i for i in cut if self._sources[i] not in self._fixed] or cut
        index = max(free, key=lambda i: layout.boards[i].section.width)
        best, most = None, 0.0
        for board in self._side_stand_ins(index, cut):
            if board.dx * board.dz * self._room.log.length <= most:
                break
            lengths = self._lengths(board, inner)
            if board.dx * board.dz * lengths.max() > most:
                most = board.dx * board.dz * lengths.max()
                best = board, float(_SLIDES[lengths.argmax()])
        if best is None:
            self._drop(index)
        else:
            layout.exchange(index, best[0])
            layout.move([index], along_axis(best[0].cut), best[1])
        self._reseat(self._block())

    def fit_side(self, side: Cut) -> None:
        """From the inside out, as each cut rides on the one before."""
        depth = 0
        while depth < len(cuts := self._layout.cuts(side)):
            inner = cuts[depth - 1] if depth else []
            if self._slide_in(cuts[depth], inner):
                depth += 1
            else:
                self._shrink(cuts[depth], inner)

    def outcome(self) -> Refit:
        pattern = self._layout.as_it_is()
        asked = self._asked.boards
        changed = tuple(
            source
            for source, each in zip(self._sources, pattern.boards, strict=True)
            if each.board.section != asked[source].board.section
        )
        left_out = tuple(i for i in range(len(asked)) if i not in self._sources)
        return Refit(pattern, tuple(self._sources), changed, left_out)


def _recentred(before: HandPattern, after: HandPattern) -> HandPattern:
    """`after`, moved so that its main block has the middle that it had before."""
    middles = []
    for layout in (BoardLayout(before), BoardLayout(after)):
        block = [index for cut in layout.cuts("main") for index in cut]
        middles.append([layout.middle(block, axis) for axis in (X, Z)])
    for axis, (old, new) in enumerate(zip(*middles, strict=True)):
        layout.move(range(len(after.boards)), axis, round(old - new, 1))
    return layout.as_it_is()


def _refit(
    before: HandPattern,
    after: HandPattern,
    room: Room,
    chosen: Collection[int],
    may_drop: bool,
) -> Refit:
    placed = before.placed(room.log.shape).boards
    excused = [i for i, board in enumerate(placed) if room.is_far_out(board)]
    if excused and len(after.boards) < len(placed):
        return Refit.unchanged(after)  # Who is who can no longer be told.
    fitter = _Fitter(after, room, placed, excused, chosen, may_drop)
    fitter.fit_main_boards()
    for side in SIDES:
        fitter.fit_side(side)
    return fitter.outcome()


def fitted_again(
    before: HandPattern, after: HandPattern, room: Room, chosen: Collection[int] = ()
) -> Refit:
    """A pattern whose boards were resized, added or removed, fitted into the log.

    The boards of `chosen`, and locked ones, keep their sizes. Another for which there
    is no room is left out. Boards that lay outside `before` are left as they are.
    Raises `NoRoomError` if that is not enough.
    """
    refits, errors = [], []
    for pattern in (after,) if after.locked else (after, _recentred(before, after)):
        try:
            refit = _refit(before, pattern, room, chosen, may_drop=True)
        except NoRoomError as error:
            errors.append(error)
            continue
        if not refit.left_out:
            return refit
        refits.append(refit)
    if not refits:
        raise errors[0]
    return min(refits, key=lambda refit: len(refit.left_out))


def moved_safely(
    before: HandPattern, move: Callable[[float], HandPattern], room: Room
) -> tuple[Refit, NoRoomError | None]:
    """As much of a move as leaves every board in the wood, and what stopped it.

    `move` gives the pattern after a share of the way. No board is left out for it.
    """
    try:
        return _refit(before, move(1), room, (), may_drop=False), None
    except NoRoomError as error:
        obstacle = error
    furthest, low, high = Refit.unchanged(before), 0.0, 1.0
    for _ in range(_HALVINGS):
        share = (low + high) / 2
        try:
            furthest, low = _refit(before, move(share), room, (), may_drop=False), share
        except NoRoomError:
            high = share
    return furthest, obstacle
