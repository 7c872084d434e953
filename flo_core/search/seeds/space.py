"""Seed patterns (thesis 5.1 and 5.5), and the integers that encode them (6.1, 6.4)."""

import math
from collections.abc import Sequence
from itertools import accumulate, compress, pairwise
from typing import NamedTuple

import numpy as np

from flo_core.model.pattern import View
from flo_core.search.parts.main_cuts import MainCuts
from flo_core.search.task import Task
from flo_core.support.checks import tenths

Point = tuple[int, ...]
# The widths of the left, main and right cuts.
Cuts = tuple[tuple[int, ...], tuple[int, ...], tuple[int, ...]]

_EXTRA_ROTATIONS = 2  # at each end, so that a search can cross 0° and 180°
_TENTHS_PER_VIOLATION = 500


class SeedPattern(NamedTuple):
    """The upright cuts of a pattern and its place, in tenths of a mm.

    `left` and `right` are thicknesses from the main block outwards, and `face` is the
    block's left face on a `Grid`. `anchors` are heights over the log's axis, one for
    each main cut; without `split_seeds` there are none.
    """

    left: tuple[int, ...]
    mains: tuple[int, ...]
    right: tuple[int, ...]
    face: int
    view: View
    anchors: tuple[int, ...] = ()


class _Group(NamedTuple):
    """The left, main or right cuts: their possible widths, and how many there are."""

    widths: list[int]
    least: int
    most: int


