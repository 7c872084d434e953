"""Kernels that join what the surfaces allow into the cells of a map.

Every grid is indexed [x, z], by the board's lower-left corner unless stated.
"""

import math

import numpy as np
from numba import njit


@njit(nogil=True, cache=True)
def transpose(source: np.ndarray, target: np.ndarray) -> None:
    """Write a grid's transpose. Writing in order beats working in tiles here."""
    for j in range(np.uint64(source.shape[1])):
        for i in range(np.uint64(source.shape[0])):
            target[j, i] = source[i, j]


@njit(nogil=True, cache=True)
def price_cells(
    values: np.ndarray,
    surfaces: tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray],
    whole_board: np.ndarray,
    cells: tuple[int, int],
    offer_masks: np.ndarray,
    offer_values: np.ndarray,
) -> None:
    """Raise each of `values` to the best offer that has a trim left.

    Parameters
    ----------
    surfaces
        The trims that the bottom, top, left and right surface allow, each indexed by
        where that surface starts.
    whole_board
        The trims that the rules on the board as a whole allow.
    cells
        How many cells the board spans along x and z, rounded down.
    """
    bottom, top, left, right = surfaces
    count = len(values) - cells[1]
    trims = np.empty(max(count, 0), np.uint32)
    for i in range(len(values) - cells[0]):
        below, above, rest = bottom[i], top[i, cells[1] :], whole_board[i]
        near, far, row = left[i], right[i + cells[0]], values[i]
        any_left = np.uint32(0)
        for j in range(count):
            trims[j] = below[j] & above[j] & near[j] & far[j] & rest[j]
            any_left |= trims[j]
        for offer in range(len(offer_masks)):
            mask, value = offer_masks[offer], offer_values[offer]
            if any_left & mask:
                for j in range(count):
                    earned = value if np.uint32(trims[j] & mask) else np.float32(0)
                    row[j] = np.fmax(row[j], earned)


@njit(nogil=True, cache=True)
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


@njit(nogil=True, cache=True)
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


@njit(nogil=True, cache=True)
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
