"""One view's maps, arranged for building patterns around a main block."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from flo_core.grading.checkers.layout_rules import extent
from flo_core.maps.interface import ViewMaps
from flo_core.model.line import Line
from flo_core.model.pattern import Board, Cut, View
from flo_core.search.parts.main_cuts import MainCuts, Stack
from flo_core.search.parts.nested_cuts import NestedCuts
from flo_core.search.parts.row_kernels import turn_maps
from flo_core.search.parts.side_cuts import SideCut, SideCuts
from flo_core.search.parts.side_plan import Profile
from flo_core.search.parts.side_rows import SideBoard, SideRows
from flo_core.search.task import Candidate, Task
from flo_core.support.checks import tenths

Valued = list[tuple[Board, float]]


def _side_cuts(
    by_skew: dict[float, np.ndarray], maps: ViewMaps, line: Line, vertical: bool
) -> SideCuts:
    most_cuts = (line.vertical_cuts if vertical else line.horizontal_cuts)[1]
    is_nested = line.nested_side_cuts and most_cuts > 1
    most = 1 if is_nested else line.boards_per_side_cut
    kerf = line.kerf_between_side_boards
    sides = maps.sections[maps.num_main :]
    rows = {
        skew: SideRows(values, sides, maps.lattice, most, tenths(kerf))
        for skew, values in by_skew.items()
    }
    return (NestedCuts if is_nested else SideCuts)(rows, line, vertical)


class ViewParts:
    """The main cuts and side cuts of one view. Lengths are in tenths of a mm.

    Attributes
    ----------
    left, right
        Shape (profiles, faces of `main.across`): what the vertical cuts earn.

    On a mirrored line, all rewards are those of free sides, and serve as bounds.
    `MirroredParts` then builds the patterns.
    """

    def __init__(self, task: Task, main: MainCuts, view: View, line: Line) -> None:
        self.view, self.main, self._middle = view, main, task.log.shape.middle
        self.line = line
        if line.mirrored:
            self.line = replace(line, symmetric_side_cuts=False)
            line = replace(self.line, nested_side_cuts=False)
        maps = self.maps = task.maps_at(view)
        self.cut_maps = main.maps(maps)
        self.horizontal = _side_cuts({0: maps.flat[maps.num_main :]}, maps, line, False)

        upright = {0.0: maps.upright}
        for skew in task.vertical_skews:
            skewed = view._replace(slope=(view.slope[0], view.slope[1] + skew))
            upright[skew] = task.maps_at(skewed).upright
        turned = {s: turn_maps(m) for s, m in upright.items()}
        self.vertical = _side_cuts(turned, maps, line, True)
        faces, spans = main.across.positions(), np.array([self.vertical.whole_span])
        self.left, self.right = (
            self.vertical.rewards(spans, faces, outward)[:, 0].copy()
            for outward in (-1, 1)
        )

    def horizontal_rewards(self, spans: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Shape (profiles, spans, heights), twice: under a start and over an end."""
        starts, kerf = self.main.heights, self.main.kerf
        tops = range(starts.start - kerf, starts.stop - kerf, starts.step)
        below = self.horizontal.rewards(spans, starts, -1)
        return below, self.horizontal.rewards(spans, tops, 1)

    def best_stacks(
        self, cuts: Sequence[tuple[int, int]], start: int, end: int
    ) -> list[Stack]:
        """The best stacks for cuts of (width index, x) that span `start` to `end`."""
        starts = {False: slice(start, None), True: slice(start, start + 1)}
        ends = {False: slice(end + 1), True: slice(end, end + 1)}
        stacks = {
            (index, low, high): self.main.stack(
                self.cut_maps, *cut, starts[low], ends[high]
            )
            for index, cut in enumerate(cuts)
            for low, high in product((False, True), repeat=2)
            if len(cuts) > 1 or (low and high)
        }
        indices = range(len(cuts))
        choices = (
            [stacks[index, index == lowest, index == highest] for index in indices]
            for lowest, highest in product(indices, repeat=2)
        )
        return max(choices, key=lambda choice: sum(stack.value for stack in choice))

    def candidate(
        self,
        cuts: Sequence[tuple[int, int]],
        stacks: Sequence[Stack],
        profile: int,
        verticals: tuple[Profile, Profile] | None = None,
    ) -> Candidate:
        """The pattern of `stacks` in cuts of (width index, x), with its side cuts."""
        boards = [
            self.main.board(self.cut_maps, index, x, step)
            for index, ((_, x), stack) in enumerate(zip(cuts, stacks, strict=True))
            for step in stack.steps
        ]
        return self.completed(boards, profile, verticals)

    def completed(
        self,
        block: Valued,
        profile: int,
        verticals: tuple[Profile, Profile] | None = None,
    ) -> Candidate:
        """A main block with the best side cuts.

        `profile` indexes `horizontal.profiles`. `verticals` fixes the thicknesses on
        the left and on the right, which are otherwise the best.
        """
        centre = self.main.across.centre
        x0, x1, z0, z1 = (
            tenths(limit) + centre
            for axis in "xz"
            for limit in extent([board for board, _ in block], axis)
        )
        if verticals is None:
            step = self.main.across.step
            best = np.argmax(self.left[:, x0 // step] + self.right[:, x1 // step])
            verticals = (self.vertical.profiles[best], self.vertical.profiles[best])
        whole, flat = self.vertical.whole_span, self.horizontal.profiles[profile]
        sides: dict[Cut, list[SideCut]] = {
            "left": self.vertical.cuts(whole, x0, -1, verticals[0]),
            "right": self.vertical.cuts(whole, x1, 1, verticals[1]),
            "bottom": self.horizontal.cuts((x0, x1), z0, -1, flat),
            "top": self.horizontal.cuts((x0, x1), z1, 1, flat),
        }
        boards = [
            (self.side_board(name, index, cut, board), board.value)
            for name, cuts in sides.items()
            for index, cut in enumerate(cuts)
            for board in cut.boards
        ]
        return Candidate.of(self.view, block + boards)

    def side_board(self, name: Cut, index: int, cut: SideCut, own: SideBoard) -> Board:
        along, across = map(self.main.across.millimetres, (own.start, cut.position))
        width, thickness = own.width / 10, cut.thickness / 10
        if name in ("bottom", "top"):
            return Board(name, index, along, across, width, thickness)
        # Maps pivot about the log's middle, and a board's skew about y = 0.
        z = round(along + self.maps.upright_lift - cut.skew * self._middle, 9)
        return Board(name, index, across, z, thickness, width, slope=(0.0, cut.skew))
