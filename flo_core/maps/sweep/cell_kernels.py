"""Kernels that join what the surfaces allow into the cells of a map.

Every grid is indexed [x, z], by the board's lower-left corner unless stated.
"""

import math
from typing import NamedTuple

import numpy as np

from flo_core.support.kernels import kernel


@kernel
def transpose(source: np.ndarray, target: np.ndarray) -> None:
    """Write a grid's transpose. Writing in order beats working in tiles here."""
    for j in range(np.uint64(source.shape[1])):
        for i in range(np.uint64(source.shape[0])):
            target[j, i] = source[i, j]


class Allowed(NamedTuple):
    """The trims that each part of a grade's rules allows a board."""

    bottom: np.ndarray  # Each surface is indexed by where it starts.
    top: np.ndarray
    left: np.ndarray
    right: np.ndarray
    whole_board: np.ndarray
    cells: tuple[int, int]  # that the board spans along x and z, rounded down


@kernel(inline="always")
def _join_row(trims: np.ndarray, allowed: Allowed, i: int) -> np.uint32:
    """Fill `trims` with what all rules allow in row i. Returns the union of those."""
    dx, dz = allowed.cells
    bottom, top = allowed.bottom[i], allowed.top[i, dz:]
    left, right, rest = allowed.left[i], allowed.right[i + dx], allowed.whole_board[i]
    union = np.uint32(0)
    for j in range(len(trims)):
        trims[j] = bottom[j] & top[j] & left[j] & right[j] & rest[j]
        union = np.uint32(union | trims[j])
    return union


@kernel
def price_cells(
    values: np.ndarray,
    allowed: Allowed,
    offer_masks: np.ndarray,
    offer_values: np.ndarray,
) -> None:
    """Raise each of `values` to the best offer that has a trim left."""
    trims = np.empty(max(len(values) - allowed.cells[1], 0), np.uint32)
    for i in range(len(values) - allowed.cells[0]):
        union, row = _join_row(trims, allowed, i), values[i]
        for offer in range(len(offer_masks)):
            mask, value = offer_masks[offer], offer_values[offer]
            if union & mask:
                for j in range(len(trims)):
                    earned = value if np.uint32(trims[j] & mask) else np.float32(0)
                    row[j] = np.fmax(row[j], earned)


@kernel
def offer_runs(allowed: Allowed, offer_masks: np.ndarray) -> np.ndarray:
    """The offers that have a trim left in each cell: a map without its prices.

    Returns shape (runs, 2), uint32: a cell of the flattened map, and the offers from
    there up to the next run, offer k as bit k. The last run has none.
    """
    size = len(allowed.whole_board)
    trims = np.empty(max(size - allowed.cells[1], 0), np.uint32)
    offers = np.empty(len(trims) + 1, np.uint32)
    runs, found = np.empty((size * (size + 1), 2), np.uint32), np.uint64(0)
    for i in range(size - allowed.cells[0]):
        union = _join_row(trims, allowed, i)
        if not union:
            continue
        offers[:] = 0
        for offer in range(len(offer_masks)):
            mask, flag = offer_masks[offer], np.uint32(1 << offer)
            if union & mask:
                for j in range(len(trims)):
                    offers[j] |= flag if np.uint32(trims[j] & mask) else np.uint32(0)
        previous = np.uint32(0)
        for j in range(len(offers)):
            if offers[j] != previous:
                previous = offers[j]
                runs[found, 0], runs[found, 1] = i * size + j, previous
                found += np.uint64(1)
    return runs[:found].copy()


@kernel
def price_runs(values: np.ndarray, runs: np.ndarray, offer_values: np.ndarray) -> None:
    """`price_cells` from `offer_runs`, for a flattened map."""
    for run in range(len(runs) - 1):
        best = np.float32(0)
        for offer in range(len(offer_values)):
            if runs[run, 1] >> offer & 1:
                best = max(best, offer_values[offer])
        if best:
            for cell in range(runs[run, 0], runs[run + 1, 0]):
                values[cell] = np.fmax(values[cell], best)


@kernel
def join_corners(
    bits: np.ndarray,
    allowed: np.ndarray,
    corners: tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray],
    cells: tuple[int, int],
) -> None:
    """Set `bits` to the trims of `allowed` that all four corners allow.

    The corners are the lower and upper left, then the lower and upper right, each
    indexed by its own position.
    """
    for i in range(len(bits) - cells[0]):
        a, b = corners[0][i], corners[1][i, cells[1] :]
        c, d = corners[2][i + cells[0]], corners[3][i + cells[0], cells[1] :]
        row, rest = bits[i], allowed[i]
        for j in range(len(b)):
            row[j] = a[j] & b[j] & c[j] & d[j] & rest[j]


@kernel
def spoil_around(
    bits: np.ndarray,
    points: np.ndarray,
    masks: np.ndarray,
    extent: tuple[float, float],
    first: float,
    pitch: float,
    margin: float,
) -> None:
    """Clear a point's `masks` wherever it lies more than `margin` inside the board.

    `points` has shape (points, 2): x and z in mm.
    """
    size = len(bits)
    box, previous = np.empty(4, np.int64), np.zeros(4, np.int64)
    for p in range(len(points)):
        for axis in range(2):
            lo = (points[p, axis] - extent[axis] + margin - first) / pitch
            hi = (points[p, axis] - margin - first) / pitch
            box[2 * axis] = min(max(math.floor(lo) + 1, 0), size)
            box[2 * axis + 1] = min(max(math.ceil(hi), 0), size)
        is_repeat = p > 0 and masks[p] == masks[p - 1]
        for side in range(4):
            is_repeat &= box[side] == previous[side]
            previous[side] = box[side]
        if not is_repeat:
            keep = ~masks[p]
            for i in range(box[0], box[1]):
                for j in range(np.uint32(box[2]), np.uint32(box[3])):
                    bits[i, j] &= keep


@kernel
def spoil_by_area(
    bits: np.ndarray,
    horizontal: tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray],
    vertical: tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray],
    cells: tuple[int, int],
    least: float,
    mask: int,
) -> None:
    """Clear `mask` where the four surfaces hold less than `least` mm² between them.

    The grids give the area before a position, indexed [plane, position]: in the near
    surface's planes at its start and at its end, then the same in the far one's.
    """
    dx, dz = cells
    h, v = horizontal, vertical
    for i in range(len(bits) - dx):
        for j in range(len(bits) - dz):
            area = h[1][j, i + dx] - h[0][j, i] + h[3][j + dz, i + dx] - h[2][j + dz, i]
            area += v[1][i, j + dz] - v[0][i, j]
            area += v[3][i + dx, j + dz] - v[2][i + dx, j]
            if area < least:
                bits[i, j] &= ~mask
