"""A pattern as someone has set it by hand: where its boards lie, not what they earn."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from flo_core.model.pattern import Board, Placement
from flo_core.model.result import Result
from flo_core.model.shape import LogShape
from flo_core.support.errors import InputError


def ungraded(board: Board) -> Board:
    """A board's place and size alone."""
    return Board(
        board.cut,
        board.cut_index,
        board.x,
        board.z,
        board.dx,
        board.dz,
        slope=board.slope,
    )


def _distance(one: Board, other: Board) -> float:
    return math.dist(*((b.x + b.dx / 2, b.z + b.dz / 2) for b in (one, other)))


def _same_place(one: Board, other: Board) -> bool:
    return one.section == other.section and _distance(one, other) < 1e-3


@dataclass(frozen=True)
class HandBoard:
    """An ungraded board, and what was decided about it.

    Attributes
    ----------
    grade, length
        The product that it is sold as. Without them, the best that it makes.
    is_locked
        Whether it stays when the rest of the pattern is optimised.
    """

    board: Board
    grade: str = ""
    length: float | None = None
    is_locked: bool = False


@dataclass(frozen=True)
class HandPattern:
    """A whole pattern, which outlives the search that it started from.

    Attributes
    ----------
    placement
        The frame that `boards` are given in.
    rotation, shift
        The pattern is turned about the log's axis to this rotation, in degrees, and
        then moved to the right and upwards, in mm.
    """

    placement: Placement
    boards: tuple[HandBoard, ...]
    rotation: float
    shift: tuple[float, float] = (0.0, 0.0)
    is_rotation_locked: bool = False

    @classmethod
    def of(cls, result: Result) -> "HandPattern":
        """A result's pattern, with nothing changed yet."""
        if result.placement is None:
            raise InputError("the pattern has no placement in the log")
        boards = tuple(HandBoard(ungraded(board)) for board in result.boards)
        return cls(result.placement, boards, result.placement.rotation)

    @property
    def locked(self) -> tuple[int, ...]:
        """The indices of the locked boards."""
        return tuple(i for i, each in enumerate(self.boards) if each.is_locked)

    @property
    def has_locks(self) -> bool:
        return self.is_rotation_locked or bool(self.locked)

    def without_locks(self) -> "HandPattern":
        boards = tuple(replace(each, is_locked=False) for each in self.boards)
        return replace(self, boards=boards, is_rotation_locked=False)

    def differs_from(self, result: Result) -> bool:
        """Whether it saws or sells otherwise than a result. Locks change neither."""
        return result.placement is None or self.without_locks() != self.of(result)

    def with_board(self, index: int, board: HandBoard) -> "HandPattern":
        boards = list(self.boards)
        boards[index] = board
        return replace(self, boards=tuple(boards))

    def shifted(self, by: tuple[float, float]) -> "HandPattern":
        """So many mm further to the right and upwards."""
        right, up = (
            round(at + step, 4) for at, step in zip(self.shift, by, strict=True)
        )
        return replace(self, shift=(right, up))

    def listed_as(self, made: Sequence[Board], shape: LogShape) -> "HandPattern":
        """This pattern with a board for each that the line `made` of it.

        An edger may give a side cut other boards than were planned. Each takes over
        what was decided about the planned board that lay nearest to it.
        """
        planned = self.placed(shape).boards
        boards = []
        for board in made:
            own = (board.cut, board.cut_index)
            index = min(
                (i for i, b in enumerate(planned) if (b.cut, b.cut_index) == own),
                key=lambda i: _distance(planned[i], board),
            )
            each = self.boards[index]
            if not _same_place(planned[index], board):
                x = round(each.board.x + board.x - planned[index].x, 4)
                z = round(each.board.z + board.z - planned[index].z, 4)
                each = replace(each, board=replace(ungraded(board), x=x, z=z))
            boards.append(each)
        return replace(self, boards=tuple(boards))

    def placed(self, shape: LogShape) -> Result:
        """The ungraded boards where they lie in a log, once turned and shifted."""
        view = shape.view(self.placement)._replace(rotation=self.rotation)
        centre = shape.centre(self.placement)
        dx = self.shift[0] - centre[0]
        dz = self.shift[1] - centre[1]
        blanks = (each.board for each in self.boards)
        boards = (
            replace(b, x=round(b.x + dx, 4), z=round(b.z + dz, 4)) for b in blanks
        )
        return Result(tuple(boards), shape.placement(view))

    def locked_part(self, graded: Result) -> Result:
        """What `optimize` is to keep, given this pattern as it was graded."""
        boards = tuple(graded.boards[index] for index in self.locked)
        return Result(boards, graded.placement)

    def completed_by(self, found: Result, graded: Result) -> "HandPattern":
        """The pattern that a search found around `locked_part`, with the same locks."""
        pattern = replace(self.of(found), is_rotation_locked=self.is_rotation_locked)
        for locked in self.locked:
            for index, board in enumerate(found.boards):
                if _same_place(board, graded.boards[locked]):
                    kept = replace(self.boards[locked], board=ungraded(board))
                    pattern = pattern.with_board(index, kept)
        return pattern
