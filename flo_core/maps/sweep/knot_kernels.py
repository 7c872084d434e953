"""Kernels that sweep the knots with a set of parallel planes.

Planes, positions and `bits` are as in `outline_kernels`. A knot's piece has shape
(2, 4): along, y, off and radius at both ends, in mm. At share s of a piece, its sphere
meets a plane in a circle whose squared radius is bend * s² + 2 * tilt * s + base.
"""

import math
from typing import NamedTuple

import numpy as np

from flo_core.maps.sweep.chord_kernels import Projection
from flo_core.support.kernels import kernel

Circles = tuple[float, float, float]  # bend, tilt, base
Spots = tuple[np.ndarray, np.ndarray, float]  # from `knot_spots`, and their size
Wood = tuple[np.ndarray, int]  # from `fill_wood`, and the cells along a surface


@kernel
def project_ends(ends: np.ndarray, along: Projection, off: Projection) -> np.ndarray:
    """The `ends` of `KnotSegments` as pieces."""
    pieces = ends.copy()
    for piece in range(len(ends)):
        for end in range(2):
            x, y, z = ends[piece, end, 0], ends[piece, end, 1], ends[piece, end, 2]
            for axis, p in ((0, along), (2, off)):
                pieces[piece, end, axis] = p[0] * x + p[1] * z + p[2] * y + p[3]
    return pieces


@kernel(inline="always")
def _circles(ends: np.ndarray, piece: int, plane: float) -> Circles:
    radius, off = ends[piece, 0, 3], ends[piece, 0, 2] - plane
    growth, drift = ends[piece, 1, 3] - radius, ends[piece, 1, 2] - ends[piece, 0, 2]
    return growth**2 - drift**2, radius * growth - off * drift, radius**2 - off**2


@kernel(inline="always")
def _squared_radius(circles: Circles, s: float) -> float:
    return (circles[0] * s + 2 * circles[1]) * s + circles[2]


@kernel(inline="always")
def _planes_met(
    ends: np.ndarray, piece: int, least: float, first: float, pitch: float, planes: int
) -> tuple[int, int]:
    """The range of planes in which a piece may cut circles of radius over `least`."""
    radius = max(ends[piece, 0, 3], ends[piece, 1, 3])
    if radius < least:
        return 0, 0
    reach = math.sqrt(radius**2 - least**2)
    lo = min(ends[piece, 0, 2], ends[piece, 1, 2]) - reach
    hi = max(ends[piece, 0, 2], ends[piece, 1, 2]) + reach
    start = max(0, math.ceil((lo - first) / pitch))
    return start, max(start, min(planes, math.floor((hi - first) / pitch) + 1))


@kernel(inline="always")
def _larger_than(circles: Circles, least: float) -> tuple[float, float]:
    """The shares from and to which circles exceed radius `least`; reversed if none."""
    bend, tilt, base = circles[0], circles[1], circles[2] - least**2
    at_start, at_end = base > 0, bend + 2 * tilt + base > 0
    if at_start and at_end:
        return 0.0, 1.0
    discriminant = tilt**2 - bend * base
    if not (at_start or at_end or (0 < tilt < -bend and discriminant > 0)):
        return 1.0, 0.0
    # Of the two forms of each root, take the one that does not cancel.
    root = math.sqrt(max(discriminant, 0.0))
    lo, hi = 0.0, 1.0
    if not at_start:
        lo = -base / (tilt + root) if tilt > 0 else (root - tilt) / bend
    if not at_end:
        hi = base / (root - tilt) if tilt < 0 else -(tilt + root) / bend
    return lo, hi


@kernel(inline="always")
def _furthest(circles: Circles, run: float, lo: float, hi: float) -> float:
    """The largest of run * s + radius(s), for s from `lo` to `hi`."""
    bend, tilt, base = circles
    best = max(
        run * lo + math.sqrt(max(_squared_radius(circles, lo), 0.0)),
        run * hi + math.sqrt(max(_squared_radius(circles, hi), 0.0)),
    )
    if run**2 - bend > 1e-12:  # Only then can it peak between the ends.
        radius = math.sqrt(max(tilt**2 - bend * base, 0.0) / (run**2 - bend))
        s = lo
        if abs(bend) > 1e-6:
            s = -(run * radius + tilt) / bend
        elif tilt != run * radius:
            s = (radius**2 - base) / (tilt - run * radius)
        if lo < s < hi:
            best = max(best, run * s + math.sqrt(max(_squared_radius(circles, s), 0.0)))
    return best


@kernel(error_model="numpy")
def knot_spots(
    ends: np.ndarray,
    knot: np.ndarray,
    stretch: np.ndarray,
    size: float,
    first_plane: float,
    pitch: float,
    planes: int,
) -> tuple[np.ndarray, np.ndarray]:
    """Where knots cut circles wider than `size` in each plane.

    A surface shows more than `size` of a spot's knot exactly when it overlaps the spot
    by more than `size`.

    Returns
    -------
    places
        Shape (spots, 3): plane, stretch and knot. Sorted by knot.
    spans
        Shape (spots, 2): from and to, along.
    """
    capacity = 0
    for piece in range(len(ends)):
        start, stop = _planes_met(ends, piece, size / 2, first_plane, pitch, planes)
        capacity += stop - start
    places, spans = np.empty((capacity, 3), np.int32), np.empty((capacity, 2))
    latest = np.full(planes, -1)  # each plane's newest spot
    total = 0
    for piece in range(len(ends)):
        start, stop = _planes_met(ends, piece, size / 2, first_plane, pitch, planes)
        centre, run = ends[piece, 0, 0], ends[piece, 1, 0] - ends[piece, 0, 0]
        for k in range(start, stop):
            circles = _circles(ends, piece, first_plane + k * pitch)
            s0, s1 = _larger_than(circles, size / 2)
            if not s0 <= s1:
                continue
            lo = centre - _furthest(circles, -run, s0, s1)
            hi = centre + _furthest(circles, run, s0, s1)
            # Spots that share a whole circle act as one.
            spot = latest[k]
            if (
                spot >= 0
                and places[spot, 1] == stretch[piece]
                and places[spot, 2] == knot[piece]
                and min(hi, spans[spot, 1]) - max(lo, spans[spot, 0]) > size - 1e-9
            ):
                lo, hi = min(lo, spans[spot, 0]), max(hi, spans[spot, 1])
            else:
                spot = latest[k] = total
                total += 1
                places[spot, 0], places[spot, 1] = k, stretch[piece]
                places[spot, 2] = knot[piece]
            spans[spot, 0], spans[spot, 1] = lo, hi
    return places[:total], spans[:total]


