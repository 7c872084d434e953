"""One view's maps, arranged for building patterns around a main block."""

from collections.abc import Callable, Sequence
from itertools import product

import numpy as np

from flo_core.maps.interface import ViewMaps
from flo_core.model.checks import tenths
from flo_core.model.line import Line
from flo_core.model.pattern import Board, Cut, View
from flo_core.search.main_cuts import MainCuts, Stack
from flo_core.search.nested_cuts import NestedCuts
from flo_core.search.side_cuts import SideCuts
from flo_core.search.side_rows import SideRows, Span
from flo_core.search.task import Candidate, Task

Valued = list[tuple[Board, float]]


def _side_cuts(
    by_skew: dict[float, np.ndarray], maps: ViewMaps, line: Line, vertical: bool
) -> SideCuts:
    most_cuts = (line.vertical_cuts if vertical else line.horizontal_cuts)[1]
    is_nested = line.nested_side_cuts and most_cuts > 1
    most, kerf = (
        1 if is_nested else line.boards_per_side_cut,
        line.kerf_between_side_boards,
    )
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
    """

    def __init__(self, task: Task, main: MainCuts, view: View, line: Line) -> None:
        self.view, self.main, self._middle = view, main, task.log.shape.middle
        maps = task.maps_at(view)
        self.cut_maps = main.maps(maps)
        self.horizontal = _side_cuts({0: maps.flat[maps.num_main :]}, maps, line, False)

        upright = {0.0: maps.upright}
        for skew in task.vertical_skews:
            skewed = View(view.rotation, (view.slope[0], view.slope[1] + skew))
            upright[skew] = task.maps_at(skewed).upright
        turned = {s: np.ascontiguousarray(m.swapaxes(1, 2)) for s, m in upright.items()}
        self.vertical = _side_cuts(turned, maps, line, True)
        faces, spans = main.across.positions(), np.array([self.vertical.whole_span])
        rewards = self.vertical.rewards(spans, {-1: faces, 1: faces})
        self.left, self.right = rewards[-1][0], rewards[1][0]

    def horizontal_rewards(self, spans: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Shape (spans, profiles, heights), twice: under a start and over an end."""
        heights = self.main.heights
        rewards = self.horizontal.rewards(
            spans, {-1: heights, 1: heights - self.main.kerf}
        )
        return rewards[-1], rewards[1]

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
        self, cuts: Sequence[tuple[int, int]], profile: int, start: int, end: int
    ) -> Candidate:
        """The best pattern around cuts of (width index, x) from `start` to `end`."""
        main, stacks = self.main, self.best_stacks(cuts, start, end)
        boards = [
            main.board(self.cut_maps, index, x, step)
            for index, ((_, x), stack) in enumerate(zip(cuts, stacks, strict=True))
            for step in stack.steps
        ]
        span = (cuts[0][1], cuts[-1][1] + main.widths[cuts[-1][0]])
        faces = (int(main.heights[start]), int(main.heights[end]) - main.kerf)
        boards += self.vertical_boards(span) + self.horizontal_boards(
            span, faces, profile
        )
        return Candidate.of(self.view, boards)

    def vertical_boards(self, faces: Span) -> Valued:
        """The best vertical cuts beside a block."""
        left, right = (face // self.main.across.step for face in faces)
        profile = int(np.argmax(self.left[:, left] + self.right[:, right]))
        span = self.vertical.whole_span
        return self._side_boards(self.vertical, ("left", "right"), span, faces, profile)

    def horizontal_boards(self, span: Span, faces: Span, profile: int) -> Valued:
        """The best horizontal cuts under and over a block."""
        return self._side_boards(
            self.horizontal, ("bottom", "top"), span, faces, profile
        )

    def _side_boards(
        self,
        sides: SideCuts,
        names: tuple[Cut, Cut],
        span: Span,
        faces: Span,
        profile: int,
    ) -> Valued:
        mm: Callable[[int], float] = self.main.across.millimetres
        boards = []
        for name, face, outward in zip(names, faces, (-1, 1), strict=True):
            for index, cut in enumerate(sides.cuts(span, face, outward, profile)):
                for start, width, value in cut.boards:
                    at, sizes = (
                        (mm(start), mm(cut.position)),
                        (width / 10, cut.thickness / 10),
                    )
                    if sides is self.horizontal:
                        board = Board(name, index, *at, *sizes)
                    else:
                        # Maps pivot about the log's middle, and a board about y = 0.
                        z = round(at[0] - cut.skew * self._middle, 9)
                        skew = (0.0, cut.skew)
                        board = Board(name, index, at[1], z, *sizes[::-1], slope=skew)
                    boards.append((board, value))
        return boards
