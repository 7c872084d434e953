"""Kernels that sweep the bark and the heartwood with a set of parallel planes.

Plane k lies at `first_plane + k * pitch`, and a surface in it may start at
`first + i * pitch`. *Along* is the coordinate within a plane and *off* the one across
the planes. Lengths are in mm. `bits` has shape (planes, positions), uint32: the trims
for which a surface at that place has broken no rule so far.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

# A coordinate as a * x + b * z + c * y + d, from the log file's.
Projection = tuple[float, float, float, float]

_ALL_TRIMS = np.uint32(0xFFFFFFFF)


@njit(nogil=True, cache=True, inline="always")
def _index_from(position: float, first: float, per_mm: float, size: int) -> int:
    """The first lattice index at or after a position, from 0 to `size`."""
    return math.ceil(min(max((position - first) * per_mm, 0.0), float(size)))


class _Polygon(NamedTuple):
    """One slice's corners as the planes see them; the last repeats the first."""

    along: np.ndarray
    off: np.ndarray  # in units of planes
    above: np.ndarray  # the first plane at or above each corner
    gradient: np.ndarray  # (sides,): mm along for each plane


@njit(nogil=True, cache=True, inline="always")
def _crossing(polygon: _Polygon, side: int, plane: int) -> float:
    """Where a side crosses a plane."""
    return polygon.along[side] + (plane - polygon.off[side]) * polygon.gradient[side]


@njit(nogil=True, cache=True)
def _single_chords(
    polygon: _Polygon, lowest: int, sides: np.ndarray, spans: np.ndarray
) -> None:
    """Fill `spans`, for a polygon that the planes from `lowest` on each cross twice.

    `sides`, shape (2, planes + 1), is room to work in. A loop over the few planes of
    each side would mostly mispredict its end, so here the planes look up their sides.
    """
    above, count = polygon.above, len(spans)
    rising, falling = sides[0], sides[1]
    rising[:], falling[:] = -1, -1
    spare = np.uint32(len(rising) - 1)
    for c in range(np.uint32(len(above) - 1)):
        start, end = above[c], above[c + np.uint32(1)]
        rising[np.uint32(start) if start < end else spare] = c
        falling[np.uint32(end) if end < start else spare] = c
    up = down = np.int32(0)
    for row in range(np.uint32(count)):
        k = np.uint32(lowest + row)
        up = up if rising[k] < 0 else rising[k]
        down = down if falling[k] < 0 else falling[k]
        a = _crossing(polygon, np.uint32(up), k)
        b = _crossing(polygon, np.uint32(down), k)
        spans[row, 0], spans[row, 1] = min(a, b), max(a, b)


@njit(nogil=True, cache=True)
def _any_chords(
    polygon: _Polygon, crossings: np.ndarray, planes: np.ndarray, spans: np.ndarray
) -> None:
    """Fill `planes` and `spans`. `crossings`, shape (sides, planes), is room to work."""
    above, counts = polygon.above, np.zeros(crossings.shape[1], np.int32)
    for c in range(len(above) - 1):
        for k in range(min(above[c], above[c + 1]), max(above[c], above[c + 1])):
            at, slot = _crossing(polygon, c, k), counts[k]
            while slot and crossings[slot - 1, k] > at:  # Keep them in order.
                crossings[slot, k] = crossings[slot - 1, k]
                slot -= 1
            crossings[slot, k] = at
            counts[k] += 1
    chord = 0
    for k in range(len(counts)):
        for slot in range(0, counts[k], 2):
            planes[chord] = k
            spans[chord, 0], spans[chord, 1] = crossings[slot, k], crossings[slot + 1, k]
            chord += 1