class SeedSpace:
    """The box of integer points that seed patterns are chosen from.

    A point lists the slots for left, main and right cuts, then the shift, both slopes,
    the rotation and any anchors. A slot is one variable in the width-list encoding, and
    one 0 or 1 for each width in the width-presence encoding. A line that demands
    symmetry has no slots on the right. Variables with a single value stay in the point.
    """

    def __init__(self, task: Task, main: MainCuts) -> None:
        line = task.setup.line
        search = task.setup.search
        self._line = line
        self._search = search
        self._main = main
        self._is_listed = search.encoding == "width-list"
        sides = [s for s in task.setup.sections if s.role == "side"]
        self.thicknesses = sorted({tenths(section.thickness) for section in sides})
        left = _Group(self.thicknesses, *line.vertical_cuts)
        right = _Group([], 0, 0) if line.symmetric_side_cuts else left
        self._groups = (left, _Group(main.widths, *line.main_cuts), right)
        depths = range(line.vertical_cuts[1])
        kerfs = (tenths(line.kerf_inside(True, depth)) for depth in depths)
        self._side_kerfs = list(accumulate(kerfs, initial=0))

        self.rotations = task.rotations
        is_half_turn = math.isclose(len(self.rotations) * search.rotation_step, 180)
        extra = _EXTRA_ROTATIONS if is_half_turn and len(self.rotations) > 4 else 0
        # An anchor within half a board of the axis can line up with any stack.
        reach = int(main.table.rises.max()) * main.up.step / 2
        self.anchor_steps = math.ceil(reach / tenths(search.split_step))
        slopes = (search.horizontal_slope_steps, search.vertical_slope_steps)
        self._slopes = {
            k: round(k * search.slope_step / 1000, 12)
            for k in range(-max(slopes), max(slopes) + 1)
        }
        bounds = [
            bound
            for widths, least, most in self._groups
            for slot in range(most)
            for bound in self._slot_bounds(len(widths), slot < least)
        ]
        self._num_slot_variables = len(bounds)
        bounds += [(-steps, steps) for steps in (search.shift_steps, *slopes)]
        bounds.append((-extra, len(self.rotations) - 1 + extra))
        if search.split_seeds:
            bounds += [(-self.anchor_steps, self.anchor_steps)] * line.main_cuts[1]
        self.lower = np.array([lowest for lowest, _ in bounds])
        self.upper = np.array([highest for _, highest in bounds])

    def _slot_bounds(self, widths: int, is_compulsory: bool) -> list[tuple[int, int]]:
        if self._is_listed:
            return [(min(int(is_compulsory), widths), widths)]
        return [(0, 1)] * widths

    def side_depth(self, thicknesses: Sequence[int]) -> int:
        """From the block's face to the outside of a side's cuts."""
        return sum(thicknesses) + self._side_kerfs[len(thicknesses)]

    def _block_width(self, mains: Sequence[int]) -> int:
        return sum(mains) + self._main.cut_kerf * (len(mains) - 1)

    def _cuts(self, point: Point) -> tuple[Cuts, float]:
        """The left, main and right widths, and by how much they break the domain."""
        groups = []
        violation = 0
        at = 0
        for widths, least, most in self._groups:
            slots: list[int] = []
            for _ in range(most):
                if self._is_listed:
                    slots.append(widths[point[at] - 1] if point[at] else 0)
                    at += 1
                else:
                    bits = point[at : at + len(widths)]
                    present = list(compress(widths, bits))
                    slots.append(present[0] if present else 0)
                    violation += max(0, len(present) - 1)  # (6.15)
                    at += len(widths)
            cuts = tuple(width for width in slots if width)
            gaps = slots[: len(cuts)].count(0)  # Empty slots must come last.
            violation += gaps + max(0, least - len(cuts))
            groups.append(cuts)
        left, mains, right = groups
        if self._line.symmetric_side_cuts:
            right = left
        if self._line.thinner_outwards:
            for side in (left, right):
                violation += sum(inner < outer for inner, outer in pairwise(side))
        return (left, mains, right), violation

    def decode(self, point: Point) -> tuple[SeedPattern | None, float]:
        """A point's seed pattern and 0. Outside the domain, None and its violation."""
        (left, mains, right), violation = self._cuts(point)
        shift, across, up, rotation, *anchors = point[self._num_slot_variables :]
        anchors = anchors[: len(mains)]
        search = self._search
        if not 0 <= rotation < len(self.rotations):  # Half a turn on, mirrored: (5.3).
            left, mains, right = right, mains[::-1], left
            shift, across, up = -shift, -across, -up
            anchors = [-anchor for anchor in reversed(anchors)]

        # Equation (5.2), with the block's face moved to the nearest cell.
        grid = self._main.across
        depth = self.side_depth(left)
        total = depth + self._block_width(mains) + self.side_depth(right)
        face = grid.centre - total // 2 + depth + shift * tenths(search.shift_step)
        face = (face + grid.pitch // 2) // grid.pitch * grid.pitch
        overhang = max(0, depth - face) + max(0, face - depth + total - grid.extent)
        if violation or overhang:
            return None, violation + overhang / _TENTHS_PER_VIOLATION
        view = View(
            self.rotations[rotation % len(self.rotations)],
            (self._slopes[across], self._slopes[up]),
        )
        heights = tuple(anchor * tenths(search.split_step) for anchor in anchors)
        return SeedPattern(left, mains, right, face, view, heights), 0.0

    def encode(
        self, cuts: Sequence[Sequence[int]], shift: int = 0, rotation: int = 0
    ) -> Point:
        """The point of left, main and right widths, at steps of shift and rotation."""
        point: list[int] = []
        for chosen, (widths, _, most) in zip(cuts, self._groups, strict=True):
            for slot in range(most):
                width = chosen[slot] if slot < len(chosen) else 0
                if self._is_listed:
                    point.append(widths.index(width) + 1 if width else 0)
                else:
                    point += [int(width == other) for other in widths]
        point += [shift, 0, 0, rotation]
        anchors = [0] * (len(self.lower) - len(point))
        return tuple(point + anchors)

    def random_points(self, rng: np.random.Generator, count: int) -> list[Point]:
        """Points with each slot and other variable uniform in its range (6.4.3)."""
        points = rng.integers(
            self.lower, self.upper, (count, len(self.lower)), endpoint=True
        )
        if not self._is_listed:
            at = 0
            for widths, least, most in self._groups:
                if not widths:
                    continue
                for slot in range(most):
                    # Widths are numbered from 1, and 0 leaves the slot empty.
                    numbers = np.arange(1, len(widths) + 1)
                    lowest = int(slot < least)
                    choice = rng.integers(lowest, len(widths) + 1, (count, 1))
                    points[:, at : at + len(widths)] = choice == numbers
                    at += len(widths)
        return list(map(tuple, points.tolist()))
