"""What a drag in the cross-section does to the pattern."""

from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF

from app.inspection.hand_editor import refit_text
from flo_core.grading.by_hand.editing import stretched
from flo_core.grading.by_hand.hand_pattern import HandPattern
from flo_core.grading.by_hand.moving import Step, moved_board, moved_cut
from flo_core.grading.by_hand.rearranging import X, Z, along_axis
from flo_core.grading.by_hand.refitting import (
    NoRoomError,
    Refit,
    fitted_again,
    moved_safely,
)
from flo_core.grading.by_hand.room import Room

BOARD, CUT, PATTERN = "board", "cut", "pattern"
EDGED = "The edger chooses a side board's width, and its place along its cut."

# A side of a board: its axis, and -1 for the low end of that or 1 for the high end.
Handle = tuple[int, int]


def handle_points(rect: QRectF) -> dict[Handle, QPointF]:
    """The middles of the sides of a board on the screen, where y runs downwards."""
    centre = rect.center()
    return {
        (X, -1): QPointF(rect.left(), centre.y()),
        (X, 1): QPointF(rect.right(), centre.y()),
        (Z, -1): QPointF(centre.x(), rect.bottom()),
        (Z, 1): QPointF(centre.x(), rect.top()),
    }


def _cuts(pattern: HandPattern) -> list[tuple[str, int]]:
    return [(each.board.cut, each.board.cut_index) for each in pattern.boards]


@dataclass(eq=False)
class Drag:
    """It began at the pixel `start`, on a board of `pattern` or one of its handles.

    `refit` is its outcome so far, `remark` says what that did to other boards or what
    stopped it, and `by` is how far the pointer has gone, in whole mm.
    """

    start: QPointF
    pattern: HandPattern
    index: int
    moves: str
    handle: Handle | None = None
    refit: Refit | None = None
    remark: str = ""
    by: Step = (0, 0)

    @property
    def text(self) -> str:
        """What the undo stack calls it."""
        name = f"board {self.index + 1}"
        if self.handle is not None:
            return f"Resize {name}"
        if self.moves == PATTERN:
            return "Shift the pattern"
        return f"Move the cut of {name}" if self.moves == CUT else f"Move {name}"

    def follow(self, step: QPointF, room: Room) -> Refit:
        """Find the outcome once the pointer has gone `step` mm."""
        self.by = (round(step.x()), round(step.y()))
        board = self.pattern.boards[self.index].board
        is_edged = room.setup.line.edger and board.cut != "main"
        unchanged = Refit.unchanged(self.pattern)
        if self.handle is None:
            refit, obstacle = moved_safely(
                self.pattern, lambda s: self._moved(s, room), room
            )
            is_slide = _cuts(refit.pattern) == _cuts(self.pattern)
            is_edged &= is_slide and self.moves != PATTERN
            self.remark = refit_text(refit, obstacle)
        else:
            is_edged &= self.handle[0] == along_axis(board.cut)
            try:
                refit = self._stretched(self.handle, room)
                self.remark = refit_text(refit)
            except NoRoomError as obstacle:
                refit = self.refit or unchanged
                self.remark = refit_text(refit, obstacle)
        if is_edged:
            refit, self.remark = unchanged, EDGED
        self.refit = refit
        return refit

    def _stretched(self, handle: Handle, room: Room) -> Refit:
        axis, end = handle
        asked = stretched(
            self.pattern, self.index, axis, end, self.by[axis], room.setup
        )
        if asked == self.pattern:
            return Refit.unchanged(asked)
        return fitted_again(self.pattern, asked, room, [self.index])

    def _moved(self, share: float, room: Room) -> HandPattern:
        by = (round(share * self.by[X]), round(share * self.by[Z]))
        if self.moves == PATTERN:
            return self.pattern.shifted(by)
        move = moved_cut if self.moves == CUT else moved_board
        return move(self.pattern, self.index, by, room.setup.line)