@njit(nogil=True, cache=True, error_model="numpy")
def chords(
    polygons: np.ndarray,
    y: np.ndarray,
    along: Projection,
    off: Projection,
    first_plane: float,
    pitch: float,
    planes: int,
) -> tuple[np.ndarray, np.ndarray]:
    """Where each plane runs inside each slice's polygon, shape (2, slices, corners).

    Returns
    -------
    places
        Shape (chords, 2): plane and slice. Sorted by slice, plane and position.
    spans
        Shape (chords, 2): from and to, along.
    """
    slices, corners = polygons.shape[1:]
    capacity = slices * planes
    places, spans = np.empty((capacity, 2), np.int32), np.empty((capacity, 2))
    u, v = np.empty(corners + 1), np.empty(corners + 1)
    above, gradient = np.empty(corners + 1, np.int32), np.empty(corners)
    polygon = _Polygon(u, v, above, gradient)
    sides, crossings = np.empty((2, planes + 1), np.int32), np.empty((corners, planes))
    total = 0
    for s in range(slices):
        # Project the corners, with v in units of planes.
        u0, v0 = along[2] * y[s] + along[3], off[2] * y[s] + off[3] - first_plane
        xs, zs = polygons[0, s], polygons[1, s]
        for c in range(corners):
            u[c] = along[0] * xs[c] + along[1] * zs[c] + u0
            v[c] = (off[0] * xs[c] + off[1] * zs[c] + v0) * (1 / pitch)
        u[corners], v[corners] = u[0], v[0]
        for c in range(corners + 1):
            above[c] = np.int32(np.ceil(np.fmin(np.fmax(v[c], 0.0), float(planes))))
        lowest, stop, crossed = above[0], above[0], 0
        for c in range(corners):
            gradient[c] = (u[c + 1] - u[c]) / (v[c + 1] - v[c])
        for c in range(corners):
            lowest, stop = min(lowest, above[c]), max(stop, above[c])
            crossed += abs(above[c + 1] - above[c])

        end = total + crossed // 2
        while end > len(places):
            places = np.concatenate((places, places))
            spans = np.concatenate((spans, spans))
        own = places[total:end]
        for chord in range(len(own)):
            own[chord, 0], own[chord, 1] = lowest + chord, s
        if len(own) == stop - lowest:
            _single_chords(polygon, lowest, sides, spans[total:end])
        else:
            _any_chords(polygon, crossings, own[:, 0], spans[total:end])
        total = end
    return places[:total], spans[:total]


