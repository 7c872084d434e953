"""The kernel that bounds every main block from the bounds of its cuts."""

import numpy as np

from flo_core.search.parts.cut_table import (
    CENTRE_CUT,
    CORE_BOARD,
    NONE,
    Blocks,
    CutTable,
)
from flo_core.support.kernels import kernel


@kernel
def bound_blocks(
    table: CutTable,
    blocks: Blocks,
    cut_bounds: np.ndarray,
    left: np.ndarray,
    right: np.ndarray,
    face_step: int,
    floor: float,
) -> tuple[np.ndarray, np.ndarray]:
    """The blocks that may earn more than `floor`.

    `left` and `right`, shape (profiles, faces), are the vertical cuts' rewards at faces
    `face_step` apart. The best stack is convex in its share, so interpolating between
    the levels of `cut_bounds` can only overestimate it.

    Returns
    -------
    places
        Shape (blocks, 2): the sequence, and the position of its left face.
    values
        Shape (blocks, 2): the bound, and the vertical cuts' part of it.
    """
    size, levels = cut_bounds.shape[1:]
    places, values = np.empty((1024, 2), np.int64), np.empty((1024, 2), np.float32)
    found, centre = 0, table.centre
    for sequence in range(len(blocks.extents)):
        extent = blocks.extents[sequence]
        for x in range(0, (size - 1) * table.pitch - extent + 1, table.pitch):
            sides = NONE
            for profile in range(len(left)):
                pair = left[profile, x // face_step]
                sides = max(sides, pair + right[profile, (x + extent) // face_step])
            bound, is_centre_in_cut = float(sides), False
            for cut in range(blocks.widths.shape[1]):
                width = blocks.widths[sequence, cut]
                face = x + blocks.offsets[sequence, cut]
                if width < 0:
                    break
                cell = (face + table.pitch // 2) // table.pitch
                level = blocks.shares[sequence, cut] * (levels - 1)
                lower = min(int(level), levels - 2)
                a = cut_bounds[width, cell, lower]
                b = cut_bounds[width, cell, lower + 1]
                bound += -np.inf if a == NONE else a + (b - a) * (level - lower)
                is_centre_in_cut |= face < centre < face + table.widths[width]
            if table.centre_rule == CENTRE_CUT and not x < centre < x + extent:
                continue
            if bound > floor and (is_centre_in_cut or table.centre_rule != CORE_BOARD):
                if found == len(places):
                    places = np.concatenate((places, places))
                    values = np.concatenate((values, values))
                places[found, 0], places[found, 1] = sequence, x
                values[found, 0], values[found, 1] = bound, sides
                found += 1
    return places[:found], values[:found]
