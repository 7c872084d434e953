"""Kernels that apply the rules on the sizes and counts of knots to surfaces.

`bits` is as in `outline_kernels`, and spots as in `mark_kernels`. Lengths are in mm.
"""

import math
from typing import NamedTuple

import numpy as np

from flo_core.maps.sweep.mark_kernels import Spacing
from flo_core.support.kernels import kernel


class Oversize(NamedTuple):
    """The spots of the knots over a size, sorted by plane, y and knot."""

    spots: np.ndarray
    size: float


class Wood(NamedTuple):
    """`bits` from `fill_wood`, to be read `cells` along from a surface's start."""

    bits: np.ndarray
    cells: int


@kernel(inline="always")
def _showing(
    spot: np.void, size: float, width: float, positions: Spacing
) -> tuple[int, int]:
    """The range of positions from which a surface overlaps a spot by over `size`."""
    first, pitch, number = positions
    start = math.floor((spot["first"] + size - width - first) / pitch) + 1
    stop = math.ceil((spot["last"] - size - first) / pitch)
    return min(max(start, 0), number), min(max(stop, 0), number)


@kernel
def _spoil_by_size(
    bits: np.ndarray, oversize: Oversize, width: float, positions: Spacing
) -> None:
    """Clear the trims in which a surface of `width` shows too much of a spot."""
    for spot in oversize.spots:
        start, stop = _showing(spot, oversize.size, width, positions)
        k, keep = spot.plane, ~spot.mask
        # Unsigned indices need no check for wrapping round, so this vectorises.
        for i in range(np.uint32(start), np.uint32(stop)):
            bits[k, i] &= keep


@kernel
def fill_surface(
    bits: np.ndarray,
    near: Wood,
    far: Wood,
    knots: Oversize,
    dead_knots: Oversize,
    width: float,
    positions: Spacing,
) -> None:
    """Set `bits` to the trims with wood at two points, and with no knot too large.

    These steps share a kernel because threads queue for Python between short ones.
    """
    count = max(bits.shape[1] - far.cells, 0)
    for k in range(len(bits)):
        row = bits[k]
        at_near, at_far = near.bits[k, near.cells :], far.bits[k, far.cells :]
        for i in range(np.uint64(count)):
            row[i] = at_near[i] & at_far[i]
        for i in range(np.uint64(count), np.uint64(len(row))):
            row[i] = 0
    _spoil_by_size(bits, knots, width, positions)
    _spoil_by_size(bits, dead_knots, width, positions)


@kernel(inline="always")
def _crowded_trims(
    masks: np.ndarray, y: np.ndarray, knots: int, window: float, at_least: np.ndarray
) -> int:
    """The trims that hold len(at_least) of the knots within `window` mm, y sorted."""
    needed, crowded, stop = len(at_least), 0, 0
    for start in range(knots - needed + 1):
        previous_stop = stop
        while stop < knots and y[stop] - y[start] <= window:
            stop += 1
        if stop == previous_stop or stop - start < needed:
            continue  # Too few, or all of them were in the previous window.
        at_least[:] = 0  # entry n: the trims with more than n knots
        for knot in range(start, stop):
            for n in range(needed - 1, 0, -1):
                at_least[n] |= at_least[n - 1] & masks[knot]
            at_least[0] |= masks[knot]
        crowded |= at_least[needed - 1]
    return crowded


class _Shown(NamedTuple):
    """The spots of one plane that may count, in order of y."""

    ranges: np.ndarray  # (spots, 2): the positions from which a surface shows each
    masks: np.ndarray  # the trims that hold each
    knots: np.ndarray
    y: np.ndarray


@kernel(inline="always")
def _knots_at(
    shown: _Shown,
    spots: int,
    at: int,
    left: np.uint32,
    masks: np.ndarray,
    y: np.ndarray,
) -> int:
    """How many knots show at a position in the trims `left`. Fills `masks` and `y`."""
    knots, previous = 0, -1
    for spot in range(np.uint32(spots)):
        mask = shown.masks[spot] & left
        if mask and shown.ranges[spot, 0] <= at < shown.ranges[spot, 1]:
            if shown.knots[spot] != previous:
                masks[knots], y[knots] = 0, shown.y[spot]
                knots, previous = knots + 1, shown.knots[spot]
            masks[knots - 1] |= mask
    return knots


@kernel
def spoil_by_count(
    bits: np.ndarray,
    counted: Oversize,
    most: int,
    window: float,
    width: float,
    spacing: Spacing,
) -> None:
    """Clear the trims in which a surface shows over `most` knots within `window` mm."""
    every, plane_starts = counted.spots, np.zeros(len(bits) + 1, np.int64)
    for spot in every:
        plane_starts[spot.plane + 1] += 1
    positions, capacity = bits.shape[1], plane_starts.max()
    plane_starts = np.cumsum(plane_starts)
    shown = _Shown(
        np.empty((capacity, 2), np.int64),
        np.empty(capacity, np.uint32),
        np.empty(capacity, np.int32),
        np.empty(capacity),
    )
    masks, y = np.empty(capacity, np.uint32), np.empty(capacity)
    at_least = np.empty(most + 1, np.uint32)
    for k in range(len(bits)):
        # Only a spot that lies in a window with enough others can matter.
        spots, untaken = 0, plane_starts[k]
        for oldest in range(plane_starts[k], plane_starts[k + 1] - most):
            if every[oldest + most].y - every[oldest].y > window:
                continue
            for spot in every[max(oldest, untaken) : oldest + most + 1]:
                start, stop = _showing(spot, counted.size, width, spacing)
                shown.ranges[spots, 0], shown.ranges[spots, 1] = start, stop
                shown.masks[spots], shown.knots[spots] = spot.mask, spot.knot
                shown.y[spots] = spot.y
                spots += start < stop and spot.mask != 0
            untaken = oldest + most + 1

        # Count once for each run of positions with the same spots and a trim left.
        start, row = 0, bits[k]
        while start < positions and spots > most:
            stop, showing = positions, 0
            for n in range(np.uint32(spots)):
                comes, goes = shown.ranges[n, 0], shown.ranges[n, 1]
                showing += (comes <= start) & (start < goes)
                change = comes if start < comes else goes
                stop = min(stop, change if start < change else positions)
            run, left = range(np.uint32(start), np.uint32(stop)), np.uint32(0)
            if showing > most:
                for i in run:
                    left |= row[i]
            knots = _knots_at(shown, spots, start, left, masks, y) if left else 0
            if knots > most:
                keep = ~np.uint32(_crowded_trims(masks, y, knots, window, at_least))
                for i in run:
                    row[i] &= keep
            start = stop
