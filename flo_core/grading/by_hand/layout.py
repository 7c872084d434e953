"""A hand-made pattern while one edit is being made to it."""

from collections.abc import Sequence
from dataclasses import replace

from flo_core.grading.by_hand.hand_pattern import HandBoard, HandPattern
from flo_core.grading.by_hand.rearranging import X, closed_up
from flo_core.model.line import Line
from flo_core.model.pattern import Board, Cut


class BoardLayout:
    """Boards that are changed in place. A group is a list of their indices."""

    def __init__(self, pattern: HandPattern) -> None:
        self._pattern = pattern
        self._decisions = list(pattern.boards)
        self.boards = [each.board for each in pattern.boards]

    def cuts(self, kind: Cut) -> list[list[int]]:
        """The cuts of a kind: main ones from the left, side ones from the inside."""
        by_number: dict[int, list[int]] = {}
        for index, board in enumerate(self.boards):
            if board.cut == kind:
                by_number.setdefault(board.cut_index, []).append(index)
        return [by_number[number] for number in sorted(by_number)]

    def cut_of(self, index: int) -> list[int]:
        """The boards that share a cut with this one, itself included."""
        return next(cut for cut in self.cuts(self.boards[index].cut) if index in cut)

    def span(self, group: Sequence[int], axis: int) -> tuple[float, float]:
        boards = [self.boards[index] for index in group]
        if axis == X:
            return min(b.x for b in boards), max(b.x + b.dx for b in boards)
        return min(b.z for b in boards), max(b.z + b.dz for b in boards)

    def middle(self, group: Sequence[int], axis: int) -> float:
        return sum(self.span(group, axis)) / 2

    def move(self, group: Sequence[int], axis: int, by: float) -> None:
        for index in group:
            board = self.boards[index]
            if axis == X:
                self.boards[index] = replace(board, x=board.x + by)
            else:
                self.boards[index] = replace(board, z=board.z + by)

    def number(self, cuts: Sequence[Sequence[int]]) -> None:
        """Give cuts of one kind this order."""
        for number, cut in enumerate(cuts):
            for index in cut:
                self.boards[index] = replace(self.boards[index], cut_index=number)

    def exchange(self, index: int, board: Board) -> None:
        """Put another board in one's place. A product of the old size is given up."""
        if board.section != self.boards[index].section:
            is_locked = self._decisions[index].is_locked
            self._decisions[index] = HandBoard(board, is_locked=is_locked)
        self.boards[index] = board

    def add(self, board: Board) -> int:
        """It comes last, so that the other boards keep their numbers."""
        self.boards.append(board)
        self._decisions.append(HandBoard(board))
        return len(self.boards) - 1

    def remove(self, group: Sequence[int]) -> None:
        for index in sorted(group, reverse=True):
            del self.boards[index]
            del self._decisions[index]

    def seated(self, line: Line, anchors: Sequence[int] = ()) -> HandPattern:
        """The pattern, closed up about `anchors` or else about its locked boards."""
        for kind in {board.cut for board in self.boards}:
            self.number(self.cuts(kind))
        locked = [i for i, each in enumerate(self._decisions) if each.is_locked]
        self.boards = list(closed_up(self.boards, line, [*anchors, *locked]))
        return self.as_it_is()

    def as_it_is(self) -> HandPattern:
        """The pattern, with nothing closed up."""
        boards = (replace(b, x=round(b.x, 4), z=round(b.z, 4)) for b in self.boards)
        pairs = zip(self._decisions, boards, strict=True)
        decided = tuple(replace(each, board=board) for each, board in pairs)
        return replace(self._pattern, boards=decided)
