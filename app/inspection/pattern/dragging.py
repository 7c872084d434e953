"""What a drag in the cross-section does to the pattern."""

from dataclasses import dataclass, replace

from PySide6.QtCore import QPointF, QRectF

from flo_core.grading.by_hand.editing import stretched
from flo_core.grading.by_hand.hand_pattern import HandPattern
from flo_core.grading.by_hand.moving import moved_board, moved_cut
from flo_core.grading.by_hand.rearranging import X, Z
from flo_core.model.setup import Setup

BOARD, CUT, PATTERN = "board", "cut", "pattern"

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


@dataclass(eq=False)
class Drag:
    """It began at the pixel `start`, on a board of `pattern` or one of its handles."""

    start: QPointF
    pattern: HandPattern
    index: int
    moves: str
    handle: Handle | None = None
    has_begun: bool = False

    @property
    def text(self) -> str:
        """What the undo stack calls it."""
        name = f"board {self.index + 1}"
        if self.handle is not None:
            return f"Resize {name}"
        if self.moves == PATTERN:
            return "Shift the pattern"
        return f"Move the cut of {name}" if self.moves == CUT else f"Move {name}"

    def outcome(self, step: QPointF, setup: Setup) -> HandPattern:
        """The pattern once the pointer has gone `step` mm. It moves by whole mm."""
        pattern = self.pattern
        by = (round(step.x()), round(step.y()))
        if self.handle is not None:
            axis, end = self.handle
            return stretched(pattern, self.index, axis, end, by[axis], setup)
        if self.moves == PATTERN:
            right, up = pattern.shift
            return replace(pattern, shift=(right + by[X], up + by[Z]))
        move = moved_cut if self.moves == CUT else moved_board
        return move(pattern, self.index, by, setup.line)
