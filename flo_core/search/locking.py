"""The best pattern around boards that someone has locked in their places.

The exact search runs on maps in which each locked board's cell is worth more than any
whole pattern. So its best patterns hold all of those boards, if any can.
"""

from collections.abc import Sequence
from dataclasses import replace

from flo_core.grading.layout_rules import extent, layout_faults
from flo_core.grading.virtual_board import VirtualBoard
from flo_core.maps.interface import ValueMaps, ViewMaps
from flo_core.model.log import Log
from flo_core.model.pattern import Board, View
from flo_core.model.result import Result
from flo_core.model.setup import Setup
from flo_core.search.exact.all_views import area_bound
from flo_core.search.exact.one_view import solve_view
from flo_core.search.parts.main_cuts import MainCuts
from flo_core.search.parts.view_parts import ViewParts
from flo_core.search.referee import Referee
from flo_core.search.task import Candidate, Outcome, Task
from flo_core.support.errors import InputError

_PATTERNS_TRIED = 16
_SLACK = 1e-6  # mm


def locked_boards(
    log: Log, setup: Setup, kept: Result
) -> tuple[View, tuple[Board, ...]]:
    """A result's view, and its boards in that view's frame."""
    if kept.placement is None:
        raise InputError("has no placement in the log", "keep")
    centre_x, centre_z = log.shape.centre(kept.placement)
    for number, board in enumerate(kept.boards, 1):
        is_sawn = board.section in setup.products_by_section
        if not is_sawn or not VirtualBoard(log, setup, kept.placement, board).gain:
            cause = f"locked board {number} makes no product there; move or unlock it"
            raise InputError(cause, "keep")
    boards = tuple(
        replace(board, x=round(board.x - centre_x, 9), z=round(board.z - centre_z, 9))
        for board in kept.boards
    )
    return log.shape.view(kept.placement), boards


class _LockedMaps:
    """Another valuation's maps, with a bonus for each locked board. See `ValueMaps`."""

    def __init__(self, task: Task, view: View, bonus: float) -> None:
        self._task, self._view, self._bonus = task, view, bonus
        maps = task.maps
        self.lattice, self.sections, self.notes = (
            maps.lattice,
            maps.sections,
            maps.notes,
        )
        self.is_expected, self.is_estimate = maps.is_expected, maps.is_estimate
        self.follows_curves = maps.follows_curves

    def at(self, view: View) -> ViewMaps:
        maps = self._task.maps.at(view)
        skew = view.slope[1] - self._view.slope[1]
        for board in self._task.locked:
            # A skewed board is read in the maps of its slope, which pivot mid-log.
            unskewed = replace(board, z=board.z + skew * self._task.log.shape.middle)
            cell = maps.cell(unskewed)
            if cell is not None and abs(board.slope[1] - skew) < 1e-9:
                maps.of(board.section, board.is_upright)[cell] += self._bonus
        return maps


def _matches(
    boards: Sequence[Board], locked: Sequence[Board], pitch: float
) -> dict[int, Board]:
    """By index among `boards`, the locked board that lies within a cell of it."""
    return {
        index: own
        for own in locked
        for index, board in enumerate(boards)
        if (board.section, board.is_upright) == (own.section, own.is_upright)
        and max(abs(board.x - own.x), abs(board.z - own.z)) <= pitch
    }


def _moving_together(boards: Sequence[Board]) -> tuple[list[object], list[object]]:
    """For x and for z, a name for each board: kerfs tie the boards of one name."""
    mains = [board for board in boards if board.cut == "main"]
    lowest = min(mains, key=lambda board: board.z).cut_index
    highest = max(mains, key=lambda board: board.z + board.dz).cut_index
    along_x: list[object] = []
    along_z: list[object] = []
    for index, board in enumerate(boards):
        cut = (board.cut, board.cut_index)
        if board.cut == "main":
            stack = [other for other in mains if other.cut_index == board.cut_index]
            is_narrow = board.dx < extent(stack, "x").size - _SLACK
            along_x.append(index if is_narrow else "block")
            along_z.append(cut)
        elif board.is_upright:
            along_x.append("block")
            along_z.append(cut)
        else:
            along_x.append(cut)
            along_z.append(("main", lowest if board.cut == "bottom" else highest))
    return along_x, along_z


def _snapped(task: Task, candidate: Candidate, bonus: float) -> Candidate | None:
    """A candidate moved by less than a cell, so that it holds the locked boards."""
    boards = candidate.boards
    matches = _matches(boards, task.locked, task.maps.lattice.pitch)
    if len(matches) < len(task.locked):
        return None
    along_x, along_z = _moving_together(boards)
    dx = {along_x[i]: own.x - boards[i].x for i, own in matches.items()}
    dz = {along_z[i]: own.z - boards[i].z for i, own in matches.items()}
    moved = tuple(
        replace(
            board,
            x=round(board.x + dx.get(x_name, dx.get("block", 0.0)), 9),
            z=round(board.z + dz.get(z_name, 0.0), 9),
        )
        for board, x_name, z_name in zip(boards, along_x, along_z, strict=True)
    )
    if not task.holds_locked(moved) or layout_faults(moved, task.setup.line):
        return None
    values = (value - bonus if value >= bonus else value for value in candidate.values)
    return Candidate(candidate.view, moved, tuple(values))


def search_around(task: Task, referee: Referee, view: View) -> Outcome:
    """Find the best pattern of a view that holds `task.locked`. It gives no bound."""
    referee.monitor.progress("Searching around the locked boards")
    bonus = area_bound(task)
    maps: ValueMaps = _LockedMaps(task, view, bonus)
    main = MainCuts(task.setup, maps.lattice)
    parts = ViewParts(replace(task, maps=maps), main, view, task.setup.line)
    floors = [bonus * len(task.locked)] * _PATTERNS_TRIED
    solved, _ = solve_view(parts, main.every_block(), floors, referee.should_stop)
    for block in solved:
        candidate = _snapped(task, block.traced(parts), bonus)
        if candidate is not None and referee.would_improve(candidate.score):
            referee.note_score(view.rotation, candidate.score)
            referee.offer(candidate)
    if task.locked and not referee.objective and not referee.should_stop():
        cause = "no pattern that the line can saw was found around these boards"
        raise InputError(f"{cause}; unlock one, or move it", "keep")
    return Outcome()