@njit(nogil=True, cache=True)
def wood_limits(
    places: np.ndarray,
    spans: np.ndarray,
    slice_stretch: np.ndarray,
    stretches: int,
    planes: int,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Reduce the bark's `chords` to where all slices of a stretch have wood.

    Returns
    -------
    limits
        Shape (stretches, planes, 2): no further out than this is there wood in every
        slice. From inf to -inf if a slice misses the plane.
    gap_places, gap_spans
        Shape (gaps, 2): plane and stretch, from and to, of the hollows within the
        limits. Only outlines that are not convex have any.
    """
    limits = np.empty((stretches, planes, 2))
    limits[:, :, 0], limits[:, :, 1] = -np.inf, np.inf
    slices_met = np.zeros((stretches, planes), np.int32)
    gaps, found = np.empty(len(places), np.int64), 0
    is_first = True
    for c in range(len(places)):
        k, s = np.uint32(places[c, 0]), np.uint32(places[c, 1])
        stretch = np.uint32(slice_stretch[s])
        if is_first:
            limits[stretch, k, 0] = np.fmax(limits[stretch, k, 0], spans[c, 0])
            slices_met[stretch, k] += 1
        is_first = c + 1 == len(places) or places[c + 1, 0] != k or places[c + 1, 1] != s
        if is_first:
            limits[stretch, k, 1] = np.fmin(limits[stretch, k, 1], spans[c, 1])
        else:
            gaps[found], found = c, found + 1

    slices_in = np.zeros(stretches, np.int32)
    for stretch in slice_stretch:
        slices_in[stretch] += 1
    for stretch in range(stretches):
        for k in range(planes):
            if slices_met[stretch, k] < slices_in[stretch]:
                limits[stretch, k, 0], limits[stretch, k, 1] = np.inf, -np.inf

    gap_places, gap_spans = np.empty((found, 2), np.int32), np.empty((found, 2))
    kept = 0
    for c in gaps[:found]:
        k, stretch = places[c, 0], slice_stretch[places[c, 1]]
        lo, hi = spans[c, 1], spans[c + 1, 0]
        if hi > limits[stretch, k, 0] and lo < limits[stretch, k, 1]:
            gap_places[kept, 0], gap_places[kept, 1] = k, stretch
            gap_spans[kept, 0], gap_spans[kept, 1] = lo, hi
            kept += 1
    return limits, gap_places[:kept], gap_spans[:kept]


@njit(nogil=True, cache=True)
def fill_wane(
    bits: np.ndarray,
    limits: np.ndarray,
    gap_places: np.ndarray,
    gap_spans: np.ndarray,
    stretch_masks: np.ndarray,
    first: float,
    pitch: float,
    near: float,
    far: float,
) -> None:
    """Set `bits` to the trims with wood at both `near` and `far` mm along a surface."""
    planes, size = bits.shape
    per_mm = 1 / pitch
    stretches = np.flatnonzero((stretch_masks != 0) & (limits[:, 0, 0] > -np.inf))
    opens, closes = np.zeros(size + 1, np.uint32), np.zeros(size + 1, np.uint32)
    for k in range(planes):
        # A stretch spoils its trims before the index where it opens, and from the
        # one where it closes. Those of the stretches without wood are dead anywhere.
        first_open, last_open, first_close, last_close = size, 0, size, 0
        alive = _ALL_TRIMS
        for stretch in stretches:
            mask, lo = stretch_masks[stretch], limits[stretch, k, 0]
            start = _index_from(lo - near, first, per_mm, size)
            stop = _index_from(limits[stretch, k, 1] - far, first, per_mm, size)
            if start >= stop:
                alive &= ~mask
                continue
            opens[start] |= mask
            closes[stop] |= mask
            first_open, last_open = min(first_open, start), max(last_open, start)
            first_close, last_close = min(first_close, stop), max(last_close, stop)

        row = bits[k]
        for i in range(np.uint32(size)):
            row[i] = 0
        for i in range(np.uint32(first_open), np.uint32(last_close)):
            row[i] = alive
        spoiled = np.uint32(0)
        for i in range(last_open, first_open - 1, -1):
            row[i] &= ~spoiled
            spoiled |= opens[i]
            opens[i] = 0
        spoiled = np.uint32(0)
        for i in range(first_close, last_close):
            spoiled |= closes[i]
            row[i] &= ~spoiled
            closes[i] = 0
        closes[last_close] = 0

    for gap in range(len(gap_places)):
        k, mask = gap_places[gap, 0], stretch_masks[gap_places[gap, 1]]
        for offset in (near, far):
            start = _index_from(gap_spans[gap, 0] - offset, first, per_mm, size)
            stop = _index_from(gap_spans[gap, 1] - offset, first, per_mm, size)
            for i in range(start, stop):
                bits[k, i] &= ~mask


@njit(nogil=True, cache=True)
def spoil_by_length(
    bits: np.ndarray,
    plane_starts: np.ndarray,
    rows: np.ndarray,
    spans: np.ndarray,
    lengths: np.ndarray,
    most: np.ndarray,
    first: float,
    pitch: float,
    reach: float,
) -> None:
    """Clear the trims in which a mark is within `reach` ahead for too long.

    Parameters
    ----------
    bits
        Shape (limits, planes, positions).
    plane_starts
        Shape (planes + 1,): plane k has the marks from entry k up to entry k + 1.
    rows, spans
        Shape (marks,) and (marks, 2): the slice, and from and to. Within a plane they
        are sorted by slice and position. A slice counts once at a position.
    lengths
        Shape (slices, trims), int32: what a slice adds to each trim.
    most
        Shape (limits, trims), int32. Negate it and `lengths` to ask for a minimum.
    """
    size, per_mm = bits.shape[2], 1 / pitch
    trims = range(np.uint32(lengths.shape[1]))
    changes = np.zeros((size + 1, lengths.shape[1]), np.int32)
    totals, has_change = np.empty_like(changes[0]), np.zeros(size + 1, np.bool_)
    flags = (1 << np.arange(lengths.shape[1])).astype(np.uint32)
    before = np.zeros((len(lengths) + 1, lengths.shape[1]), np.int32)
    for row in range(len(lengths)):
        for trim in trims:
            before[row + 1, trim] = before[row, trim] + lengths[row, trim]
    indices = np.empty((2, np.diff(plane_starts).max()), np.int64)
    for k in range(bits.shape[1]):
        own, stop = rows[plane_starts[k] : plane_starts[k + 1]], 0
        for mark in range(len(own)):
            lo, hi = spans[plane_starts[k] + mark, 0], spans[plane_starts[k] + mark, 1]
            start = _index_from(lo - reach, first, per_mm, size)
            start = max(start, stop) if mark and own[mark] == own[mark - 1] else start
            stop = _index_from(hi, first, per_mm, size)
            indices[0, mark], indices[1, mark] = start, stop

        # Slices in a row mostly start, or stop, at one index: add such a run at once.
        for end in range(2):
            sign, opening = np.int32(1 - 2 * end), 0
            for mark in range(len(own)):
                at, following = indices[end, mark], mark + 1
                is_same = following < len(own) and indices[end, following] == at
                if is_same and own[following] == own[mark] + 1:
                    continue
                has_change[at], lowest, beyond = True, own[opening], own[mark] + 1
                for trim in trims:
                    changes[at, trim] += sign * (
                        before[beyond, trim] - before[lowest, trim]
                    )
                opening = following

        # The totals hold from one change to the next.
        totals[:] = 0
        start = 0
        while start < size:
            stop = start + 1
            while stop < size and not has_change[stop]:
                stop += 1
            has_change[start] = False
            for trim in trims:
                totals[trim] += changes[start, trim]
                changes[start, trim] = 0
            for limit in range(len(most)):
                spoiled = np.uint32(0)
                for trim in trims:
                    is_over = totals[trim] > most[limit, trim]
                    spoiled = np.uint32(
                        spoiled | (flags[trim] if is_over else np.uint32(0))
                    )
                for i in range(np.uint32(start), np.uint32(stop if spoiled else start)):
                    bits[limit, k, i] &= ~spoiled
            start = stop


@njit(nogil=True, cache=True)
def area_before(
    places: np.ndarray,
    spans: np.ndarray,
    lengths: np.ndarray,
    first: float,
    pitch: float,
    size: int,
) -> np.ndarray:
    """Shape (planes, positions): the mm² of `chords` that lie before each position.

    `lengths` has shape (slices,): the mm that each slice stands for.
    """
    # A chord's share is a ramp up from its start less a ramp up from its end, so it
    # is enough to note the second differences and sum them twice.
    area, per_mm = np.zeros((size, size + 2)), 1 / pitch
    for c in range(len(places)):
        k, length = places[c, 0], lengths[places[c, 1]]
        if length == 0:
            continue
        for at, weight in ((spans[c, 0], length), (spans[c, 1], -length)):
            at = max(at, first)
            i = _index_from(at, first, per_mm, size)
            rise = first + i * pitch - at
            area[k, i] += weight * rise
            area[k, i + 1] += weight * (pitch - rise)
    for k in range(size):
        step = total = 0.0
        for i in range(size):
            step += area[k, i]
            total += step
            area[k, i] = total
    return area[:, :size]
