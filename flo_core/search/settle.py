"""Virtual boards have the last word on a candidate: grade it, nudge it, or cut it down.

A candidate keeps its promise if it was found on exact maps with every board on the
lattice. Otherwise a board may be worth less than its cell, or nothing at all.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from flo_core.grading.checkers.layout_rules import extent, layout_faults
from flo_core.model.pattern import Board, Placement
from flo_core.search.task import Candidate, Task
from flo_core.support.checks import tenths

Boards = tuple[Board, ...]

_MAX_NUDGES = 8


class Settled(NamedTuple):
    """Boards that each make a product, not graded yet, and their score."""

    placement: Placement
    boards: Boards
    objective: float


def _moved(boards: Boards, moving: Collection[Board], dx: float, dz: float) -> Boards:
    """The same boards, with those among `moving` shifted by mm."""
    return tuple(
        replace(b, x=round(b.x + dx, 9), z=round(b.z + dz, 9)) if b in moving else b
        for b in boards
    )


def _cut_of(board: Board) -> tuple[str, int]:
    return board.cut, board.cut_index


def _mirrored_part(boards: Boards, gains: Sequence[float], edger: bool) -> list[int]:
    """The indices of what is left when each board without a grade takes its twins.

    All that lies further out in their stacks, or on their sides, goes with them.
    """
    block = [board for board in boards if board.cut == "main"]
    middle, last = sum(extent(block, "z")) / 2, max(b.cut_index for b in block)

    def way_out(board: Board) -> tuple[object, float]:
        """What a board shares with its twins, and how far out they lie."""
        if board.cut != "main":
            return board.is_upright, board.cut_index
        cant = f"cant {min(board.cut_index, last - board.cut_index)}"
        return cant, round(abs(board.z + board.dz / 2 - middle), 3)

    sound = {_cut_of(b) for b, gain in zip(boards, gains, strict=True) if gain}
    ends: dict[object, float] = {}
    for board, gain in zip(boards, gains, strict=True):
        # An edged cut needs only one board to stay.
        if not gain and not (edger and board.cut != "main" and _cut_of(board) in sound):
            way, depth = way_out(board)
            ends[way] = min(depth, ends.get(way, math.inf))
    return [
        index
        for index, (way, depth) in enumerate(map(way_out, boards))
        if gains[index] and depth < ends.get(way, math.inf)
    ]


class Settlement:
    """The work of settling one candidate."""

    def __init__(self, task: Task, candidate: Candidate) -> None:
        self._task, self._candidate = task, candidate
        self.placement = task.log.shape.placement(candidate.view)
        self._gains: dict[Board, float] = {}

    def settled(self) -> Settled | None:
        """None if no pattern can be saved."""
        boards, promised = self._candidate.boards, self._candidate.values
        for _ in range(_MAX_NUDGES):
            nudged = self._best_nudge(boards)
            if nudged is None:
                break
            boards = nudged
        while not all(self._gain(board) for board in boards):
            kept = self._sound_part(boards)
            if not any(boards[i].cut == "main" for i in kept):
                return None
            boards = self._seated(tuple(boards[i] for i in kept))
            promised = tuple(promised[i] for i in kept)
        if boards != self._candidate.boards and not self._can_be_sawn(boards):
            return None
        return Settled(self.placement, boards, sum(map(self._worth, boards, promised)))

    def _gain(self, board: Board) -> float:
        if board not in self._gains:
            self._gains[board] = self._task.nominal_gain(self.placement, board)
        return self._gains[board]

    def _worth(self, board: Board, promised: float) -> float:
        """A nudge hardly changes an expected value, so that stays as promised."""
        gain = self._gain(board)
        return promised if self._task.maps.is_expected and gain else gain

    def _can_be_sawn(self, boards: Boards) -> bool:
        task = self._task
        return task.holds_locked(boards) and not layout_faults(boards, task.setup.line)

    def _seated(self, boards: Boards) -> Boards:
        """Bring the horizontal cuts back to one kerf from the stacks."""
        block = extent([b for b in boards if b.cut == "main"], "z")
        kerf = self._task.setup.line.kerf_inside(False, 0)
        if below := [b for b in boards if b.cut == "bottom"]:
            boards = _moved(boards, below, 0, block.lo - kerf - extent(below, "z").hi)
        if above := [b for b in boards if b.cut == "top"]:
            boards = _moved(boards, above, 0, block.hi + kerf - extent(above, "z").lo)
        return boards

    def _nudges(self, boards: Boards, board: Board) -> Iterator[Boards]:
        """The small moves that change where `board` lies, the shortest first."""
        cut = [other for other in boards if _cut_of(other) == _cut_of(board)]
        flat = [other for other in boards if not other.is_upright]
        is_narrow = board.dx < extent(cut, "x").size - 1e-6
        pitch = self._task.maps.lattice.pitch
        for steps in range(1, tenths(pitch) * 6 // 10 + 1):
            for by in (steps / 10, -steps / 10):
                yield _moved(boards, boards, by, 0)
                if self._task.setup.line.mirrored:
                    yield _moved(boards, boards, 0, by)
                if board.cut == "main":
                    yield self._seated(_moved(boards, cut, 0, by))
                    if is_narrow:
                        yield _moved(boards, [board], by, 0)
                elif board.is_upright:
                    yield _moved(boards, cut, 0, by)
                else:
                    yield _moved(boards, cut, by, 0)
                if not board.is_upright:
                    yield _moved(boards, flat, 0, by)
        if board.slope == (0, 0):  # Onto its own cell, where its promise was made.
            lift = self._task.log.shape.lift(self.placement.bow) * board.is_upright
            dx = pitch / 2 - (board.x + pitch / 2) % pitch
            dz = pitch / 2 - (board.z - lift + pitch / 2) % pitch
            yield _moved(boards, boards, dx, dz)

    def _best_nudge(self, boards: Boards) -> Boards | None:
        """A move that wins back value for a board that falls short, if there is one."""
        promised = self._candidate.values
        worth = list(map(self._worth, boards, promised))
        short = [i for i, value in enumerate(worth) if value < promised[i] * (1 - 1e-5)]
        for i in sorted(short, key=lambda i: worth[i] - promised[i]):
            for nudged in self._nudges(boards, boards[i]):
                if (
                    self._worth(nudged[i], promised[i]) > worth[i]
                    and self._can_be_sawn(nudged)
                    and sum(map(self._worth, nudged, promised)) > sum(worth) + 1e-9
                ):
                    return nudged
        return None

    def _sound_part(self, boards: Boards) -> list[int]:
        """The indices of each cut's best unbroken run of boards that have a grade.

        A side cut that keeps no board takes those outside it along.
        """
        gains = [self._gain(board) for board in boards]
        if self._task.setup.line.mirrored:
            return _mirrored_part(boards, gains, self._task.setup.line.edger)
        kept, ended = [], set()
        for (kind, _), cut in groupby(range(len(boards)), lambda i: _cut_of(boards[i])):
            by_soundness = groupby(cut, lambda i: gains[i] > 0)
            runs = [list(run) for is_sound, run in by_soundness if is_sound]
            if not runs:
                ended.add(kind)
            elif kind not in ended:
                kept += max(runs, key=lambda run: sum(gains[i] for i in run))
        return kept
