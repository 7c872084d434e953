"""The best pattern around boards that someone has locked in their places.

The exact search runs on maps in which each locked board's cell is worth more than any
whole pattern. So its best patterns hold all of those boards, if any can.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import product

from flo_core.grading.checkers.layout_rules import extent, layout_faults
from flo_core.grading.flitches.grader import DrawnKnots, FlitchGrader
from flo_core.maps.interface import ValueMaps, ViewMaps
from flo_core.model.line import Line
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
    """A result's view, and its boards in that view's frame, as the saws cut them.

    An edger lays out a side cut for itself, so one board stands for each such cut.
    """
    if kept.placement is None:
        raise InputError("has no placement in the log", "keep")
    centre_x, centre_z = log.shape.centre(kept.placement)
    grader, knots = FlitchGrader(log, setup), DrawnKnots([log.geometry.knots])
    boards: dict[object, Board] = {}
    for number, listed in enumerate(kept.boards, 1):
        place = (listed.x, listed.z, listed.dx, listed.dz)
        board = Board(listed.cut, listed.cut_index, *place, slope=listed.slope)
        is_sawn = board.section in setup.products_by_section
        if not is_sawn or not grader.sell([board], [kept.placement], knots).gains.any():
            cause = f"locked board {number} makes no product there; move or unlock it"
            raise InputError(cause, "keep")
        x, z = round(board.x - centre_x, 9), round(board.z - centre_z, 9)
        is_edged = setup.line.edger and board.cut != "main"
        key = (board.cut, board.cut_index) if is_edged else number
        boards.setdefault(key, replace(board, x=x, z=z))
    return log.shape.view(kept.placement), tuple(boards.values())


class _LockedMaps:
    """Another valuation's maps, with a bonus for each locked board. See `ValueMaps`.

    The bonus is in each cell that is nearest to a point within `reach` mm of the board.
    """

    def __init__(self, task: Task, view: View, bonus: float, reach: float) -> None:
        self._task, self._view, self._bonus, self._reach = task, view, bonus, reach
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
            if abs(board.slope[1] - skew) > 1e-9:
                continue
            z = board.z + skew * self._task.log.shape.middle
            cells = {
                maps.cell(replace(board, x=board.x + dx, z=z + dz))
                for dx, dz in product((-self._reach, self._reach), repeat=2)
            }
            for cell in filter(None, cells):
                maps.of(board.section, board.is_upright)[cell] += self._bonus
        return maps


def _matches(
    boards: Sequence[Board], locked: Sequence[Board], pitch: float
) -> dict[int, Board]:
    """By index among `boards`, the locked board that lies about a cell from it."""
    return {
        index: own
        for own in locked
        for index, board in enumerate(boards)
        if (board.section, board.is_upright) == (own.section, own.is_upright)
        and max(abs(board.x - own.x), abs(board.z - own.z)) <= 1.5 * pitch
    }


def _moving_together(
    boards: Sequence[Board], line: Line
) -> tuple[list[object], list[object]]:
    """For x and for z, a name for each board: those of one name are tied together."""
    mains = [board for board in boards if board.cut == "main"]
    lowest = min(mains, key=lambda board: board.z).cut_index
    highest = max(mains, key=lambda board: board.z + board.dz).cut_index
    along_x: list[object] = []
    along_z: list[object] = []
    for index, board in enumerate(boards):
        cut = (board.cut, board.cut_index)
        if line.mirrored:
            is_free = line.edger and board.cut != "main"
            along_x.append(cut if is_free and not board.is_upright else "block")
            along_z.append(cut if is_free and board.is_upright else "block")
        elif board.cut == "main":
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
    """A candidate moved by about a cell, so that it holds the locked boards."""
    boards = candidate.boards
    matches = _matches(boards, task.locked, task.maps.lattice.pitch)
    if len(matches) < len(task.locked):
        return None
    along_x, along_z = _moving_together(boards, task.setup.line)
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


def _around(task: Task, referee: Referee, view: View, reach: float) -> list[Candidate]:
    """The best patterns that hold the locked boards. See `_LockedMaps` for `reach`."""
    bonus = area_bound(task)
    maps: ValueMaps = _LockedMaps(task, view, bonus, reach)
    main = MainCuts(task.setup, maps.lattice)
    parts = ViewParts(replace(task, maps=maps), main, view, task.setup.line)
    floors = [bonus * len(task.locked)] * _PATTERNS_TRIED
    solved, _ = solve_view(parts, main.every_block(), floors, referee.stop.is_due)
    snapped = (_snapped(task, block.traced(parts), bonus) for block in solved)
    return [candidate for candidate in snapped if candidate is not None]


def _alone(task: Task, view: View) -> list[Candidate]:
    """The locked boards as a pattern, if the line can saw them with no others."""
    if not task.locked or layout_faults(task.locked, task.setup.line):
        return []
    maps, placement = task.maps_at(view), task.log.shape.placement(view)
    values = (maps.value(b) or task.nominal_gain(placement, b) for b in task.locked)
    return [Candidate.of(view, zip(task.locked, values, strict=True))]


def search_around(task: Task, referee: Referee, view: View) -> Outcome:
    """Find the best pattern of a view that holds `task.locked`. It gives no bound."""
    referee.monitor.progress("Searching around the locked boards")
    # Blocks start on cells, so boards that lie between cells may need the next ones.
    for find in (
        partial(_around, task, referee, view, 0.0),
        partial(_around, task, referee, view, 0.499 * task.maps.lattice.pitch),
        partial(_alone, task, view),
    ):
        for candidate in find():
            if referee.would_improve(candidate.score):
                referee.note_score(view.rotation, candidate.score)
                referee.offer(candidate)
        if referee.has_pattern or not task.locked:
            return Outcome()
    if not referee.stop.is_due():
        cause = "no pattern that the line can saw was found around these boards"
        raise InputError(f"{cause}; unlock one, or move it", "keep")
    return Outcome(is_cut_short=True)
