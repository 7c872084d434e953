"""Virtual boards have the last word on a candidate: grade it, nudge it, or cut it down.

A candidate keeps its promise if it was found on exact maps with every board on the
lattice. Otherwise a board may be worth less than its cell, or nothing at all.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import groupby

from flo_core.grading.layout_rules import extent, layout_faults
from flo_core.grading.virtual_board import VirtualBoard
from flo_core.model.pattern import CUTS, Board
from flo_core.search.task import Candidate, Task
from flo_core.support.checks import tenths

Boards = tuple[Board, ...]

_MAX_NUDGES = 8


def _shifted(
    boards: Boards, moves: Callable[[Board], bool], dx: float, dz: float
) -> Boards:
    return tuple(
        replace(b, x=round(b.x + dx, 9), z=round(b.z + dz, 9)) if moves(b) else b
        for b in boards
    )


def _cut_of(board: Board) -> tuple[int, int]:
    return CUTS.index(board.cut), board.cut_index


class Settlement:
    """The work of settling one candidate."""

    def __init__(self, task: Task, candidate: Candidate) -> None:
        self._task, self._candidate = task, candidate
        self.placement = task.log.shape.placement(candidate.view)
        self._graded: dict[Board, Board] = {}

    def settled(self) -> tuple[Boards, float] | None:
        """The graded boards and their objective; None if no pattern can be saved."""
        boards, promised = self._candidate.boards, self._candidate.values
        for _ in range(_MAX_NUDGES):
            nudged = self._best_nudge(boards)
            if nudged is None:
                break
            boards = nudged
        while not all(self._grade(board).value for board in boards):
            kept = self._sound_part(boards)
            if not any(boards[i].cut == "main" for i in kept):
                return None
            boards = self._seated(tuple(boards[i] for i in kept))
            promised = tuple(promised[i] for i in kept)
        if boards != self._candidate.boards and self._faults(boards):
            return None
        objective = sum(map(self._worth, boards, promised))
        return tuple(map(self._grade, boards)), objective

    def _grade(self, board: Board) -> Board:
        if board not in self._graded:
            virtual = VirtualBoard(
                self._task.log, self._task.setup, self.placement, board
            )
            self._graded[board] = virtual.graded()
        return self._graded[board]

    def _worth(self, board: Board, promised: float) -> float:
        """A nudge hardly changes an expected value, so that stays as promised."""
        value = self._grade(board).value
        return promised if self._task.maps.is_expected and value else value

    def _faults(self, boards: Boards) -> list[str]:
        return layout_faults(boards, self._task.setup.line)

    def _seated(self, boards: Boards) -> Boards:
        """Bring the horizontal cuts back to one kerf from the stacks."""
        block = extent([b for b in boards if b.cut == "main"], "z")
        kerf = self._task.setup.line.kerf_inside(False, 0)
        for side in ("bottom", "top"):
            if cuts := [b for b in boards if b.cut == side]:
                own = extent(cuts, "z")
                dz = (
                    block.lo - kerf - own.hi
                    if side == "bottom"
                    else block.hi + kerf - own.lo
                )
                boards = _shifted(boards, cuts.__contains__, 0, dz)
        return boards

    def _nudges(self, boards: Boards, board: Board) -> Iterator[Boards]:
        """The small moves that change where `board` lies, the shortest first."""

        def in_cut(other: Board) -> bool:
            return _cut_of(other) == _cut_of(board)

        lattice = self._task.maps.lattice
        for steps in range(1, tenths(lattice.pitch) * 6 // 10 + 1):
            for by in (steps / 10, -steps / 10):
                yield _shifted(boards, bool, by, 0)
                if board.cut == "main":
                    yield self._seated(_shifted(boards, in_cut, 0, by))
                    if board.dx < extent(list(filter(in_cut, boards)), "x").size - 1e-6:
                        yield _shifted(boards, board.__eq__, by, 0)
                else:
                    along = (0, by) if board.is_upright else (by, 0)
                    yield _shifted(boards, in_cut, *along)
                if not board.is_upright:
                    yield _shifted(boards, lambda other: not other.is_upright, 0, by)
        if board.slope == (0, 0):  # Onto its own cell, where its promise was made.
            dx, dz = (
                -((at + lattice.pitch / 2) % lattice.pitch) for at in (board.x, board.z)
            )
            yield _shifted(boards, bool, dx + lattice.pitch / 2, dz + lattice.pitch / 2)

    def _best_nudge(self, boards: Boards) -> Boards | None:
        """A move that wins back value for a board that falls short, if there is one."""
        promised = self._candidate.values
        worth = list(map(self._worth, boards, promised))
        short = [i for i, value in enumerate(worth) if value < promised[i] * (1 - 1e-5)]
        for i in sorted(short, key=lambda i: worth[i] - promised[i]):
            for nudged in self._nudges(boards, boards[i]):
                if (
                    self._worth(nudged[i], promised[i]) > worth[i]
                    and not self._faults(nudged)
                    and sum(map(self._worth, nudged, promised)) > sum(worth) + 1e-9
                ):
                    return nudged
        return None

    def _sound_part(self, boards: Boards) -> list[int]:
        """The indices of each cut's best unbroken run of boards that have a grade.

        A side cut that keeps no board takes those outside it along.
        """
        values = [self._grade(board).value for board in boards]
        kept, ended = [], set()
        for (kind, _), cut in groupby(range(len(boards)), lambda i: _cut_of(boards[i])):
            runs = [
                list(run) for ok, run in groupby(cut, lambda i: values[i] > 0) if ok
            ]
            if not runs:
                ended.add(kind)
            elif kind not in ended:
                kept += max(runs, key=lambda run: sum(values[i] for i in run))
        return kept
