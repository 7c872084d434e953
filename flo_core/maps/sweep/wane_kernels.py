"""Kernels for the rules on the width and depth of wane, in one plane. See `rows`."""

from typing import NamedTuple

import numpy as np

from flo_core.maps.sweep.chord_kernels import PlaneChords
from flo_core.maps.sweep.rows import ALL_TRIMS, NO_TRIMS, Spacing, index_from, spoil
from flo_core.support.kernels import inner_kernel, record_type

# A stretch of the log: all of its slices have wood no further out than `lo` and `hi`,
# and the narrowest of them has `width` between its outermost points.
LIMITS = record_type(("lo", "f8"), ("hi", "f8"), ("width", "f8"), ("mask", "u8"))
# A slice with several chords in the plane: those from `first` up to `stop`.
HOLLOW = record_type(("first", "i8"), ("stop", "i8"), ("mask", "u8"))


class Slices(NamedTuple):
    """Each slice's trims, and where each run of slices with the same trims starts."""

    masks: np.ndarray  # (slices,)
    run_starts: np.ndarray  # (runs + 1,)


class Wood(NamedTuple):
    """The wood in one plane. In the trims `missing`, some slice has none."""

    limits: np.ndarray
    hollows: np.ndarray
    missing: np.uint64


@inner_kernel
def find_wood(
    limits: np.ndarray, hollows: np.ndarray, bark: PlaneChords, k: int, slices: Slices
) -> tuple[int, int, np.uint64]:
    """Fill `limits` and `hollows` for plane k. Returns their numbers, and `missing`."""
    rows, spans, one = bark.rows, bark.spans, np.uint64(1)
    chord, stop = np.uint64(bark.starts[k]), np.uint64(bark.starts[k + 1])
    found, hollow, missing = 0, 0, NO_TRIMS
    for run in range(len(slices.run_starts) - 1):
        first_slice, stop_slice = slices.run_starts[run], slices.run_starts[run + 1]
        mask, met = slices.masks[first_slice], 0
        lo, hi, width = -np.inf, np.inf, np.inf
        while chord < stop and rows[chord] < stop_slice:
            first = chord
            while chord + one < stop and rows[chord + one] == rows[first]:
                chord += one
            if chord > first:
                own = hollows[hollow]
                own.first, own.stop, own.mask = first, chord + one, mask
                hollow += 1
            lo, hi = np.fmax(lo, spans[first, 0]), np.fmin(hi, spans[chord, 1])
            width = np.fmin(width, spans[chord, 1] - spans[first, 0])
            chord, met = chord + one, met + 1
        if met < stop_slice - first_slice:
            missing |= mask
        elif mask:
            entry = limits[found]
            entry.lo, entry.hi, entry.width, entry.mask = lo, hi, width, mask
            found += 1
    return found, hollow, missing


@inner_kernel
def fill_by_wane(
    row: np.ndarray,
    edges: np.ndarray,
    wood: Wood,
    surface: np.void,
    positions: Spacing,
    lo: int,
    hi: int,
) -> tuple[int, int]:
    """Set `row` to the trims that the outermost wood allows. Returns what is live.

    `edges`, shape (2, positions + 1), is room to work in, and is left at 0.
    """
    width, inset = surface["width"], min(surface["wane"], surface["wane_sum"])
    # A stretch spoils its trims before the index where it opens, and from the one where
    # it closes. If it opens nowhere, they are dead anywhere.
    first_open, last_open, first_close, last_close = hi, lo, hi, lo
    alive = ALL_TRIMS & ~wood.missing
    for limit in wood.limits:
        start = index_from(limit.lo - inset, positions, lo, hi)
        stop = index_from(limit.hi + inset - width, positions, lo, hi)
        if start >= stop or limit.width < width - surface["wane_sum"]:
            alive &= ~limit.mask
            continue
        edges[0, np.uint32(start)] |= limit.mask
        edges[1, np.uint32(stop)] |= limit.mask
        first_open, last_open = min(first_open, start), max(last_open, start)
        first_close, last_close = min(first_close, stop), max(last_close, stop)

    alive &= surface["trims"]
    for i in range(np.uint32(first_open), np.uint32(last_close)):
        row[i] = alive
    spoiled = NO_TRIMS
    for back in range(last_open, first_open - 1, -1):
        at = np.uint32(back)
        row[at] &= ~spoiled
        spoiled |= edges[0, at]
        edges[0, at] = NO_TRIMS
    spoiled = NO_TRIMS
    for i in range(np.uint32(first_close), np.uint32(last_close + 1)):
        spoiled |= edges[1, i]
        row[i] &= ~spoiled
        edges[1, i] = NO_TRIMS
    return (first_open, last_close) if alive and first_open < last_close else (0, 0)


@inner_kernel
def spoil_by_hollows(
    row: np.ndarray,
    hollows: np.ndarray,
    spans: np.ndarray,
    surface: np.void,
    positions: Spacing,
    lo: int,
    hi: int,
) -> None:
    """Clear the trims in which a gap between two chords makes too much wane."""
    width, wane = surface["width"], surface["wane"]
    for hollow in hollows:
        for chord in range(hollow.first, hollow.stop - 1):
            for along in (wane, width - wane):
                start = index_from(spans[chord, 1] - along, positions, lo, hi)
                stop = index_from(spans[chord + 1, 0] - along, positions, lo, hi)
                spoil(row, start, stop, hollow.mask)
        if surface["wane_sum"] >= width:
            continue
        for i in range(lo, hi):
            left, wood = positions.first + i * positions.pitch, 0.0
            for chord in range(hollow.first, hollow.stop):
                shared = min(spans[chord, 1], left + width) - max(spans[chord, 0], left)
                wood += max(shared, 0.0)
            if wood < width - surface["wane_sum"]:
                row[i] &= ~hollow.mask
