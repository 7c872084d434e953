"""The exact search on maps that belong to no one log, such as a class's mean maps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from flo_core.grading.checkers.layout_rules import extent, layout_faults
from flo_core.maps.cache import MapCache
from flo_core.maps.interface import Lattice, ViewMaps
from flo_core.model.log import Log
from flo_core.model.pattern import Board, View
from flo_core.model.product import Section
from flo_core.model.setup import Setup
from flo_core.search.exact.one_view import solve_view
from flo_core.search.mirrored.solving import MirroredParts
from flo_core.search.parts.cut_table import Blocks
from flo_core.search.parts.main_cuts import MainCuts
from flo_core.search.parts.view_parts import ViewParts
from flo_core.search.task import Candidate, Task
from flo_core.support.checks import tenths
from flo_core.support.errors import PatternError

# A task needs a log only to pivot skewed boards about, and fixed patterns have none.
_NO_LOG = Log("", np.array([0.0, 1000.0]), np.zeros((2, 2)), np.ones((2, 3)))

# Sorting a yard searches each of a few dozen lattices many times.
_BLOCKS: MapCache[Blocks] = MapCache(64)


@dataclass
class _OneView:
    """`ValueMaps` that have been computed already."""

    maps: ViewMaps
    lattice: Lattice
    sections: tuple[Section, ...]
    is_expected: bool = True
    is_estimate: bool = False
    follows_curves: bool = False
    notes: tuple[str, ...] = ()

    def at(self, view: View) -> ViewMaps:
        return self.maps


class MapSearch:
    """Finds patterns on one view's maps, within every limit of the setup's line."""

    def __init__(self, setup: Setup, maps: ViewMaps) -> None:
        self._line = line = replace(setup.line, vertical_skew_steps=0)
        self._parts, self._pitch = None, maps.lattice.pitch
        if maps.flat[: maps.num_main].any():
            given = _OneView(maps, maps.lattice, maps.sections)
            task = Task(_NO_LOG, replace(setup, line=line), given)
            main = MainCuts(task.setup, maps.lattice)
            self._parts = ViewParts(task, main, maps.view, line)

    def best(self, count: int = 1, may_centre: bool = True) -> list[Candidate]:
        """The best pattern, then the next best that differ in their main cuts' widths.

        There are fewer if fewer fit. Each has passed the checker of layouts. If it
        `may_centre`, a mirrored pattern within a cell of the axis is set on it.
        """
        if (parts := self._parts) is None:
            return []
        key = (self._line, parts.maps.sections, parts.maps.lattice)
        blocks = _BLOCKS.get(key, parts.main.every_block)
        found: list[Candidate] = []
        while len(found) < count and len(blocks.extents):
            solved, _ = solve_view(parts, blocks, [0.0], lambda: False)
            if not solved:
                break
            traced = solved[0].traced(parts)
            found.append(self._checked(self._centred(traced) if may_centre else traced))
            blocks = without_widths(blocks, [width for width, _ in solved[0].cuts])
        return found

    def completed(self, boards: Sequence[Board]) -> Candidate | None:
        """A pattern's main block where it lies, with the best side boards on the maps.

        None if the block, or the side cuts that the line demands, do not fit them.
        """
        if (parts := self._parts) is None:
            return None
        block = [board for board in boards if board.cut == "main"]
        grid = parts.main.across
        left, right = (tenths(x) + grid.centre for x in extent(block, "x"))
        bottom, top = (tenths(z) + grid.centre for z in extent(block, "z"))
        if min(left, bottom) < 0 or max(right, top) > grid.extent:
            return None
        valued = [(board, parts.maps.value(board)) for board in block]
        if self._line.mirrored:
            found = MirroredParts(parts).completed(valued)
            return found and self._checked(found, block)
        if left % grid.step or right % grid.step:
            return None
        spans = np.array([(left, right)])
        below = parts.horizontal.rewards(spans, _only(bottom, grid.pitch), -1)
        above = parts.horizontal.rewards(spans, _only(top, grid.pitch), 1)
        flat = (below + above).ravel()
        upright = parts.left[:, left // grid.step] + parts.right[:, right // grid.step]
        if not np.isfinite(flat.max(initial=-np.inf) + upright.max(initial=-np.inf)):
            return None
        return self._checked(parts.completed(valued, int(flat.argmax())), block)

    def _centred(self, candidate: Candidate) -> Candidate:
        if not self._line.mirrored:
            return candidate
        block = [board for board in candidate.boards if board.cut == "main"]
        middle = (sum(extent(block, axis)) / 2 for axis in "xz")
        x, z = (at if abs(at) < self._pitch else 0 for at in middle)
        boards = tuple(
            replace(b, x=round(b.x - x, 6), z=round(b.z - z, 6))
            for b in candidate.boards
        )
        is_allowed = not layout_faults(boards, self._line)
        return candidate._replace(boards=boards) if is_allowed else candidate

    def _checked(self, candidate: Candidate, given: Sequence[Board] = ()) -> Candidate:
        """A `given` block may be a mill's own, which breaks a limit by itself."""
        if faults := layout_faults(candidate.boards, self._line):
            bare = replace(self._line, vertical_cuts=(0, 0), horizontal_cuts=(0, 0))
            if not layout_faults(given, bare):
                raise PatternError(f"The search built a faulty pattern: {faults[0]}")
        return candidate


def _only(face: int, pitch: int) -> range:
    return range(face, face + 1, pitch)


def without_widths(blocks: Blocks, widths: Sequence[int]) -> Blocks:
    """Without the blocks whose main cuts have these widths, in any order."""
    unused = [-1] * (blocks.widths.shape[1] - len(widths))
    is_other = (np.sort(blocks.widths) != sorted([*unused, *widths])).any(axis=1)
    return Blocks(*(column[is_other] for column in blocks))
