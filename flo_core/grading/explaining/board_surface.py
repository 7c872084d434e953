"""What shows on one long surface of a board: see `unrolled`."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np


class KnotShape(NamedTuple):
    """`outline` has shape (corners, 2): y and across. It may reach past the surface."""

    knot: int
    dead: bool
    outline: np.ndarray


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
