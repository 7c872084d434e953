"""Kernels on the grids of layers: from the trims left in each cell to its value.

A layer's grid covers only its *box*, the cells at which its board can lie within the
log at all. It is indexed [z, x] while the horizontal surfaces narrow it, and is then
turned to [x, z]. A cell is a board's lower-left corner. See also `rows`.
"""

import math
from typing import NamedTuple

import numpy as np

from flo_core.maps.sweep.rows import NO_TRIMS, Spacing, live_range
from flo_core.support.kernels import inner_kernel, kernel, lean_kernel, record_type

# Pairs are for x and z. `cells` and `rows` are where it starts in `Grids.cells` and
# `Grids.live`, and `offers` is a range of the offers' masks and values.
BOX = record_type(
    ("first", "i8", (2,)),
    ("size", "i8", (2,)),
    ("cells", "i8"),
    ("rows", "i8"),
    ("map", "i8"),
    ("offers", "i8", (2,)),
)


class Grids(NamedTuple):
    """The grids of some layers. Of each row, only the `live` range means anything."""

    boxes: np.ndarray
    cells: np.ndarray  # uint64, or uint32 where that holds the trims
    live: np.ndarray  # (rows, 2)


@kernel(inline="always")
def grid_row(grids: Grids, box: np.void, axis: int, row: int) -> np.ndarray:
    """One row of a box, along x for axis 0 and along z for axis 1."""
    start = box["cells"] + row * box["size"][axis]
    return grids.cells[start : start + box["size"][axis]]


@kernel
def open_grids(grids: Grids) -> None:
    """Make every cell live, for the first surfaces to fill."""
    for box in grids.boxes:
        for row in range(box.rows, box.rows + box["size"][1]):
            grids.live[row, 0], grids.live[row, 1] = 0, box["size"][0]


@inner_kernel
def _turn_grid(grids: Grids, box: np.void, room: np.ndarray) -> None:
    width, height = box["size"][0], box["size"][1]
    live = grids.live[box["rows"] :]
    left, right, bottom, top = width, 0, height, 0
    for z in range(height):
        start, stop = live[z, 0], live[z, 1]
        if start < stop:
            left, right = min(left, start), max(right, stop)
            bottom, top = min(bottom, z), z + 1
    for z in range(bottom, top):
        row, copy = grid_row(grids, box, 0, z), room[z * width :]
        for x in range(np.uint32(left), np.uint32(right)):
            copy[x] = NO_TRIMS
        for x in range(np.uint32(live[z, 0]), np.uint32(live[z, 1])):
            copy[x] = row[x]
    for x in range(width):
        live[x, 0] = live[x, 1] = 0
    stride = np.uint64(width)
    for x in range(left, right):
        row, column = grid_row(grids, box, 1, x), room[x:]
        for z in range(np.uint64(bottom), np.uint64(top)):
            row[z] = column[z * stride]
        live[x, 0], live[x, 1] = live_range(row, bottom, top)


@kernel
def turn_grids(grids: Grids, room: np.ndarray) -> None:
    """Turn each grid from [z, x] to [x, z]. `room` is as large as the largest."""
    for box in grids.boxes:
        _turn_grid(grids, box, room)


@inner_kernel
def _cells_around(
    point: float, extent: float, margin: float, spacing: Spacing, first: int, size: int
) -> tuple[int, int]:
    """The range of a box at which a board has a point more than `margin` inside."""
    lo = math.floor((point - extent + margin - spacing.first) / spacing.pitch) + 1
    hi = math.ceil((point - margin - spacing.first) / spacing.pitch)
    return min(max(lo - first, 0), size), min(max(hi - first, 0), size)


