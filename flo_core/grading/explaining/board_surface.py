"""What shows on one long surface of a board: see `unrolled`."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np


class KnotShape(NamedTuple):
    """`outline` has shape (corners, 2): y and across. It may reach past the surface."""

    knot: int
    dead: bool
    outline: np.ndarray


class KnotSize(NamedTuple):
    """A knot's size by a grade's measure, in mm, and the line that it was taken along.

    That line lies at `y`, and runs across the surface from `start` to `stop`. By
    ``mean``, the size is the mean of its length and the branch's diameter.
    """

    knot: int
    dead: bool
    size: float
    y: float
    start: float
    stop: float


@dataclass(frozen=True, eq=False)
class UnrolledSurface:
    """A surface over the log's whole length. Across runs from 0 to `width`, in mm.

    Attributes
    ----------
    bounds
        Shape (slices + 1,): the y between which each slice stands for the wood.
    wane, heartwood
        Shape (strips across, slices), bool.
    pith
        Shape (slices,): how far across it shows, or NaN.
    splits
        Shape (marks, 3): from y, to y, and how far across.
    """

    name: str
    kind: str
    width: float
    bounds: np.ndarray
    wane: np.ndarray
    heartwood: np.ndarray
    knots: tuple[KnotShape, ...]
    pith: np.ndarray
    splits: np.ndarray
    knot_sizes: tuple[KnotSize, ...] = ()