@kernel
def knot_positions(
    ends: np.ndarray, knot: np.ndarray, first_plane: float, pitch: float, planes: int
) -> np.ndarray:
    """Shape (knots, planes): the y of the widest circle that a knot cuts in a plane."""
    knots = knot.max() + 1 if len(knot) else 0
    positions, widest = np.zeros((knots, planes)), np.full((knots, planes), -1e-6)
    for piece in range(len(ends)):
        start, stop = _planes_met(ends, piece, 0.0, first_plane, pitch, planes)
        y, rise = ends[piece, 0, 1], ends[piece, 1, 1] - ends[piece, 0, 1]
        for k in range(start, stop):
            circles = _circles(ends, piece, first_plane + k * pitch)
            bend, tilt, _ = circles
            if bend < -1e-12:
                s = min(max(-tilt / bend, 0.0), 1.0)
            else:
                s = 1.0 if bend + 2 * tilt > 1e-9 else 0.0
            if _squared_radius(circles, s) > widest[knot[piece], k] + 1e-9:
                widest[knot[piece], k] = _squared_radius(circles, s)
                positions[knot[piece], k] = y + rise * s
    return positions


@kernel(inline="always")
def _showing(
    lo: float, hi: float, size: float, width: float, first: float, pitch: float, n: int
) -> tuple[int, int]:
    """The range of positions from which a surface overlaps a spot by over `size`."""
    start = math.floor((lo + size - width - first) / pitch) + 1
    return min(max(start, 0), n), min(max(math.ceil((hi - size - first) / pitch), 0), n)


@kernel
def _spoil_by_size(
    bits: np.ndarray,
    spots: Spots,
    stretch_masks: np.ndarray,
    width: float,
    first: float,
    pitch: float,
) -> None:
    """Clear the trims in which a surface of `width` shows too much of a spot."""
    places, spans, size = spots
    for spot in range(len(places)):
        k, keep = places[spot, 0], ~stretch_masks[places[spot, 1]]
        start, stop = _showing(
            spans[spot, 0], spans[spot, 1], size, width, first, pitch, bits.shape[1]
        )
        # Unsigned indices need no check for wrapping round, so this vectorises.
        for i in range(np.uint32(start), np.uint32(stop)):
            bits[k, i] &= keep


@kernel
def fill_surface(
    bits: np.ndarray,
    near: Wood,
    far: Wood,
    knots: Spots,
    dead_knots: Spots,
    stretch_masks: np.ndarray,
    width: float,
    first: float,
    pitch: float,
) -> None:
    """Set `bits` to the trims with wood at two points, and with no knot too large.

    These steps share a kernel because threads queue for Python between short ones.
    """
    count = max(bits.shape[1] - far[1], 0)
    for k in range(len(bits)):
        row, at_near, at_far = bits[k], near[0][k, near[1] :], far[0][k, far[1] :]
        for i in range(np.uint64(count)):
            row[i] = at_near[i] & at_far[i]
        for i in range(np.uint64(count), np.uint64(len(row))):
            row[i] = 0
    _spoil_by_size(bits, knots, stretch_masks, width, first, pitch)
    _spoil_by_size(bits, dead_knots, stretch_masks, width, first, pitch)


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
    plane_starts: np.ndarray,
    places: np.ndarray,
    spans: np.ndarray,
    spot_y: np.ndarray,
    stretch_masks: np.ndarray,
    rule: tuple[int, float, float],
    width: float,
    first: float,
    pitch: float,
) -> None:
    """Clear the trims in which a surface of `width` shows too many knots.

    `rule` is the most knots, the size that they count above, and the length of the
    window. Spots are sorted by plane, by their knot's position `spot_y`, and by knot;
    plane k has those from `plane_starts[k]` up to `plane_starts[k + 1]`.
    """
    most, size, window = rule
    positions, capacity = bits.shape[1], np.diff(plane_starts).max()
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
            if spot_y[oldest + most] - spot_y[oldest] > window:
                continue
            for spot in range(max(oldest, untaken), oldest + most + 1):
                lo, hi = spans[spot, 0], spans[spot, 1]
                start, stop = _showing(lo, hi, size, width, first, pitch, positions)
                shown.ranges[spots, 0], shown.ranges[spots, 1] = start, stop
                shown.masks[spots] = stretch_masks[places[spot, 1]]
                shown.knots[spots], shown.y[spots] = places[spot, 2], spot_y[spot]
                spots += start < stop and shown.masks[spots] != 0
            untaken = oldest + most + 1

        # Count once for each run of positions with the same spots and a trim left.
        start, row = 0, bits[k]
        while start < positions and spots > most:
            stop, showing = positions, 0
            for spot in range(np.uint32(spots)):
                comes, goes = shown.ranges[spot, 0], shown.ranges[spot, 1]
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
