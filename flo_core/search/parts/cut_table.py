"""Main cuts and blocks as plain arrays, which is how the kernels read them.

Heights are counted in steps of the vertical `Grid`. A stack *starts* at the bottom of
its first board and *ends* one kerf above its last, where a next board would start.
Other lengths are in tenths of a mm from the first cell. `NONE` marks what cannot be.
"""

from typing import NamedTuple

import numpy as np

NONE = np.float32(-np.inf)
FREE_CENTRE, CENTRE_CUT, CORE_BOARD = 0, 1, 2

# Rows of a stack table and of a cut's columns. A cut needs a board of its full width.
ANY, FULL = 0, 1


class CutTable(NamedTuple):
    """What each width of main cut can hold. A *course* is a thickness in a width."""

    widths: np.ndarray  # (widths,)
    first_course: np.ndarray  # (widths + 1,)
    rises: np.ndarray  # (courses,): thickness and kerf, in steps
    best_map: np.ndarray  # (courses,): its map among `CutMaps.courses`
    full_map: np.ndarray  # (courses,): the map of the full-width section, or -1
    core_boards: np.ndarray  # (n, 3): course, map and width of each core section in it
    cells: np.ndarray  # (heights,): the cell that each height reads
    pitch: int
    step: int
    kerf: int
    most_boards: int  # 0 is no limit
    centre_rule: int
    centre: int


class CutMaps(NamedTuple):
    """The maps of one view, indexed [.., x, z]. 0 is no board."""

    sections: np.ndarray  # (sections, size, size)
    courses: np.ndarray  # (courses, size, size): the best board of any width in the cut


class Blocks(NamedTuple):
    """Every sequence of main cuts. Unused places have width -1."""

    widths: np.ndarray  # (sequences, most cuts): indices into `CutTable.widths`
    offsets: np.ndarray  # (sequences, most cuts): from the block's left face
    shares: np.ndarray  # (sequences, most cuts): of the block's wood, summing to 1
    extents: np.ndarray  # (sequences,)