@lean_kernel
def spoil_around(
    grids: Grids,
    layers: np.ndarray,
    extents: np.ndarray,
    points: np.ndarray,
    masks: np.ndarray,
    spacing: Spacing,
    margin: float,
) -> None:
    """Clear a point's `masks` wherever it lies more than `margin` inside a board.

    `points` has shape (points, 2), and `extents` (layers, 2): x and z in mm.
    """
    for n, layer in enumerate(layers):
        box, cleared = grids.boxes[layer], NO_TRIMS
        done_x = done_z = (np.int64(0), np.int64(0))
        for p in range(len(points)):
            xs = _cells_around(
                points[p, 0],
                extents[n, 0],
                margin,
                spacing,
                box.first[0],
                box["size"][0],
            )
            zs = _cells_around(
                points[p, 1],
                extents[n, 1],
                margin,
                spacing,
                box.first[1],
                box["size"][1],
            )
            # The pith wanders slowly, so most of this range has just been cleared.
            is_same_mask = masks[p] == cleared
            if is_same_mask and xs == done_x and zs == done_z:
                continue
            for x in range(xs[0], xs[1]):
                row = grid_row(grids, box, 1, x)
                skip_from = skip_to = zs[1]
                if is_same_mask and done_x[0] <= x < done_x[1]:
                    skip_from, skip_to = min(done_z[0], zs[1]), max(done_z[1], zs[0])
                for z in range(np.uint32(zs[0]), np.uint32(skip_from)):
                    row[z] &= ~masks[p]
                for z in range(np.uint32(skip_to), np.uint32(zs[1])):
                    row[z] &= ~masks[p]
            cleared, done_x, done_z = masks[p], xs, zs


class Areas(NamedTuple):
    """Grids of the mm² before a position, indexed [plane, position].

    They are for the near and the far surface's planes, at its start and at its end.
    """

    near_start: np.ndarray
    near_end: np.ndarray
    far_start: np.ndarray
    far_end: np.ndarray


@inner_kernel
def _area(areas: Areas, plane: int, at: int, across: int, along: int) -> float:
    near = areas.near_end[plane, at + along] - areas.near_start[plane, at]
    far = (
        areas.far_end[plane + across, at + along] - areas.far_start[plane + across, at]
    )
    return near + far


@lean_kernel
def spoil_by_area(
    grids: Grids,
    layer: int,
    horizontal: Areas,
    vertical: Areas,
    cells: tuple[int, int],
    least: float,
    trim: np.uint64,
) -> None:
    """Clear a trim where a board's four surfaces hold under `least` mm² together."""
    box, (dx, dz) = grids.boxes[layer], cells
    for row in range(box["size"][0]):
        own, i = grid_row(grids, box, 1, row), box.first[0] + row
        for column in range(
            grids.live[box.rows + row, 0], grids.live[box.rows + row, 1]
        ):
            j = box.first[1] + column
            if own[column] & trim:
                area = _area(horizontal, j, i, dz, dx) + _area(vertical, i, j, dx, dz)
                if area < least:
                    own[column] &= ~trim


@lean_kernel
def price_cells(
    maps: np.ndarray, grids: Grids, offer_masks: np.ndarray, offer_values: np.ndarray
) -> None:
    """Raise each cell of `maps` to the best offer that has a trim left."""
    bits = grids.cells.dtype.type  # Kept to this width, twice as many fit in a vector.
    for box in grids.boxes:
        for row in range(box["size"][0]):
            trims = grid_row(grids, box, 1, row)
            values = maps[box.map, box.first[0] + row, box.first[1] :]
            start, stop = grids.live[box.rows + row]
            if start == stop:
                continue
            columns, union = range(np.uint32(start), np.uint32(stop)), trims[start]
            for j in columns:
                union = bits(union | trims[j])
            for offer in range(box.offers[0], box.offers[1]):
                mask, value = bits(offer_masks[offer]), offer_values[offer]
                if union & mask:
                    for j in columns:
                        earned = value if bits(trims[j] & mask) else np.float32(0)
                        values[j] = np.fmax(values[j], earned)


@kernel
def offer_runs(
    grids: Grids, layer: int, offer_masks: np.ndarray, size: int
) -> np.ndarray:
    """The offers that have a trim left in each cell: a layer's map without its prices.

    Returns shape (runs, 2), uint32: a cell of the flattened map, and the offers from
    there up to the next run, offer k as bit k. The last run has none.
    """
    box = grids.boxes[layer]
    runs, found = np.empty((box["size"][0] * (box["size"][1] + 1), 2), np.uint32), 0
    for row in range(box["size"][0]):
        trims = grid_row(grids, box, 1, row)
        start, stop = grids.live[box.rows + row, 0], grids.live[box.rows + row, 1]
        first_cell = (box.first[0] + row) * size + box.first[1]
        previous_trims, previous_offers = NO_TRIMS, 0
        for j in range(start, stop + 1):
            left = trims[j] if j < stop else NO_TRIMS
            if left == previous_trims:
                continue
            offers = 0
            for offer in range(len(offer_masks)):
                offers |= int(left & offer_masks[offer] != 0) << offer
            if offers != previous_offers:
                runs[found, 0], runs[found, 1] = first_cell + j, offers
                found += 1
            previous_trims, previous_offers = left, offers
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
