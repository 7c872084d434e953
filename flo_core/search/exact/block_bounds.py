"""The kernel that bounds every main block from the bounds of its cuts.

A *block* is a sequence of main cuts at a given position. A pattern's score is

    V + sum over c of S[c] + B(min of a[c]) + T(max of e[c])

where V is the score of the best vertical cuts beside the block, S[c] that of the stack
in main cut c, which starts at the height a[c] and ends at e[c], and B(z) and T(z) those
of the best horizontal cuts under and over z. V depends only on the block's two sides,
but B and T tie the stacks together. Two steps untie them:

1. Let the horizontal cuts be as wide as the log allows, and lie at any distance from a
   stack. Their scores B* and T* cannot be less, so for every cut c,
   B(min a) <= B*(a[c]) and T(max e) <= T*(e[c]).
2. Give each cut a share w[c] in proportion to its width. The shares add up to 1, so

       score <= V + sum over c of max over stacks of (S[c] + w[c] (B*(a[c]) + T*(e[c])))

Each term is one stack with a reward at both ends, which one pass solves (the thesis'
algorithm 1). It depends only on the cut's width, position and share, so all blocks use
one table, at five shares. For one stack the term is linear in the share, and the best
of many is convex, so interpolating in the table can only give too much.
"""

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
