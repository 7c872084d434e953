"""Kernels for the rules on the sizes and counts of knots, in one plane.

See `rows`, and `mark_kernels` for spots, which come sorted by y and knot.
"""

import math
from typing import NamedTuple

import numpy as np

from flo_core.maps.sweep.rows import NO_TRIMS, Spacing, spoil
from flo_core.support.kernels import inner_kernel, record_type

# A spot that may count, with the range of positions from which a surface shows it.
COUNTED = record_type(
    ("start", "i8"), ("stop", "i8"), ("mask", "u8"), ("knot", "i8"), ("y", "f8")
)


class CountRoom(NamedTuple):
    """Room to work in. Each array is longer than any plane has spots."""

    counted: np.ndarray
    masks: np.ndarray
    y: np.ndarray
    at_least: np.ndarray


@inner_kernel
def _showing(
    spot: np.void, size: float, width: float, positions: Spacing, lo: int, hi: int
) -> tuple[int, int]:
    """The range of positions from which a surface overlaps a spot by over `size`."""
    first, pitch, _ = positions
    start = math.floor((spot["first"] + size - width - first) / pitch) + 1
    stop = math.ceil((spot["last"] - size - first) / pitch)
    return min(max(start, lo), hi), min(max(stop, lo), hi)


@inner_kernel
def spoil_by_size(
    row: np.ndarray,
    spots: np.ndarray,
    size: float,
    width: float,
    positions: Spacing,
    lo: int,
    hi: int,
) -> None:
    """Clear the trims in which a surface of `width` shows too much of a spot."""
    for spot in spots:
        start, stop = _showing(spot, size, width, positions, lo, hi)
        spoil(row, start, stop, spot.mask)


@inner_kernel
def _crowded_trims(room: CountRoom, knots: int, most: int, window: float) -> np.uint64:
    """The trims that hold over `most` of the room's knots within `window` mm."""
    masks, y, at_least = room.masks, room.y, room.at_least
    crowded, stop = NO_TRIMS, 0
    for start in range(knots - most):
        previous_stop = stop
        while stop < knots and y[stop] - y[start] <= window:
            stop += 1
        if stop == previous_stop or stop - start <= most:
            continue  # Too few, or all of them were in the previous window.
        for n in range(most + 1):
            at_least[n] = NO_TRIMS  # entry n: the trims with more than n knots
        for knot in range(start, stop):
            for n in range(most, 0, -1):
                at_least[n] |= at_least[n - 1] & masks[knot]
            at_least[0] |= masks[knot]
        crowded |= at_least[most]
    return crowded


@inner_kernel
def _knots_at(room: CountRoom, spots: int, at: int, left: np.uint64) -> int:
    """How many knots show at a position in the trims `left`. Fills the room."""
    knots, previous = 0, -1
    for n in range(np.uint32(spots)):
        spot = room.counted[n]
        if spot.mask & left and spot.start <= at < spot.stop:
            if spot.knot != previous:
                room.masks[knots], room.y[knots] = NO_TRIMS, spot.y
                knots, previous = knots + 1, spot.knot
            room.masks[knots - 1] |= spot.mask & left
    return knots


@inner_kernel
def spoil_by_count(
    row: np.ndarray,
    room: CountRoom,
    spots: np.ndarray,
    rule: np.void,
    width: float,
    positions: Spacing,
    lo: int,
    hi: int,
) -> None:
    """Clear the trims in which a surface shows more knots than a `KNOT_RULE` allows."""
    most, window = int(rule["most"]), rule["window"]
    # Only a spot that lies in a window with enough others can matter.
    count, untaken = 0, 0
    for oldest in range(len(spots) - most):
        if spots[oldest + most].y - spots[oldest].y > window:
            continue
        for spot in spots[max(oldest, untaken) : oldest + most + 1]:
            own = room.counted[count]
            own.start, own.stop = _showing(
                spot, rule["above"], width, positions, lo, hi
            )
            own.mask, own.knot, own.y = spot.mask, spot.knot, spot.y
            count += own.start < own.stop and spot.mask != 0
        untaken = oldest + most + 1

    # Count once for each run of positions with the same spots and a trim left.
    start = lo
    while start < hi and count > most:
        stop, showing = hi, 0
        for n in range(np.uint32(count)):
            comes, goes = room.counted[n].start, room.counted[n].stop
            showing += (comes <= start) & (start < goes)
            change = comes if start < comes else goes
            stop = min(stop, change if start < change else hi)
        if showing > most:
            left = NO_TRIMS
            for i in range(np.uint32(start), np.uint32(stop)):
                left |= row[i]
            knots = _knots_at(room, count, start, left) if left else 0
            if knots > most:
                spoil(row, start, stop, _crowded_trims(room, knots, most, window))
        start = stop
