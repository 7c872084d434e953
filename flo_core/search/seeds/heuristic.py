"""Seed patterns, by how well their cuts match the log's width (thesis 6.3)."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations_with_replacement, product

import numpy as np

from flo_core.model.line import Line
from flo_core.model.pattern import View
from flo_core.search.seeds.black_box import BlackBox
from flo_core.search.seeds.space import Cuts, Point

_MOST_PARTIAL_PATTERNS = 20_000


@dataclass(frozen=True)
class HeuristicTuning:
    """The heuristic's parameters, which did best of 18 on five synthetic logs.

    Attributes
    ----------
    vertical_share, main_share
        k_V and k_M: where the outer vertical cuts and the main block should end, as
        shares of the furthest that a vertical board reaches.
    rotation_stride
        Only every so many rotations are tried.
    shifts
        In steps of the setup's `shift_step`.
    """

    vertical_share: float = 0.95
    main_share: float = 0.75
    rotation_stride: int = 6
    shifts: tuple[int, ...] = (0, -2, 2)


def _furthest_boards(box: BlackBox) -> dict[int, tuple[int, int]]:
    """Steps 1 to 3: by thickness, how far left and right of the axis a board can reach.

    Thickness 0 stands for a side without cuts, and gets the furthest of all.
    """
    parts = box.completer.parts(View(box.space.rotations[0]))
    grid = parts.main.across
    reaches = {}
    for thickness, (maps, widths) in parts.vertical.unskewed.by_thickness.items():
        centred = grid.cell(grid.centre - int(widths.min()) // 2)
        cells = np.flatnonzero(maps[widths.argmin(), centred])
        if len(cells):
            left, right = cells[[0, -1]] * grid.pitch - grid.centre
            reaches[thickness] = (left, right + thickness)
    furthest = (
        min((left for left, _ in reaches.values()), default=-grid.centre),
        max((right for _, right in reaches.values()), default=grid.centre),
    )
    return dict.fromkeys([0, *box.space.thicknesses], furthest) | reaches


def partial_patterns(box: BlackBox, line: Line, tuning: HeuristicTuning) -> list[Cuts]:
    """Steps 4 to 7: left, main and right widths, by increasing priority value (6.9)."""
    space = box.space
    reaches = _furthest_boards(box)
    main = box.completer.parts(View(space.rotations[0])).main
    blocks = main.every_block()
    least, most = line.vertical_cuts
    sides = [
        side
        for count in range(least, most + 1)
        for side in combinations_with_replacement(space.thicknesses[::-1], count)
        if space.side_depth(side) < main.across.centre
    ]
    if line.symmetric_side_cuts:
        pairs = [(side, side) for side in sides]
    else:
        pairs = list(product(sides, sides))
    kept_per_pair = max(1, 5 * _MOST_PARTIAL_PATTERNS // max(1, len(pairs)))
    ranked = []
    for left, right in pairs:
        left_depth, right_depth = space.side_depth(left), space.side_depth(right)
        half = (blocks.extents + left_depth + right_depth) / 2
        x_min, _ = reaches[left[-1] if left else 0]
        _, x_max = reaches[right[-1] if right else 0]
        priority = (
            (tuning.vertical_share * x_min + half) ** 2
            + (tuning.main_share * x_min + half - left_depth) ** 2
            + (tuning.main_share * x_max - half + right_depth) ** 2
            + (tuning.vertical_share * x_max - half) ** 2
        )
        fitting = np.flatnonzero(half <= main.across.centre)
        best = fitting[np.argsort(priority[fitting], kind="stable")[:kept_per_pair]]
        for rank, block in zip(priority[best].tolist(), best.tolist(), strict=True):
            ranked.append((rank, left, block, right))
    ranked.sort()
    return [
        (left, tuple(main.widths[w] for w in blocks.widths[block] if w >= 0), right)
        for _, left, block, right in ranked[:_MOST_PARTIAL_PATTERNS]
    ]


def heuristic_points(
    box: BlackBox, line: Line, tuning: HeuristicTuning
) -> Iterator[Point]:
    """Each partial pattern in turn, over a reduced range of positions."""
    space = box.space
    rotations = range(0, len(space.rotations), tuning.rotation_stride)
    for cuts in partial_patterns(box, line, tuning):
        for shift, rotation in product(tuning.shifts, rotations):
            point = space.encode(cuts, shift, rotation)
            if all(space.lower <= point) and all(point <= space.upper):
                yield point
