"""What the kernels on one plane share.

A plane's *row* has an entry for each position at which a surface may start, as a
uint64: the trims for which that surface has broken no rule so far. Only a *live* range
of positions, from `lo` up to `hi`, is kept up. Lengths are in mm.
"""

from typing import NamedTuple

import numpy as np

from flo_core.support.kernels import inner_kernel

ALL_TRIMS = np.uint64(2**64 - 1)
NO_TRIMS = np.uint64(0)


class Spacing(NamedTuple):
    """Evenly spaced planes, or positions along them."""

    first: float
    pitch: float
    number: int


@inner_kernel
def index_from(position: float, spacing: Spacing, lo: int, hi: int) -> int:
    """The first index at or after a position, kept from `lo` to `hi`."""
    cells = np.ceil((position - spacing.first) * (1 / spacing.pitch))
    return int(np.fmin(np.fmax(cells, lo), hi))


@inner_kernel
def spoil(row: np.ndarray, start: int, stop: int, trims: np.uint64) -> None:
    """Clear some trims at the positions from `start` up to `stop`."""
    # Unsigned indices need no check for wrapping round, so this vectorises.
    for i in range(np.uint32(start), np.uint32(stop)):
        row[i] &= ~trims


@inner_kernel
def live_range(row: np.ndarray, lo: int, hi: int) -> tuple[int, int]:
    """A range without the positions at its ends that have no trim left."""
    while lo < hi and not row[np.uint32(lo)]:
        lo += 1
    while lo < hi and not row[np.uint32(hi - 1)]:
        hi -= 1
    return lo, hi
