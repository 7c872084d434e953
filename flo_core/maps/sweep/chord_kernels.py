"""Kernels that find where a set of parallel planes runs inside the bark or heartwood.

Plane k lies at `first_plane + k * pitch`. *Along* is the coordinate within a plane and
*off* the one across the planes. Lengths are in mm.
"""

from typing import NamedTuple

import numpy as np

from flo_core.maps.sweep.rows import Spacing, index_from
from flo_core.support.kernels import kernel

# A coordinate as a * x + b * z + c * y + d, from the log file's.
Projection = tuple[float, float, float, float]


class Chords(NamedTuple):
    """Where planes run inside polygons, sorted by slice, plane and position."""

    places: np.ndarray  # (chords, 2): plane and slice
    spans: np.ndarray  # (chords, 2): from and to, along


class PlaneChords(NamedTuple):
    """Chords by plane: plane k has those from `starts[k]` up to `starts[k + 1]`."""

    starts: np.ndarray
    rows: np.ndarray  # (chords,): the slice
    spans: np.ndarray


class _Polygon(NamedTuple):
    """One slice's corners as the planes see them; the last repeats the first."""

    along: np.ndarray
    off: np.ndarray  # in units of planes
    above: np.ndarray  # the first plane at or above each corner
    gradient: np.ndarray  # (sides,): mm along for each plane


@kernel(inline="always")
def _crossing(polygon: _Polygon, side: np.uint32, plane: np.uint32) -> float:
    """Where a side crosses a plane."""
    return polygon.along[side] + (plane - polygon.off[side]) * polygon.gradient[side]


@kernel
def _single_chords(
    polygon: _Polygon, lowest: int, sides: np.ndarray, spans: np.ndarray
) -> None:
    """Fill `spans`, for a polygon that the planes from `lowest` on each cross twice.

    `sides`, shape (2, planes + 1), is scratch. A loop over the few planes of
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


@kernel
def _any_chords(
    polygon: _Polygon, crossings: np.ndarray, planes: np.ndarray, spans: np.ndarray
) -> None:
    """Fill `planes` and `spans`. `crossings`, shape (sides, planes), is scratch."""
    above, counts = polygon.above, np.zeros(crossings.shape[1], np.int32)
    for c in range(len(above) - 1):
        for k in range(min(above[c], above[c + 1]), max(above[c], above[c + 1])):
            at, slot = _crossing(polygon, np.uint32(c), np.uint32(k)), counts[k]
            while slot and crossings[slot - 1, k] > at:  # Keep them in order.
                crossings[slot, k] = crossings[slot - 1, k]
                slot -= 1
            crossings[slot, k] = at
            counts[k] += 1
    chord = 0
    for k in range(len(counts)):
        for slot in range(0, counts[k], 2):
            planes[chord] = k
            spans[chord, 0] = crossings[slot, k]
            spans[chord, 1] = crossings[slot + 1, k]
            chord += 1


@kernel(error_model="numpy")
def chords(
    polygons: np.ndarray,
    y: np.ndarray,
    along: Projection,
    off: Projection,
    first_plane: float,
    pitch: float,
    planes: int,
) -> Chords:
    """Where each plane runs inside each slice's polygon, shape (2, slices, corners)."""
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
        own = places[total:end]  # Most slices give each plane in a row one chord.
        for chord in range(len(own)):
            own[chord, 0], own[chord, 1] = lowest + chord, s
        if len(own) == stop - lowest:
            _single_chords(polygon, lowest, sides, spans[total:end])
        else:
            _any_chords(polygon, crossings, own[:, 0], spans[total:end])
        total = end
    return Chords(places[:total], spans[:total])


@kernel
def line_crossings(
    lines: np.ndarray, margin: float, first_plane: float, pitch: float, planes: int
) -> Chords:
    """Where planes cross lines, as `chords` that reach `margin` to either side.

    `lines` has shape (lines, 4): along and off at one end, then at the other. In the
    result, a line's index stands where a chord has its slice.
    """
    ranges, total = np.empty((len(lines), 2), np.int64), 0
    for line in range(len(lines)):
        a, b = lines[line, 1], lines[line, 3]
        for end, off in enumerate((min(a, b), max(a, b))):
            ranges[line, end] = min(
                max(np.ceil((off - first_plane) / pitch), 0), planes
            )
        total += ranges[line, 1] - ranges[line, 0]
    places, spans = np.empty((total, 2), np.int32), np.empty((total, 2))
    chord = 0
    for line in range(len(lines)):
        along, off = lines[line, 0], lines[line, 1]
        for k in range(ranges[line, 0], ranges[line, 1]):
            share = (first_plane + k * pitch - off) / (lines[line, 3] - off)
            at = along + share * (lines[line, 2] - along)
            places[chord, 0], places[chord, 1] = k, line
            spans[chord, 0], spans[chord, 1] = at - margin, at + margin
            chord += 1
    return Chords(places, spans)


@kernel
def group_by_plane(places: np.ndarray, spans: np.ndarray, planes: int) -> PlaneChords:
    """`Chords` sorted by plane, and within it by slice and position."""
    starts = np.zeros(planes + 1, np.int64)
    for chord in range(len(places)):
        starts[places[chord, 0] + 1] += 1
    starts = np.cumsum(starts)
    rows, grouped = np.empty(len(places), np.uint32), np.empty((len(places), 2))
    free = starts.copy()
    for chord in range(len(places)):
        mark = free[places[chord, 0]]
        free[places[chord, 0]] += 1
        rows[mark] = places[chord, 1]
        grouped[mark, 0], grouped[mark, 1] = spans[chord, 0], spans[chord, 1]
    return PlaneChords(starts, rows, grouped)


@kernel
def area_before(
    places: np.ndarray,
    spans: np.ndarray,
    lengths: np.ndarray,
    positions: Spacing,
) -> np.ndarray:
    """Shape (planes, positions): the mm² of `chords` that lie before each position.

    `lengths` has shape (slices,): the mm that each slice stands for.
    """
    # A chord's share is a ramp up from its start less a ramp up from its end, so it
    # is enough to note the second differences and sum them twice.
    first, pitch, size = positions
    area = np.zeros((size, size + 2))
    for c in range(len(places)):
        k, weight = np.uint32(places[c, 0]), lengths[np.uint32(places[c, 1])]
        for end in range(2 if weight else 0):
            at = max(spans[c, end], first)
            i = np.uint32(index_from(at, positions, 0, size))
            rise = first + i * pitch - at
            area[k, i] += weight * rise
            area[k, i + np.uint32(1)] += weight * (pitch - rise)
            weight = -weight
    for row in area:
        step = total = 0.0
        for position in range(size):
            step += row[position]
            total += step
            row[position] = total
    return area[:, :size]
